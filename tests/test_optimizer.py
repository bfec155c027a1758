"""What every method promises, whichever it is: budgets, seeds, honest records, clear errors."""

from functools import cache

import numpy as np
import pytest

import evostruct as es
from evostruct.methods import METHODS, make_method

EVERY = [*METHODS, "al-ga+sqp", "sqp+es"]
load = cache(es.load_problem)


def suitable(method, problems):
    """The problems that the method accepts. It must accept one, and refuse others clearly."""
    accepted = []
    for problem in problems:
        try:
            es.optimize(problem, method, budget=1)
            accepted.append(problem)
        except es.InputError as error:
            assert "variables" in str(error)
    assert accepted
    return accepted


def structures(method):
    return suitable(method, [load("du2017/truss10"), load("groenwold1999/truss10_aisc")])


def functions(method, objective, inequalities, **options):
    make = es.Problem.from_functions
    spaces = {"bounds": [(0.5, 4)] * 2}, {"options": [np.arange(0.5, 4.1, 0.25)] * 2}
    return suitable(method, [make(objective, inequalities, **s, **options) for s in spaces])


@pytest.mark.parametrize("budget", [1, 2, 7, 250])
@pytest.mark.parametrize("method", EVERY)
def test_every_call_is_counted_and_the_budget_is_never_exceeded(method, budget):
    calls = []
    problems = functions(method, lambda x: calls.append(x) or x.sum(), lambda x: 2 / x.prod() - 1)
    for problem in problems:
        calls.clear()
        result = es.optimize(problem, method, budget=budget)
        assert len(calls) == result.analyses <= budget
        if result.stop_reason.startswith("the budget") and "sqp" not in method:
            assert result.analyses == budget or method in ("auto", "regional-ga")


@pytest.mark.parametrize("method", EVERY)
def test_best_is_the_lightest_feasible_design_analysed(method):
    for problem in structures(method):
        seen = []
        result = es.optimize(problem, method, seed=3, budget=400, watch=seen.append)
        e = seen[0].join(*seen[1:])
        ranked = min(zip(np.where(e.feasible, 0, e.violation), e.weight, strict=True))
        assert result.best.weight == ranked[1] == result.history.weight[-1]
        for design in (result.best, result.final):
            again = problem.evaluate(design.x)
            assert (again.weight[0], again.violation[0]) == (design.weight, design.violation)
            assert problem.variables.faults(design.x) == []
        assert (np.diff(result.history.analyses) > 0).all()


@pytest.mark.parametrize("method", EVERY)
def test_a_seed_repeats_even_when_it_is_zero(method):
    problem = structures(method)[0]
    first, second = (es.optimize(problem, method, seed=0, budget=300) for _ in range(2))
    assert np.array_equal(first.history, second.history)


@pytest.mark.parametrize("method", EVERY)
def test_with_nothing_feasible_the_least_violating_design_is_flagged(method):
    for problem in functions(method, lambda x: x.sum(), lambda x: 40 / x.prod() - 1):
        best = es.optimize(problem, method, budget=600).best
        assert not best.feasible
        assert 1.5 <= best.violation < 4  # 1.5 at the upper bounds, 6.9 in the middle


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", EVERY)
def test_failed_analyses_rank_last_and_are_counted(method):
    failures = []

    def objective(x):
        if x[0] > 3 or x[1] < 0.7:
            failures.append(x)
            return np.nan if x[0] > 3 else 1 / 0
        return x.sum()

    for problem in functions(method, objective, lambda x: 2 / x.prod() - 1):
        failures.clear()
        result = es.optimize(problem, method, seed=1, budget=1500)
        assert result.failures == len(failures)
        assert result.best.feasible
        assert 2 * np.sqrt(2) - 1e-8 < result.best.weight < 4  # the first is the optimum


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "also"}, "unknown method 'also'. Did you mean 'alsso'"),
        ({"method": "es+"}, "unknown method ''"),
        ({"method": 3}, "a method is a name"),
        ({"sample": 200}, "unknown alsso setting 'sample'. Did you mean 'samples'"),
        ({"samples": -5}, "samples must be at least"),
        ({"samples": 2.5}, "samples must be a whole number"),
        ({"samples": True}, "samples must be a whole number"),
        ({"samples": "200"}, "samples must be a whole number"),
        ({"budget": 0}, "budget must be a whole number of at least 1"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"start": [1, 2]}, "start: a design needs 10 values"),
        ({"start": [99] * 10}, "start: variable 'A1': 99 is outside 0.1 to 35"),
    ],
)
def test_bad_requests_are_named(truss10, options, message):
    with pytest.raises(es.InputError, match=message):
        es.optimize(truss10, **{"method": "alsso"} | options)


def test_a_method_of_ones_own_is_cut_off_in_mid_generation(truss10):
    class Endless:
        def search(self, run):
            while True:
                run.evaluate(run.variables.random(run.rng, 100))
                run.end_generation(spent=run.analyses)

    result = es.optimize(truss10, Endless(), budget=250)
    assert (result.analyses, result.generations) == (250, 2)
    assert result.trace["spent"].tolist() == [100, 200]
    assert result.final is result.best


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda points: points - 1, "position -1 is outside 0 to 31"),
        (lambda points: points + 32, "position 32 is outside 0 to 31"),
        (lambda points: points + 0.5, "10 integer positions"),
        (lambda points: points[:, 1:], "10 integer positions"),
    ],
)
@pytest.mark.parametrize("name", ["nanakorn2001/truss10", "lagaros2002/frame6"])
def test_a_method_that_leaves_the_catalogue_is_told_so(name, spoil, message):
    class Careless:
        def search(self, run):
            run.evaluate(spoil(np.zeros((2, 10), int)))

    with pytest.raises(es.InputError, match=message):
        es.optimize(load(name), Careless())


def test_a_whole_number_setting_keeps_all_its_digits():
    assert make_method("es", generations=2**53 + 1).generations == 2**53 + 1
