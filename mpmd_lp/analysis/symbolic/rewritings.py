"""What to write in place of a function that looks inside a number.

An unknown number only learns that, say, its float was wanted, and not by whom. So the advice is
chosen by the names on the user's line. It goes into a message, and decides nothing.
"""

import linecache
import re
from collections.abc import Mapping
from types import FrameType

from ...inspection.user_code import calling_user

# Advice, by the names that a line of the user's may hold, joined by |. The key "" is the default.
Rewritings = Mapping[str, str]

_MEAN = "write sum(values) / len(values) for the mean"
FOR_FLOATS: Rewritings = {
    "fsum": "write sum(values) for fsum(values)",
    "fmean|mean": _MEAN,
    "fabs": "write abs(x) for fabs(x)",
    "isclose": "write a == b for isclose(a, b), since the numbers are exact",
    "isinf": "write `x == math.inf` for math.isinf(x)",
    "isfinite": "write `x != math.inf` for math.isfinite(x)",
    "isnan": "leave isnan out, since no time or distance is NaN",
    "copysign": "write `abs(a) if b >= 0 else -abs(a)` for copysign(a, b)",
    "interp": "write y0 + (y1 - y0) * (x - x0) / (x1 - x0) for each piece of interp",
    "float|float64|float32": "leave the conversion out, since floats and times mix as they are",
    "minimum_spanning_tree|kruskal_mst_edges": "sort the edges by length, and join them in turn",
    "sqrt|exp|log|log2|log10|pow|hypot": "take the greatest or least of a few lines in its place",
    "": "keep the number in a list, or in an array made with dtype=object, and leave float() out",
}
FOR_NUMERATORS: Rewritings = {
    "mean": _MEAN,
    "": "write x for Fraction(x), and x / y for Fraction(x, y)",
}


def advice(rewritings: Rewritings, frame: FrameType) -> str:
    """All the advice that bears on the user's line, or else the default."""
    location = calling_user(frame)
    line = linecache.getline(*location) if location else ""
    # Where there is no source, as at a prompt, the calling code's names serve.
    words = set(re.findall(r"\w+", line) if line else frame.f_code.co_names)
    words.add(frame.f_code.co_name)
    fitting = [text for names, text in rewritings.items() if words & set(names.split("|"))]
    return ", and ".join(fitting) or rewritings[""]
