"""The targets for a state algorithm's ratio for every m."""

import tempfile
from pathlib import Path

from proofs_check.toolkit import render

from .measuring import duration, marked, memory
from .processes import PEAK, finished

# The work function as a user would write it, so that it meets every guard of the door.
USERS_CODE = """from itertools import combinations_with_replacement
from examples.uniform_work import UniformWork
class Terms(mp.WorkFunction):
    def potential(self, w, waiting, offline):
        pairs = combinations_with_replacement(w, 2)
        spread = mp.least(w[a] + w[b] - self.join(a ^ b) for a, b in pairs)
        return {"OPT's": w[offline], "own": w[waiting], "spread": spread}
class Wrong(Terms):
    def potential(self, w, waiting, offline):
        return 3 * w[offline] + w[waiting] - super().potential(w, waiting, offline)["spread"]
UNIFORM = [[int(a != b) for a in range(4)] for b in range(4)]
"""
PROVED = """algorithm = {}
assert mp.worst_case(None, algorithm, proof=PATH).supremum == {}
assert mp.check(PATH, algorithm=algorithm).verdict == "certified"
"""
FAILED = "assert mp.worst_case(None, Wrong(mp.AnyMetric({}))).failure"
REFUSED = """try:
    mp.worst_case(None, mp.WorkFunction(mp.AnyMetric({})))
except mp.LimitError:
    pass
else:
    raise SystemExit("it was not refused")
"""
# Each with the most seconds that it may take.
WORK = {
    "any three points, with the weights": (PROVED.format("Terms(mp.AnyMetric(3))", 3), 20),
    "four uniform points": (PROVED.format("UniformWork(UNIFORM)", 3), 180),
    "any four points": (PROVED.format("mp.WorkFunction(mp.AnyMetric(4))", 5), 600),
    "a wrong potential, any three points": (FAILED.format(3), 10),
    "a wrong potential, any four points": (FAILED.format(4), 10),
    "refusing any five points": (REFUSED.format(5), 10),
    "refusing any six points": (REFUSED.format(6), 10),
}
MOST_GIGABYTES = 2


def table() -> str:
    """Whole processes. A proof is made and saved, and then checked and held to its code."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        preamble = f"{USERS_CODE}PATH = {str(Path(name) / 'proof.json.gz')!r}\n"
        finished(preamble + FAILED.format(4))  # compiles what is not in the cache
        for work, (script, most) in WORK.items():
            run = finished(preamble + script + PEAK)
            time = marked(duration(run.seconds), run.seconds <= most)
            peak = memory(float(run.printed[-1]), MOST_GIGABYTES)
            rows.append((work, f"{most} s; {MOST_GIGABYTES} GB", f"{time}; {peak}"))
    return render(["work", "target", "result"], rows, "github")
