"""Which column holds what."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.header_words import angle_of, are_twins, on_the_globe
from .date_grammar import parts_of
from .numerals import is_numeral

ColumnNames = str | Sequence[str]  # headers or numbers; in one text, with commas between them

_USUAL = {
    "time": ("time", "timestamp", "datetime", "date", "t", "arrival", "arrivaltime", "atime"),
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "point": ("point",),
    "position": ("position",),
    "sign": ("sign", "polarity", "sgn"),
    "id": ("id", "requestid"),
}
_GROUPS = (  # the roles, how many of them are needed, and the metric that they suggest
    (("x", "y", "z"), 1, "euclidean"),
    (("position",), 1, "euclidean"),
    (("lat", "lon"), 2, "geographic"),
    (("point",), 1, "uniform"),
)
_NAMED = ("uniform", "matrix")
_ROLE_OF = {name: role for role, names in _USUAL.items() for name in names}


def plain(name: Any) -> str:
    """A header without case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def role_of(name: Any) -> str | None:
    """What a usual header stands for. A unit in brackets, as in `Time (s)`, is passed over."""
    return _ROLE_OF.get(plain(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", str(name))))


def split_names(names: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


def _time_names(names: ColumnNames) -> list[str]:
    """The entries of a list of time columns, without the empty one after a last comma."""
    entries = list(map(str, split_names(names if isinstance(names, Iterable) else str(names))))
    return entries[:-1] if entries[1:] and not entries[-1] else entries


def ends_the_list(names: ColumnNames | None, headers: Sequence[str]) -> bool:
    """Whether a last comma says that the time has no other column."""
    return isinstance(names, str) and names not in headers and names.rstrip().endswith(",")


class Wanted(NamedTuple):
    """The columns that the user has named, by which a header is recognised."""

    time: ColumnNames | None
    position: str | Sequence[str] | None
    no_times: bool = False
    no_header: bool = False

    @property
    def _named(self) -> list[str]:
        if self.no_times:
            return list(map(str, split_names(self.position or [])))
        return [] if self.time is None else _time_names(self.time)

    @property
    def by_number(self) -> bool:
        return bool(self._named) and all(name.isdecimal() for name in self._named)

    def named_in(self, row: Sequence[Any]) -> bool:
        """Whether a row could be the header."""
        if self.by_number and all(0 < int(name) <= len(row) for name in self._named):
            return False  # a number in a row is no sign of a header
        if self._named:
            first = next((name for name in self._named if not name.isdecimal()), self._named[0])
            wanted = {plain(self.time), plain(first)} - {"", "none"}
            return any(plain(cell) in wanted for cell in row)
        roles = ("x", "lat", "point", "position") if self.no_times else ("time",)
        return any(role_of(cell) in roles or (self.no_times and angle_of(cell)) for cell in row)

    def could_be_request(self, row: Sequence[Any]) -> bool:
        """By the columns that were given by number."""
        cells = [str(cell).strip() for cell in row]
        if self.by_number:
            cells = [cell for at, cell in enumerate(cells, 1) if at in map(int, self._named)]
        return any(map(_is_value, cells))

    @staticmethod
    def require_header(first: Sequence[Any], source: str) -> None:
        cells = [str(cell).strip() for cell in first]
        if 2 * sum(map(_is_value, cells)) >= len(cells):
            raise InstanceError(
                f"{source} has no header: it starts with {quote(cells)[1:-1]}. Give its columns by "
                "number, from 1, as in --time-column 1 --position-columns 2,3"
            )


def _is_value(text: str) -> bool:
    return is_numeral(text) or parts_of(text) is not None


class Header:
    """A table's column names. `nested` finds those that hold objects, for use in an error."""

    def __init__(
        self, names: Sequence[str], source: str, nested: Callable[[], list[str]] = list
    ) -> None:
        self.names = list(names)
        self._source = source
        self._nested = nested

    def error(self, problem: str, option: str) -> InstanceError:
        shown = [quote(name) for name in self.names if name]
        found = ", ".join(shown[:40]) + (", …" if len(shown) > 40 else "") or "none"
        message = f"{self._source}: {problem}. Its columns are {found}; choose with {option}"
        if nested := self._nested():
            message += (
                f". The nested fields in {', '.join(map(quote, nested))} are not columns: they "
                "must be flattened first, as pandas.json_normalize does"
            )
        return InstanceError(message)

    def named(self, name: str, option: str) -> int:
        found = [at for at, each in enumerate(self.names) if each == str(name)]
        found = found or [
            at for at, each in enumerate(self.names) if plain(each) == plain(name) != ""
        ]
        if not found and str(name).isdecimal() and 0 < int(name) <= len(self.names):
            return int(name) - 1
        if len(found) != 1:
            raise self.error(f"{len(found) or 'no'} column(s) are named {quote(name)}", option)
        return found[0]

    def several(self, names: str | Sequence[str], option: str) -> list[int]:
        if isinstance(names, str) and names in self.names:
            return [self.named(names, option)]
        return [self.named(name, option) for name in split_names(names)]

    def usual(self, role: str, option: str) -> int | None:
        found = [at for at, name in enumerate(self.names) if role_of(name) == role]
        found = [at for at in found if plain(self.names[at]) == role] or found
        if len(found) > 1:
            raise self.error(f"{len(found)} columns could hold the {role}", option)
        return found[0] if found else None

    def optional(self, role: str, name: str | None) -> int | None:
        option = f"--{role}-column"
        return self.usual(role, option) if name is None else self.named(name, option)

    def time(self, names: ColumnNames | None, option: str) -> list[int]:
        """The columns that the user has named for a time, or else the one with a usual header."""
        if isinstance(names, str) and names in self.names:
            return [self.named(names, option)]
        if names is not None:
            columns = self.several(_time_names(names), option)
            if not columns or len(set(columns)) < len(columns):
                raise self.error("the time needs one or more columns, each named once", option)
            return columns
        if (found := self.usual("time", "--time-column")) is None:
            raise self.error(
                "there is no time column",
                "--time-column, which takes one or a list of parts, or put every request at time 0 "
                "with --no-times",
            )
        return [found]

    def position(
        self, names: str | Sequence[str] | None, kind: str | None
    ) -> tuple[list[int], str]:
        """The position's columns, and the metric that they suggest."""
        option = "--position-columns"
        if names is not None:
            columns = self.several(names, option)
            is_point = [role_of(self.names[at]) for at in columns] == ["point"]
            return self._oriented(columns, "uniform" if is_point else "euclidean", kind)
        groups = self._usual_groups(option)
        if not groups or (kind == "geographic" and groups[0][1] != kind):
            latitudes = [at for at, name in enumerate(self.names) if angle_of(name) == "lat"]
            for lat, (lon, name) in itertools.product(latitudes, enumerate(self.names)):
                groups += [([lat, lon], "geographic")] if are_twins(self.names[lat], name) else []
        if kind:
            suits = kind if kind == "geographic" else "uniform" if kind in _NAMED else "euclidean"
            groups = [group for group in groups if group[1] == suits] or groups
        if len(groups) > 1:
            raise self.error("several groups of columns could be the position", option)
        if not groups:
            raise self.error(
                "there are no position columns (x, y, z; or lat, lon; or point)", option
            )
        return self._oriented(*groups[0], kind)

    def _usual_groups(self, option: str) -> list[tuple[list[int], str]]:
        groups = []
        for roles, least, metric in _GROUPS:
            found = [self.usual(role, option) for role in roles]
            columns = [at for at in found if at is not None]
            if len(columns) >= least and found[: len(columns)] == columns:
                groups.append((columns, metric))
        return groups

    def _oriented(self, columns: list[int], metric: str, kind: str | None) -> tuple[list[int], str]:
        """Latitude first, if the headers say that the columns hold degrees."""
        order = (
            on_the_globe([self.names[at] for at in columns], kind) if metric != "uniform" else None
        )
        return ([columns[at] for at in order], "geographic") if order else (columns, metric)
