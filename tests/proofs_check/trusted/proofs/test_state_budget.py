"""A small proof by induction can describe huge work. Each way to do so is charged to the budget.

Each file is made from a size. At its small size it gets a verdict, and at its large one it is
refused. Most of the work is put in mode 0, the *stage*. No run comes there, but its part is read
right after the start's. Its lines need be valid only as far as the work goes.
"""

import json
import random
import sys

import pytest

from proofs_check import LimitError
from proofs_check.trusted.base import budget, limits
from proofs_check.trusted.proofs.forms import Row
from proofs_check.trusted.proofs.induction import verify_state_proof
from proofs_check.trusted.proofs.scenes import Scene
from proofs_check.trusted.proofs.state_files import decode_state_proof
from proofs_check.trusted.proofs.state_tables import read_function

NOTHING = ["result 0 0"]
SAME_HASH = sys.hash_info.modulus  # all its multiples have the hash of 0


def long(digits, seed=0):
    return random.Random(seed).randrange(10 ** (digits - 1), 10**digits)


def line(word, *numbers):
    return " ".join(map(str, [word, *numbers]))


def value(*form, over=1):
    return line("value", over, *form)


def zeros(count):
    return [0] * count


def result(values, minima=(), labels=()):
    lines = [line("result", len(minima), len(values), *labels)]
    for candidates in minima:
        lines += [line("least", len(candidates)), *candidates]
    return lines + values


def mode(waiting, points, size=0, **functions):
    """A mode that never fires. `waiting` is a bit mask, and its plain mode is 1 + `waiting`."""
    return {
        "waiting": [point for point in range(points) if waiting >> point & 1],
        "memory": "",
        "numbers": [""] * size,
        "after_request": [[f"result 0 0 {1 + (waiting ^ 1 << point)}"] for point in range(points)],
        "after_waiting": [f"result 0 0 {1 + waiting}"],
        "time_left": NOTHING,
        "fire": ["open"],
    } | functions


def staged(lines=(), invariant=NOTHING, size=0, points=2, more=0, **functions):
    """A file on uniform points, with `more` modes that nothing leads to."""
    distances = [[str(int(a != b)) for b in range(points)] for a in range(points)]
    modes = [mode(0, points, size, **functions)]
    modes += [mode(waiting, points) for waiting in [*range(2**points), *zeros(more)]]
    sets = 2 ** (points - 1)
    potentials = [[result([value(0, *[0 for _ in each["numbers"]])])] * sets for each in modes]
    return {
        "format": "mpmd-lp/induction",
        "version": 1,
        "algorithm": "a",
        "table": {
            "points": points,
            "distances": distances,
            "first_state": ["result 0 0 1"],
            "modes": modes,
        },
        "upper": {
            "ratio": "1",
            "invariants": [invariant] + [NOTHING] * (len(modes) - 1),
            "potentials": potentials,
            "parts": [[], list(lines)] + [[]] * (len(modes) * (1 + sets)),
        },
        "lower": {
            "ratio": "1",
            "distances": distances,
            "places": [0, 0],
            "limit": [1, 0, 1],
            "nudge": [0, 0, 0],
            "offline": [[0, 1]],
        },
    }


def chain(depth, leaf, width=1):
    """A tree with `depth` + 1 leaves, of which only the last is not empty."""
    return [line("atleast", *zeros(width)), *leaf] * depth + leaf


def repeated(times, minima, size=0):
    """The stage's time_left has these minima. It is applied twice at each of so many leaves."""
    invariant, lines = balanced(times, 1 + size, NOTHING, ["enter", "enter"])
    return staged(lines, invariant, size, time_left=result([], minima))


def balanced(leaves, width, leaf, lines_at_a_leaf):
    """A shallow tree, and the lines that enter each of its nodes."""
    if leaves == 1:
        return leaf, lines_at_a_leaf
    left, left_lines = balanced(leaves // 2, width, leaf, lines_at_a_leaf)
    right, right_lines = balanced(leaves - leaves // 2, width, leaf, lines_at_a_leaf)
    tree = [line("atleast", *zeros(width)), *left, *right]
    return tree, ["enter", *left_lines, "enter", *right_lines]


def nested(count, coefficient, over=lambda level: 1, size=0):
    """Minima, each of one multiple of the one before."""
    return [[value(*zeros(size + level), coefficient, over=over(level))] for level in range(count)]


# The table


def many_modes(count, points=2):
    return staged(points=points, more=count)


def a_long_table(count):
    return staged(fire=result([value(0)] * count))


def many_nodes(count):
    return staged(fire=["sign 0", "open", "open"] * count + ["open"])


def fractions_to_reduce(count):
    return staged(size=30, fire=result([value(*[1] * 31, over=3)] * count))


def dense_comparisons(count, size=85):
    """Each line makes four rows, which are kept."""
    node = [line("sign", *[1] * (1 + size)), "open", "open"]
    return staged(size=size, fire=node * count + ["open"])


# The parts


def many_lines(count):
    return staged(["enter"] * count)


def a_deep_function(depth):
    """Each `empty` is read against all the rows above it."""
    lines = [each for level in range(depth) for each in (f"empty {level + 1} 1", "enter")]
    return staged(lines, chain(depth, NOTHING))


def a_product_of_trees(leaves):
    """The tree of a request is walked again at each leaf of the invariant."""
    request, request_lines = balanced(leaves, 1, ["result 0 0 2"], [])
    invariant, lines = balanced(leaves, 1, NOTHING, ["enter", *request_lines, "enter"])
    return staged(lines, invariant, after_request=[request, ["result 0 0 3"]])


def many_parts(count=1):
    """In any metric on six points, each part starts with the rows of 60 triangles."""
    document = staged(points=6, more=count)
    document["table"]["distances"] = None
    upper = document["upper"]
    document["table"]["first_state"] = [f"result 0 0 {64 + count}"]  # so its part comes last
    upper["potentials"] = [[["open"]] * 32] * (65 + count)
    upper["invariants"] = [result([value(-1, *zeros(15))])] * (64 + count) + [NOTHING]
    upper["parts"][1:] = [["empty 0 1 76 1"]] * (len(upper["parts"]) - 1)
    return document


def wide_claims(count, weights=100):
    """One claim's tree has many leaves, each with many multipliers for wide rows."""
    empty = line("empty", *[0, 1, 1, 1] * weights)
    tree = [line("sign", *zeros(202)), empty, empty] * count + [empty]
    never = result([value(-1, *zeros(200))])
    return staged(["enter", *tree], never, 200, time_left=result([value(*zeros(201))]))


def below_on_a_deep_branch(depth, leaves=None, factor=1):
    """Each `below` looks for its row among all those of the branch."""
    above = [line("atleast", level * factor, 0, 0) for level in range(depth)]
    tree, _ = balanced(leaves or depth, 3, ["below 0"], [])
    lines = ["enter", "atleast 0 0 -1", *above, *tree]
    return staged(lines, time_left=result([value(0, 1)], [[value(0)]]))


def many_arguments(times, count=200, factor=1):
    return repeated(times, [[value(at * factor) for at in range(count)]])


def one_minimum_again(times, over=1):
    """After the first, each minimum is found in the scene, and adds no row."""
    minima = [[value(*[over] * 31, *zeros(level), over=over)] for level in range(20)]
    return repeated(times, minima, size=30)


def whole_fractions(times):
    return one_minimum_again(times, over=2)


def many_nested_minima(times, count=100):
    return repeated(times, nested(count, 1))


def growing_numbers(digits, times=1):
    return repeated(times, nested(20, long(digits)))


def many_denominators(digits, times=1):
    return repeated(times, nested(20, 1, lambda level: long(digits, level)))


def dense_values(count):
    """A request leaves one number, of 200 terms. The invariant then has it many times."""
    request = result([value(*[1000] * 201)], labels=[5])
    document = staged(["enter", "empty 1 1"], size=200, after_request=[request, ["result 0 0 3"]])
    document["table"]["modes"].append(mode(1, 2, size=1))
    upper = document["upper"]
    upper["invariants"].append(result([value(0, 7)] * count))
    upper["potentials"].append([result([value(0, 0)])] * 2)
    upper["parts"] += [[]] * 3
    return document


# The play


def played(pairs, **functions):
    """So many pairs at point 0. The functions are those of the mode in which nothing waits."""
    document = staged()
    document["table"]["modes"][1] |= functions
    document["lower"] |= {
        "places": zeros(2 * pairs),
        "limit": [1] * (1 + 2 * pairs),
        "nudge": zeros(1 + 2 * pairs),
        "offline": [[2 * at, 2 * at + 1] for at in range(pairs)],
    }
    return document


def a_play_down_a_deep_tree(size):
    return played(size, time_left=chain(size, NOTHING))


def a_play_through_minima(size):
    return played(size, time_left=result([], [[value(1, over=3)] * size]))


def a_play_with_one_long_argument(digits, count=1000):
    """The least argument so far is long, and is compared with each of many short ones."""
    return played(1, time_left=result([], [[value(1, over=long(digits)), *[value(1)] * count]]))


# Each with its small size and its large size, for a two-hundredth of the default budget.
TOO_MUCH_WORK = [
    (many_modes, 0, 100),
    (a_long_table, 100, 10_000),
    (many_nodes, 100, 2200),
    (fractions_to_reduce, 10, 400),
    (many_lines, 100, 10_000),
    (a_deep_function, 50, 700),
    (a_product_of_trees, 5, 60),
    (wide_claims, 1, 10),
    (below_on_a_deep_branch, 20, 200),
    (many_arguments, 1, 20),
    (one_minimum_again, 5, 100),
    (whole_fractions, 1, 20),
    (many_nested_minima, 1, 10),
    (growing_numbers, 5, 50),
    (many_denominators, 1, 10),
    (played, 10, 1500),
    (a_play_down_a_deep_tree, 10, 200),
    (a_play_through_minima, 10, 100),
    (a_play_with_one_long_argument, 5, 1000),
    (lambda size: staged() | {"algorithm": "a" * size}, 10, 25_000),
    (lambda size: staged() | {"source": "a" * size}, 10, 25_000),
]


def fault_within_the_budget(document):
    with budget.budgeted(1):
        file = decode_state_proof(json.loads(json.dumps(document)))
    with budget.budgeted(1):
        return verify_state_proof(file).fault


@pytest.mark.parametrize(("make", "small", "large"), TOO_MUCH_WORK)
def test_too_much_work_is_refused(make, small, large, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", budget.STEPS // 200)
    assert fault_within_the_budget(make(small))
    with pytest.raises(LimitError, match=r"^(checking the proof|printing).* would take more work"):
        fault_within_the_budget(make(large))


def test_each_part_is_charged_for_its_metric(monkeypatch):
    document = many_parts()
    document["upper"]["parts"].pop()  # so that no part is read
    monkeypatch.setattr(budget, "STEPS", 15 * 10**7)
    assert fault_within_the_budget(document).startswith("the invariant")
    with pytest.raises(LimitError, match="would take more work"):
        fault_within_the_budget(many_parts())


def in_each_place(function):
    """Files that have these lines in the place of one function or another."""
    yield staged(invariant=function)
    for name in ("after_waiting", "time_left", "fire"):
        yield staged(**{name: function})
    yield staged(after_request=[["open"], function])
    document = staged()
    document["table"]["first_state"] = function
    yield document
    document = staged()
    document["upper"]["potentials"][-1] = [["open"], function]
    yield document


@pytest.mark.parametrize(
    ("make", "small", "large"),
    [
        (dense_comparisons, 10, 200),
        (many_nodes, 100, 1000),
        (dense_values, 10, 100),
        (lambda count: many_nested_minima(1, count), 20, 100),
    ],
)
def test_too_much_memory_is_refused(make, small, large, monkeypatch):
    monkeypatch.setattr(budget, "BYTES", budget.BYTES // 1000)
    assert fault_within_the_budget(make(small)).startswith("part ")
    with pytest.raises(LimitError, match=r"^checking the proof would take more memory"):
        fault_within_the_budget(make(large))


def test_every_function_counts_towards_the_memory(monkeypatch):
    monkeypatch.setattr(budget, "BYTES", budget.BYTES // 1000)
    for document in in_each_place(["open"] * 2000):
        with pytest.raises(LimitError, match="would take more memory"):
            fault_within_the_budget(document)


def test_the_rows_of_a_scene_are_limited(monkeypatch):
    def add_rows(count):
        scene = Scene(100)
        with budget.budgeted(1):
            for _ in range(count):
                scene.add({0: 1})

    monkeypatch.setattr(budget, "BYTES", 10**6)
    add_rows(200)
    with pytest.raises(LimitError, match=r"^checking the proof would take more memory"):
        add_rows(300)
    monkeypatch.setattr(limits, "BRANCH_ROWS", 100)
    with pytest.raises(LimitError, match=r"^101 rows on one branch of a tree exceed"):
        add_rows(200)


def test_a_file_cannot_give_the_arguments_of_a_minimum_one_hash():
    """A set of them would then take quadratic time."""
    scene = Scene(1)
    minimum = [value(at * SAME_HASH) for at in range(100)]
    function = read_function(tuple(result([], [minimum])), 1)
    for _ in scene.walk(function, [{0: 1}], lambda: True):
        (key,) = scene._minima
    assert len(set(map(hash, key))) == 100


def test_below_puts_no_rows_in_a_set(monkeypatch):
    """They could all have one hash."""
    document = below_on_a_deep_branch(20, factor=SAME_HASH)
    monkeypatch.setattr(Row, "__hash__", None)
    assert "after line 61," in fault_within_the_budget(document)
