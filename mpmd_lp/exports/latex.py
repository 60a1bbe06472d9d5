"""Statements and tables for a paper, from a result's values. They need no package."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_check import Certificate, InputError, LinearProgram, Report
from proofs_check.toolkit import Table, for_people, remarks_of, report_tables, rows_of

from ..analysis.game.script import HOW_TO_READ, Script
from ..analysis.induction.failures import Failure
from ..analysis.induction.listing import FoundPotential
from ..analysis.potentials.formulas import Potential, summary_of
from ..analysis.potentials.replaying import Play
from ..analysis.questions.best_ratios import Game, caveats_on_game, heading_of_game
from ..analysis.questions.headings import Heading, caveats_below, with_decimal
from ..analysis.questions.lemma_tables import Lemmas, subject_of
from ..analysis.questions.lemmas import Lemma, ruling_on
from ..analysis.questions.refuting import (
    Counterexample,
    Ruling,
    caveats_on_values,
    refutation_of,
    values_of,
)
from ..analysis.questions.results import WorstCase, bound_of, caveats_on, heading_of, limit_tables
from ..analysis.questions.tabulating import WorstCases, gathered, labels_of, shared_scope_of
from ..analysis.questions.tuning import Tuning
from ..instances.instance import Instance, delay_remarks
from .latex_programs import programs
from .latex_text import Latex, escaped, listing, maths, name, tabular

_APART = "\n\\medskip\n\n"
_ROWS_A_TABLE = 40  # a longer one would run off the page


def to_latex(table: Any) -> str:
    """A result as LaTeX for a paper: a table, or a statement and the tables that go with it.

    It needs no package, and whatever you have named stays text.

    Parameters
    ----------
    table
        A report, a certificate, an instance, a comparison or a DataFrame. A worst case, its
        `potential`, `play` or `failure`; a list or a table of worst cases; a tuning, a lemma, a
        counterexample, a game or its `strategy`. A small `LinearProgram` gives its primal and its
        dual.

    Returns
    -------
    str

    Raises
    ------
    InputError
        For anything else.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> print(mp.to_latex(mp.worst_case(1, "greedy")).splitlines()[0])
    On $m = 1$ pair, in any metric, the competitive ratio of \\texttt{greedy} is exactly $2$.
    """
    if isinstance(table, list | tuple) and table and all(isinstance(x, WorstCase) for x in table):
        table = gathered(table)
    for kind, write in _WRITERS:
        if isinstance(table, kind):
            return _APART.join(write(table))
    if hasattr(table, "itertuples"):
        return tabular(list(map(str, table.columns)), table.itertuples(index=False))
    raise InputError(
        f"a {type(table).__name__} is not a table; pass a report, an instance, a comparison, a "
        "DataFrame, a linear program, one or more worst cases, a tuning, a lemma, a counterexample "
        "or a game"
    )


def _table(table: Table) -> list[str]:
    return [*(f"{escaped(remark)}\n" for remark in remarks_of(table)), tabular(*for_people(table))]


def _under_its_delay(holder: Instance | Certificate) -> list[str]:
    return [f"{escaped(remark)}\n" for remark in delay_remarks(holder)]


def _in_pages(table: Table) -> list[str]:
    header, rows = for_people(table)
    starts = range(0, len(rows), _ROWS_A_TABLE)
    return [tabular(header, rows[start : start + _ROWS_A_TABLE]) for start in starts]


def _report(report: Report) -> list[str]:
    values, claims = report_tables(report)
    claims = [row if row[2] != "holds" else (*row[:3], "") for row in claims]
    return [
        tabular(("quantity", "value"), values, wrap_from=60),
        tabular(("claim", "paper", "status", "remark"), claims, wrap_from=25),
    ]


def _opening(heading: Heading) -> str:
    """How a sentence about these instances begins."""
    where = escaped(heading.where)
    if heading.pairs is None:
        return f"Over any number of pairs, {where}"
    return f"On $m = {heading.pairs}$ {'pair' if heading.pairs == 1 else 'pairs'}, {where}"


def _ratio(worst: WorstCase) -> str:
    """The sentence that states it, without its full stop."""
    heading = heading_of(worst)
    ratio = f"the competitive ratio of {name(heading.algorithm)}"
    return f"{_opening(heading)}, {ratio} {bound_of(worst).predicate(maths)}"


def _notes(notes: Sequence[str]) -> list[str]:
    return [f"Note: {escaped(note)}.\n" for note in notes]


def _distances(metric: dict[str, dict[str, Any]], by_number: bool = False) -> str:
    names = list(map(str, range(len(metric)))) if by_number else list(metric)
    rows = ([point, *map(maths, row.values())] for point, row in zip(names, metric.values()))
    return tabular(("point", *names), rows)


def _worst_case(worst: WorstCase) -> list[str]:
    constant = "" if worst.potential is None else ", with no additive constant"
    parts = [f"{_ratio(worst)}{constant}.\n", *_notes(caveats_on(worst))]
    if worst.metric is not None:
        parts.append(_distances(worst.metric, by_number=worst.pairs is None))
    if worst.failure is not None:
        return [*parts, *_failure(worst.failure)]
    if worst.potential is not None:
        parts += _potential(worst.potential)
    if worst.play is not None:
        return [*parts, *_play(worst.play)]
    if worst.pairs is None:
        parts.append("The lower bound follows from these requests.\n")
    if tables := limit_tables(worst):
        header, rows = tables.costs
        return [*parts, tabular(*tables.requests), tabular([tables.heading, *header[1:]], rows)]
    return parts if worst.witness is None else [*parts, _requests(worst.witness)]


def _failure(failure: Failure) -> list[str]:
    example = tabular(("", "the example"), failure.rows(), wrap_from=60)
    headline = f"No upper bound is proven. {escaped(failure.headline)}\n"
    return [headline, example, f"{escaped(failure.advice)}\n"]


def _potential(potential: Potential | FoundPotential) -> list[str]:
    summary = summary_of(potential) if isinstance(potential, Potential) else None
    if summary is not None:
        return [f"{escaped(summary)}\n"]
    symbols = escaped(" ".join(remarks_of(potential)))
    return [f"The upper bound follows from this table. {symbols}.\n", *_in_pages(potential)]


def _play(play: Play) -> list[str]:
    costs = f"the algorithm pays {maths(play.online_cost)} and OPT pays {maths(play.offline_cost)}"
    if play.period is not None:
        costs += f" for each cycle, which lasts {maths(play.period.text('ε'))}"
    return [f"In the following play, as $\\varepsilon \\to 0$, {costs}.\n", *_in_pages(play)]


def _worst_cases(table: WorstCases) -> list[str]:
    """Exact values are bold, and a cell without an answer is a dash."""

    def cell(algorithm: str, pairs: int | None) -> Latex:
        try:
            bound = bound_of(table[algorithm, pairs])
        except (InputError, KeyError):
            return Latex("--")
        if bound.lower == math.inf:
            return maths(math.inf)
        if bound.is_exact:
            return Latex(rf"$\mathbf{{{bound.lower}}}$")
        if bound.is_only_from_below:
            return maths(bound.in_short())
        return maths(f"[{bound.lower}, {bound.upper}]")

    header = [Latex("every $m$" if m is None else f"$m = {m}$") for m in table.pairs]
    rows = (
        [label, *(cell(algorithm, pairs) for pairs in table.pairs)]
        for algorithm, label in labels_of(table).items()
    )
    where = shared_scope_of(table)
    title = "The worst ratios" if where is None else f"The worst ratios, {escaped(where)}"
    return [f"{title}.\n", tabular(["algorithm", *header], rows), *_notes(caveats_below(table))]


def _tuning(tuning: Tuning) -> list[str]:
    statement = f"{_ratio(tuning.worst)}. That is at the parameter {maths(tuning.best)}.\n"

    def cell(parameter: Fraction) -> Latex:
        upper = with_decimal(tuning.curve[parameter], maths)
        lower = tuning.lower_bounds.get(parameter)
        return Latex(upper if lower is None else f"{with_decimal(lower, maths)} to {upper}")

    rows = [[maths(parameter), cell(parameter)] for parameter in tuning.curve]
    header, _ = for_people(tuning)
    return [statement, tabular(header, rows), *_notes(caveats_below(tuning))]


def _requests(instance: Instance) -> str:
    """With the distances between them, if they are few."""
    everyone = range(len(instance))
    if len(instance) > 12:
        return _APART.join(_in_pages(instance))
    signs: Sequence[Sequence[int]] = [instance.signs] if instance.signs else []
    columns = [
        everyone,
        instance.times,
        *signs,
        *([instance.distance(u, v) for u in everyone] for v in everyone),
    ]
    header = ["request", "time", *("sign" for _ in signs), *(f"to {v}" for v in everyone)]
    return tabular(header, zip(*columns))


def _ruling(ruling: Ruling) -> list[str]:
    heading = ruling.heading
    found = ruling.counterexample
    run = f"run of {name(heading.algorithm)}"
    outcome = f"holds for every {run}" if ruling.is_proved else f"is undecided for a {run}"
    if found:
        outcome = f"fails for the {run} on the counterexample below"
    parts = [f"{_opening(heading)}, this statement {outcome}.\n", listing(ruling.statement)]
    parts += _notes(ruling.notes)
    if found:
        costs = [(quantity, maths(value)) for quantity, value in values_of(found).items()]
        if (sides := found.sides) is not None:
            costs.append(("false", maths(f"{sides.left} {sides.relation} {sides.right}")))
        parts += [_requests(found.instance), tabular(("counterexample", "value"), costs)]
        parts += _notes(caveats_on_values(found))
    return parts


def _lemmas(table: Lemmas) -> list[str]:
    """The outcomes, and then each counterexample once, with the lemmas that it refutes."""
    heading = subject_of(table)
    rows = list(rows_of(table))
    statement = (
        f"{_opening(heading)}, each statement below that is marked "
        f"as proved holds for every run of {name(heading.algorithm)}.\n"
    )
    parts = [statement, tabular(table.columns[:3], [row[:3] for row in rows])]
    # The reason of a row that is proved is the claim in words, if it is a claim.
    worded = [(lemma, why) for lemma, _, outcome, why, _ in rows if outcome == "proved" and why]
    if worded:
        parts.append(tabular(("proved", "what it says"), worded, wrap_from=55))
    parts += _notes(table.notes)
    refuted: dict[str, list[str]] = {}
    for lemma, *_, counterexample in rows:
        if counterexample is not None:
            refuted.setdefault(counterexample, []).append(lemma)
    for lemmas in refuted.values():
        found: Any = table[lemmas[0]].counterexample
        parts += [
            f"These requests refute {', '.join(map(name, lemmas))}.\n",
            _requests(found.instance),
        ]
    return parts


def _game(game: Game) -> list[str]:
    heading = heading_of_game(game).text
    size = "" if game.pairs is None else f", on at most {game.pairs} pair(s)"
    statement = (
        f"{escaped(heading[0].upper() + heading[1:])}. "
        f"On the points below{size}, every deterministic algorithm has a competitive ratio of at "
        f"least {maths(game.lower_bound)}. If requests arrive at multiples of {maths(game.tick)}, "
        f"one has a ratio of at most {maths(game.upper_bound_on_ticks)}.\n"
    )
    return [statement, _distances(game.metric), *_notes(caveats_on_game(game))]


_WRITERS: tuple[tuple[type, Any], ...] = (
    (WorstCase, _worst_case),
    (WorstCases, _worst_cases),
    (Tuning, _tuning),
    (Potential, _in_pages),
    (FoundPotential, _in_pages),
    (Failure, _failure),
    (Play, _in_pages),
    (Lemma, lambda lemma: _ruling(ruling_on(lemma))),
    (Counterexample, lambda found: _ruling(refutation_of(found))),
    (Lemmas, _lemmas),
    (Game, _game),
    (Script, lambda script: [f"{HOW_TO_READ}\n", *_in_pages(script)]),
    (Report, _report),
    (LinearProgram, programs),
    (Certificate, lambda run: [*_under_its_delay(run), *_table(run.duals), *_table(run.matches)]),
    (Table, _table),
)
