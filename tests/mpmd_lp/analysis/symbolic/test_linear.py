import dataclasses
import functools
import math
import operator
import pickle
import re
import statistics
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from known_ratios import worst

import mpmd_lp as mp
from mpmd_lp.analysis.symbolic.branching import Explorer
from proofs_check.proof_language import Row

ARGUMENTS = {"__round__": (), "__format__": ("",), "__deepcopy__": ({},), "__reduce_ex__": (2,)}
NOT_OPERATIONS = {"from_float", "from_decimal", "from_number", "__new__", "__init__", "__doc__"}


@pytest.mark.parametrize("is_quotient", [False, True])
@pytest.mark.parametrize(
    "name",
    sorted(
        {name for kind in Fraction.__mro__[:-1] for name in vars(kind) if name[:2] == name[-2:]}
        - NOT_OPERATIONS
        | {name for name in dir(Fraction) if not name.startswith("_")} - NOT_OPERATIONS
    ),
)
def test_whatever_a_fraction_can_do_is_done_right_or_recorded(name, is_quotient):
    """The list comes from `Fraction` itself."""
    explorer = Explorer([Row((1, 0), strict=True), Row((-2, 1), strict=True)], 2)
    unknown, plain = explorer.number((0, 1)), Fraction(7, 2)
    member = getattr(Fraction, name)
    if not callable(member) and not isinstance(member, property):
        return

    def used(number):
        if isinstance(member, property):
            return getattr(number, name)
        takes_one = name not in ARGUMENTS and member.__code__.co_argcount > 1
        return getattr(number, name)(*ARGUMENTS.get(name, [2] * takes_one))

    try:
        with explorer.running():
            unknown, plain = (9 / unknown, 9 / plain) if is_quotient else (unknown, plain)
            try:
                result = used(unknown)
            except Exception:
                result = "caught"
    except mp.NotLinearError:
        return
    point = explorer.region.typical_point()
    plain = Fraction(point[1], point[0])
    expected = used(9 / plain if is_quotient else plain)
    assert (result.at(point) if hasattr(result, "at") else result) == expected


def test_pickling_and_operators_cannot_look_inside():
    for look in (pickle.dumps, operator.index, hash, "{}".format, "%s".__mod__, np.sqrt):
        explorer = Explorer([Row((1, 0), strict=True)], 2)
        with pytest.raises(mp.NotLinearError), explorer.running():
            look(explorer.number((0, 1)))


@dataclasses.dataclass
class Tuned:
    factor: float = 1.0


def stored(d, **options):
    (array := np.zeros(1, **options))[0] = d
    return array[0]


def spanning(d):
    return nx.minimum_spanning_tree(nx.Graph([(0, 1, {"weight": d})]))[0][1]["weight"]


def waiting(wait):
    return lambda u, v, past: past.now + wait(past.distance(u, v))


@pytest.mark.parametrize(
    "wait",
    [
        lambda d: d * Tuned().factor,
        lambda d: d * 1.0 if type(d) is not str else 0,
        lambda d: np.mean([d, d]),
        lambda d: np.median([0, d, 2 * d]),
        lambda d: np.average([d, d]),
        lambda d: np.clip(d, 0, 2 * d),
        lambda d: np.max(d),
        lambda d: np.linspace(0, d, 3)[-1],
        lambda d: d**1 * 0.1 * 10 * d**0,
        lambda d: d**1.0,
        lambda d: statistics.median([d, d]),
    ],
)
def test_ordinary_linear_code_gets_its_ratio(wait):
    assert worst(waiting(wait)).supremum == 3


@pytest.mark.parametrize(
    ("refused", "advice", "rewritten"),
    [
        (
            lambda d: statistics.mean([d, d]),
            "sum(values) / len(values)",
            lambda d: sum([d, d]) / 2,
        ),
        (
            lambda d: math.fsum([d, 0]),
            "sum(values) for",
            lambda d: sum([d, 0]),
        ),
        (
            lambda d: math.fabs(d),
            "abs(x) for",
            lambda d: abs(d),
        ),
        (
            lambda d: 0 if math.isclose(d, 0) else d,
            "a == b for",
            lambda d: 0 if d == 0 else d,
        ),
        (stored, "dtype=object", functools.partial(stored, dtype=object)),
        (spanning, "sort the edges", lambda d: sorted([(d, 0, 1)])[0][0]),
    ],
)
def test_a_refusal_gives_a_rewriting_that_works(refused, advice, rewritten):
    with pytest.raises(mp.NotLinearError, match=re.escape(advice)):
        worst(waiting(refused))
    assert worst(waiting(rewritten)).supremum == 3
