"""Each misbehaviour, in each kind of algorithm, under each method: refused, or right."""

import contextlib
import inspect
import itertools
import re
import string
import sys

import pytest
from misbehaviours import HONEST, KINDS, MISBEHAVIOURS, POINTS, written

import mpmd_lp as mp
from mpmd_lp.analysis.provers.table import LEMMA_PROVERS, RATIO_PROVERS

SCOPE = {"metric": POINTS, "workers": 1}
DEVIANT = 21


def within_three(run):
    return mp.at_most(run.total, HONEST * run.optimum)


def across(pairs, seed):
    return mp.Instance([0, seed], POINTS)


# Each method asks about an algorithm, and returns the ratio that it claims for one pair. `twin` is
# the same algorithm without the misbehaviour.


def by_rule(algorithm, twin):
    return mp.worst_case(1, algorithm, two_points=True, workers=1).supremum


def by_tree(algorithm, twin):
    return mp.worst_case(1, algorithm, mode="trace", **SCOPE).supremum


def for_every_m(algorithm, twin):
    return mp.worst_case(None, algorithm).supremum


def by_lemma(algorithm, twin):
    return HONEST if mp.prove(within_three, 1, algorithm, **SCOPE) else DEVIANT


def in_a_table(algorithm, twin):
    return mp.worst_cases(1, {"mine": algorithm}, **SCOPE)["mine", 1].supremum


def by_tuning(algorithm, twin):
    return mp.tune(lambda parameter: algorithm, 1, 1, 1, **SCOPE).ratio


def rechecking(pairs, **scope):
    def recheck(algorithm, twin):
        report = mp.check(mp.worst_case(pairs, twin, **scope).proof, algorithm=algorithm)
        if report.verdict == "failed":
            raise mp.AlgorithmError(report.fault)
        assert report.verdict == "certified"
        return report.supremum

    return recheck


def by_search(algorithm, twin):
    return mp.worst_case(1, algorithm, mode="search", **SCOPE).lower_bound


def by_refuting(algorithm, twin):
    found = mp.stress(within_three, 1, algorithm, budget=60, **SCOPE).counterexample
    assert found is None or found.report.ratio > HONEST
    return DEVIANT if found else HONEST


def by_sweep(algorithm, twin):
    rows = mp.sweep(across, 1, seeds=9, algorithm=algorithm, workers=1)
    if notes := rows.attrs.get("notes"):  # each row is a real run, and no more is claimed
        assert re.search("draws on chance|may depend on the rows before", notes[0])
        return None
    return max(rows["ratio"])


EXACT = {
    "rule": by_rule,
    "tree": by_tree,
    "potential": for_every_m,
    "induction": for_every_m,
    "prove": by_lemma,
    "worst_cases": in_a_table,
    "tune": by_tuning,
    "check": rechecking(1, **SCOPE),
    "check a rule": rechecking(1, two_points=True, workers=1),
    "check for every m": rechecking(None),
}
SAMPLING = {"search": by_search, "stress": by_refuting, "sweep": by_sweep}
METHODS = EXACT | SAMPLING


def serves(method, kind):
    """Whether the method takes this kind of algorithm at all."""
    if method == "potential":
        return kind.base == "CounterAlgorithm"
    if method == "induction":
        return kind.base == "StateAlgorithm"
    if method == "check for every m":
        return kind.has_own_points
    if method in ("rule", "check a rule"):
        return kind.base == "PairRule"
    return kind.base != "Mixture" or method not in ("prove", "stress")


def can_occur(misbehaviour, kind, method):
    if "position" in misbehaviour.deviates:  # only a given metric has names
        has_names = method not in ("rule", "check a rule", "sweep")
        return has_names and not kind.has_own_points
    if "drawn" in misbehaviour.deviates:  # an object that is given is one fixed algorithm
        return kind.is_made_for_each_run
    return misbehaviour.is_visible or method in EXACT  # the others claim only real runs


CELLS = [
    (misbehaviour, kind, method)
    for misbehaviour, kind, method in itertools.product(MISBEHAVIOURS, KINDS, METHODS)
    if serves(method, KINDS[kind]) and can_occur(MISBEHAVIOURS[misbehaviour], KINDS[kind], method)
]


@pytest.fixture(autouse=True)
def _no_state_from_another_cell(data, monkeypatch):
    monkeypatch.syspath_prepend(data / "late")
    monkeypatch.setattr(string, "calls", 0, raising=False)
    yield
    for module in ("late_package", "late_package.state"):
        sys.modules.pop(module, None)


def first_run_is_honest(misbehaviour):
    """Of state that starts afresh, the first call does not deviate."""
    return not misbehaviour.is_chance and "position" not in misbehaviour.deviates


def marked(case, is_quick=True):
    """A state class is left to the long tests: it is made once, and then is a state object."""
    is_long = not is_quick or "a state class" in case
    return pytest.param(*case, marks=[pytest.mark.long] * is_long)


# One cell in seven is quick, which meets each misbehaviour, kind and method several times.
@pytest.mark.parametrize(
    ("name", "kind_name", "method"),
    [marked(cell, is_quick=at % 7 == 0) for at, cell in enumerate(CELLS)],
)
def test_each_cell_is_refused_or_right(name, kind_name, method):
    misbehaviour, kind = MISBEHAVIOURS[name], KINDS[kind_name]
    algorithm = written(kind, misbehaviour.deviates)
    try:
        claimed = METHODS[method](algorithm, written(kind, "False"))
    except mp.AlgorithmError as error:
        says_enough = method == "sweep" and "keeps something from one run" in str(error)
        assert re.search(misbehaviour.cause, str(error)) or says_enough
        return
    if method == "sweep":
        never_deviates = misbehaviour.is_per_object and not misbehaviour.is_chance
        assert claimed is None or (never_deviates and claimed == HONEST)
    elif method == "stress" and misbehaviour.is_chance:
        assert claimed == HONEST  # which proves nothing; a counterexample would be one draw
    elif method in SAMPLING:  # they are about fresh runs
        assert first_run_is_honest(misbehaviour)
        assert claimed <= HONEST or "tickets" in misbehaviour.deviates  # which cannot be put back
    else:
        assert misbehaviour.is_per_object and first_run_is_honest(misbehaviour)
        assert kind.is_made_for_each_run and not kind.has_own_points
        assert claimed == HONEST


@pytest.mark.parametrize(
    ("kind", "method"),
    [marked((kind, method)) for kind in KINDS for method in METHODS if serves(method, KINDS[kind])],
)
def test_without_a_misbehaviour_each_column_answers(kind, method):
    honest = (written(KINDS[kind], "False") for _ in range(2))
    claimed = METHODS[method](*honest)
    assert claimed == HONEST or (method == "search" and 2.99 < claimed < HONEST)


@pytest.mark.parametrize("kind", ["a function", "an object", "a counter object", "a state object"])
def test_a_refusal_leaves_the_object_as_it_was_so_that_it_is_refused_again(kind):
    algorithm = written(KINDS[kind], "flipped(self)")
    for method in (by_tree, by_search, by_refuting, by_tree):
        with contextlib.suppress(mp.AlgorithmError):
            method(algorithm, None)
    with pytest.raises(mp.AlgorithmError, match="flag"):
        by_tree(algorithm, None)


# A new kind, method or question fails these until it has its column above.

BUILT_INS = {
    "Budget",
    "GreedyDual",
    "Hemisphere",
    "TreeCounters",
    "TwoSources",
    "VRM",
    "WorkFunction",
}
ONLY_FOR_THE_BUILT_IN_GREEDY_DUAL = {"theorem", "shapes", "orders"}
ANSWER_WITH_ONE_CHECKED_RUN = {"Session", "certify", "compare", "ring_adversary", "run"}
ASKED_BY_ANOTHER_NAME = {"worst_case": "tree", "refute": "stress"}
RESULTS = {"Lemmas", "WorstCase"}


def public(test):
    return {name for name in mp.__all__ if test(getattr(mp, name))}


def test_each_kind_of_algorithm_has_its_column():
    bases = mp.OnlineAlgorithm, mp.Mixture
    kinds = public(lambda each: isinstance(each, type) and issubclass(each, bases))
    assert kinds - BUILT_INS == {kind.base for kind in KINDS.values()}


def test_each_method_has_its_column():
    methods = {row.method.name for row in (*RATIO_PROVERS, *LEMMA_PROVERS)}
    assert methods - ONLY_FOR_THE_BUILT_IN_GREEDY_DUAL <= METHODS.keys()


def test_each_question_has_its_column():
    def takes_an_algorithm(each):
        with contextlib.suppress(TypeError, ValueError):
            return {"algorithm", "algorithms", "family"} & set(inspect.signature(each).parameters)

    questions = public(takes_an_algorithm) - ANSWER_WITH_ONE_CHECKED_RUN - RESULTS - {"Mixture"}
    assert {ASKED_BY_ANOTHER_NAME.get(name, name) for name in questions} <= METHODS.keys()
