"""The local models that a problem offers, and what counts as a gain."""

from collections import deque

import numpy as np

from evostruct.local_model import Approximable, LocalModel, Tables
from evostruct.problem import Evaluation
from evostruct.run import Run
from evostruct.variables import Array

MEMORY = 8  # models for which a constraint stays in view after it was violated


def gains(new: Evaluation, old: Evaluation) -> bool:
    """Whether one design beats another by enough to be worth more restarts."""
    (violation, weight), (old_violation, old_weight) = new.merit(), old.merit()
    if violation or old_violation:
        return violation < 0.99 * old_violation
    return weight < old_weight - 2e-5 * abs(old_weight)


class Modeller:
    """Builds and counts the local models of a problem that offers them."""

    def __init__(self, run: Run, problem: Approximable) -> None:
        self.run, self.problem = run, problem
        self._offenders: deque[Array] = deque(maxlen=MEMORY)

    def analyse(self, point: Array) -> Evaluation:
        """Analyse one point."""
        return self.run.evaluate(point[None])

    def model(self, e: Evaluation) -> LocalModel:
        """The critical constraints near an analysed design, with those lately violated."""
        self.run.count_gradient()
        whole = self.problem.approximate(e.points[0])
        self._offenders.append(whole.offenders())
        return whole.critical(np.concatenate(self._offenders))

    def tables(self, e: Evaluation) -> Tables:
        """The same, for a discrete problem."""
        return self.model(e).tabulate()
