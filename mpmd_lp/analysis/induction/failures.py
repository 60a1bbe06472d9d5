"""Why a proof by induction fails, as the user is told it."""

import itertools
import textwrap
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import json_text, printable

from ...algorithms.counter_tables import braces
from ...algorithms.state_calls import StateDict, Waiting, is_a_number
from .shapes import text_of

_WIDTH = 100


@dataclass(frozen=True, repr=False)
class Failure:
    """A step of the induction that fails, confirmed by calling the methods on plain numbers.

    Attributes
    ----------
    kind
        What needs work: "potential", "invariant", "never served", "time_left", "negative",
        "exception" or "modes".
    step
        "the start", "a request", "it fires", "OPT moves", "time passes", "the end"; or "any
        state", for what must hold of each. None where the modes do not close.
    headline, advice
        The fault in one sentence, and what follows from it.
    metric
        The distances, as a matrix.
    state, waiting, offline
        Before the step: the state, and the points at which the algorithm and OPT hold requests.
        There is no state before the start, and no `offline` if the potential has no part.
    points, time
        The point of the request, or the two of OPT's move; and how much time passes.
    after
        The state after a step of the algorithm's.
    left, right
        The two sides of the inequality left ≤ right that is false, if it is one.
    ratio, weights
        The c and the weights of the named terms with which the potential was tried.
    """

    kind: str
    step: str | None
    headline: str
    advice: str
    metric: list[list[Fraction]] | None = None
    state: StateDict | None = None
    waiting: Waiting | None = None
    offline: Waiting | None = None
    points: tuple[int, ...] = ()
    time: Fraction | None = None
    after: StateDict | None = None
    left: Fraction | None = None
    right: Fraction | None = None
    ratio: Fraction | None = None
    weights: dict[Hashable, Fraction] = field(default_factory=dict)
    _story: Sequence[tuple[str, str]] = ()  # what happens in the step, each line with its label

    def rows(self) -> list[tuple[str, str]]:
        """The example, as lines of a label and a text."""
        rows = []
        if self.metric is not None:
            pairs = itertools.combinations(range(len(self.metric)), 2)
            rows.append(
                ("metric", ", ".join(f"d({a},{b}) = {self.metric[a][b]}" for a, b in pairs))
            )
        if self.state is not None:
            rows.append(("state", state_text(self.state)))
        if self.waiting is not None:
            offline = "" if self.offline is None else f", and OPT holds {braces(self.offline)}"
            rows.append(("waiting", braces(self.waiting) + offline))
        return [*rows, *self._story]

    def to_dict(self) -> dict[str, Any]:
        """For `--json`."""
        numbers = {
            name: json_text(getattr(self, name)) for name in ("time", "left", "right", "ratio")
        }
        return {
            "kind": self.kind,
            "step": self.step,
            "headline": self.headline,
            "advice": self.advice,
            "metric": self.metric and [list(map(str, row)) for row in self.metric],
            "state": None if self.state is None else _as_texts(self.state),
            "waiting": None if self.waiting is None else sorted(self.waiting),
            "offline": None if self.offline is None else sorted(self.offline),
            "points": list(self.points),
            "after": None if self.after is None else _as_texts(self.after),
            "weights": _as_texts(self.weights),
            **numbers,
        }

    @printable
    def __repr__(self) -> str:
        rows = self.rows()
        width = max(len(label) for label, _ in rows) + 1
        lines = [f"  {label + ':':<{width}} {text}" for label, text in rows]
        return "\n".join([self.headline, *lines, textwrap.fill(self.advice, _WIDTH)])


def state_text(state: Mapping[Hashable, Any]) -> str:
    """Such as "{'x': 1/2, 'phase': 'on'}"."""
    return f"{{{', '.join(f'{key}: {value}' for key, value in _as_texts(state).items())}}}"


def _as_texts(state: Mapping[Hashable, Any]) -> dict[str, str]:
    return {text_of(key): str(x) if is_a_number(x) else text_of(x) for key, x in state.items()}
