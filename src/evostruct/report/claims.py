"""A paper's claims, and the verdict that a run passes on each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evostruct.report.markup import escaped, unmarked

VERDICTS = ("reproduced", "partly", "not reproduced", "cannot be compared")
COLUMNS = ("claim", "published", "ours", "test", "verdict")
_SIGNS = dict(zip(VERDICTS, "✓◐✗–", strict=True))


@dataclass(frozen=True)
class Claim:
    """One claim of a paper, put to a test.

    Attributes
    ----------
    claim : str
        What the paper says, in our words.
    published, ours : str
        The paper's value and this run's, as plain text.
    test : str
        What counts as agreement.
    outcome : bool, None, or a sequence of them
        Whether the test passed, or whether each of its cases did. None is a case that this run
        cannot decide.
    fitted : bool
        Whether agreement rests on a constant that was fitted to get it.
    """

    claim: str
    published: str
    ours: str
    test: str
    outcome: Any
    fitted: bool = False

    def __post_init__(self) -> None:
        cases = self.outcome if isinstance(self.outcome, Iterable) else [self.outcome]
        cases = tuple(cases.values() if isinstance(cases, dict) else cases)
        if not all(case is None or isinstance(case, bool | np.bool_) for case in cases):
            raise TypeError(f"the outcome of {self.claim!r} must hold only True, False or None")
        object.__setattr__(self, "outcome", cases)

    @property
    def verdict(self) -> str:
        """Reproduced if every case passed, partly if some did or a constant was fitted."""
        cases = [case for case in self.outcome if case is not None]
        if not cases:
            return "cannot be compared"
        if not any(cases):
            return "not reproduced"
        return "reproduced" if all(cases) and not self.fitted else "partly"

    def record(self) -> dict[str, str]:
        """The claim as a row of ``claims.csv``."""
        return {name: unmarked(_or_dash(getattr(self, name))) for name in COLUMNS}


def badge(verdict: str, text: str = "") -> str:
    """A verdict as a coloured label, which its sign and words make readable without colour."""
    kind = verdict.replace(" ", "-")
    return f'<span class="es-badge es-{kind}">{_SIGNS[verdict]}&nbsp;{text or verdict}</span>'


def verdict_table(claims: Sequence[Claim]) -> str:
    """The count of each verdict, then a row for each claim, as HTML."""
    counts = Counter(claim.verdict for claim in claims)
    tally = " ".join(badge(v, f"{counts[v]} {v}") for v in VERDICTS if counts[v])
    head = "".join(f'<th scope="col">{n}</th>' for n in ("Claim", "Published", "Ours", "Verdict"))
    lines = [f'<p class="es-tally">{tally}</p>', f"<table><thead><tr>{head}</tr></thead><tbody>"]
    for claim in claims:
        note = "<small>rests on a fitted value</small>" * (claim.fitted and any(claim.outcome))
        lines.append(
            f"<tr><td>{escaped(claim.claim)}<small>Test: {escaped(claim.test)}</small></td>"
            f'<td data-label="Published">{escaped(_or_dash(claim.published))}</td>'
            f'<td data-label="Ours">{escaped(_or_dash(claim.ours))}</td>'
            f"<td>{badge(claim.verdict)}{note}</td></tr>"
        )
    return "\n".join([*lines, "</tbody></table>"])


def _or_dash(value: object) -> object:
    return "–" if value is None or value == "" else value
