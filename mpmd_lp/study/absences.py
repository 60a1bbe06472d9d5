"""What a statement is told when it reads something that the run does not have.

Such a value is never 0, empty or "skipped" to a statement, since a lemma would then hold, or fail,
of nothing.
"""

import sys

from ..errors import AbsentError
from ..inspection.user_code import calling_user, where


def no_duals(what: str) -> AbsentError:
    """For D, a load or the sets."""
    return _absent(
        f"{what}, but the algorithm records no duals. Greedy Dual and mp.MoatGrowth record them; "
        "for another implementation, use Certificate.from_sets"
    )


def no_history(what: str) -> AbsentError:
    """For the marked edges, and all else that only the merges of moats give."""
    return _absent(
        f"{what}, but the algorithm records no merges of sets. Greedy Dual and mp.MoatGrowth do"
    )


def no_verdict(claim: str, reason: str | None) -> AbsentError:
    """For a claim that the checker has to skip."""
    return _absent(f"the claim {claim}, which cannot be judged on this run: {reason}")


def _absent(what: str) -> AbsentError:
    location = calling_user(sys._getframe())  # noqa: SLF001
    place = "" if location is None else f"{where(location)}: "
    return AbsentError(f"{place}the statement reads {what}")
