"""The exceptions that this package adds to those of the checker, and how arguments are taken."""

import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any

from proofs_check import InputError

SEED_IT = (
    "For a randomized algorithm, list its choices in mp.Mixture([...]). For one fixed outcome, "
    "seed a generator of its own in start()"
)


class InstanceError(InputError):
    """Requests, or a file of them, that do not make an instance."""


class OnlineError(InputError):
    """A step that the online model forbids, such as an arrival in the past."""


class AlgorithmError(InputError):
    """An algorithm that broke the rules, or cannot serve this variant."""


class NotLinearError(AlgorithmError):
    """Code that cannot be run on unknown numbers. The message names the line."""


class StateError(NotLinearError):
    """Code that keeps something from one run to the next, or whose state cannot be seen."""


class UnfitError(AlgorithmError):
    """Code about which not even a search can answer, such as code that draws on chance."""


class RandomCodeError(UnfitError):
    """Code that draws on chance, or reads a clock."""


class AbsentError(UnfitError):
    """A statement reads what the run does not have, such as D where no duals are recorded."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message gives the command."""


def one_or_several(given: Any) -> list[Any]:
    """Wherever a list is taken, so is one item."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def numbered(names: Sequence[str], form: str = "{name} #{count}") -> list[str]:
    """Distinct names. `count` is a namesake's place among its namesakes, and `place` among all."""
    taken, result = set(names), []
    for place, name in enumerate(names, 1):
        if names.count(name) > 1:
            name = form.format(name=name, count=names[:place].count(name), place=place)
            while name in taken:
                name += "'"
        taken.add(name)
        result.append(name)
    return result


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtraError(
            f"this needs {module}, which comes with the '{extra}' extra. "
            f"In a checkout of mpmd-lp, run: pip install '.[{extra}]'"
        ) from None
