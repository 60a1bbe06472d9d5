"""Journals of the versions 1 to 3: what differs among them, and how the older ones still resume.

| version | adds |
| --- | --- |
| 1 | the job's fields. A user's code is known only by its name, or by its text |
| 2 | `code`, a fingerprint for each piece of a user's code |
| 3 | a delay among the fields |

A journal is written in the earliest version that can hold its job. So some changes of a job show
only in its fields or results, and those are here too.
"""

import functools
import hashlib
import inspect
import itertools
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import Array, worst_ratio

from ..algorithms.registry import AlgorithmLike, is_scale_free, resolve
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..online.interface import Randomized, label_of
from ..study.runner import Runner
from ..study.scope import Scope

FORMAT = "mpmd-lp/journal"
VERSION = 3
FIRST_SEARCH_KIND = "worst-case search"  # of the journals in which a task's result is a certificate


def version_for(fields: Mapping[str, Any], has_code: bool) -> int:
    """The earliest that can hold a job."""
    if "delay" in fields:
        return 3
    return 2 if has_code else 1


# How version 1 knows a user's code


def version_1_name(runner: Runner) -> dict[str, Any]:
    """The field in a journal of a proof or a search. A subclass went by its base's label."""
    algorithm = runner.made()
    return {} if algorithm is None else {"algorithm": label_of(algorithm)}


def version_1_marks(
    functions: Mapping[str, Any], algorithms: Mapping[str, AlgorithmLike], names_an_algorithm: bool
) -> dict[str, Any]:
    """The fields in a journal of a sweep, made from the text of each outermost definition."""
    marks: dict[str, Any] = {role: _source_mark(each) for role, each in functions.items()}
    given, *others = algorithms.values()
    if names_an_algorithm and not others and not isinstance(given, Randomized):
        algorithm = resolve(given)
        marks["algorithm"] = label_of(algorithm)
        if not isinstance(given, str) and not is_scale_free(algorithm):
            marks["algorithm"] += f" {_source_mark(given)}"
    return {**marks, "statements": None}


def _source_mark(value: Any) -> str:
    is_a_definition = inspect.isroutine(value) or isinstance(value, type)
    try:
        source = inspect.getsource(value if is_a_definition else type(value))
    except (OSError, TypeError):
        source = ""
    return hashlib.sha256(source.encode()).hexdigest()[:12]


# Code that has had another fingerprint

_MOST_NARROWED = 6  # arrays, each subset of which is tried; a game has two


@functools.singledispatch
def once_in_8_bits(holder: object) -> Array | None:
    """An object's array that has 64 bits now, but may have had 8 when a journal was begun.

    The module of a class that has such an array registers it here.
    """
    return None


def has_had_digest(code: Fingerprint, digest: object) -> bool:
    """Whether a journal may know this very code by that digest."""
    if code.digest == digest:
        return True
    arrays = [once_in_8_bits(each) for each in code.objects.values()]
    narrowable = [each for each in arrays if each is not None][:_MOST_NARROWED]
    for count in range(1, len(narrowable) + 1):
        for narrowed in itertools.combinations(narrowable, count):
            if functools.reduce(_with_narrowed, narrowed, code).digest == digest:
                return True
    return False


def _with_narrowed(code: Fingerprint, array: Array) -> Fingerprint:
    """The fingerprint that the code would have if this array of it had 8 bits."""
    wide = [text for _, text in fingerprint(array).entries]
    narrow = [text for _, text in fingerprint(array.astype(np.int8)).entries]
    names = [name for name, _ in code.entries]
    texts = [text for _, text in code.entries]
    for start in range(len(texts)):
        if texts[start : start + len(wide)] == wide:
            texts[start : start + len(wide)] = narrow
            break
    return replace(code, entries=list(zip(names, texts)))


# Jobs that were done in another way


def exact_ratio_cells(pairs: int, total: str, dual: str) -> tuple[str, int, str | None]:
    """The status, count and slack of a claim that the first sweeps lacked.

    Those swept only Greedy Dual, so it follows from the row's values.
    """
    slack = worst_ratio(pairs) * Fraction(dual) - Fraction(total)
    return ("holds", 1, str(slack)) if slack >= 0 else ("fails", 0, None)


def splits_on_ties(begun: Mapping[str, Any], kind: str) -> bool:
    """Whether the job that was `begun` is a tree of this kind that has a branch for each tie.

    A tree that merges those says so in the field `ties`.
    """
    return begun.get("kind") == kind and "ties" not in begun


class FirstSearch(NamedTuple):
    """A search of `FIRST_SEARCH_KIND`: its job's fields, and the arguments of each task."""

    fields: dict[str, Any]
    tasks: list[tuple[Scope, int, int]]  # each with its budget and its seed


def first_search(scope: Scope, budget: int | None, seed: int) -> FirstSearch:
    """The numbers must be as they were, or else the journal would be taken for another job's."""
    pairs = scope.pairs
    moves = budget or 4 * min(500 * pairs, 10**8 // pairs**5)
    climbs = max(4, moves // (1500 * pairs))
    fields = {
        "pairs": pairs,
        "bipartite": scope.bipartite,
        "two_points": False,
        "kind": FIRST_SEARCH_KIND,
        "seed": seed,
        "budget": moves,
        **scope.space.arguments,
    }
    moves_a_climb = -(-moves // climbs)  # rounded up
    tasks = [(scope, moves_a_climb, seed * climbs + number) for number in range(climbs)]
    return FirstSearch(fields, tasks)
