"""``evostruct check``: read a problem, and analyse one design of it."""

import argparse

import evostruct as es
from evostruct.cli.output import PROBLEM_HELP, print_json, print_survey, split_design, survey


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("problem", help=PROBLEM_HELP)
    parser.add_argument(
        "--design",
        help="sizes or section names, one per variable, with commas between them (default: the "
        "best known design if the problem records one, else the largest sizes)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def execute(args: argparse.Namespace) -> int:
    """Print the weight, the violation and the governing limits."""
    problem = es.load_problem(args.problem)
    variables = problem.variables
    if args.design is not None:
        which, design = "the design given", split_design(args.design)
    elif problem.best_known is not None:
        which, design = "the best known design", problem.best_known.x
    else:
        which, design = "the largest sizes", variables.written(variables.largest).tolist()
    facts = survey(problem, design)
    if args.json:
        print_json(facts)
    else:
        print(f"{problem.title} ({problem.name}), with {which}")
        print_survey(facts)
    return 0
