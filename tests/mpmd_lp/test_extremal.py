import itertools
import json
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp.extremal import orders
from mpmd_lp.extremal.order_program import Program
from mpmd_lp.extremal.solving import Loaded, guess_rationals, proven_bound
from mpmd_lp.instances.families import best_links, chain_limit
from mpmd_lp.testing import assert_certified
from proofs_check.toolkit import Rationals


@pytest.mark.parametrize("two_points", [False, True])
@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize(("pairs", "ratio"), [(1, 2), (2, 3)])
def test_small_cases_are_settled(pairs, ratio, bipartite, two_points):
    result = mp.worst_case(pairs, bipartite=bipartite, two_points=two_points)
    assert (result.exhaustive, result.ratio, result.upper_bound) == (True, ratio, ratio)
    assert mp.check(result.certificate).ratio == ratio
    assert not two_points or len(set(result.instance.positions)) <= 2


def test_a_weak_first_guess_is_raised_to_the_bound(monkeypatch):
    from mpmd_lp.extremal import worst_cases as driver

    monkeypatch.setattr(
        driver, "_climb", lambda *_: mp.run(mp.Instance([0] * 4, [0] * 4)).to_json()
    )
    result = mp.worst_case(2)
    assert (result.exhaustive, result.ratio) == (True, 3)
    assert result.programs > result.orders


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("pairs", [1, 2, 3])
def test_any_run_is_enumerated_and_satisfies_its_program(pairs, bipartite):
    listed = {
        (order.signs, frozenset(order.steps), nesting(order))
        for order in orders.all_orders(pairs, bipartite)
    }
    assert len(listed) == len(orders.all_orders(pairs, bipartite))
    for seed in (seed for seed in range(700) if seed // 6 % 2 == bipartite):
        instance = varied_instance(seed, pairs)
        report = mp.certify(
            instance,
            mp.GreedyDual(tie_seed=seed, pairing=lambda u, v, past, s=seed: hash((s, u, v))),
            lp=False,
        )
        order = orders.recorded(report.certificate)
        short = orders.canonical(order.signs, list(order.steps))
        assert (short.signs, frozenset(short.steps), nesting(short)) in listed
        born = {each.marked_edge: each.born for each in report.certificate.duals}
        lengths = itertools.starmap(instance.distance, itertools.combinations(range(2 * pairs), 2))
        point = np.array([*instance.times, *(born[step[:2]] for step in short.steps), *lengths])
        program = Program(short)
        values = program.rows @ point
        assert (values <= 0).all() and (values[: program.tight] == 0).all()
        assert (program.cost @ point, program.waiting @ point) == (report.total, report.dual)


def nesting(order):
    """The sets that an order forms."""
    home, formed = {u: frozenset([u]) for u in range(len(order.signs))}, set()
    for u, v, _ in order.steps:
        formed.add(merged := home[u] | home[v])
        home.update(dict.fromkeys(merged, merged))
    return frozenset(formed)


def total_orders(count, arrived=0, sets=(), steps=()):
    """Every sequence of arrivals and merges up to the last match, by brute force."""
    if arrived == count and all(free is None for _, free in sets):
        yield steps
        return
    if arrived < count:
        yield from total_orders(count, arrived + 1, (*sets, ((arrived,), arrived)), steps)
    for (left, a), (right, b) in itertools.combinations(sets, 2):
        pairs = () if None in (a, b) else (tuple(sorted((a, b))),)
        rest = (
            *(each for each in sets if each[0] not in (left, right)),
            (left + right, None if pairs else a if b is None else b),
        )
        for edge in itertools.product(left, right):
            yield from total_orders(
                count, arrived, rest, (*steps, orders.Step(*sorted(edge), pairs))
            )


def test_the_orders_are_the_total_orders_up_to_interleaving():
    sequences = list(total_orders(4))
    assert len(sequences) == 154
    shortened = [orders.canonical((0,) * 4, list(steps)) for steps in sequences]
    assert {(frozenset(o.steps), nesting(o)) for o in shortened} == {
        (frozenset(o.steps), nesting(o)) for o in orders.all_orders(2, False)
    }


def test_a_forged_dual_proves_nothing():
    program = Program(orders.all_orders(2, False)[-1])
    rows = program.together([]), program.waiting
    weights, denominator = honest = guess_rationals(Loaded(program).solve(*rows)[1])
    assert proven_bound(program, *rows, honest) >= 2
    for at in (-1, -2):  # a smaller bound; a negative multiplier on an inequality
        forged = weights.copy()
        forged[at] -= 1
        assert proven_bound(program, *rows, Rationals(forged, denominator)) is None


def test_version_1_journals_are_verified_and_not_believed(data, tmp_path):
    search = shutil.copy(data / "v1/search.jsonl", tmp_path)
    assert mp.worst_case(3, budget=800, journal=search).ratio == Fraction(9, 2)
    journal = tmp_path / "proof.jsonl"
    header, line = (data / "v1/exhaustive.jsonl").read_text().splitlines()
    entry = json.loads(line)
    entry["result"]["bound"] = "1"
    journal.write_text(f"{header}\n{json.dumps(entry)}\n")
    assert mp.worst_case(2, journal=journal).upper_bound == 3
    entry["result"]["proofs"][5][2][-1] -= 1
    journal.write_text(f"{header}\n{json.dumps(entry)}\n")
    with pytest.raises(mp.InputError, match="fails verification"):
        mp.worst_case(2, journal=journal)


def test_the_default_command_reaches_nine_halves(cli):
    status, output, _ = cli("worst-case", "--pairs", 3, "--json", "--out", "worst.json")
    assert (status, json.loads(output)["ratio"], json.loads(output)["exhaustive"]) == (
        0,
        "9/2",
        False,
    )
    assert mp.check("worst.json").ratio == Fraction(9, 2)


def test_the_search_is_seeded_and_beats_the_families():
    one, two = (mp.worst_case(4, budget=2000, seed=3, workers=count) for count in (1, 2))
    assert one.certificate.to_json() == two.certificate.to_json()
    assert one.ratio > 5 and "at least" in repr(one)


def test_the_records_are_certified_and_are_the_ones_in_the_docs(data):
    table = (data.parents[1] / "docs/results.md").read_text().split("## The worst case")[1]
    rows = [
        [cell.strip() for cell in line.split("|")]
        for line in table.splitlines()
        if line[:3].strip("| ").isdigit()
    ]
    assert [row[1] for row in rows] == list("12345678")
    for m, row in enumerate(rows, 1):
        for name, stated in (("mpmd", row[4]), ("bipartite", row[5])):
            report = assert_certified(data / f"records/{name}-{m}.json", require=mp.CLAIMS)
            assert (report.pairs, report.bipartite, report.ratio) == (
                m,
                name == "bipartite",
                Fraction(stated),
            )
            assert m < 3 or report.ratio > max(m + 1, chain_limit(m, best_links(m)))


@pytest.mark.parametrize("seed", range(24))
def test_worst_instance_keeps_the_order(seed):
    report = mp.certify(varied_instance(seed, [1, 2, 3, 3, 6][seed % 5]))
    worst = mp.worst_instance(report)
    assert worst.ratio >= report.ratio
    before, after = orders.recorded(report.certificate), orders.recorded(worst.certificate)
    assert (after.signs, after.steps[: len(before.steps)]) == before


def test_worst_instance_takes_epsilon_to_zero():
    assert mp.worst_instance(mp.certify(mp.tight_instance(4))).ratio >= 5
    with pytest.raises(mp.InputError, match="run of Greedy Dual"):
        mp.worst_instance(mp.run(mp.tight_instance(4), "greedy"))


def test_a_restriction_is_stated_and_holds_for_a_resumed_journal(cli, data):
    assert "on two points" in cli("worst-case", "--pairs", 1, "--two-points")[1]
    assert json.loads(cli("worst-case", "--pairs", 1, "--two-points", "--json")[1])["two_points"]
    assert json.loads(cli("worst-case", "--pairs", 1, "--json")[1])["two_points"] is False
    text = (data / "v1/search.jsonl").read_text()
    Path("edited").write_text(text.replace('"two_points":false', '"two_points":true'))
    arguments = ["worst-case", "--pairs", 3, "--budget", 800, "--journal", "edited"]
    status, _, errors = cli(*arguments, "--two-points")
    assert status == 2 and "not on two points" in errors


@pytest.mark.parametrize("task", ["1e999", "-1", "0.5", "true", "99", '"0"', "null"])
def test_a_damaged_journal_is_bad_input(cli, data, task):
    text = (data / "v1/search.jsonl").read_text()
    Path("damaged").write_text(text.replace('"task":0', f'"task":{task}'))
    status, _, errors = cli("worst-case", "--pairs", 3, "--budget", 800, "--journal", "damaged")
    assert status == 2 and "damaged" in errors
