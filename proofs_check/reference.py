"""A plain checker for mpmd-lp certificates, written to be read: `python reference.py CERT`.

A certificate records an instance of min-cost perfect matching with delays, the matches that an
algorithm made, and dual values y on sets of requests. For Greedy Dual it records the whole run:
which sets merged, when, and on which edge. This file checks that the record is a legal run, and
that each lemma of the analysis is true of it. docs/certificate.md specifies the format.

    tick       the unit of every time, distance and y; so all of them are integers
    edge       two requests that may be matched: any two, or two of opposite sign
    cost       of an edge: its distance, plus the cost of waiting from one arrival to the other
    load       of an edge: the sum of y over the sets that hold exactly one of its ends
    sur(S)     the surplus of a set: how many of its requests cannot be matched inside it
    D          the sum of sur(S) * y_S. If y >= 0 and no load exceeds its cost, then D <= OPT

`Instance` and `Certificate` read the file, and `Family` does the sums over sets. `Claims` has a
method for each claim, and is the place to start reading.

It is one file on the standard library, and shares no code with the fast checker. It computes
exactly, and visits every edge, in quadratic time. It solves no LP.

Exit status 0: a claim holds and none fails; 1: one fails or none holds; 2: it cannot be judged.
"""

import gzip
import itertools
import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

Json = Any  # a parsed value whose type has not been checked yet
Pair = tuple[int, int]  # of requests
Outcome = tuple[str, str]  # "holds", "fails" or "skipped", and the reason
Item = TypeVar("Item")

CLAIMS = (
    "greedy-dual-run",
    "laminar-family",
    "request-load",
    "dual-feasible",
    "perfect-matching",
    "waiting-equals-dual",
    "marked-boundary",
    "spanning-trees",
    "connection-bound",
    "weak-duality",
    "competitive-ratio",
    "sharp-ratio",
    "exact-ratio",
)
CLAIMS_OF_ANY_ALGORITHM = ("dual-feasible", "perfect-matching", "weak-duality")
NEEDS_LINEAR_WAITING = "it does not apply: it needs linear waiting"

NORMS = ("manhattan", "chebyshev", "euclidean", "geographic")  # the spaces with several axes
KINDS = (*NORMS, "uniform", "ring", "matrix")
MOST_AXES = 1000
LINEAR_DELAY = {"slopes": ["1"], "breaks": []}
GZIP_MAGIC = b"\x1f\x8b"


class Malformed(Exception):
    """The file is no well-formed certificate, so nothing is judged."""


class Fails(Exception):
    """The claim is false of this certificate."""


class Skipped(Exception):
    """The claim does not apply, or rests on something that fails."""


def need(condition: object, what: str, otherwise: type[Exception] = Fails) -> None:
    """Unless the condition holds, raise `otherwise`. By default, the claim in hand fails."""
    if not condition:
        raise otherwise(what)


def outcome(claim: Callable[..., object], *arguments: object) -> Outcome:
    """Try a claim. It holds if it returns."""
    try:
        claim(*arguments)
    except Fails as why:
        return "fails", str(why)
    except Skipped as why:
        return "skipped", str(why)
    return "holds", ""


def holds(claim: Callable[..., object], *arguments: object) -> bool:
    status, _ = outcome(claim, *arguments)
    return status == "holds"


# Reading JSON strictly. Each function returns what it has checked, or raises Malformed.


def parse(text: bytes) -> Json:
    """JSON in which each number is an integer of up to 1,000 digits, and no key is repeated."""

    def integer(token: str) -> int:
        need(re.fullmatch(r"-?\d{1,1000}", token), "a number is no short integer", Malformed)
        return int(token)

    def unrepeated(entries: list[tuple[str, Json]]) -> dict[str, Json]:
        need(len(dict(entries)) == len(entries), "a key is repeated", Malformed)
        return dict(entries)

    # Floats, NaN and Infinity go to `integer` too, which refuses them.
    return json.loads(
        text,
        object_pairs_hook=unrepeated,
        parse_int=integer,
        parse_float=integer,
        parse_constant=integer,
    )


def keys(part: Json, required: str, optional: str = "") -> dict[str, Json]:
    """An object with these keys, given between spaces, and no others. A null counts as missing."""
    allowed = {*required.split(), *optional.split()}
    need(type(part) is dict and part.keys() <= allowed, f"expected {sorted(allowed)}", Malformed)
    present = {key: value for key, value in part.items() if value is not None}
    need(present.keys() >= set(required.split()), f"one of {required!r} is missing", Malformed)
    return present


def items(values: Json, name: str, kind: type[Item], length: int | None = None) -> list[Item]:
    """A list whose entries have exactly this type, so that `true` is no integer."""
    typed = type(values) is list and all(type(each) is kind for each in values)
    need(typed, f"{name} is not a list of {kind.__name__}", Malformed)
    need(length in (None, len(values)), f"{name} needs {length} entries", Malformed)
    return list(values)


def ints(values: Json, name: str, length: int | None = None, below: int | None = None) -> list[int]:
    """A list of integers. With `below`, each is an index: at least 0, and less than that."""
    numbers = items(values, name, int, length)
    need(below is None or all(0 <= x < below for x in numbers), f"{name}: out of range", Malformed)
    return numbers


def fractions(values: Json, name: str) -> list[Fraction]:
    """A list of strings "p" or "p/q". None is negative."""
    texts = items(values, name, str)
    is_spelled_right = all(re.fullmatch("[0-9]+(/[1-9][0-9]*)?", text) for text in texts)
    need(is_spelled_right, f"{name}: not a fraction", Malformed)
    return [Fraction(text) for text in texts]


def index_pairs(first: Json, second: Json, name: str, length: int, below: int) -> list[Pair]:
    """Two lists of indices, side by side."""
    return list(zip(ints(first, name, length, below), ints(second, name, length, below)))


class Instance:
    """The n requests, numbered in order of arrival, and what each edge costs in ticks."""

    def __init__(self, part: Json) -> None:
        part = keys(part, "scale arrival space", "sign ids notes delay")
        self.read_requests(part)
        space = keys(part["space"], "kind points", "unit weight step circumference matrix labels")
        self.kind = space["kind"]
        need(self.kind in KINDS, "the kind is unknown", Malformed)
        self.read_sizes(part["scale"], space)
        self.read_points(space)
        self.require_metric()
        self.is_linear = "delay" not in part
        self.read_delay(part.get("delay", LINEAR_DELAY))

    def read_requests(self, part: dict[str, Json]) -> None:
        self.arrival = ints(part["arrival"], "arrival")
        self.n = len(self.arrival)
        need(self.arrival == sorted(self.arrival), "arrival is not sorted", Malformed)
        self.is_signed = "sign" in part
        self.sign = ints(part.get("sign", [1] * self.n), "sign", self.n)
        need(set(self.sign) <= {1, -1}, "a sign is neither 1 nor -1", Malformed)
        # These two are text for people. Only their form is checked.
        items(part.get("ids", [""] * self.n), "ids", str, self.n)
        items(part.get("notes", []), "notes", str)

    def read_sizes(self, scale: Json, space: dict[str, Json]) -> None:
        """Read the numbers that turn coordinates into ticks."""
        sizes = [scale, space.get("step", 1), space.get("circumference", 0)]
        self.scale, self.step, self.circumference = ints(sizes, "scale, step and circumference")
        least_circumference = 1 if self.kind == "ring" else 0
        are_in_range = min(self.scale, self.step) > 0 and self.circumference >= least_circumference
        need(are_in_range, "a size is < 1", Malformed)
        unit, weight = fractions([space.get("unit", "1"), space.get("weight", "1")], "unit, weight")
        factor = self.scale * unit * weight
        need(factor > 0 and factor % 1 == 0, "unit * weight * scale is not whole", Malformed)
        self.ticks_a_length = int(factor)

    def read_points(self, space: dict[str, Json]) -> None:
        """Read each request's point, and the matrix and labels into which it may be an index."""
        axes = [ints(axis, "points", self.n) for axis in items(space["points"], "points", list)]
        most_axes = MOST_AXES if self.kind in NORMS else 1
        need(1 <= len(axes) <= most_axes, "wrong number of axes", Malformed)
        self.points = list(zip(*axes))

        is_matrix = self.kind == "matrix"
        need(("matrix" in space) == is_matrix, "matrix and kind disagree", Malformed)
        rows = items(space.get("matrix", []), "matrix", list)
        self.matrix = [ints(row, "a row of the matrix", len(rows)) for row in rows]

        if self.kind == "ring":
            ints(axes[0], "points", below=self.circumference)
        if is_matrix:
            ints(axes[0], "points", below=len(rows))
        if "labels" in space:
            labels = items(space["labels"], "labels", str, len(rows) if is_matrix else None)
            ints(axes[0], "points", below=len(labels))

    def require_metric(self) -> None:
        """A stored matrix must be a metric. The other kinds of space are so by their formulas."""
        for (a, from_a), (b, from_b) in itertools.product(enumerate(self.matrix), repeat=2):
            shortest_by_a_stop = min(x + y for x, y in zip(from_a, from_b))  # which may be a or b
            is_metric = (
                from_a[a] == 0
                and from_a[b] >= 0
                and from_a[b] == from_b[a]
                and from_a[b] == shortest_by_a_stop
            )
            need(is_metric, "the matrix is no metric", Malformed)

    def read_delay(self, part: Json) -> None:
        """Read the delay function: the slope of each piece, and the wait at which it starts."""
        part = keys(part, "slopes breaks")
        self.slopes = fractions(part["slopes"], "slopes")
        breaks = fractions(part["breaks"], "breaks")
        self.starts = [Fraction(0), *(each * self.scale for each in breaks)]  # in ticks
        need(len(self.slopes) == len(self.starts) and min(self.slopes) > 0, "bad slopes", Malformed)
        need(self.starts == sorted(set(self.starts)), "the breaks do not rise", Malformed)
        # With arrivals and breaks at multiples of the grain, each edge's cost is whole.
        grain = math.lcm(*(slope.denominator for slope in self.slopes))
        times: list[Fraction | int] = [*self.arrival, *self.starts]
        is_on_the_grain = all(time % grain == 0 for time in times)
        need(is_on_the_grain, "off the grain", Malformed)

    def cost_of_wait(self, wait: int) -> Fraction | int:
        """f(wait). At each break that the wait passes, the slope changes for the rest of it."""
        if self.is_linear:
            return wait
        cost = self.slopes[0] * wait
        for start, before, after in zip(self.starts[1:], self.slopes, self.slopes[1:]):
            if wait > start:
                cost += (after - before) * (wait - start)
        return cost

    def length(self, a: tuple[int, ...], b: tuple[int, ...]) -> int:
        """How far apart two points are, in the unit of their coordinates."""
        if self.kind == "matrix":
            return self.matrix[a[0]][b[0]]
        gaps = [abs(x - y) for x, y in zip(a, b)]
        if self.kind == "manhattan":
            return sum(gaps)
        if self.kind == "chebyshev":
            return max(gaps)
        if self.kind == "uniform":
            return min(gaps[0], 1)
        if self.kind == "ring":
            return min(gaps[0], self.circumference - gaps[0])
        # Euclidean or geographic: the root, rounded up to a multiple of `step`.
        square = sum(gap * gap for gap in gaps)
        rounded_down = math.isqrt(square) // self.step * self.step
        return rounded_down + self.step if rounded_down**2 < square else rounded_down

    def distance(self, u: int, v: int) -> int:
        return self.ticks_a_length * self.length(self.points[u], self.points[v])

    def cost(self, u: int, v: int) -> Fraction | int:
        """What the edge costs offline, where it is matched as soon as both ends have arrived."""
        return self.distance(u, v) + self.cost_of_wait(abs(self.arrival[u] - self.arrival[v]))

    def is_edge(self, u: int, v: int) -> bool:
        return self.sign[u] != self.sign[v] if self.is_signed else u != v

    def surplus(self, members: list[int]) -> int:
        return abs(sum(self.sign[u] for u in members)) if self.is_signed else len(members) % 2

    def require_perfect(self, pairs: list[Pair]) -> None:
        """The claim in hand fails unless these pairs are a perfect matching."""
        need(all(self.is_edge(u, v) for u, v in pairs), "a pair is not an edge")
        need(sorted(itertools.chain(*pairs)) == [*range(self.n)], "someone is not matched once")


class Family:
    """A laminar family. Set i < n is {i}; a later set is the union of its children.

    A parent has a greater number than its children. The sets without one get an extra set as their
    parent, `root`, which holds every request and has no y.
    """

    def __init__(self, n: int, parent: list[int], y: list[int]) -> None:
        self.n = n
        self.parent = parent
        self.y = y
        self.root = len(y)
        self.members: list[list[int]] = [[i] if i < n else [] for i in range(self.root + 1)]
        for child, above in enumerate(parent):
            self.members[above] += self.members[child]

    def edges(self) -> Iterator[tuple[int, int, int, int]]:
        """(u, v, load, the smallest set that holds both), once for every two requests.

        Sets are poured into their parents, from the bottom up. Two requests first come together
        in their smallest common set. The sets poured by then that hold one of them are just those
        that hold it without the other, and so make up the load.
        """
        poured: list[list[int]] = [[] for _ in self.members]  # into each set, so far
        y_below = [0] * self.n  # for each request, the y of the poured sets that hold it
        for child in sorted(range(self.root), key=lambda each: self.parent[each]):
            above = self.parent[child]
            for u in self.members[child]:
                y_below[u] += self.y[child]
                for v in poured[above]:
                    yield u, v, y_below[u] + y_below[v], above
            poured[above] += self.members[child]

    def chain(self, u: int) -> list[int]:
        """The sets that hold u, from {u} up to the root."""
        sets = [u]
        while sets[-1] < self.root:
            sets.append(self.parent[sets[-1]])
        return sets

    def meet(self, u: int, v: int) -> int:
        """The smallest set that holds both requests."""
        return min(set(self.chain(u)) & set(self.chain(v)))

    def crossed(self, u: int, v: int) -> set[int]:
        """The sets that hold exactly one of the two requests."""
        return set(self.chain(u)) ^ set(self.chain(v))


class Certificate(Instance):
    """A well-formed certificate, with what one pass over all its edges has found.

    `pairs` are matched at `times`, and `sets` have the values `y`. In a run, merge k joins
    `children[k]` into set n + k and marks the edge `marks[k]`. A set is active from when it is
    `born` until it has `died`.
    """

    def __init__(self, document: Json) -> None:
        top = keys(document, "format version instance matches", "run duals optimum algorithm")
        self.is_rival = "algorithm" in top  # the run is not Greedy Dual's
        if self.is_rival:
            items([top["algorithm"]], "algorithm", str)
        super().__init__(top["instance"])
        self.require_format(top)
        self.read_matches(top["matches"])
        self.has_run = "run" in top
        self.sets: list[list[int]] = []
        if self.has_run:
            self.read_run(top["run"])
        else:
            self.read_listed_sets(top["duals"])
        self.has_optimum = "optimum" in top
        if self.has_optimum:
            self.read_optimum(top["optimum"])

        # Each fault is a reason for a claim to give, or "" if there is none.
        self.tree_fault = ""  # the merges form no forest
        self.load_fault = ""  # an edge's load exceeds its cost
        self.late_fault = ""  # an edge was tight, and its sets did not merge at once
        self.family: Family | None = None
        if self.has_run:
            self.build_tree()
        else:
            self.scan_listed_sets()

    def require_format(self, top: dict[str, Json]) -> None:
        """The version must be the one that goes with what the file holds."""
        if not self.is_linear:
            version = 3
        elif self.is_rival:
            version = 2
        else:
            version = 1
        (stated_version,) = ints([top["version"]], "version")
        is_ours = top["format"] == "mpmd-lp/certificate" and stated_version == version
        has_one_family = ("run" in top) != ("duals" in top)
        need(is_ours and has_one_family, "not a certificate", Malformed)

    def read_matches(self, part: Json) -> None:
        part = keys(part, "u v time")
        self.times = ints(part["time"], "matches.time")
        self.pairs = index_pairs(part["u"], part["v"], "matches", len(self.times), below=self.n)

    def read_run(self, part: Json) -> None:
        part = keys(part, "left right time u v y")
        merge_times = ints(part["time"], "run.time")
        merges = len(merge_times)
        self.born = self.arrival + merge_times
        self.y = ints(part["y"], "run.y", len(self.born))
        self.marks = index_pairs(part["u"], part["v"], "run", merges, below=self.n)
        self.children = index_pairs(part["left"], part["right"], "run", merges, below=len(self.y))

    def read_listed_sets(self, part: Json) -> None:
        part = keys(part, "sets y")
        self.sets = [ints(s, "a set", below=self.n) for s in items(part["sets"], "sets", list)]
        need(all(len(set(s)) == len(s) for s in self.sets), "a member is repeated", Malformed)
        self.y = ints(part["y"], "duals.y", len(self.sets))

    def read_optimum(self, part: Json) -> None:
        """Read a matching that is said to be optimal, and the laminar duals that prove it."""
        part = keys(part, "u v parent y")
        u = ints(part["u"], "optimum.u", below=self.n)
        v = ints(part["v"], "optimum.v", len(u), below=self.n)
        self.optimum_pairs = list(zip(u, v))
        self.optimum_y = ints(part["y"], "optimum.y")  # in half ticks
        size = len(self.optimum_y)
        self.optimum_parent = ints(part["parent"], "optimum.parent", size)
        # A parent is -1, for none, or a later set that is no singleton.
        is_forest = all(
            above == -1 or max(child + 1, self.n) <= above < size
            for child, above in enumerate(self.optimum_parent)
        )
        need(size >= self.n and is_forest, "optimum.parent is no forest", Malformed)

    def build_tree(self) -> None:
        """Find each set's members and death from the merges, and then visit every edge."""
        root = len(self.y)
        parent = [root] * len(self.y)
        for merged, children in enumerate(self.children, self.n):
            for child in children:
                if child >= merged or parent[child] != root:  # not yet formed, or merged before
                    self.tree_fault = f"set {child} is merged while it is not active"
                    return
                parent[child] = merged
        self.family = Family(self.n, parent, self.y)
        self.sets = self.family.members[:root]
        end_of_record = max(self.born, default=0)
        self.died = [self.born[above] if above < root else end_of_record for above in parent]
        self.scan_tree(self.family)

    def scan_tree(self, family: Family) -> None:
        """Look for an edge whose load exceeds its cost, and for a tight edge that merged late."""
        for u, v, load, common in family.edges():
            if not self.is_edge(u, v):
                continue
            slack = self.cost(u, v) - load
            if slack < 0:
                self.load_fault = f"the load of edge {u, v} exceeds its cost"
            elif slack == 0:
                # It turned tight when its later end arrived, or when its load last rose.
                rose_until = [self.died[s] for s in family.crossed(u, v) if self.y[s] > 0]
                tight_from = max(self.born[u], self.born[v], *rose_until)
                if common == family.root or tight_from < self.born[common]:
                    self.late_fault = (
                        f"edge {u, v} was tight while its ends stayed in different sets"
                    )

    def scan_listed_sets(self) -> None:
        """Look for an edge whose load exceeds its cost, under sets that need not be laminar."""
        sets = [set(members) for members in self.sets]
        holding = [{s for s, members in enumerate(sets) if u in members} for u in range(self.n)]
        for u, v in itertools.combinations(range(self.n), 2):
            load = sum(self.y[s] for s in holding[u] ^ holding[v])
            if self.is_edge(u, v) and load > self.cost(u, v):
                self.load_fault = f"the load of edge {u, v} exceeds its cost"


class Claims(Certificate):
    """A method for each claim. One that returns, holds; otherwise it raises Fails or Skipped."""

    # What several claims use. Each of these can fail or skip the claim that asks for it.

    def tree(self, if_broken: type[Exception] = Skipped) -> Family:
        """The sets of the run, if there is one and its merges form a forest."""
        need(self.has_run, "the certificate records no run", Skipped)
        if self.family is None:
            raise if_broken(self.tree_fault)
        return self.family

    def dual(self) -> int:
        """The dual value, D."""
        need(not self.tree_fault, self.tree_fault, Skipped)
        return sum(self.surplus(members) * y for members, y in zip(self.sets, self.y))

    def waiting(self) -> int:
        """The time that all requests wait. Each claim that uses it is about linear waiting."""
        need(self.is_linear, NEEDS_LINEAR_WAITING, Skipped)
        return 2 * sum(self.times) - sum(self.arrival[u] for u in itertools.chain(*self.pairs))

    def total(self) -> int:
        """What the algorithm pays: waiting, and the distance of each pair."""
        return self.waiting() + sum(self.distance(u, v) for u, v in self.pairs)

    def require_history(self) -> None:
        """Time runs forwards, and each pair is matched at the merge that brings it together."""
        family = self.tree(if_broken=Fails)
        merge_times = self.born[self.n :]
        need(merge_times == sorted(merge_times), "the merges are not in order of time")
        lives = zip(self.born, self.died)
        need(all(born <= died for born, died in lives), "a set dies before it is born")
        self.require_perfect(self.pairs)
        for (u, v), time in zip(self.pairs, self.times):
            common = family.meet(u, v)
            need(common < family.root and self.born[common] == time, f"{u, v} met at another time")

    def free_counts(self) -> list[int]:
        """For each set, how many of its requests have their partner outside it.

        After `require_history`, those are the requests that are free while the set is active.
        """
        partner = {}
        for u, v in self.pairs:
            partner[u] = v
            partner[v] = u
        return [len({partner[u] for u in members} - set(members)) for members in self.sets]

    def require_growth(self) -> None:
        """A set with a surplus has grown for all its life, and no other has grown at all.

        Under a delay f, it has grown until the first of its members' loads has reached f(age).
        """
        load = [0] * self.n  # of each request, from the sets so far: those inside the one in hand
        for s, members in enumerate(self.sets):
            if not self.surplus(members):
                grown: Fraction | int = 0
            elif self.is_linear:
                grown = self.died[s] - self.born[s]
            else:
                grown = min(
                    self.cost_of_wait(self.died[s] - self.arrival[u]) - load[u] for u in members
                )
            need(self.y[s] == grown, f"y of set {s} is not what it grew by")
            for u in members:
                load[u] += self.y[s]

    # The claims, in the order of the report.

    def greedy_dual_run(self) -> None:
        """Algorithm 1: sets with a free request grow, and tight edges merge their sets at once."""
        self.laminar_family()
        self.require_growth()
        self.spanning_trees()
        for u, v in self.marks:
            load = sum(self.y[s] for s in self.tree().crossed(u, v))
            need(self.is_edge(u, v) and load == self.cost(u, v), f"{u, v} is no tight edge")
        self.dual_feasible()  # or an edge was tight earlier, and its sets grew on
        need(not self.late_fault, self.late_fault)

    def laminar_family(self) -> None:
        """Observation 2: active sets only merge, hold sur(S) free requests, and grow with one."""
        self.require_history()
        for s, free in enumerate(self.free_counts()):
            need(free == self.surplus(self.sets[s]), f"set {s} has {free} free requests")
            need(not free or self.y[s] > 0 or self.born[s] == self.died[s], f"set {s} did not grow")

    def request_load(self) -> None:
        """Lemma 3: a request's load is at most its age, and equals it while it is free.

        Its load is the sum of y over the sets that hold it. Load and age are linear between merges,
        so it is enough to look when each set dies.
        """
        need(self.is_linear, NEEDS_LINEAR_WAITING, Skipped)
        need(holds(self.require_history), "no possible history is recorded", Skipped)
        family = self.tree()
        free = self.free_counts()
        for u in range(self.n):
            load = 0
            for s in family.chain(u)[:-1]:  # all but the root
                need(not free[s] or self.y[s] == self.died[s] - self.born[s], f"set {s} lags")
                load += self.y[s]
                need(load <= self.died[s] - self.arrival[u], f"the load of {u} exceeds its age")

    def dual_feasible(self) -> None:
        """Lemma 4: no y is negative, and no edge's load exceeds its cost."""
        need(not self.tree_fault, self.tree_fault, Skipped)
        need(min(self.y, default=0) >= 0, "a y is negative")
        need(not self.load_fault, self.load_fault)

    def perfect_matching(self) -> None:
        """Lemma 5: each request is matched once, along an edge, after both ends have arrived."""
        self.require_perfect(self.pairs)
        for pair, time in zip(self.pairs, self.times):
            need(time >= self.arrival[max(pair)], f"{pair} is matched before it has arrived")

    def waiting_equals_dual(self) -> None:
        """Lemma 6: the waiting cost is D."""
        need(self.dual() == self.waiting(), "the waiting cost is not D")

    def marked_boundary(self) -> None:
        """Observation 7: once an edge is marked, one active set holds both its ends."""
        family = self.tree()
        for merged, (u, v) in enumerate(self.marks, self.n):
            need(family.meet(u, v) <= merged, "a mark leaves an active set")

    def spanning_trees(self) -> None:
        """Lemma 8: the marked edges inside each set form a spanning tree of it.

        By induction, that is so exactly when each merge marks an edge between its two sets.
        """
        family = self.tree()
        for merged, (u, v) in enumerate(self.marks, self.n):
            need(family.meet(u, v) == merged, "a mark does not join its sets")

    def connection_bound(self) -> None:
        """Lemma 9: a pair's distance is at most 2D, and its marked path crosses no set thrice."""
        limit = 2 * self.dual()
        need(all(self.distance(u, v) <= limit for u, v in self.pairs), "a distance exceeds 2D")
        need(holds(self.spanning_trees), "no marked forest is recorded", Skipped)
        family = self.tree()
        neighbours: dict[int, list[int]] = defaultdict(list)
        for a, b in self.marks:
            neighbours[a].append(b)
            neighbours[b].append(a)
        for u, v in self.pairs:
            crossings = Counter[int]()  # by set
            for a, b in marked_path(neighbours, u, v):
                crossings.update(family.crossed(a, b))
            need(max(crossings.values(), default=0) <= 2, f"the path of {u} crosses a set thrice")

    def weak_duality(self) -> None:
        """Lemma 1, for a stored optimum: the duals are feasible, and D is at most OPT."""
        need(holds(self.require_perfect, self.pairs), "no matching", Skipped)
        need(self.has_optimum, "no optimum is stored, and this checker solves no LP", Skipped)
        dual = self.dual()
        optimum = self.proven_optimum()
        need(dual <= optimum, "D exceeds OPT")
        self.dual_feasible()

    def proven_optimum(self) -> Fraction | int:
        """OPT. The stored matching is optimal if feasible duals have its cost as their value.

        A singleton's y may be negative, since every perfect matching crosses it exactly once.
        These y are in half ticks, so they are compared with twice each cost.
        """
        self.require_perfect(self.optimum_pairs)
        y = self.optimum_y
        parent = [len(y) if above < 0 else above for above in self.optimum_parent]
        family = Family(self.n, parent, y)
        need(min(y[self.n :], default=0) >= 0, "the optimum has a negative y")
        optimum = sum(self.cost(u, v) for u, v in self.optimum_pairs)
        value = sum(self.surplus(members) * each for members, each in zip(family.members, y))
        need(value == 2 * optimum, "the optimum's cost is not the value of its duals")
        for u, v, load, _ in family.edges():
            need(not self.is_edge(u, v) or load <= 2 * self.cost(u, v), "its duals are infeasible")
        return optimum

    def competitive_ratio(self) -> None:
        """Theorem 10: on m pairs, the total is at most (2m + 1) D."""
        need(self.total() <= (self.n + 1) * self.dual(), "the total exceeds (2m + 1) D")

    def sharp_ratio(self) -> None:
        """Beyond the paper (docs/proofs.md): the total is at most 2m D."""
        need(self.total() <= self.n * self.dual(), "the total exceeds 2m D")

    def exact_ratio(self) -> None:
        """Beyond the paper (docs/proofs.md): the total of a run is at most rho(m) D."""
        self.tree()  # it is a theorem about runs, so listed sets are not held to it
        m = self.n // 2
        rho = 2 * m + 2 - min(k + Fraction(m, k) for k in range(1, m + 2))
        need(self.total() <= rho * self.dual(), "the total exceeds rho(m) D")


def marked_path(neighbours: dict[int, list[int]], u: int, v: int) -> list[Pair]:
    """The edges of the path between u and v in the forest of marked edges, found breadth first."""
    towards_u = {u: u}
    queue = [u]
    for a in queue:  # it grows on the way
        for b in neighbours[a]:
            if b not in towards_u:
                towards_u[b] = a
                queue.append(b)
    need(v in towards_u, f"no marked path joins {u, v}")
    path = []
    at = v
    while at != u:
        path.append((at, towards_u[at]))
        at = towards_u[at]
    return path


def judge(text: bytes) -> dict[str, Outcome]:
    """The outcome of each claim, for a certificate in JSON that may be gzipped."""
    if text[:2] == GZIP_MAGIC:
        text = gzip.decompress(text)
    claims = Claims(parse(text))
    results = {}
    for name in CLAIMS:
        if claims.is_rival and name not in CLAIMS_OF_ANY_ALGORITHM:
            results[name] = ("skipped", "it is about Greedy Dual")
        else:
            results[name] = outcome(getattr(claims, name.replace("-", "_")))
    return results


def main(arguments: list[str]) -> int:
    """Print each claim's outcome and then the verdict, and return the exit status."""
    try:
        need(len(arguments) == 1, "usage: python reference.py CERT", Malformed)
        results = judge(Path(arguments[0]).read_bytes())
    except Exception as error:  # whatever stops the checker must not look like a failed claim
        print(f"error: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    for name, (status, why) in results.items():
        print(f"{name:21}{status:9}{why}".rstrip())

    statuses = {status for status, _ in results.values()}
    if "fails" in statuses or "holds" not in statuses:
        print("NOT CERTIFIED")
        return 1
    # Only weak duality may be skipped in a full verdict, since it needs a stored optimum.
    not_held = {name for name, (status, _) in results.items() if status != "holds"}
    print("CERTIFIED" if not_held <= {"weak-duality"} else "CERTIFIED IN PART")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
