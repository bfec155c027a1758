"""What `check` and `optimize` share: reading a design, and telling of one as text or JSON."""

import json
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from evostruct.errors import InputError

if TYPE_CHECKING:
    from evostruct.structures.problem import StructureProblem

PROBLEM_HELP = "a name from `evostruct list`, or the path of a problem file"
NEARLY_ACTIVE = 0.01
MOST_LIMITS = 8


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text as indented, aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(f"  {line}" for line in lines)


def split_design(text: str) -> list[str]:
    """The sizes or section names in ``30.5,0.1`` or ``30.5 0.1``."""
    text = text.strip().strip("[]")
    return [word.strip() for word in text.split(",")] if "," in text else re.split(r"\s+", text)


def survey(problem: "StructureProblem", design: Any) -> dict[str, Any]:
    """The facts of one design, as plain data."""
    e = problem.evaluate([design])
    if e.failed[0]:
        raise InputError("this design cannot be analysed: its sizes make no sound sections")
    g = e.constraints[0]
    order = (-g.round(12)).argsort(kind="stable")  # limits tied by symmetry keep their order
    near = [j for j in order if g[j] > -NEARLY_ACTIVE] or [order[0]]
    faults = problem.variables.faults([design])
    sizes, positions = problem.variables.read([design])
    written = sizes[0] if faults or positions is None else problem.variables.written(positions[0])
    return {
        "problem": problem.name,
        "weight": float(e.weight[0]),
        "violation": float(e.violation[0]),
        "feasible": bool(e.feasible[0]),
        "governing": problem.constraints[order[0]].name,
        "limits": [{"name": problem.constraints[j].name, "g": float(g[j])} for j in near],
        "variables": list(problem.variables.names),
        "design": written.tolist(),
        "not_on_offer": faults,
        "units": vars(problem.units),
    }


def print_survey(facts: dict[str, Any]) -> None:
    """Print the weight, whether the design is feasible, and the limits that govern."""
    rows = [
        ["weight", f"{facts['weight']:.7g} {facts['units']['weight']}"],
        ["violation", f"{facts['violation']:.3g}"],
        ["feasible", "yes" if facts["feasible"] else "NO"],
        ["governing", facts["governing"]],
    ]
    print(columns(rows))
    limits = facts["limits"]
    print("\nLimits at or near their value")
    print(columns([[c["name"], f"{100 * (c['g'] + 1):.4f} %"] for c in limits[:MOST_LIMITS]]))
    if len(limits) > MOST_LIMITS:
        print(f"  and {len(limits) - MOST_LIMITS} more above {100 * (1 - NEARLY_ACTIVE):g} %")
    if faults := facts["not_on_offer"]:
        print("\nNot a design that this problem offers")
        print(columns([[fault] for fault in faults[:MOST_LIMITS]]))


def print_json(facts: dict[str, Any]) -> None:
    """Print one JSON object, and nothing else."""
    print(json.dumps(facts, indent=2))
