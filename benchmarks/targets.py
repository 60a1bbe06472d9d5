"""The speed targets, on the standard stream."""

import itertools

import mpmd_lp as mp
from proofs_check.toolkit import render

from . import peers
from .measuring import best, certified, duration, resident_gigabytes, stream

SETTINGS = list(itertools.product((False, True), ("manhattan", "euclidean")))
TARGETS = [
    ("run, n = 2,000", "20× faster than pcst_fast"),
    ("run + claims, n = 100,000", "at most 3× a pass over all pairs"),
    ("run + claims, n = 1,000,000", "at most 15× the row above"),
    ("its peak memory", "2 GB"),
    ("proven OPT, n = 400", "100× faster than networkx"),
    ("proven OPT, n = 5,000", "faster than networkx at 400"),
    ("laminar LP, n = 5,000", "faster than networkx at 400"),
    ("full LP, n = 14", "3× faster than PuLP builds it"),
    ("run + claims, n = 20", "3× faster than networkx"),
]


def _cell(ratio: float, met: bool, seconds: float) -> str:
    text = f"{ratio:.3g}× ({duration(seconds)})"
    return text if met else f"**miss** {text}"


def _faster(ours: float, theirs: float, target: float) -> str:
    return _cell(theirs / ours, theirs / ours >= target, ours)


def _within(ours: float, theirs: float, target: float) -> str:
    return _cell(ours / theirs, ours / theirs <= target, ours)


def _prove(instance: mp.Instance) -> None:
    if certified(instance, lp=True, optimum_limit=5000, laminar_lp_limit=0).optimum is None:
        raise SystemExit("OPT was not proven")


def _solve(certificate: mp.Certificate, which: str) -> None:
    limit = 5000 if which == "restricted_lp" else 0
    if not getattr(mp.check(certificate, laminar_lp_limit=limit), which).exact:
        raise SystemExit(f"the {which} is not exact")


def _column(bipartite: bool, metric: str) -> list[str]:
    tiny, small, few, some, many, large, huge = (
        stream(n, metric, bipartite) for n in (14, 20, 400, 2000, 5000, 100_000, 1_000_000)
    )
    _prove(some)  # compiles what is not in the cache
    certified(large)
    run, moats = best(lambda: mp.run(some), peers.moat_grower(some))
    claims, scan, million = best(
        lambda: certified(large), peers.pass_over_pairs(large), lambda: certified(huge)
    )
    memory = resident_gigabytes(len(huge), metric, bipartite)
    (networkx,) = best(peers.networkx_optimum(few), rounds=1)
    (optimum,) = best(lambda: _prove(few))
    runs = mp.run(many), mp.run(tiny)
    far, laminar = best(lambda: _prove(many), lambda: _solve(runs[0], "restricted_lp"), rounds=1)
    full, rows = best(lambda: _solve(runs[1], "full_lp"), peers.pulp_rows(tiny))
    quick, blossom = best(lambda: certified(small), peers.networkx_optimum(small), rounds=200)
    return [
        _faster(run, moats, 20),
        _within(claims, scan, 3),
        _within(million, claims, 15),
        f"{'**miss** ' * (memory > 2)}{memory:.2f} GB",
        _faster(optimum, networkx, 100),
        _faster(far, networkx, 1),
        _faster(laminar, networkx, 1),
        _faster(full, rows, 3),
        _faster(quick, blossom, 3),
    ]


def table() -> str:
    columns = [_column(*setting) for setting in SETTINGS]
    names = [f"{metric}{', bipartite' * bipartite}" for bipartite, metric in SETTINGS]
    return render(
        ["work", "target", *names],
        [(*row, *cells) for row, *cells in zip(TARGETS, *columns)],
        "github",
    )
