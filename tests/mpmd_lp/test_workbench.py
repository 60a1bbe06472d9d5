"""A user's own floats, programs and slips of the hand."""

import itertools
import math
import random
from fractions import Fraction

import cvxpy as cp
import matplotlib.pyplot as plt
import pulp
import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified

GAP = mp.certify(mp.Instance([0, 0, 0, 0, 1, 1], [3, 2, 4, 5, 0, 0], [1, -1, -1, -1, 1, 1]))


def in_floats(instance):
    """Greedy Dual as a user would write it."""
    times, count = list(map(float, instance.times)), len(instance)
    home, load, y, free, matches, merges = {}, [0.0] * count, {}, set(), [], []
    now = times[0]
    while len(matches) < count // 2:
        speed = {u: len(home[u]) % 2 for u in home}
        events = [(times[len(home)] - now, -1, len(home))] if len(home) < count else []
        for u, v in itertools.combinations(home, 2):
            if home[u] != home[v] and speed[u] + speed[v]:
                slack = float(instance.cost(u, v)) - load[u] - load[v]
                events.append((slack / (speed[u] + speed[v]), u, v))
        step, u, v = min(events)
        now += step
        for members in {each for each in home.values() if len(each) % 2}:
            y[members] = y.get(members, 0.0) + step
        load = [each + step * speed.get(w, 0) for w, each in enumerate(load)]
        if u < 0:
            home[v] = frozenset([v])
            free.add(v)
            continue
        home |= dict.fromkeys(merged := home[u] | home[v], merged)
        merges.append((u, v, now))
        if len(pair := sorted(merged & free)) == 2:
            matches.append((*pair, now))
            free -= merged
    return matches, y, merges


@pytest.mark.parametrize("seed", range(20))
def test_floats_are_snapped_and_real_errors_are_not(seed):
    instance = mp.random_instance(8, seed)
    matches, y, merges = in_floats(instance)
    raw = mp.certify(mp.Certificate.from_sets(instance, matches, y, merges), lp=False)
    assert not raw and "only by float noise" in str(raw) and "snap=True" in str(raw)
    with pytest.raises(AssertionError, match="snap=True"):
        assert_certified(raw)
    report = mp.check(mp.Certificate.from_sets(instance, matches, y, merges, snap=True), lp=False)
    assert report.verdict == "certified" and "the largest by" in str(report)
    assert report.total == mp.certify(instance, lp=False).total
    key = next(iter(y))
    exact = next(each.y for each in report.certificate.duals if set(each.members) == key)
    for wrong in (y[key] + 1e-9, y[key] + 1, exact + Fraction(1, 10**30)):
        for snap in (False, True):
            report = mp.check(
                mp.Certificate.from_sets(instance, matches, y | {key: wrong}, merges, snap=snap),
                lp=False,
            )
            assert not report and "only by float noise" not in str(report)


def greedy_dual_in_floats(times, points):
    """Another implementation: the matches, each y, and the merges."""
    count, now, y, matches, merges = len(times), 0.0, {}, [], []
    active = {u: frozenset([u]) for u in range(count)}
    born, free = {active[u]: times[u] for u in active}, set(range(count))

    def tight_at(u, v):
        start = max(now, times[u], times[v])
        growing = [each for each in (active[u], active[v]) if len(each) % 2]
        load = sum(each for members, each in y.items() if (u in members) != (v in members))
        load += sum(start - born[each] for each in growing)
        slack = math.dist(points[u], points[v]) + abs(times[u] - times[v]) - load
        return start + slack / len(growing) if growing else math.inf

    while free:
        apart = ((u, v) for v in active for u in range(v) if active[u] != active[v])
        now, u, v = min((tight_at(u, v), u, v) for u, v in apart)
        y |= {each: now - born[each] for each in (active[u], active[v]) if len(each) % 2}
        born[merged := active[u] | active[v]] = now
        active |= dict.fromkeys(merged, merged)
        merges.append((u, v, now))
        if len(pair := sorted(free & merged)) == 2:
            matches.append((*pair, now))
            free -= merged
    return matches, y, merges


@pytest.mark.parametrize("seed", range(30))
def test_snapping_serves_full_precision_input(seed):
    draw, count = random.Random(seed), 2 + 2 * (seed % 5)
    times = sorted(draw.random() for _ in range(count))
    points = [[1000 * (seed % 3 == 0) + draw.random() for _ in range(1 + seed % 2)] for _ in times]
    instance, (matches, y, merges) = (
        mp.Instance(times, points),
        greedy_dual_in_floats(times, points),
    )
    assert_certified(mp.Certificate.from_sets(instance, matches, y, merges, snap=True))
    assert_certified(mp.Certificate.from_sets(instance, matches, y, snap=True))
    y[frozenset([0])] += 1e-4 if seed % 2 else 1e-9
    assert not mp.check(mp.Certificate.from_sets(instance, matches, y, merges, snap=True))


@pytest.mark.parametrize("seed", range(0, 72, 5))
def test_each_solved_program_has_its_solutions(seed):
    report = mp.certify(varied_instance(seed, 4))
    instance, signs = report.instance, report.instance.signs
    for lp in (report.restricted_lp, report.full_lp):
        assert sum(instance.cost(*edge) * x for edge, x in lp.x.items()) == lp.primal
        surplus = {s: abs(sum(signs[u] for u in s)) if signs else len(s) % 2 for s in lp.y}
        assert sum(surplus[s] * y for s, y in lp.y.items()) == lp.dual
        assert mp.check(
            mp.Certificate.from_sets(report, report.certificate.matches, lp.y),
            claims="dual-feasible",
        )
    program = mp.linear_program(report)
    for form in ("primal", "dual"):
        (model := program.to_pulp(form)).solve(pulp.HiGHS(msg=False))
        (problem := program.to_cvxpy(form)).solve(solver="SCIPY")
        for solution in map(program.read, (model, problem)):
            assert solution.optimal and (solution.form, solution.value) == (form, report.optimum)


def test_a_changed_model_is_checked_against_the_program():
    program = mp.linear_program(GAP, "laminar")
    model = program.to_pulp("dual")
    with pytest.raises(mp.InputError, match="solve it first"):
        program.read(model)
    model += pulp.lpSum(model.variables()) <= 3
    model.solve(pulp.HiGHS(msg=False))
    assert (solution := program.read(model)).feasible and not solution.optimal
    x = program.to_cvxpy("primal").variables()[0]
    (loose := cp.Problem(cp.Minimize(cp.sum(x)), [x[0] >= 0.5])).solve(solver="SCIPY")
    assert not program.read(loose) and "must reach sur(S)" in repr(program.read(loose))
    y = program.to_cvxpy("dual").variables()[0]
    (greedy := cp.Problem(cp.Maximize(cp.sum(y)), [y <= 9])).solve(solver="SCIPY")
    assert "load must not exceed" in str(program.read(greedy).witness)
    with pytest.raises(mp.InputError, match="variables"):
        mp.linear_program(GAP, "all").read(model)


def test_a_family_of_ones_own():
    singles = [[u] for u in range(6)]
    assert mp.linear_program(GAP.instance, [{0}, (4, 5)]).sets == ((0,), (4, 5))
    assert [mp.linear_program(GAP.instance, sets).solve().dual for sets in (singles, None)] == [
        9,
        10,
    ]
    assert mp.linear_program(GAP, [(4, 5)]).solve().y == {(4, 5): 3}
    assert (
        mp.linear_program(GAP, "laminar").solve().dual == 9
        and mp.linear_program(GAP, []).solve().exact
    )
    with pytest.raises(mp.InputError, match="request 9"):
        mp.linear_program(GAP, [(0, 9)])


TAKING_A_RUN = [
    mp.check,
    mp.certify,
    mp.worst_instance,
    mp.Instance.from_certificate,
    mp.to_latex,
    mp.linear_program,
    assert_certified,
    mp.plots.space_time,
    lambda run: mp.export(run, "out.csv") or True,
]


@pytest.mark.parametrize(
    "function", [*TAKING_A_RUN, mp.run, mp.compare, mp.summarize, mp.read_instance, mp.plots.ratios]
)
def test_the_wrong_object_is_taken_or_explained(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for value in (
        GAP,
        GAP.certificate,
        GAP.instance,
        mp.worst_case(1),
        mp.Session(),
        {"a": 1},
        None,
        math.pi,
    ):
        try:
            function(value)
        except mp.InputError:
            assert function not in TAKING_A_RUN or value not in (GAP, GAP.certificate)
    plt.close("all")


def test_errors_name_the_next_step(cli):
    mp.run(GAP.instance).save("bare.json")
    assert "mpmd-lp certify" in cli("plot", "bare.json", "--kind", "ratio", "--out", "a.png")[2]
    assert cli("plot", "bare.json", "--kind", "space-time", "--optimum", "--out", "a.png")[0] == 0
    with pytest.raises(mp.InputError, match=r"mp\.certify\(instance\)"):
        mp.linear_program(GAP.instance, "laminar")
    assert mp.check("bare.json").instance.times == GAP.instance.times
