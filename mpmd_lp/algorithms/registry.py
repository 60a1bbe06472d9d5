"""From whatever a user gives as an algorithm to an `OnlineAlgorithm` object.

That may be an object, a class, a rule, or a name with parameters, such as "budget(alpha=1)".
`resolve` takes them all.

A counter algorithm or a state algorithm needs one step more. It is made for its own points, which
often come from elsewhere than its name does: from `metric=`, or from `--points`. Until the two meet
in `on_points`, it is a `_Recipe`.
"""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeGuard

from proofs_check import InputError
from proofs_check.toolkit import exact, quote

from ..errors import AlgorithmError
from ..inspection.door import made_repeatably
from ..inspection.user_code import failure, raised_at
from ..instances.any_metric import AnyMetric
from ..instances.point_sets import PointSet
from ..online.interface import OnlineAlgorithm, Randomized, name_of
from .counter_rules import TreeCounters, TwoSources
from .greedy_dual import DelayedDual, GreedyDual, MoatGrowth, Rule, rules_of
from .own_points import OnOwnPoints, metric_of
from .rules import Budget, Greedy, Hemisphere, PairRule
from .states import is_on_any_metric, placed_on
from .tree_based import TreeBased
from .vrm import VRM
from .work_function import WorkFunction

AlgorithmLike: TypeAlias = str | OnlineAlgorithm | type[OnlineAlgorithm] | Rule | Randomized
Argument: TypeAlias = int | Fraction | bool | str | None  # as read from text

_FOR_ANY_METRIC = GreedyDual, Greedy, Budget, Hemisphere, DelayedDual, TreeBased, VRM
ALGORITHMS = tuple(kind.name for kind in _FOR_ANY_METRIC)
_ON_OWN_POINTS = TwoSources, TreeCounters, WorkFunction
# Moat growth is Greedy Dual until it is given parameters.
_BUILT_IN: dict[str, Callable[..., OnlineAlgorithm]] = {
    kind.name: kind for kind in (*_FOR_ANY_METRIC, MoatGrowth, *_ON_OWN_POINTS)
}


@dataclass(frozen=True)
class _Recipe:
    """An algorithm's class with its parameters as text, which may yet be given its metric."""

    kind: type[OnOwnPoints]
    name: str
    parameters: str = ""

    @functools.cached_property
    def on_its_own_metric(self) -> OnOwnPoints:
        """The algorithm made without a metric, which its class must then supply itself."""
        self.require_a_default_metric()
        return self.made()

    def require_a_default_metric(self) -> None:
        first = _first_parameter(self.kind)
        if first is not None and first.default is first.empty:
            raise AlgorithmError(
                f"{self.name} needs its metric, for its parameter `{first.name}`. Give metric= "
                "(--points, --matrix or --graph) where that is taken; elsewhere, make the "
                "algorithm in your file and name that object"
            )

    def made(self, *metric: Any) -> OnOwnPoints:
        """A new object. The metric, if one is given, goes before the other parameters."""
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
    recipe = _recipe_of(algorithm)
    if recipe is not None and not recipe.parameters:
        recipe.require_a_default_metric()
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


def _has_own_points(kind: object) -> TypeGuard[type[OnOwnPoints]]:
    return isinstance(kind, type) and issubclass(kind, OnOwnPoints)


def _first_parameter(kind: type) -> inspect.Parameter | None:
    """The constructor's first parameter after `self`, if it takes one by position.

    A constructor that starts with `*arguments` is taken to pass them on, so its base is asked.
    """
    for base in kind.__mro__:
        if "__init__" not in vars(base):
            continue
        _self, *parameters = inspect.signature(vars(base)["__init__"]).parameters.values()
        if not parameters:
            return None
        first = parameters[0]
        if first.kind is not first.VAR_POSITIONAL:
            is_positional = first.kind in (first.POSITIONAL_ONLY, first.POSITIONAL_OR_KEYWORD)
            return first if is_positional else None
    return None


def _asks_for_a_metric(kind: type) -> bool:
    """Whether the class's first parameter is called `metric`, or else has no default."""
    first = _first_parameter(kind)
    return first is not None and (first.name == "metric" or first.default is first.empty)


def with_parameters(maker: Callable[..., Any], name: str, parameters: str) -> Any:
    """As `make_from_text`, but an algorithm that asks for a metric waits for `on_points`."""
    if not _has_own_points(maker) or not _asks_for_a_metric(maker):
        return make_from_text(maker, name, parameters)
    first = _first_parameter(maker)
    assert first is not None  # since it asks for a metric
    plain, named = _parse_arguments(parameters)
    # A first parameter of another name was only presumed to be the metric. The text may fill it.
    is_given_already = first.name in named or (plain and first.name != "metric")
    recipe = _Recipe(maker, name, parameters)
    return recipe.made() if is_given_already else recipe


def on_points(algorithm: Any, metric: Any) -> Any:
    """The object for a question on this metric, if the algorithm has points of its own.

    A class is given the metric only if it asks for one, and must then be on it. An algorithm on
    `AnyMetric` is placed on it. Any other algorithm is returned as it is.
    """
    recipe = _recipe_of(algorithm)
    made = algorithm if recipe is None else _made_for(recipe, metric)
    if is_on_any_metric(made) and metric is not None and not isinstance(metric, AnyMetric):
        return placed_on(made, PointSet.of(metric))
    return made


def is_on(algorithm: OnOwnPoints, metric: Any) -> bool:
    """Whether it was made for this metric, whatever the points are called."""
    own = metric_of(algorithm)
    if isinstance(own, AnyMetric) or isinstance(metric, AnyMetric):
        return bool(own == metric)
    return own.distances == PointSet.of(metric).distances


def _made_for(recipe: _Recipe, metric: Any) -> OnOwnPoints:
    if not _asks_for_a_metric(recipe.kind):
        return recipe.made()
    if metric is None:
        return recipe.on_its_own_metric
    made = recipe.made(metric)
    if not is_on(made, metric):
        first = _first_parameter(recipe.kind)
        assert first is not None  # since it asks for a metric
        raise AlgorithmError(
            f"{recipe.name} was given the metric as its parameter `{first.name}`, but is on "
            "another metric. Pass it on to super().__init__, or make the algorithm yourself"
        )
    return made


def _recipe_of(algorithm: object) -> _Recipe | None:
    """The recipe of an algorithm that has yet to be made on its points; otherwise None."""
    if isinstance(algorithm, str):
        name, parameters = split_call(algorithm)
        kind = _BUILT_IN.get(name)
        return _Recipe(kind, name, parameters) if _has_own_points(kind) else None
    if _has_own_points(algorithm):
        return _Recipe(algorithm, algorithm.__name__)
    return algorithm if isinstance(algorithm, _Recipe) else None


def own_metric(algorithm: object) -> PointSet | None:
    """The one metric that an algorithm has been made for; None if it has none."""
    metric = metric_of(algorithm) if isinstance(algorithm, OnOwnPoints) else None
    return metric if isinstance(metric, PointSet) else None


def require_one_metric_in(algorithm: object) -> None:
    """Refuse an algorithm that is still on `AnyMetric`, in a question about a number of pairs."""
    if is_on_any_metric(algorithm):
        raise AlgorithmError(
            f"{name_of(algorithm)} is on {metric_of(algorithm)}, which serves only a ratio for "
            "every m. A question about a number of pairs needs one metric: give metric= (--points, "
            "--matrix or --graph), or in a mixture make the algorithm on that metric"
        )


def built_in_named(label: str) -> OnlineAlgorithm | None:
    """The algorithm that a label such as "hemisphere(epsilon=2)" names, if it names one."""
    try:
        return resolve(label)
    except InputError:
        return None


def split_call(text: str) -> tuple[str, str]:
    """The name and the parameters of "name", "name(a=1, b=2)" or "name:a=1,b=2"."""
    found = re.fullmatch(r"\s*([\w-]+)\s*(?:\((.*)\)|:(.*))?\s*", text)
    if found is None:
        return text, ""
    name, in_brackets, after_colon = found.groups()
    return name, in_brackets or after_colon or ""


def _parse_arguments(parameters: str) -> tuple[list[Argument], dict[str, Argument]]:
    """The positional and the named arguments in a text such as "1/2, tie-seed=3"."""
    plain = []
    named = {}
    for part in filter(None, map(str.strip, parameters.split(","))):
        key, _, text = (each.strip().strip("'\"") for each in part.rpartition("="))
        if key:
            named[key.replace("-", "_")] = _parse_value(text)
        else:
            plain.append(_parse_value(text))
    return plain, named


def _parse_value(text: str) -> Argument:
    """An exact number if the text is one; or True, False or None; or else the text itself."""
    try:
        number = exact(text)
    except ValueError:
        return {"True": True, "False": False, "None": None}.get(text, text)
    return int(number) if number.denominator == 1 else number


def make_from_text(maker: Callable[..., Any], name: str, parameters: str) -> Any:
    """What `maker` makes of parameters that are given as text, such as "1/2, needed=3"."""
    plain, named = _parse_arguments(parameters)
    try:
        return maker(*plain, **named)
    except TypeError as error:
        taken = ", ".join(inspect.signature(maker).parameters) or "none"
        if raised_at(error) is None:  # it arose in no line of the user's, so the call is at fault
            cause = f"{error}; its parameters are {taken}"
        else:
            cause = f"it {failure(error)}"
        raise AlgorithmError(f"cannot make {name}({parameters}): {cause}") from None


def is_scale_free(algorithm: OnlineAlgorithm) -> bool:
    """Whether it may be run in integer ticks. A user's code always sees the user's units."""
    rules = rules_of(algorithm)
    if rules is not None:
        return rules.scale_free
    # Not `isinstance`: a subclass is a user's code.
    return type(algorithm) in (Greedy, Budget, Hemisphere, TreeBased, VRM)
