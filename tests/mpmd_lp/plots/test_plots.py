"""What is drawn is true of the certificate. Each drawn object says in its gid what it is."""

import io
import itertools
import math
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp import plots


def test_cost_growth_ends_at_a_rivals_costs():
    waiting, connection = plots.cost_growth(mp.certify(mp.Instance([0, 1], [0, 4]), "greedy")).lines
    assert connection.get_ydata()[-1] == 4 and waiting.get_ydata()[-1] == 4


LINE = mp.certify(mp.Instance([0, 0, 3, 4], [4, 6, 0, 11]))
RUNS = [
    lambda: mp.check(Path(__file__).parents[2] / "data/records/mpmd-6.json"),
    lambda: mp.certify(mp.Instance([0] * 4, [0] * 4)),
    lambda: mp.worst_case(40).report,
    lambda: mp.certify(
        mp.random_instance(200, 1, generator="poisson", side=10**4, mean_gap=20), lp=False
    ),
    *(
        lambda s=s: mp.certify(varied_instance(s, [1, 3, 7, 20, 60][s % 5]), lp=False)
        for s in range(0, 72, 4)
    ),
]


@pytest.fixture(params=range(len(RUNS)))
def run(request):
    yield RUNS[request.param]()
    plt.close("all")


def drawn(ax, kind):
    found = {}
    for artist in ax.get_children():
        words = (artist.get_gid() or "").split()
        if " ".join(word for word in words if not word.isdigit()) == kind:
            key = tuple(int(word) for word in words if word.isdigit())
            assert key not in found
            found[key] = artist
    return found


def places(ax):
    found = {u: tuple(dot.get_xydata()[0]) for (u,), dot in drawn(ax, "request").items()}
    assert len(set(found.values())) == len(found)  # no two requests collapse
    return found


def encloses(outline, point):
    if hasattr(outline, "get_bbox"):
        return outline.get_bbox().contains(*point)
    (path,) = outline.get_paths()
    assert len(path.to_polygons()) == 1  # one piece, and no hole
    return path.contains_point(point)


def test_sets(run):
    duals, matches = run.certificate.duals, run.certificate.matches
    for time in (run.events[len(run.events) // 2], run.events[-1]):
        at = places(ax := plots.active_sets(run, time))
        free = {u for u, t in enumerate(run.instance.times) if t <= time}
        free -= {w for u, v, t in matches if t <= time for w in (u, v)}
        hollow = {
            u for (u,), dot in drawn(ax, "request").items() if dot.get_markerfacecolor() == "white"
        }
        assert hollow == free & at.keys()
        covered = []
        for kind in ("growing set", "resting set", "inactive set"):
            for (number,), outline in drawn(ax, kind).items():
                each, members = duals[number], set(duals[number].members)
                assert {u for u in at if encloses(outline, at[u])} == members & at.keys()
                assert each.born <= time and (each.died is not None and each.died <= time) == (
                    kind == "inactive set"
                )
                if kind != "inactive set":
                    assert bool(members & free) == (kind == "growing set")
                    covered += members & at.keys()
                if hidden := members - at.keys():
                    text = drawn(ax, "omitted")[number,].get_text()
                    assert text.startswith(f"{len(hidden):,}\n") and ("free" in text) == bool(
                        hidden & free
                    )
        assert sorted(covered) == sorted(at)
        marks = {each.marked_edge for each in duals if each.children and each.born <= time}
        for kind, edges in (
            ("marked", marks),
            ("match", {m[:2] for m in matches if m.time <= time}),
        ):
            assert drawn(ax, kind).keys() == {edge for edge in edges if at.keys() >= set(edge)}
            for (u, v), line in drawn(ax, kind).items():
                assert np.allclose(line.get_xydata()[[0, -1]], [at[u], at[v]])


def test_space_time(run):
    at = places(ax := plots.space_time(run, optimum=True))
    assert sorted(map(int, (label.get_text() for label in ax.get_yticklabels()))) == sorted(at)
    assert min(np.diff(sorted(y for _, y in at.values()))) > 0.99
    for u, v, time in run.certificate.matches:
        assert ((u, v) in drawn(ax, "match")) == (u in at and v in at)
        for own, other in ((u, v), (v, u)):
            if own in at:
                assert np.allclose(
                    drawn(ax, "waiting")[own,].get_xdata(),
                    [float(run.instance.times[own]), float(time)],
                )
                assert ((own, other) in drawn(ax, "omitted")) == (other not in at)
    if len(at) == run.requests:
        assert (
            sum(run.instance.cost(*pair) for pair in drawn(ax, "optimal"))
            == mp.certify(run).optimum
        )


def test_tree(run):
    at, duals = places(ax := plots.laminar_tree(run)), run.certificate.duals
    bars, labels = drawn(ax, "set"), drawn(ax, "y")
    assert bars.keys() == {(each.index,) for each in duals if at.keys() >= set(each.members)}
    assert labels.keys() == {key for key in bars if duals[key[0]].y}
    for (number,), label in labels.items():
        assert float(label.get_text().replace(",", "")) == pytest.approx(
            float(duals[number].y), rel=0.006
        )
    for (a,), (b,) in itertools.permutations(bars, 2):
        assert duals[a].born >= duals[b].born or bars[a,].get_xdata()[0] < bars[b,].get_xdata()[0]
    assert all(bar.get_xdata()[0] < bar.get_xdata()[1] for bar in bars.values())
    ax.figure.canvas.draw()
    lines = [
        line.get_transform().transform_path(line.get_path())
        for line in ax.lines
        if len(line.get_xdata()) > 1
    ]
    for label in labels.values():
        assert not any(
            line.intersects_bbox(label.get_window_extent(), filled=False) for line in lines
        )


def test_path(run):
    at = places(ax := plots.marked_path(run))
    shown = sorted(at, key=at.get)
    path = run.marked_path(shown[0])
    edges = [edge for edge in itertools.pairwise(path) if at.keys() >= set(edge)]
    assert list(drawn(ax, "marked")) == edges and bool(drawn(ax, "omitted")) == (shown != path)
    for (a, b), label in drawn(ax, "y").items():
        stretch = set(path[path.index(a) : path.index(b) + 1])
        y = sum(
            each.y for each in run.certificate.duals if set(path) & set(each.members) == stretch
        )
        assert float(label.get_text().replace(",", "")) == pytest.approx(float(y), rel=0.006)


def test_costs_and_degenerate_moments():
    waiting, dual, connection = plots.cost_growth(LINE).lines
    assert waiting.get_ydata() == pytest.approx(dual.get_ydata())
    assert (dual.get_ydata()[-1], connection.get_ydata()[-1]) == (14, 13)
    for run in (LINE, RUNS[0]()):
        assert not places(plots.active_sets(run, -1))
    plots.space_time(LINE).figure.savefig(picture := io.BytesIO(), format="pdf")
    assert b"/Type3" not in picture.getvalue()
    plt.close("all")


def test_ratios_take_what_has_one_meaning():
    worst = mp.worst_case(3)
    for found in (
        {3: Fraction(9, 2)},
        {"mine": {3: "9/2", 4: math.inf}},
        [worst],
        worst.report,
        {3: worst},
    ):
        _, exact, _, points, *_ = plots.ratios(found).lines  # an unbounded ratio has a mark too
        assert points.get_xydata().tolist() == [[3, 4.5]] and exact.get_ydata()[2] == 4.5
        plt.close()
    for wrong in ({"a": 3}, [1, 2], {3: None}, LINE.instance):
        with pytest.raises(mp.InputError, match="ratios takes"):
            plots.ratios(wrong)


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
@pytest.mark.parametrize("kind", ["sets", "space-time", "tree", "cost", "path", "ratio"])
def test_the_command_draws_each_picture(cli, kind, ending, start):
    mp.certify(mp.random_instance(4, 1, bipartite=True)).certificate.save("run.json")
    assert cli("plot", "run.json", "--kind", kind, "--out", f"picture.{ending}")[0] == 0
    assert Path(f"picture.{ending}").read_bytes().startswith(start)
    assert b"/Type3" not in Path(f"picture.{ending}").read_bytes()


def test_the_slider_redraws():
    control, image = plots.slider(LINE).children
    before, control.value = image.value, control.max
    assert image.value != before


def test_pictures_for_every_m():
    found = mp.worst_case(None, mp.TwoSources())
    lines = mp.plots.potential(found).lines
    assert [list(each.get_ydata()) for each in lines] == [[0, 4], [3, 1]]
    assert [each.get_gid() for each in mp.plots.play(found).lines].count("algorithm") == 1
    for draw in (mp.plots.potential, mp.plots.play):
        with pytest.raises(mp.InputError, match="every m"):
            draw(mp.worst_case(1))
    plt.close("all")


def test_a_request_has_one_number():
    instance = mp.Instance([5, 0], [0, 4])
    assert [line.split()[:3] for line in repr(instance).splitlines()[::2]] == [
        ["request", "id", "time"],
        ["0", "1", "0"],
    ]
    assert list(instance.to_frame()) == ["id", "time", "x"]


def test_a_play_shows_what_opt_does_at_one_point():
    # Against the hasty algorithm, OPT holds a request at each point until the next comes there.
    found = mp.worst_case(None, mp.TwoSources(theta="1/2"))
    drawn = [each.get_gid() for each in mp.plots.play(found).lines]
    assert drawn.count("OPT waits") == drawn.count("OPT at one point") == 2
    assert drawn.count("algorithm") == 2 and "algorithm at one point" not in drawn


def test_a_potential_is_drawn_with_the_names_of_its_table_or_says_that_it_cannot_be(monkeypatch):
    small = mp.worst_case(None, mp.TwoSources())
    labels = {each.get_label() for each in mp.plots.potential(small).lines}
    assert labels == {"waiting △ OPT's = {}", "waiting △ OPT's = {0, 1}"}
    assert "x0, x1, … are the counters" in repr(small)
    monkeypatch.setattr("mpmd_lp.plots.every_m.MOST_CURVES", 1)
    large = mp.plots.potential(small)
    assert "too large" in " ".join(large.get_title().split()) and large.get_legend() is None
