"""Which column holds what."""

import re
from collections.abc import Sequence
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError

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
_ROLE_OF = {name: role for role, names in _USUAL.items() for name in names}


def plain(name: Any) -> str:
    """A header without case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def role_of(name: Any) -> str | None:
    """What a usual header stands for. A unit in brackets, as in `Time (s)`, is passed over."""
    return _ROLE_OF.get(plain(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", str(name))))


def split_names(names: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


def names_time(row: Sequence[Any], time_column: str | None) -> bool:
    """Whether a row could be the header."""
    if time_column is None:
        return any(role_of(cell) == "time" for cell in row)
    wanted = {plain(time_column), plain(split_names(time_column)[0])} - {""}
    return any(plain(cell) in wanted for cell in row)


class Header:
    def __init__(self, names: Sequence[str], source: str) -> None:
        self.names, self._source = list(names), source

    def error(self, problem: str, option: str) -> InstanceError:
        shown = [quote(name) for name in self.names if name]
        found = ", ".join(shown[:40]) + (", …" if len(shown) > 40 else "") or "none"
        return InstanceError(
            f"{self._source}: {problem}. Its columns are {found}; choose with {option}"
        )

    def named(self, name: str, option: str) -> int:
        found = [at for at, each in enumerate(self.names) if each == str(name)]
        found = found or [
            at for at, each in enumerate(self.names) if plain(each) == plain(name) != ""
        ]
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

    def time(self, name: str | None) -> list[int]:
        if name is not None:
            return self.several(str(name), "--time-column")
        if (found := self.usual("time", "--time-column")) is None:
            raise self.error("there is no time column", "--time-column")
        return [found]

    def position(
        self, names: str | Sequence[str] | None, kind: str | None
    ) -> tuple[list[int], str]:
        """The position's columns, and the metric that they suggest."""
        option = "--position-columns"
        if names is not None:
            columns = self.several(names, option)
            roles = [role_of(self.names[at]) for at in columns]
            if roles in (["lat", "lon"], ["lon", "lat"]):
                return columns if roles[0] == "lat" else columns[::-1], "geographic"
            return columns, "uniform" if roles == ["point"] else "euclidean"
        groups = []
        for roles_of_group, metric in (
            (("x", "y", "z"), "euclidean"),
            (("position",), "euclidean"),
            (("lat", "lon"), "geographic"),
            (("point",), "uniform"),
        ):
            found = [self.usual(role, option) for role in roles_of_group]
            columns = [at for at in found if at is not None]
            complete = (
                len(columns) == 2 if metric == "geographic" else found[: len(columns)] == columns
            )
            if columns and complete:
                groups.append((columns, metric))
        suits = {"geographic": "geographic", "uniform": "uniform", "matrix": "uniform"}.get(
            kind or "", "euclidean"
        )
        if kind and len(groups) > 1:
            groups = [group for group in groups if group[1] == suits] or groups
        if len(groups) != 1:
            problem = (
                "several groups of columns could be the position"
                if groups
                else "there are no position columns (x, y, z; or lat, lon; or point)"
            )
            raise self.error(problem, option)
        return groups[0]
