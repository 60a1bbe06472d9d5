"""The targets for tables of lemmas, for a user's own duals, and for the cross-examination."""

from proofs_check.toolkit import render

from .measuring import duration, marked
from .processes import ROOT, finished

HEADER = ["work", "target", "result"]
SET_UP = f"""import runpy, sys, time
sys.path.insert(0, {str(ROOT / "tests")!r})
from primal_duals import Merging
Forgetful = runpy.run_path("examples/forgetful.py")["Forgetful"]
Credits = runpy.run_path("examples/counters.py")["Credits"]
patient = lambda u, v, past: past.arrival(v) + past.cost(u, v) / 2
"""
# Each with the most seconds that it may take.
TABLES = {
    "all lemmas of Greedy Dual, m = 2, on two points": (
        "assert mp.prove(mp.CLAIMS, 2, two_points=True)",
        30,
    ),
    "the same of `Forgetful`": ("mp.prove(mp.CLAIMS, 2, Forgetful, two_points=True)", 30),
    "all lemmas of Greedy Dual, m = 2, in any metric": ("assert mp.prove(mp.CLAIMS, 2)", 180),
    "the same of `Forgetful`, in any metric": ("mp.prove(mp.CLAIMS, 2, Forgetful)", 180),
    "Greedy Dual as a `PrimalDual`, n = 100": ("mp.run(mp.random_instance(50, 1), Merging)", 60),
}
EXAMINED = {
    "a rule, m = 1": "mp.worst_case(1, patient)",
    "a rule, m = 2": "mp.worst_case(2, patient)",
    "a class, m = 2, on two points": "mp.worst_case(2, Forgetful, two_points=True)",
    "a lemma, m = 2, on two points": "mp.prove('sharp-ratio', 2, Forgetful, two_points=True)",
    "a counter algorithm, every m": "mp.worst_case(None, Credits([0, 1, 2], 1))",
}
# Adds up the time that is spent in the two functions that cross-examine.
TIMING_THE_EXAMINATION = """from mpmd_lp.algorithms import counter_guards
from mpmd_lp.analysis.provers import table
spent = [0.0]
def timed(function):
    def timed_function(*arguments):
        start = time.perf_counter()
        result = function(*arguments)
        spent[0] += time.perf_counter() - start
        return result
    return timed_function
table.cross_examine = timed(table.cross_examine)
counter_guards.require_live_runs_alike = timed(counter_guards.require_live_runs_alike)
"""
MOST_SECONDS_ADDED = 0.5
MOST_SHARE_ADDED = 0.1


def _clocked(work: str, before: str = "", also_printed: str = "") -> list[float]:
    """The seconds of the work without the import, and any further values."""
    timing = (
        f"start = time.perf_counter()\n{work}\nprint(time.perf_counter() - start, {also_printed})"
    )
    return list(map(float, finished(SET_UP + before + timing).printed))


def lemmas() -> str:
    rows = []
    for name, (work, most) in TABLES.items():
        (seconds,) = _clocked(work)
        rows.append((name, f"{most} s", marked(duration(seconds), seconds <= most)))
    for name, work in EXAMINED.items():
        seconds, added = _clocked(work, TIMING_THE_EXAMINATION, "spent[0]")
        most_added = max(MOST_SECONDS_ADDED, MOST_SHARE_ADDED * (seconds - added))
        result = marked(f"{added:.2f} s of {seconds:.2f} s", added <= most_added)
        rows.append((f"cross-examining {name}", "0.5 s or 10%", result))
    return render(HEADER, rows, "github")
