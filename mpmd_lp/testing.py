"""For users' own test suites: an assertion, and Hypothesis strategies for instances."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import Certificate, InputError, Report, Verdict
from proofs_check.toolkit import ABOUT_FLOATS, ANY_ALGORITHM, FilePath, record_of, requests_of

from .algorithms.greedy_dual import is_greedy_dual
from .algorithms.registry import AlgorithmLike, resolve
from .analysis.questions.checking import check
from .certification import certify
from .errors import InstanceError, import_extra, one_or_several
from .instances.instance import Instance
from .instances.metric import METRICS
from .instances.named_points import shortest_paths
from .online.delay import Delay
from .study.exact_reports import ShownReport, on_skipped_claims
from .study.named_claims import NamedClaim, as_statement, by_name
from .study.statements import explained

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_certified", "instances"]

# Besides `claims`, `certify` takes these as `check` does.
_OPTIONS_OF_BOTH = "lp", "full_lp_limit", "laminar_lp_limit", "all_pairs"


def assert_certified(
    subject: Instance | Certificate | Report | FilePath,
    *,
    algorithm: AlgorithmLike | None = None,
    statements: Any = None,
    require: Iterable[str] = (),
    **options: Any,
) -> Any:
    """For your tests: fail, with each failing claim and its witness, unless the run is certified.

    Parameters
    ----------
    subject
        An instance, which is run first; or a certificate, its path or a report.
    algorithm
        For a certificate, naming one other than Greedy Dual leaves out the claims about Greedy
        Dual.
    statements
        They must hold too: a function as for `refute` or a claim's name, or a list or dict of them.
    require
        Claims that must hold. They are judged even where the report would leave them out.
    **options
        For `certify` or `check`. Given any, a report's certificate is checked again under them.

    Returns
    -------
    Report

    Raises
    ------
    AssertionError
        If a claim or a statement fails.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> assert_certified(mp.Instance(times=[0, 1], positions=[0, 4]), require=mp.CLAIMS).total
    Fraction(9, 1)
    """
    __tracebackhide__ = True
    own = by_name(statements)
    required = one_or_several(require)
    for name in required:
        as_statement(str(name))  # which refuses a name that is no claim's
    chose_claims = "claims" in options
    is_checked_here = not isinstance(subject, Instance | Report)
    report: Any = subject
    if isinstance(subject, Instance):
        report = certify(subject, algorithm or "greedy-dual", **options)
    elif isinstance(subject, Report):
        if options:
            is_checked_here = True
            options.setdefault("claims", subject.required or None)
            report = check(subject.certificate, **options)
    else:
        if algorithm is not None and not is_greedy_dual(resolve(algorithm)):
            options.setdefault("claims", ANY_ALGORITHM[:2])
        report = check(subject, **options)
    if not isinstance(report, Report):
        if own or required:
            raise InputError("`statements` and `require` go with a run; check a proof with `check`")
        if report.verdict == "failed":
            raise AssertionError(str(report))
        return report
    if own and is_checked_here and report and report.optimum is None and options.get("lp", True):
        claims = [*report.required, "weak-duality"] if report.required else None
        shared = {name: options[name] for name in _OPTIONS_OF_BOTH if name in options}
        report = certify(report.certificate, claims=claims, **shared)  # the statements may use OPT

    lines = list(map(_failure, report.failures))
    has_no_duals = not report.certificate.has_run and not len(report.certificate.duals)
    if has_no_duals:
        about_duals = [name for name in required if name != "perfect-matching"]
        lines += [f"{name} was skipped: the algorithm records no duals" for name in about_duals]
        required = [name for name in required if name not in about_duals]
    lines += _unmet(report, required, may_judge_more=not chose_claims)
    is_a_rivals = record_of(report.certificate).algorithm is not None
    means_greedy_dual = algorithm is None or is_greedy_dual(resolve(algorithm))
    is_taken_amiss = is_a_rivals and means_greedy_dual and not chose_claims
    if (lines and has_no_duals and means_greedy_dual) or (
        is_taken_amiss and not isinstance(subject, Report)
    ):
        lines.append(
            "This run is not Greedy Dual's. To check only what every algorithm must meet, pass "
            "algorithm=... with it"
        )
    if lines:
        lines += ABOUT_FLOATS.notes_among(requests_of(report.certificate).notes)
    for name, statement in own.items():
        if isinstance(statement, NamedClaim):  # the checker is quicker, on a run of any size
            claim = ShownReport(report)[statement.name]
            if claim.status == "fails" and claim not in report.failures:
                lines.append(_failure(claim))
        elif not (found := explained(statement, report)).holds:
            lines.append(f"{name} fails{found.detail}")
    if lines or not report.certified:
        raise AssertionError("\n".join(["not certified", *(lines or ["no claim was checked"])]))
    return report


def _failure(claim: Verdict) -> str:
    return f"{claim.name} ({claim.paper}) fails: {claim.witness}"


def _unmet(report: Report, required: list[str], may_judge_more: bool) -> list[str]:
    """Why each required claim that the report skips does not hold, unless it does when judged."""
    skipped = [name for name in required if report[name].status == "skipped"]
    is_a_variant = record_of(report.certificate).algorithm is not None
    if skipped and may_judge_more and is_a_variant and len(report.certificate.duals):
        report = on_skipped_claims(report)
    return [
        _failure(claim) if claim.status == "fails" else f"{claim.name} was skipped: {claim.reason}"
        for claim in map(report.__getitem__, skipped)
        if claim.status != "holds"
    ]


def instances(
    *,
    min_pairs: int | None = None,
    max_pairs: int = 5,
    bipartite: bool | None = None,
    metrics: Sequence[str] = (*METRICS, "matrix"),
    delay: Delay | None = None,
) -> SearchStrategy[Instance]:
    """A Hypothesis strategy. Its instances are rich in ties, and shrink to small integers.

    Hypothesis prints a counterexample as a call of `Instance`, with its metric, ready to paste.

    Parameters
    ----------
    min_pairs, max_pairs
        The empty instance needs `min_pairs=0`.
    bipartite
        None draws both variants.
    metrics
        The names to draw from.
    delay
        As for `Instance`.

    Returns
    -------
    hypothesis.strategies.SearchStrategy

    Raises
    ------
    MissingExtraError
        Without the extra `testing`.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(instances(max_pairs=2))
    ... def test_greedy_dual(instance):
    ...     assert_certified(instance)
    >>> test_greedy_dual()
    """
    st = import_extra("hypothesis.strategies", "testing")
    fewest = min(1, max_pairs) if min_pairs is None else min_pairs
    if unknown := set(metrics) - {*METRICS, "matrix"}:
        raise InstanceError(f"unknown metrics: {sorted(unknown)}")
    numbers = st.one_of(
        st.integers(0, 4), st.integers(0, 60), st.fractions(0, 20, max_denominator=6)
    ).map(_as_typed)

    def draw_arguments(draw: Any) -> dict[str, object]:
        count = 2 * draw(st.integers(fewest, max_pairs))

        def column(element: Any, length: int = count) -> Any:
            return draw(st.lists(element, min_size=length, max_size=length))

        signed = draw(st.booleans()) if bipartite is None else bipartite
        signs = draw(st.permutations([1, -1] * (count // 2))) if signed else None
        options = {"metric": (metric := draw(st.sampled_from(metrics)))}
        if metric == "matrix":
            size = draw(st.integers(1, max(count, 1)))
            upper = np.triu(np.reshape(column(st.integers(0, 20), size * size), (size, size)), 1)
            options["metric"] = shortest_paths(upper + upper.T).tolist()
            place = st.integers(0, size - 1)
        elif metric == "uniform":
            options["distance_weight"], place = draw(st.integers(1, 10)), st.integers(0, 4)
        elif metric == "ring":
            options["circumference"], place = draw(st.integers(1, 30)), numbers
        else:
            axes = 2 if metric == "geographic" else draw(st.integers(1, 3))
            place = st.tuples(*[numbers] * axes)
        arguments = {"times": column(numbers), "positions": column(place), "signs": signs}
        arguments |= options
        return {name: value for name, value in arguments.items() if value is not None}

    def call(arguments: dict[str, object]) -> SearchStrategy[Instance]:
        # Hypothesis prints what `builds` makes as the call that made it.
        fixed = {name: st.just(value) for name, value in arguments.items()}
        if delay is not None:
            slopes = st.just(list(map(_as_typed, delay.slopes)))
            breaks = st.just(list(map(_as_typed, delay.breaks)))
            fixed["delay"] = st.builds(Delay, slopes=slopes, breaks=breaks)
        strategy: SearchStrategy[Instance] = st.builds(Instance, **fixed)
        return strategy

    return st.composite(draw_arguments)().flatmap(call)


def _as_typed(number: Fraction | int) -> int | str:
    """A number in a form that can be pasted without an import, such as 2 or "1/3"."""
    return int(number) if number.denominator == 1 else str(number)
