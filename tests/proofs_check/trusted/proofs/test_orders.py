"""The programs that the checker writes for Greedy Dual describe its real runs."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp.analysis.search import recorded_orders
from mpmd_lp.analysis.search.float_programs import Loaded, guess_rationals
from proofs_check.proof_language import Order, Program
from proofs_check.toolkit import Rationals
from proofs_check.trusted.proofs import orders, shapes
from proofs_check.trusted.proofs.order_bounds import proven_bound


def canonical(signs, steps):
    """The form in which `all_orders` lists a run.

    Merges of resting sets that no later match builds on are dropped: they cost nothing. Signs
    are flipped, if need be, to make the first one positive.
    """
    group = list(range(len(signs)))
    trees = {u: [[]] for u in group}  # finished trees of each set
    whole = {u: [] for u in group}
    for step in steps:
        low, high = sorted((group[step.u], group[step.v]))
        whole[low] = [*whole[low], *whole.pop(high), step]
        parts = trees[low] + trees.pop(high)
        trees[low] = [whole[low]] if step.pairs else parts
        group = [low if each == high else each for each in group]
    kept = sorted((tree for parts in trees.values() for tree in parts if tree), key=min)
    flip = -1 if signs and signs[0] < 0 else 1
    return Order(tuple(flip * sign for sign in signs), tuple(itertools.chain(*kept)))


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("pairs", [1, 2, 3])
def test_any_run_is_enumerated_and_satisfies_its_program(pairs, bipartite):
    listed = {
        (order.signs, frozenset(order.steps), nesting(order))
        for order in orders.all_orders(pairs, bipartite)
    }
    assert len(listed) == len(orders.all_orders(pairs, bipartite))
    for seed in (seed for seed in range(240) if seed // 6 % 2 == bipartite):
        instance = varied_instance(seed, pairs)
        report = mp.certify(
            instance,
            mp.GreedyDual(tie_seed=seed, pairing=lambda u, v, past, s=seed: hash((s, u, v))),
            lp=False,
        )
        order = recorded_orders.recorded(report.certificate)
        short = canonical(order.signs, list(order.steps))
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
                count, arrived, rest, (*steps, orders.OrderStep(*sorted(edge), pairs))
            )


def test_the_orders_are_the_total_orders_up_to_interleaving():
    sequences = list(total_orders(4))
    assert len(sequences) == 154
    shortened = [canonical((0,) * 4, list(steps)) for steps in sequences]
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


def shape_of(edges):
    """Up to the numbering of the requests: each set with the ends of its later marked edges."""

    def form(members, ends):
        inner = [edge for edge in edges if members.issuperset(edge)]
        if not inner:
            return tuple(at for at, end in enumerate(ends) if end in members)
        graph = nx.Graph(inner[:-1])
        graph.add_nodes_from(members)
        halves = (form(nx.node_connected_component(graph, u), (*ends, u)) for u in inner[-1])
        return frozenset(Counter(halves).items())

    return form({u for edge in edges for u in edge}, ())


def test_any_run_is_a_forest_of_listed_shapes_and_obeys_their_programs():
    listed = set(map(shape_of, shapes.all_shapes(4)))
    for seed in (seed for seed in range(160) if not seed // 6 % 2):
        report = mp.certify(varied_instance(seed, 4), mp.GreedyDual(tie_seed=seed), lp=False)
        order, instance = recorded_orders.recorded(report.certificate), report.instance
        edges = [step[:2] for step in canonical(order.signs, list(order.steps)).steps]
        born, total, dual = {each.marked_edge: each.born for each in report.certificate.duals}, 0, 0
        for members in map(sorted, nx.connected_components(nx.Graph(edges))):
            own = [edge for edge in edges if edge[0] in members]
            assert shape_of(own) in listed
            rows, cost, waiting = shapes.program(tuple(tuple(map(members.index, e)) for e in own))
            point = [instance.times[u] for u in members] + [born[edge] for edge in own]
            point += itertools.starmap(instance.distance, own)
            assert all(np.dot(row.form, point) >= 0 for row in rows)
            total, dual = total + np.dot(cost, point), dual + np.dot(waiting, point)
        assert total >= report.total and dual == report.dual
