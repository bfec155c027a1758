"""Run pymoo, SciPy and pycma under the rules of the contest, and save the outcome of every run.

    python tests/benchmarks/outside.py [--runs 15] [--budget 4000] [--out FILE]

It needs the `benchmark` extra. The defaults are those of book/compare/contest.ipynb, which shows
the saved results. Each library keeps its own defaults, and every analysis goes through a `Run`.
"""

import argparse
import warnings
from contextlib import chdir
from dataclasses import dataclass
from importlib.metadata import version
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import evostruct as es
from evostruct.contest import Entrant, SciPyDE, unhurried
from evostruct.report.selection import select_problems
from evostruct.report.standings import TARGETS, outcomes
from evostruct.resources import DATA
from evostruct.sources.parameters import declared


def analyse(run, unit):
    """Analyse rows in the unit cube. Each size of a catalogue has an equal slice of it."""
    v, unit = run.variables, np.asarray(unit)
    if v.discrete:
        return run.evaluate(np.minimum((unit * v.counts).astype(int), v.counts - 1))
    return run.evaluate(v.lower + unit * (v.upper - v.lower))


def fresh_seed(run):
    return int(run.rng.integers(1, 2**31))


@dataclass(frozen=True)
class Pymoo:
    """pymoo's GA or DE: 100 members, and feasible designs before infeasible ones."""

    algorithm: str

    def search(self, run):
        from pymoo.algorithms.soo.nonconvex.de import DE
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.core.problem import Problem
        from pymoo.optimize import minimize

        class Structure(Problem):
            def _evaluate(self, x, out):
                e = analyse(run, x)
                out["F"], out["G"] = e.weight, e.constraints

        limits = len(run.problem.constraints)
        problem = Structure(n_var=len(run.variables), n_ieq_constr=limits, xl=0.0, xu=1.0)
        algorithm = {"GA": GA, "DE": DE}[self.algorithm]()
        minimize(problem, algorithm, ("n_eval", run.budget), seed=fresh_seed(run))


@dataclass(frozen=True)
class Pycma:
    """CMA-ES from a random point, with pycma's own augmented Lagrangian."""

    def search(self, run):
        import cma

        last = {}

        def analysed(x):
            if x.tobytes() not in last:  # pycma asks for weight and constraints one after another
                last.clear()
                last[x.tobytes()] = analyse(run, [x])
            return last[x.tobytes()]

        options = {"bounds": [0, 1], "seed": fresh_seed(run), "verbose": -9}
        with TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pycma makes a folder for logs, and offers advice
            fitness = cma.ConstrainedFitnessAL(
                lambda x: analysed(x).weight[0],
                lambda x: list(analysed(x).constraints[0]),
                logging=0,
            )
            strategy = cma.CMAEvolutionStrategy(run.rng.random(len(run.variables)), 0.25, options)
            strategy.optimize(fitness, callback=fitness.update)


LIBRARIES = {
    "pymoo GA": ("pymoo", Pymoo("GA")),
    "pymoo DE": ("pymoo", Pymoo("DE")),
    "SciPy DE": ("scipy", unhurried(SciPyDE())),
    "pycma": ("cma", Pycma()),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, parameter in declared("contest").items():
        if name in ("seed", "runs", "budget", "problems", "workers"):
            parser.add_argument(f"--{name}", type=parameter.coerce, default=parameter.default)
    parser.add_argument("--out", default=DATA / "benchmarks" / "outside.csv")
    given = parser.parse_args()
    protocol, tables = {"seed": given.seed, "budget": given.budget}, []
    for label, (package, method) in LIBRARIES.items():
        for problem in select_problems(given.problems, "contest").values():
            if problem.best_known is None:
                parser.error(f"{problem.name} has no best known design to measure against")
            best = problem.best_known.weight
            entrant = Entrant(method, goal=best * (1 + TARGETS["0.1 %"]))
            study = es.study(problem, entrant, runs=given.runs, workers=given.workers, **protocol)
            table = outcomes(label, problem, best, study)
            tables.append(table.assign(**protocol, reference=best, version=version(package)))
            print(f"{label:9} {problem.name:24} median gap {table['gap'].median():6.2f} %")
    pd.concat(tables).to_csv(given.out, index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    main()
