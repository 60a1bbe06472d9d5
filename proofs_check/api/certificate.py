"""The certificate: everything that a checker needs, in one value and one file."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..display.rows import DualTable, MatchTable
from ..display.run_views import CertificateViews
from ..trusted.base.budget import budgeted
from ..trusted.base.errors import CertificateError, InputError
from ..trusted.base.numbers import Number
from ..trusted.base.progress import as_a_task
from ..trusted.record.decoding import decode_record, decode_requests, parse
from ..trusted.record.parts import Record, Requests, Run
from ..trusted.record.shape import well_formed
from ..trusted.record.unpacking import FilePath, read_bytes
from .saving import record_json, write_text
from .snapping import record_from_sets

if TYPE_CHECKING:
    import pandas as pd


class HoldsRequests:
    """A base for what is about one instance: a certificate, or the toolkit's `Instance`."""

    _requests: Requests


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(HoldsRequests, CertificateViews):
    """An instance, a matching with its times, a dual solution, and perhaps a proof of OPT.

    A certificate only states things: `check` decides whether they are true. Get one from
    `mpmd_lp.run`, a report, `load`, `from_json` or `from_sets`. docs/certificate.md has the format.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> text = mp.run(mp.Instance(times=[0, 1], positions=[0, 4])).to_json()
    >>> [int(each.y) for each in mp.Certificate.from_json(text).duals]
    [3, 2, 0]
    """

    _record: Record

    @classmethod
    def from_sets(
        cls,
        instance: Any,
        matches: Iterable[tuple[int, int, Number]],
        duals: Mapping[Any, Number] | Iterable[tuple[Iterable[int], Number]],
        merges: Iterable[tuple[int, int, Number]] | None = None,
        *,
        snap: bool = False,
    ) -> "Certificate":
        """Build a certificate from the output of another implementation.

        Parameters
        ----------
        instance
            An `mpmd_lp.Instance`, or a certificate whose instance is meant. Its requests are
            numbered from 0 in order of arrival.
        matches
            (u, v, time) for each pair.
        duals
            Sets of requests with their y_S. The family need not be laminar.
        merges
            (u, v, time) for each marked edge, in order. With these, every claim applies.
        snap
            Move each float to the instance's exact grid if it is within float noise of it, and
            note the largest move. Exact values, and larger errors, stay as they are.
        """
        holder = getattr(instance, "certificate", instance)
        if not isinstance(holder, HoldsRequests):
            raise CertificateError("from_sets needs an Instance, a Certificate or a Report first")
        return cls(record_from_sets(requests_of(holder), matches, duals, merges, snap))

    @classmethod
    def from_json(cls, text: str | bytes, *, work_limit: int | None = 1) -> "Certificate":
        """Read the text of a certificate. `work_limit` is as for `check`."""
        with budgeted(work_limit):
            return cls(well_formed(decode_record(parse(text))))

    @classmethod
    @as_a_task("reading")
    def load(cls, path: FilePath, *, work_limit: int | None = 1) -> "Certificate":
        """Read a .json or .json.gz file. `work_limit` is as for `check`."""
        with budgeted(work_limit):
            data = read_bytes(path)
        with naming(path):
            return cls.from_json(data, work_limit=work_limit)

    def to_json(self) -> str:
        """The text that `save` writes."""
        return record_json(self._record)

    @as_a_task("saving")
    def save(self, path: FilePath) -> None:
        """Write one JSON file, packed if the name ends in .gz."""
        write_text(path, self.to_json())

    @property
    def _requests(self) -> Requests:  # type: ignore[override]
        return self._record.requests

    @property
    def _count(self) -> int:
        return len(self._requests)

    @property
    def has_run(self) -> bool:
        """Whether merges and marked edges are recorded, and not only the final duals."""
        return isinstance(self._record.family, Run)

    @cached_property
    def matches(self) -> MatchTable:
        """The pairs with their times, as a sequence of `Match`."""
        return MatchTable(self._record.matches, self._requests.scale)

    @cached_property
    def duals(self) -> DualTable:
        """A sequence of `DualSet`: every set S, its y_S, surplus, lifetime and children."""
        return DualTable(self._requests, self._record.family)

    @property
    def marked_edges(self) -> list[tuple[int, int]]:
        """The edge of each merge, in order. There are none without a recorded run."""
        run = self._record.family
        return list(zip(run.u.tolist(), run.v.tolist())) if isinstance(run, Run) else []

    def to_frame(self) -> "pd.DataFrame":
        """A row for each set, as in `duals`."""
        return self.duals.to_frame()

    def __repr__(self) -> str:
        return (
            f"Certificate({len(self._requests):,} requests, {len(self.matches):,} matches, "
            f"{len(self.duals):,} sets)"
        )

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>{self.duals._repr_html_()}{self.matches._repr_html_()}"


def requests_of(holder: HoldsRequests) -> Requests:
    """The stored requests of a certificate or an instance."""
    return holder._requests


def record_of(certificate: Certificate) -> Record:
    """The stored arrays. They are no attribute, since their layout is not public."""
    return certificate._record


def as_certificate(value: Any, purpose: str) -> Certificate:
    """The one certificate that a value can mean: itself, that of a result, or that in a file."""
    if isinstance(value, str | os.PathLike):
        return Certificate.load(value)
    found = getattr(value, "certificate", value)
    if isinstance(found, Certificate):
        return found
    if callable(found) and found is not value:  # a session, whose `certificate` is a method
        advice = "session.certificate() gives one"
    elif isinstance(value, HoldsRequests):
        advice = "mp.certify(instance) runs it"
    else:
        advice = "mp.certify gives one"
    raise InputError(
        f"{purpose} needs a Report or a Certificate, not this {type(value).__name__}; {advice}"
    )


def requests_from_json(text: str | bytes) -> Requests:
    """The requests of a saved instance. Their shape is not yet checked."""
    return decode_requests(parse(text))


@contextmanager
def naming(source: FilePath) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
