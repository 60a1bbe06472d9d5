"""Scripts in fresh processes, on this checkout or on a release."""

import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PEAK = "\nfrom benchmarks.measuring import peak_gigabytes\nprint(peak_gigabytes())"


class Finished(NamedTuple):
    printed: list[str]
    seconds: float
    cpu_seconds: float  # with those of its workers


def unpacked(commit: str, folder: Path) -> Path | None:
    """None if git does not have the commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def finished(script: str, place: Path = ROOT, **environment: str) -> Finished:
    def spent() -> float:
        return os.times().children_user + os.times().children_system

    start, before = time.perf_counter(), spent()
    output = subprocess.run(
        [sys.executable, "-c", f"import mpmd_lp as mp\n{script}"],
        cwd=place,
        env=os.environ | environment,
        capture_output=True,
        check=True,
        text=True,
    ).stdout
    return Finished(output.split(), time.perf_counter() - start, spent() - before)
