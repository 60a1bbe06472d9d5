"""The targets for exact worst cases, for games, and for a first use."""

import tempfile
from pathlib import Path

import mpmd_lp as mp
from proofs_check.toolkit import render

from .measuring import duration, marked, memory, within
from .processes import PEAK, ROOT, finished, unpacked

RELEASE = "229f7d7"
PAIR_RULES = ("greedy", "budget", "hemisphere")
HEADER = ["work", "target", "result"]
ALWAYS_COMPILE = """from proofs_check.trusted.base import kernels
kernels._forgone.default_factory = lambda: float("inf")
"""
# Orders in working hours over two weeks, most from a few depots of one city.
DEPOTS = """import random
draw = random.Random(7)
depots = [(draw.gauss(-23.5, 0.03), draw.gauss(-46.6, 0.03)) for _ in range(300)]
places = [depots[int(300 * draw.random() ** 3)] for _ in range(4000)]
times = [draw.randrange(14) * 86_400 + int(draw.gauss(46_000, 8000)) for _ in places]
mp.certify(mp.Instance(times, places, metric='geographic'), lp=False)"""
MANY_AXES = """import numpy as np
points = np.random.default_rng(1).integers(1000, size=(1000, 11))
mp.certify(mp.Instance(points[:, 0], points[:, 1:], metric='manhattan'))"""
CROWD = "mp.certify(mp.Instance([0] * 5000, [0] * 5000), lp=False)"
FIRST_USES = {
    "a sweep of 1,000 tiny instances": "mp.sweep('poisson', 2, seeds=500)",
    "`certify`, n = 2,000": "mp.certify(mp.random_instance(1000, 1, generator='poisson'))",
    "`certify`, n = 20,000": "mp.certify(mp.random_instance(10_000, 1, generator='poisson'))",
    "clustered requests, n = 4,000, no LP": DEPOTS,
    "ten dimensions, n = 1,000": MANY_AXES,
    "a crowd at one point, n = 5,000, no LP": CROWD,
}
THRESHOLDS = """def threshold(share):
    return lambda u, v, past: past.arrival(v) + past.distance(u, v) / share
mp.worst_case(2, mp.Mixture(map(threshold, (1, 2, 4))), two_points=True)"""
PATIENT = "patient = lambda u, v, past: past.arrival(v) + past.cost(u, v) / 2\n"
LEMMA = "assert mp.prove(lambda run: run.total <= 6 * run.optimum, 2, patient, line=True)"
STREAM = "mp.random_instance({}, 1, generator='poisson'{})"
CONCAVE = "mp.Delay([1, '1/4'], [2])"
# Each with the greatest share of the release's time that it may take.
EVERYDAY = {
    "a rule's ratio, m = 2": ("assert mp.worst_case(2, patient).supremum == 6", 0.1),
    "a lemma about a rule, m = 2, on a line": (LEMMA, 0.5),
    "a class's ratio, m = 2, on a line": ("mp.worst_case(2, 'tree-based', line=True)", 0.5),
    "linear waiting: a plain run, n = 2,000": (
        f"mp.run({STREAM.format(1000, '')}, engine='plain')",
        1.05,
    ),
    "linear waiting: `certify`, n = 20,000": (f"mp.certify({STREAM.format(10_000, '')})", 1.05),
}
WITH_DEADLINES = {
    "every m: `TwoSources`": ("mp.worst_case(None, mp.TwoSources())", 10),
    "every m: `TreeCounters` on four points": (
        "mp.worst_case(None, 'tree-counters', metric=[0, 1, 2, 3])",
        60,
    ),
    "every m: `tune` over `TreeCounters` on three points, ten trials": (
        "mp.tune(lambda theta: mp.TreeCounters([0, 1, 3], theta), '1/2', 2, None, trials=10)",
        120,
    ),
    "a delay: `certify` with OPT, n = 2,000": (
        f"assert mp.certify({STREAM.format(1000, f', delay={CONCAVE}')}).optimum",
        60,
    ),
    "a delay: a rule on three points, m = 2": (
        f"mp.worst_case(2, patient, metric=[0, 1, 3], delay={CONCAVE})",
        120,
    ),
}


def _timed(script: str, place: Path = ROOT) -> tuple[float, float]:
    """Seconds without the import, and gigabytes."""
    clocked = f"{PATIENT}import time\nstart = time.perf_counter()\n{script}\n"
    *_, seconds, peak = finished(
        clocked + "print(time.perf_counter() - start)" + PEAK, place
    ).printed
    return float(seconds), float(peak)


def everyday() -> str:
    with tempfile.TemporaryDirectory() as name:
        if (release := unpacked(RELEASE, Path(name))) is None:
            return f"skipped: git does not have {RELEASE}"
        warming = "mp.worst_case(2, 'greedy', mode='trace', two_points=True)\n"
        warming += f"mp.certify({STREAM.format(10_000, '')})"
        finished(ALWAYS_COMPILE + warming), finished(ALWAYS_COMPILE + warming, release)
        rows = []
        for work, (script, most) in EVERYDAY.items():
            rounds = 5 if most > 1 else 1  # a margin of 5% is within the noise of one round
            times = [(_timed(script)[0], _timed(script, release)[0]) for _ in range(rounds)]
            ours, theirs = map(min, zip(*times))
            rows.append((work, f"{most}× {RELEASE}", within(ours, theirs, most)))
    blocks = (ROOT / "README.md").read_text().split("```python\n")[1:]
    readme = "".join(block.partition("```")[0] for block in blocks)
    for work, (script, most) in {"the README's examples": (readme, 5), **WITH_DEADLINES}.items():
        seconds, peak = _timed(script)
        rows.append((work, f"{most} s; 1 GB", f"{_in_time(seconds, most)}; {memory(peak, 1)}"))
    return render(HEADER, rows, "github")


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
    return marked(duration(seconds), seconds <= target)


def games() -> str:
    with tempfile.TemporaryDirectory() as name:
        proof = str(Path(name) / "game.json.gz")
        solving = "mp.best_ratio({}, {}, 1, proof=" + repr(proof) + ")"
        checking = f"assert mp.check({proof!r}).verdict == 'certified'"
        finished(solving.format([0, 4, 8, 12], None))  # compiles what is not in the cache
        small = finished(f"{solving.format([0, 4, 8, 12], None)}\n{checking}")
        large = finished(solving.format([0, 8, 16, 24], 6) + PEAK)
        checked = finished(checking)
    general = finished("mp.worst_case(2, 'hemisphere', mode='trace')")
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
            "10× tracing it in any metric",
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
