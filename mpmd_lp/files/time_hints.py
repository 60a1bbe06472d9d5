"""Signs that a column holds part of a time, in a form that the reader cannot join.

time_parts.py gives a kind to what can be read. What is found here is never read: it only makes
time_columns.py ask, so a wrong hint costs a question and never a wrong time.
"""

import itertools
import re
from collections.abc import Sequence

from ..instances.header_words import angle_of, is_identifier, words
from .headers import plain, role_of
from .point_names import cell_text
from .time_parts import DAY_SECONDS, Kind, TimePart

# In French, German, Italian, Spanish, Portuguese, Dutch, Polish and Russian. Stems are enough.
_MONTH = (
    r"(jan|gen|ene|f[eé][bv]|m[aä]r|mrz|mrt|maa|a[pvb]r|ma[iyjg]|mei|ju[inl]|giu|lug|a[ou][ûug]|ago"
    r"|se[pt]|o[cktu]t|nov|d[eéi][czs]|sty|lut|kwi|cze|lip|sie|wrz|paź|lis|gru"
    r"|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)[^\W\d]*\.?"
)
_WEEKDAY = re.compile(
    r"(lun|mar|mercre|jeu|vendre|same|mercole|giove|vener)d[iì]|dimanche|sabato|domenica"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|mo|di|mi|do|fr|sa|so|tu|we|th|su"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo"
    r"|(segunda|terça|quarta|quinta|sexta)(-feira)?|(maan|dins|woens|donder|vrij|zater|zon)dag"
    r"|poniedziałek|wtorek|środa|czwartek|piątek|sobota|niedziela"
    r"|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье"
)
_YEAR = r"(19|20)\d\d"
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_CALENDAR_DAY = re.compile(
    rf"(?<!\d)({_YEAR}\D{_DAY}\D{_DAY}|{_DAY}\D{_DAY}\D{_YEAR})(?!\d)"  # 2024_03_31
    rf"|(?<!\d){_YEAR}(0[1-9]|1[0-2])[0-3]\d(?!\d)"  # run20240331
    rf"|^(\w+\.?,? )?{_DAY}(\.|er|º)?[ _-]?(de )?{_MONTH}([ _-]\d+)?$"  # 31 marzo
    r"|\d月 ?\d\d?日"
)
_NUMBERED_DAY = re.compile(
    rf"{_YEAR}\D?([0-2]\d\d|3[0-6]\d)"  # the year and its day: 2024-091
    r"|24[1-8]\d{4}(\.5)?"  # a Julian day
)
_LABEL_WORD = re.compile(
    "name|label|type|kind|category|class|group|side|role|status|colou?r|team|user|customer"
    "|driver|rider|player|vehicle|taxi|station|stop|city|zone|region|route|line"
)
_HALF_WORDS = {"am", "pm", "ampm", "meridiem", "meridian", "morning", "afternoon"}
_NAME_OF_A_HALF = re.compile("am|pm|morning|afternoon|evening|vorm|nachm|上午|下午|午前|午後")


def is_like_days(part: TimePart) -> bool:
    """Whether most cells look like days, in a spelling that makes no date."""
    if part.kind not in (Kind.OTHER, Kind.NUMBER):
        return False
    texts = [cell_text(cell).casefold() for cell in part.cells]
    if _are_most([bool(_CALENDAR_DAY.search(text)) for text in texts]):
        return True
    are_numbered = _are_most([bool(_NUMBERED_DAY.fullmatch(text)) for text in texts])
    return are_numbered and not is_identifier(part.name)  # invoices are numbered 2024-091 too


def is_like_weekdays(part: TimePart) -> bool:
    """Whether the cells are names of weekdays that the grammar does not know."""
    texts = [cell_text(cell).casefold().removesuffix(".") for cell in part.cells]
    return part.kind is Kind.OTHER and bool(texts) and all(map(_WEEKDAY.fullmatch, texts))


def is_like_halves(part: TimePart) -> bool:
    """Whether a column could say AM or PM in other words: as A and P, or as 0 and 1 under `pm`."""
    if part.kind not in (Kind.OTHER, Kind.NUMBER):
        return False
    texts = [plain(cell_text(cell)) for cell in part.cells]
    are_named = _are_most([bool(_NAME_OF_A_HALF.fullmatch(text)) for text in texts])
    if are_named or set(texts) == {"a", "p"}:
        return True
    title = set(words(part.name)) - {"is", "or", "flag", "time"}
    is_headed_so = plain(part.name) in _HALF_WORDS or (bool(title) and title <= _HALF_WORDS)
    is_a_flag = len(set(texts)) in (1, 2) and (not part.numbers or part.is_within(-1, 2))
    return is_headed_so and is_a_flag


def could_name_days(part: TimePart) -> bool:
    """Whether nothing in a column's header or cells rules out that it tells the days apart."""
    if part.kind not in (Kind.OTHER, Kind.NUMBER) or is_like_halves(part):
        return False
    has_another_role = role_of(part.name) or angle_of(part.name) or is_identifier(part.name)
    is_a_measurement = any(each % 1 for each in part.numbers)
    is_a_label = any(map(_LABEL_WORD.fullmatch, words(part.name)))
    return not (has_another_role or is_a_measurement or is_a_label)


def new_days(clock: Sequence[float]) -> list[int]:
    """The rows at which a new day would start, if these times of day were in the order of time.

    clock                        rows
    09:00, 17:00, 08:00, 12:00   2
    17:00, 09:00, 12:00, 08:00   2: mostly falling, so the latest comes first
    17:00, 12:00, 09:00          none: one day, with the latest first
    23:50, 00:05                 1: it falls by over half a day
    """
    steps = [after - before for before, after in itertools.pairwise(clock)]
    falls = [row for row, step in enumerate(steps, 1) if step < 0]
    rises = [row for row, step in enumerate(steps, 1) if step > 0]
    if not rises:
        return [row for row in falls if -steps[row - 1] > DAY_SECONDS / 2]
    return rises if len(rises) < len(falls) else falls


def changes(texts: Sequence[str]) -> list[int]:
    """The rows whose cell differs from the one before."""
    return [row for row in range(1, len(texts)) if texts[row] != texts[row - 1]]


def _are_most(votes: list[bool]) -> bool:
    return 2 * sum(votes) > len(votes)
