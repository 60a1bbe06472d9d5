"""The targets for exact worst cases, for games, and for a first use."""

import tempfile
from pathlib import Path

import mpmd_lp as mp
from proofs_check.toolkit import render

from .measuring import duration, memory, within
from .processes import PEAK, ROOT, finished, unpacked

RELEASE = "807d282"
PAIR_RULES = ("greedy", "budget", "hemisphere")
HEADER = ["work", "target", "result"]
ALWAYS_COMPILE = """from proofs_check.trusted.base import kernels
kernels._forgone.default_factory = lambda: float("inf")
"""
FIRST_USES = {
    "a sweep of 1,000 tiny instances": "mp.sweep('poisson', 2, seeds=500)",
    "`certify`, n = 2,000": "mp.certify(mp.random_instance(1000, 1, generator='poisson'))",
    "`certify`, n = 20,000": "mp.certify(mp.random_instance(10_000, 1, generator='poisson'))",
}
THRESHOLDS = """def threshold(share):
    return lambda u, v, past: past.arrival(v) + past.distance(u, v) / share
mp.worst_case(2, mp.Mixture(map(threshold, (1, 2, 4))), two_points=True)"""


def cells() -> str:
    """Each exact cell of docs/results.md, as a whole process, against the release."""
    with tempfile.TemporaryDirectory() as name:
        if (release := unpacked(RELEASE, Path(name))) is None:
            return f"skipped: git does not have {RELEASE}"
        warming = "mp.worst_case(2, algorithm='greedy'); mp.worst_case(2)"
        finished(warming), finished(warming, release)
        rows = []
        for algorithm in mp.ALGORITHMS:
            sizes = (1, 2, 3) if algorithm in (*PAIR_RULES, "greedy-dual") else (1, 2)
            rows.append([algorithm, *(_cell(algorithm, pairs, release) for pairs in sizes)])
    return render([f"at most 2× {RELEASE}", "m = 1", "2", "3"], rows, "github")


def _cell(algorithm: str, pairs: int, release: Path) -> str:
    script = f"print(mp.worst_case({pairs}, algorithm={algorithm!r}).supremum)"
    ours, theirs = finished(script), finished(script, release)
    if ours.printed != theirs.printed:
        raise SystemExit(f"{algorithm}, m = {pairs}: the value differs from that of the release")
    return within(ours.seconds, theirs.seconds, 2)


def _in_time(seconds: float, target: float) -> str:
    return f"{'**miss** ' * (seconds > target)}{duration(seconds)}"


def games() -> str:
    with tempfile.TemporaryDirectory() as name:
        proof = str(Path(name) / "game.json.gz")
        solving = "mp.best_ratio({}, {}, 1, proof=" + repr(proof) + ")"
        checking = f"assert mp.check({proof!r}).verdict == 'certified'"
        finished(solving.format([0, 4, 8, 12], None))  # compiles what is not in the cache
        small = finished(f"{solving.format([0, 4, 8, 12], None)}\n{checking}")
        large = finished(solving.format([0, 8, 16, 24], 6) + PEAK)
        checked = finished(checking)
    general = finished("mp.worst_case(2, 'hemisphere')")
    given = finished("mp.worst_case(2, 'hemisphere', metric=[0, 1, 3, 7])")
    rows = [
        ("line 0, 4, 8, 12, any m, solved and checked", "30 s", _in_time(small.seconds, 30)),
        (
            "line 0, 8, 16, 24, m = 6, solved and saved",
            "60 s; 2 GB",
            f"{_in_time(large.seconds, 60)}; {memory(float(large.printed[-1]), 2)}",
        ),
        ("checking its proof", "the default budget", duration(checked.seconds)),
        (
            "`hemisphere` on four points, m = 2",
            "10× the general metric",
            within(given.seconds, general.seconds, 10),
        ),
        ("three thresholds mixed, m = 2", "60 s", _in_time(finished(THRESHOLDS).seconds, 60)),
    ]
    return render(HEADER, rows, "github")


def _cold(script: str, **environment: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return finished(script, ROOT, NUMBA_CACHE_DIR=cache, **environment).cpu_seconds


def first_use() -> str:
    """With an empty cache of compiled code, in CPU time."""
    rows = []
    for name, script in FIRST_USES.items():
        better = min(_cold(script, NUMBA_DISABLE_JIT="1"), _cold(ALWAYS_COMPILE + script))
        target = "2× the better of compiling and not"
        rows.append((f"cold: {name}", target, within(_cold(script), better, 2)))
    return render(HEADER, rows, "github")


def long_sweep() -> str:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name) / "rows.csv"
        options = ["--generators", "ties", "--pairs", "1", "--seeds", "500000", "--no-lp"]
        script = f"""from mpmd_lp.cli import command
command({["sweep", *options, "--out", str(out)]!r}, standalone_mode=False)"""
        peak = float(finished(script + PEAK).printed[-1])
        with out.open() as lines:
            if sum(1 for _ in lines) != 1 + 10**6:
                raise SystemExit("the sweep did not write a million rows")
    row = "`sweep --out`, a million rows", "0.3 GB in the parent", memory(peak, 0.3)
    return render(HEADER, [row], "github")
