"""`worst_cases`: several algorithms at several sizes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import (
    progress_by_default,
    quote,
    track,
    whole,
)

from ...algorithms.mixtures import by_title, title_of
from ...algorithms.registry import AlgorithmLike, on_points
from ...errors import numbered, one_or_several
from .headings import EVERY_M, HeadedTable, at_least
from .results import WorstCase, bound_of, caveats_on, heading_of, identity_of
from .worst_cases import worst_case

Size = int | None
TableEntry = WorstCase | InputError | None  # None was not asked for


class AtLeast(Fraction):
    """A lower bound, which prints as one."""

    def __str__(self) -> str:
        return f"≥ {at_least(Fraction(self), 2)}"

    __repr__ = __str__


class WorstCases(HeadedTable):
    """What `worst_cases` returns: a row for each algorithm, and a column for each size.

    `result[name, m]` is a `WorstCase`, or raises the error with which that cell was refused. In
    `to_frame()`, a cell is an exact `Fraction`, `math.inf`, a `Fraction` that prints with ≥ for a
    lower bound, or None.

    Attributes
    ----------
    names, pairs
        The rows and the columns.
    refusals
        The message for each (name, m) that has no answer.

    Examples
    --------
    >>> table = worst_cases([1], ["greedy", "hemisphere"])
    >>> table["hemisphere", 1].supremum, table.refusals
    (Fraction(3, 1), {})
    """

    def __init__(self, cells: Mapping[tuple[str, Size], TableEntry]) -> None:
        self._cells = dict(cells)
        self.names = tuple(dict.fromkeys(name for name, _ in cells))
        self.pairs = tuple(dict.fromkeys(size for _, size in cells))
        self.columns = ["algorithm", *map(_heading, self.pairs)]
        self.refusals = {
            key: str(cell) for key, cell in cells.items() if isinstance(cell, InputError)
        }

    def __getitem__(self, key: tuple[str, Size]) -> WorstCase:
        if (cell := self._cells.get(key)) is None:
            raise KeyError(
                f"{quote(key)} is no (name, m) of {list(self.names)} and {list(self.pairs)}"
            )
        if isinstance(cell, InputError):
            raise cell
        return cell

    def __iter__(self) -> Any:
        """The cells that have an answer."""
        return (cell for cell in self._cells.values() if isinstance(cell, WorstCase))

    def __len__(self) -> int:
        return len(self.names)

    def _row(self, position: int) -> Sequence[Any]:
        name = self.names[position]
        return name, *(_value(self._cells.get((name, size))) for size in self.pairs)

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[Any]]]:
        rows = (
            [label, *(self._text(name, size) for size in self.pairs)]
            for name, label in labels_of(self).items()
        )
        return self.columns, list(itertools.islice(rows, count))

    def _text(self, name: str, size: Size) -> str:
        cell = self._cells.get((name, size))
        if isinstance(cell, WorstCase):
            return bound_of(cell).in_short()
        return "" if cell is None else "refused"

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        refusals = self.refusals.items()
        return {
            "results": [cell.to_dict() for cell in self],
            "refusals": [{"algorithm": name, "pairs": m, "error": x} for (name, m), x in refusals],
        }

    def _remarks(self) -> list[str]:
        where = shared_scope_of(self)
        return ["the worst ratios" if where is None else f"the worst ratios, {where}"]

    def _caveats(self) -> list[str]:
        caveats = []
        if any(bound_of(cell).is_only_from_below for cell in self):
            caveats.append("≥ marks a lower bound")
        cells_by_caveat: dict[str, list[str]] = {}
        for (name, size), cell in self._cells.items():
            for caveat in _caveats_on_a_cell(cell):
                cells_by_caveat.setdefault(caveat, []).append(f"{name}, {_heading(size)}")
        for caveat, cells in cells_by_caveat.items():
            is_about_all = len(cells) == len(self._cells) > 1 or caveat == EVERY_M
            caveats.append(caveat if is_about_all else f"{'; '.join(cells)}: {caveat}")
        return caveats


def _caveats_on_a_cell(cell: TableEntry) -> list[str]:
    if isinstance(cell, WorstCase):
        return [*caveats_on(cell), *([cell.failure.headline.rstrip(".")] if cell.failure else [])]
    return [] if cell is None else [str(cell)]


def shared_scope_of(table: WorstCases) -> str | None:
    """The instances that every cell is about, in words; None if they differ."""
    headings = list(map(heading_of, table))
    scopes = {each.instances for each in headings}
    return headings[0].where if len(scopes) == 1 else None


def labels_of(table: WorstCases) -> dict[str, str]:
    """For each row's name, its title. That has the row's own scope, if the rows differ in it."""
    is_mixed = shared_scope_of(table) is None
    labels = {name: name for name in table.names}
    for cell in table:
        heading = heading_of(cell)
        label = f"{heading.algorithm}, {heading.where}" if is_mixed else heading.algorithm
        labels[cell.algorithm] = label
    return labels


def _heading(size: Size) -> str:
    return "every m" if size is None else f"m = {size}"


def _value(cell: TableEntry) -> Any:
    if not isinstance(cell, WorstCase):
        return None
    return AtLeast(cell.lower_bound) if cell.supremum is None else cell.supremum


def gathered(found: Iterable[WorstCase]) -> WorstCases:
    """Results that were asked for one by one. Other code under the same name gets a row of its
    own.
    """
    found = list(found)
    rows: list[tuple[object, dict[Size, WorstCase]]] = []
    for each in found:
        heading = heading_of(each)
        identity = identity_of(each)
        about = each.algorithm, heading.instances, identity
        alike = (cells for key, cells in rows if key == about)
        # Where the code cannot be seen, two results at one size may be of different algorithms.
        cells = next((row for row in alike if identity or each.pairs not in row), None)
        if cells is None:
            cells = {}
            rows.append((about, cells))
        rivals = [each, cells.get(each.pairs, each)]
        cells[each.pairs] = max(rivals, key=lambda worst: (worst.exhaustive, worst.lower_bound))
    names = numbered([next(iter(cells.values())).algorithm for _, cells in rows])
    sizes = sorted({each.pairs for each in found}, key=lambda size: size or math.inf)
    cells_by_name = {name: cells for name, (_, cells) in zip(names, rows)}
    return WorstCases(
        {
            (name, size): replace(cells[size], algorithm=name) if size in cells else None
            for name, cells in cells_by_name.items()
            for size in sizes
        }
    )


def worst_cases(
    pairs: Size | Iterable[Size],
    algorithms: AlgorithmLike | Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike],
    **scope: Any,
) -> WorstCases:
    """A table of worst ratios. A cell that is refused does not lose the others.

    Parameters
    ----------
    pairs
        The sizes. None among them stands for every m.
    algorithms
        A list, in which namesakes are numbered; or a dict from names to algorithms.
    **scope
        As for `worst_case`, but without `proof` and `journal`, which are for one result.

    Returns
    -------
    WorstCases
        It prints as a table, and goes into `to_latex` and `plots.ratios`.

    Raises
    ------
    InputError
        If a size or the scope is not valid, or if every cell is refused.

    Examples
    --------
    >>> worst_cases([1, 2], ["greedy", "hemisphere"]).to_frame()
        algorithm m = 1 m = 2
    0      greedy     2     4
    1  hemisphere     3     7
    """
    sizes = [size if size is None else whole(size, "pairs", 1) for size in one_or_several(pairs)]
    require_one_result_only(scope)
    rows = _by_row(algorithms, scope.get("metric"))
    cells: dict[tuple[str, Size], TableEntry] = {}
    wanted = [(*row, size) for row in rows.items() for size in dict.fromkeys(sizes)]
    whole(len(wanted), "the number of sizes and of algorithms", 1)
    with progress_by_default():
        for name, algorithm, size in track(wanted, "worst cases"):
            try:
                cells[name, size] = replace(worst_case(size, algorithm, **scope), algorithm=name)
            except InputError as error:
                cells[name, size] = error
    if all(isinstance(cell, InputError) for cell in cells.values()):
        raise next(iter(cells.values()))  # type: ignore[misc]
    return WorstCases(cells)


def _by_row(
    algorithms: AlgorithmLike | Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike], metric: Any
) -> dict[str, AlgorithmLike]:
    """The algorithms by the names of their rows.

    A counter algorithm has its title only once it is made on the metric. One that cannot be made
    goes by the name that it was given, and `worst_case` then refuses each of its cells.
    """
    if isinstance(algorithms, Mapping):
        return by_title(algorithms)
    titles = []
    rows = []
    for given in one_or_several(algorithms):
        try:
            algorithm = on_points(given, metric)
        except InputError:
            algorithm = given
            title = _name_before_it_is_made(given)
        else:
            title = title_of(algorithm)
        titles.append(title)
        rows.append(algorithm)
    return dict(zip(numbered(titles), rows))


def _name_before_it_is_made(given: Any) -> str:
    """`on_points` makes a name, a class, or a class with parameters from the command line."""
    if isinstance(given, str):
        return given
    return given.__name__ if isinstance(given, type) else str(given.name)


def require_one_result_only(scope: Mapping[str, Any]) -> None:
    for name in ("proof", "journal"):
        if scope.get(name) is not None:
            raise InputError(
                f"`{name}` is for one result, and here there are several. Each has a `proof` to "
                "save"
            )
