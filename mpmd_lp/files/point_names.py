"""A point's name, which one tool writes as 7, another as "7" and a third as 7.0."""

import re
from typing import Any

import numpy as np

from proofs_check.toolkit import exact

from ..instances.named_points import FiniteMetric


def cell_text(cell: Any) -> str:
    """A name or an id."""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell).strip()
    return text.partition(".")[0] if re.fullmatch(r"-?\d+\.0+(e\+00)?", text) else text


def point_name(cell: Any, metric: FiniteMetric | None) -> Any:
    """As the metric spells it, if it knows the point."""
    if isinstance(cell, list | tuple | dict | np.ndarray):
        return cell
    text = cell_text(cell)
    if metric is None:
        return text
    spellings = [str.strip(cell) if isinstance(cell, str) else cell, text]
    if (
        re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]+(e[-+][0-9]{2})?)?", text)
        and (number := exact(text)) % 1 == 0
    ):
        spellings += [int(number), str(number)]
    return next(filter(metric.knows, spellings), text)
