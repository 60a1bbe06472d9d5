"""What the targets are measured against. Each function prepares the work and returns it."""

import itertools
import math
import subprocess
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pulp
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

import mpmd_lp as mp

from .measuring import Work


def _arrays(instance: mp.Instance) -> tuple[Any, Any, Any]:
    x, y = np.array(instance.positions, dtype=np.int64).T.copy()
    return x, y, np.array(instance.times, dtype=np.int64)


def moat_grower(instance: mp.Instance) -> Work:
    """pcst_fast on the same edges, with prizes so high that it grows to one cluster."""
    from pcst_fast import pcst_fast

    sign = np.array(instance.signs or [0] * len(instance))
    u, v = np.triu(sign[:, None] == -sign, 1).nonzero()
    costs = _costs(instance, u, v)
    edges, prizes = np.stack((u, v), axis=1), np.full(len(instance), costs.max())
    return lambda: pcst_fast(edges, prizes, costs, -1, 1, "none", 0)


@numba.njit
def _manhattan_pass(x: Any, y: Any, t: Any) -> int:
    least = 2**62
    for v in range(len(t)):
        for u in range(v):
            least = min(least, abs(x[u] - x[v]) + abs(y[u] - y[v]) + t[v] - t[u])
    return least


@numba.njit(fastmath=True)
def _euclidean_pass(x: Any, y: Any, t: Any) -> float:
    total = 0.0
    for v in range(len(t)):
        for u in range(v):
            total += math.sqrt((x[u] - x[v]) ** 2 + (y[u] - y[v]) ** 2) + t[v] - t[u]
    return total


def pass_over_pairs(instance: mp.Instance) -> Work:
    arrays = _arrays(instance)
    loop = _manhattan_pass if instance.metric == "manhattan" else _euclidean_pass
    loop(*(array[:2] for array in arrays))
    return lambda: loop(*arrays)


def _costs(instance: mp.Instance, u: Any, v: Any) -> Any:
    x, y, t = _arrays(instance)
    dx, dy = abs(x[u] - x[v]), abs(y[u] - y[v])
    return (dx + dy if instance.metric == "manhattan" else np.hypot(dx, dy)) + abs(
        t[v] - t[u]
    ) * 1.0


def lemon_driver(folder: Path) -> Path | None:
    """The compiled driver, or None without LEMON or a compiler."""
    source, program = Path(__file__).with_name("lemon_driver.cpp"), folder / "lemon"
    try:
        subprocess.run(
            ["g++", "-O3", source, "-llemon", "-o", program], capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return program


def lemon_seconds(driver: Path, instance: mp.Instance) -> float:
    """On each request's 12 nearest neighbours in space and time, with no proof for other edges."""
    points = np.stack(_arrays(instance), axis=1)
    near = KDTree(points).query(points, 13, p=1 if instance.metric == "manhattan" else 2)[1]
    ends = np.sort(np.stack((np.arange(len(points)).repeat(13), near.ravel())), axis=0)
    u, v = np.unique(ends[:, ends[0] != ends[1]], axis=1)
    edges = zip(u, v, np.ceil(_costs(instance, u, v) * 10**4).astype(np.int64))
    text = "\n".join([f"{len(points)} {len(u)}", *(f"{a} {b} {cost}" for a, b, cost in edges)])
    seconds, cost = subprocess.check_output([driver], input=text, text=True).split()
    if int(cost) < 0:
        raise SystemExit("the near edges hold no perfect matching")
    return float(seconds)


def assignment(instance: mp.Instance) -> Work:
    sign = np.array(instance.signs)
    table = _costs(instance, np.flatnonzero(sign > 0)[:, None], np.flatnonzero(sign < 0))
    return lambda: linear_sum_assignment(table)


def pulp_rows(instance: mp.Instance) -> Work:
    """Build the full primal row by row, without solving it."""
    costs = {(u, v): float(cost) for u, v, cost in instance.to_networkx().edges(data="weight")}
    count, signs = len(instance), instance.signs

    def build() -> None:
        problem = pulp.LpProblem("primal")
        x = {(u, v): problem.add_variable(f"x_{u}_{v}", lowBound=0) for u, v in costs}
        problem += pulp.lpSum(costs[edge] * x[edge] for edge in costs)
        for rest in itertools.product((False, True), repeat=count - 1):
            inside = (False, *rest)
            if surplus := abs(sum(itertools.compress(signs, inside))) if signs else sum(inside) % 2:
                problem += (
                    pulp.lpSum(x[u, v] for u, v in costs if inside[u] != inside[v]) >= surplus
                )

    return build
