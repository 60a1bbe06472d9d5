"""Algorithms by name, with or without parameters."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeGuard

from proofs_check import InputError
from proofs_check.toolkit import exact, quote

from ..errors import AlgorithmError
from ..inspection.door import made_repeatably
from ..inspection.user_code import failure, raised_at
from ..instances.point_sets import PointSet
from ..online.interface import OnlineAlgorithm, Randomized
from .counter_rules import TreeCounters, TwoSources
from .counters import CounterAlgorithm, points_of
from .greedy_dual import DelayedDual, GreedyDual, MoatGrowth, Rule, rules_of
from .rules import Budget, Greedy, Hemisphere, PairRule
from .tree_based import TreeBased
from .vrm import VRM

AlgorithmLike: TypeAlias = str | OnlineAlgorithm | type[OnlineAlgorithm] | Rule | Randomized

_FOR_ANY_METRIC = GreedyDual, Greedy, Budget, Hemisphere, DelayedDual, TreeBased, VRM
ALGORITHMS = tuple(kind.name for kind in _FOR_ANY_METRIC)
# Moat growth is Greedy Dual until it is given parameters, and a counter algorithm has one metric.
_BUILT_IN: dict[str, Callable[..., OnlineAlgorithm]] = {
    kind.name: kind for kind in (*_FOR_ANY_METRIC, MoatGrowth, TwoSources, TreeCounters)
}


@dataclass(frozen=True)
class _Recipe:
    """A counter algorithm's class with its parameters as text, which may yet be given a metric."""

    kind: type[CounterAlgorithm]
    name: str
    parameters: str = ""

    @functools.cached_property
    def on_its_own_metric(self) -> CounterAlgorithm:
        first = _first_parameter(self.kind)
        if first is not None and first.default is first.empty:
            raise AlgorithmError(
                f"{self.name} needs its metric, for its parameter `{first.name}`. Give metric= "
                "(--points, --matrix or --graph) where that is taken; elsewhere, make the "
                "algorithm in your file and name that object"
            )
        return self.made()

    def made(self, *metric: Any) -> CounterAlgorithm:
        maker = functools.partial(self.kind, *metric)
        return made_repeatably(lambda: make_from_text(maker, self.name, self.parameters))


def resolve(algorithm: AlgorithmLike) -> OnlineAlgorithm:
    """The object for one run. A name or a class gives a new one each time."""
    if isinstance(algorithm, _Recipe):
        return algorithm.on_its_own_metric
    if isinstance(algorithm, OnlineAlgorithm):
        return algorithm
    if isinstance(algorithm, Randomized):
        raise AlgorithmError(
            "this needs one run, and a mixture has several: mixture.pick(seed) draws one of its "
            "algorithms. worst_case, compare and sweep take the mixture itself"
        )
    if isinstance(algorithm, str):
        name, parameters = split_call(algorithm)
        if name in _BUILT_IN:
            return make_from_text(_BUILT_IN[name], name, parameters)
    elif isinstance(algorithm, type):
        if issubclass(algorithm, OnlineAlgorithm):
            return make_from_text(algorithm, algorithm.__name__, "")
    elif callable(algorithm):
        return PairRule(algorithm)
    raise AlgorithmError(
        f"{quote(algorithm)} is none of {', '.join(_BUILT_IN)}, nor an OnlineAlgorithm or a rule"
    )


def _is_counter_class(kind: Any) -> TypeGuard[type[CounterAlgorithm]]:
    return isinstance(kind, type) and issubclass(kind, CounterAlgorithm)


def _first_parameter(kind: type) -> inspect.Parameter | None:
    """Of the constructor. One that only passes on `*arguments` has that of its base."""
    for base in kind.__mro__:
        if "__init__" not in vars(base):
            continue
        _, *parameters = inspect.signature(vars(base)["__init__"]).parameters.values()
        if not parameters or parameters[0].kind is not inspect.Parameter.VAR_POSITIONAL:
            is_positional = parameters and parameters[0].kind <= parameters[0].POSITIONAL_OR_KEYWORD
            return parameters[0] if is_positional else None
    return None


def _asks_for_a_metric(kind: type) -> bool:
    first = _first_parameter(kind)
    return first is not None and (first.name == "metric" or first.default is first.empty)


def with_parameters(maker: Callable[..., Any], name: str, parameters: str) -> Any:
    """As `make_from_text`, but a counter algorithm that asks for a metric waits for `on_points`."""
    if not _is_counter_class(maker) or not _asks_for_a_metric(maker):
        return make_from_text(maker, name, parameters)
    first: Any = _first_parameter(maker)
    plain, named = _arguments(parameters)
    is_given_already = first.name in named or (plain and first.name != "metric")
    recipe = _Recipe(maker, name, parameters)
    return recipe.made() if is_given_already else recipe


def on_points(algorithm: Any, metric: Any) -> Any:
    """Make the object of a counter algorithm's class or name. Return any other algorithm as it is.

    The class is given the metric only if it asks for one, and must then be on it.
    """
    recipe = _recipe_of(algorithm)
    if recipe is None:
        return algorithm
    if not _asks_for_a_metric(recipe.kind):
        return recipe.made()
    if metric is None:
        return recipe.on_its_own_metric
    made = recipe.made(metric)
    if points_of(made).distances != PointSet.of(metric).distances:
        first: Any = _first_parameter(recipe.kind)
        raise AlgorithmError(
            f"{recipe.name} was given the metric as its parameter `{first.name}`, but is on "
            "another metric. Pass it on to super().__init__, or make the algorithm yourself"
        )
    return made


def _recipe_of(algorithm: Any) -> _Recipe | None:
    """None for all but a counter algorithm that is yet to be made."""
    if isinstance(algorithm, str):
        name, parameters = split_call(algorithm)
        kind = _BUILT_IN.get(name)
        return _Recipe(kind, name, parameters) if _is_counter_class(kind) else None
    if _is_counter_class(algorithm):
        return _Recipe(algorithm, algorithm.__name__)
    return algorithm if isinstance(algorithm, _Recipe) else None


def own_metric(algorithm: Any) -> PointSet | None:
    """The points of a counter algorithm that has been made; None for anything else."""
    return points_of(algorithm) if isinstance(algorithm, CounterAlgorithm) else None


def built_in_named(label: str) -> OnlineAlgorithm | None:
    """The algorithm that a label such as "hemisphere(epsilon=2)" names, if it names one."""
    try:
        return resolve(label)
    except InputError:
        return None


def split_call(text: str) -> tuple[str, str]:
    """The name and the parameters of "name", "name(a=1, b=2)" or "name:a=1,b=2"."""
    found = re.fullmatch(r"\s*([\w-]+)\s*(?:\((.*)\)|:(.*))?\s*", text)
    return (found[1], found[2] or found[3] or "") if found else (text, "")


def _arguments(parameters: str) -> tuple[list[Any], dict[str, Any]]:
    """The positional and the named ones. Each is an exact number if it can be, or else text."""
    plain, named = [], {}
    for part in filter(None, map(str.strip, parameters.split(","))):
        key, _, text = (each.strip().strip("'\"") for each in part.rpartition("="))
        try:
            value: Any = int(number) if (number := exact(text)).denominator == 1 else number
        except ValueError:
            value = {"True": True, "False": False, "None": None}.get(text, text)
        if key:
            named[key.replace("-", "_")] = value
        else:
            plain.append(value)
    return plain, named


def make_from_text(maker: Callable[..., Any], name: str, parameters: str) -> Any:
    """What `maker` makes of parameters that are given as text, such as "1/2, needed=3"."""
    plain, named = _arguments(parameters)
    try:
        return maker(*plain, **named)
    except TypeError as error:
        taken = ", ".join(inspect.signature(maker).parameters) or "none"
        is_about_arguments = raised_at(error) is None  # it arose in no line of the user's
        cause = (
            f"{error}; its parameters are {taken}" if is_about_arguments else f"it {failure(error)}"
        )
        raise AlgorithmError(f"cannot make {name}({parameters}): {cause}") from None


def is_scale_free(algorithm: OnlineAlgorithm) -> bool:
    """Whether it may be run in integer ticks. A user's code always sees the user's units."""
    if rules := rules_of(algorithm):
        return rules.scale_free
    return type(algorithm) in (Greedy, Budget, Hemisphere, TreeBased, VRM)
