"""The potential that proves a state algorithm's bound, as a table for people."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction

from proofs_check.proof_language import state_tables
from proofs_check.toolkit import Pair, Table

from ...algorithms.counter_tables import braces
from ...algorithms.state_calls import Waiting
from .shapes import text_of
from .witnesses import AffineTerm, named_weights


class FoundPotential(Table):
    """The weights of a potential's terms; or, where none was written, its formulas.

    Attributes
    ----------
    weights
        For a potential that is a dict, the weight that was found for each name. Otherwise empty.
    """

    def __init__(
        self,
        weights: dict[Hashable, Fraction],
        rules: state_tables.StateRules,
        is_written: bool,
        has_a_fixed_term: bool,
    ) -> None:
        self._is_written = is_written
        self.weights = named_weights(weights)
        self._listed: list[Sequence[object]]
        if is_written:
            self.columns = ["term", "weight"]
            shown = (weights if has_a_fixed_term else self.weights).items()
            self._listed = [
                (x if isinstance(x, str) else text_of(x), weight) for x, weight in shown
            ]
        else:
            start = 0 if any(mode.memory for mode in rules.table.modes) else 1  # the mode's column
            self.columns = ["mode", "waiting", "OPT's", "V"][start:]
            self._listed = [row[start:] for row in _formulas(weights, rules)]

    def __len__(self) -> int:
        return len(self._listed)

    def _row(self, position: int) -> Sequence[object]:
        return self._listed[position]

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[object]]]:
        rows = self._listed[:count]
        if self._is_written:  # each weight in full, however long
            rows = [(term, str(weight).replace("-", "−")) for term, weight in rows]
        return self.columns, rows

    def _remarks(self) -> list[str]:
        if self._is_written:
            return ["The potential V is the sum of its terms, each times its weight"]
        return [
            "V is the potential; d(a,b) is a distance, and a key in brackets is that number of the "
            "state; waiting and OPT's are the points at which the algorithm and OPT hold requests"
        ]


def _formulas(
    weights: dict[Hashable, Fraction], rules: state_tables.StateRules
) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = []
    for number, mode in enumerate(rules.table.modes):
        for offline in rules.offline_sets(number):
            formula = affine_formula(weights, number, offline, rules.free_pairs, mode.numbers)
            rows.append((mode.memory, braces(mode.waiting), braces(offline), formula))
    return rows


def affine_formula(
    weights: Mapping[Hashable, Fraction],
    mode: int,
    offline: Waiting,
    free_pairs: Sequence[Pair],
    keys: Sequence[str],
) -> str:
    """V in one mode, with one set of OPT's. `keys` has the text of each number's key."""
    symbols = ["", *(f"d({a},{b})" for a, b in free_pairs), *(f"[{key}]" for key in keys)]
    return _sum([weights[AffineTerm(mode, offline, at)] for at in range(len(symbols))], symbols)


def _sum(factors: Sequence[Fraction], symbols: Sequence[str]) -> str:
    """Such as "3·d(0,1) − 2·['x']". The symbol of the constant is empty."""
    text = ""
    for factor, symbol in zip(factors, symbols):
        if factor == 0:
            continue
        size = abs(factor)
        product = symbol if size == 1 and symbol else "·".join(filter(None, (str(size), symbol)))
        if text:
            text += f" − {product}" if factor < 0 else f" + {product}"
        else:
            text = f"−{product}" if factor < 0 else product
    return text or "0"
