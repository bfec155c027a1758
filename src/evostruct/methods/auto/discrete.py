"""Sizes from a catalogue: anneal on the local model, analyse its best new design, and repeat."""

from bisect import insort
from typing import NamedTuple

import numpy as np

from evostruct.local_model import Tables
from evostruct.methods.auto.annealing import Proposal, anneal, arrange
from evostruct.methods.auto.models import Modeller
from evostruct.methods.auto.probing import Prober
from evostruct.problem import Evaluation
from evostruct.run import Run
from evostruct.variables import Array

FAR, NEAR = 30.0, 3.0  # a group's weight may change by the factor 1 + reach: at first, and later
SHRINK = 0.6  # of the reach, after a proposal that disappoints
FAILURES = 8  # disappointments that end a descent
KICKED = 2  # the most groups that a restart forces to change
LENIENCE = 0.12  # how much worse a design to restart from may be, in mean weights of a group
FRESH = 0.1  # the share of restarts that begin from a random design

Pins = tuple[Array, Array]  # some groups, and the positions at which to hold their variables


class Centre(NamedTuple):
    """An analysed design with its model."""

    design: Evaluation
    tables: Tables


class CatalogueSearch:
    """Descents through the catalogue. No design is proposed twice."""

    def __init__(self, run: Run, source: Modeller | Prober) -> None:
        self.run, self.source, self.rng = run, source, run.rng
        self._keys = run.rng.integers(2**62, size=len(run.variables))
        self._seen: list[int] = []
        self._base: Centre | None = None  # where the restarts begin

    def start(self, point: Array) -> Evaluation:
        """Descend from a point."""
        first = self._analyse(point)
        if first.failed[0]:
            return first
        here = self._model(first)
        return self._consider(self.descend(here, FAR, best=here) or here)

    def restart(self) -> Evaluation:
        """Force a few groups of a good design to other sizes, and descend from there."""
        if self._base is None or self.rng.random() < FRESH:
            return self.start(self.run.variables.random(self.rng, 1)[0])
        tables = self._base.tables
        groups = self.rng.integers(len(tables.centre), size=self.rng.integers(KICKED + 1))
        steps = (tables.counts[groups] ** (0.7 * self.rng.random(len(groups)) ** 2)).astype(int)
        options = np.abs(tables.centre[groups] + steps * self.rng.choice([-1, 1], len(groups)))
        pins = groups, tables.positions[groups, np.minimum(options, tables.counts[groups] - 1)]
        return self._consider(self.descend(self._base, NEAR, pins) or self._base)

    def descend(
        self, here: Centre, reach: float, pins: Pins | None = None, best: Centre | None = None
    ) -> Centre | None:
        """Analyse the model's proposals until it promises nothing better. Return the best."""
        failures = 0
        while failures < FAILURES:
            proposal = self._propose(here, reach, pins)
            if proposal is None or (best is not None and not _promising(proposal, best.design)):
                if pins is None:
                    break
                pins = None  # let go of the groups that the restart forced
                continue
            design = self._analyse(proposal.point)
            if not design.failed[0]:
                here = self._model(design)
                if best is None or design.merit() < best.design.merit():
                    best = here
                    continue
            reach, failures = SHRINK * reach, failures + 1
            pins = None if failures > 1 else pins
        return best

    def _propose(self, here: Centre, reach: float, pins: Pins | None) -> Proposal | None:
        t = here.tables
        own = np.take_along_axis(t.weight, t.centre[:, None], axis=1)
        real = np.arange(t.weight.shape[1]) < t.counts[:, None]
        low = (real & (t.weight < own / (1 + reach))).sum(axis=1)
        high = (real & (t.weight <= own * (1 + reach))).sum(axis=1) - 1
        low = np.minimum(low, np.maximum(t.centre - 1, 0))  # the neighbours are always in reach
        high = np.maximum(high, np.minimum(t.centre + 1, t.counts - 1))
        if pins is not None:
            groups, positions = pins
            distance = np.abs(t.positions[groups] - positions[:, None]).sum(axis=2)
            low[groups] = high[groups] = distance.argmin(axis=1)
        proposal = anneal(t, (low, high), self._keys, np.array(self._seen), self.rng)
        return proposal and proposal._replace(weight=here.design.weight[0] + proposal.weight)

    def _analyse(self, point: Array) -> Evaluation:
        insort(self._seen, int((point * self._keys).sum()))
        return self.source.analyse(point)

    def _model(self, design: Evaluation) -> Centre:
        return Centre(design, arrange(self.source.tables(design)))

    def _consider(self, end: Centre) -> Evaluation:
        """Restart from the end of a descent from now on, if it is better or not much worse."""
        violation, weight = end.design.merit()
        typical = np.take_along_axis(end.tables.weight, end.tables.centre[:, None], axis=1).mean()
        weight -= LENIENCE * typical * self.rng.standard_exponential()
        if self._base is None or (violation, weight) <= self._base.design.merit():
            self._base = end
        return end.design


def _promising(proposal: Proposal, best: Evaluation) -> bool:
    lighter = proposal.weight < best.weight[0] - 1e-12 * abs(best.weight[0])
    return not best.feasible[0] or (proposal.violation == 0 and lighter)
