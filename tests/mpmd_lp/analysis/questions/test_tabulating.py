import json
import math
import shutil
import subprocess
from fractions import Fraction

import matplotlib.pyplot as plt
import pytest
from known_ratios import waits

import mpmd_lp as mp


@pytest.fixture(scope="module")
def table():
    algorithms = {"a_$b θ": waits(1), "hasty": waits(0), "two": mp.TwoSources()}
    return mp.worst_cases([1, 3, None], algorithms, budget=40)


def test_a_table_keeps_its_cells_beside_a_refusal(table):
    assert (table["a_$b θ", 1].supremum, table["two", None].supremum) == (3, 3)
    assert table["hasty", 3].supremum == math.inf and table["a_$b θ", 3].supremum is None
    assert set(table.refusals) == {("a_$b θ", None), ("hasty", None)}
    with pytest.raises(mp.AlgorithmError, match="CounterAlgorithm"):
        table["hasty", None]
    with pytest.raises(KeyError):
        table["hasty", 2]
    rows = [line.split("  ") for line in repr(table).splitlines()[4:6]]
    assert [[cell.strip()[:2] for cell in row if cell][1:] for row in rows] == [
        ["3", "≥ ", "re"],
        ["1", "un", "re"],
    ]
    assert table.to_frame().values.tolist()[1] == ["hasty", 1, math.inf, None]
    assert r"hasty, in any metric & $\mathbf{1}$ & $\infty$ & --" in mp.to_latex(table)
    assert r"a\_\$b $\theta$, in any metric & $\mathbf{3}$ & $\ge " in mp.to_latex(table)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"pairs": [0]}, "at least 1"),
        ({"pairs": []}, "number of sizes"),
        ({"proof": "p"}, "one result"),
        ({"mode": "x"}, "mode"),
    ],
)
def test_what_is_wrong_with_every_cell_is_an_error(arguments, cause):
    with pytest.raises(mp.InputError, match=cause):
        mp.worst_cases(**{"pairs": [1], "algorithms": ["greedy"]} | arguments)


def test_namesakes_are_all_drawn_and_listed():
    found = [mp.worst_case(m, waits(Fraction(k, 2))) for m in (1, 2) for k in (1, 2, 3)]
    series = mp.plots.ratios(found).lines[3:]
    assert [each.get_label() for each in series] == [f"<lambda> #{k}" for k in (1, 2, 3)]
    assert [(len(each.get_ydata()), each.get_ydata()[0]) for each in series] == [
        (2, 2),
        (2, 3),
        (2, 4),
    ]
    assert mp.to_latex(found).count("lambda") == 3
    assert mp.worst_cases(1, [waits(1), waits(2)])["<lambda> #2", 1].supremum == 5
    assert "<lambda> #2" in repr(mp.worst_case(1, mp.Mixture([waits(1), waits(2)])))
    plt.close("all")


def test_a_name_that_is_taken_is_not_given_again():
    def lambda1(run):
        return False

    rows = mp.sweep("ties", 1, seeds=1, statements=[lambda run: True, lambda run: True, lambda1])
    assert [each for each in rows if each.startswith("lambda") and each.endswith(".status")] == [
        "lambda1'.status",
        "lambda2.status",
        "lambda1.status",
    ]


def test_the_command_line_takes_lists(cli):
    line = "worst-case --pairs 1,any --algorithm greedy,two-sources --json"
    status, output, _ = cli(*line.split())
    found = json.loads(output)
    assert status == 0 and [each["supremum"] for each in found["results"]] == ["2", "3", "3"]
    assert [(each["algorithm"], each["pairs"]) for each in found["refusals"]] == [("greedy", None)]
    assert cli("worst-case", "--pairs", "1,2", "--proof", "p.json")[0] == 2


def test_what_matters_comes_first():
    text = repr(mp.certify(mp.Instance([0, 0], [0, 1]), "hemisphere"))
    assert text.endswith("VALID RUN, certified with total/OPT = 3: 3 of 3 claims hold")
    assert "value D" not in text and "IN PART" not in text
    rows = mp.sweep("ties", 1, seeds=2, statements={"never": lambda run: False})
    assert mp.summarize(rows)["claim"][0] == "never"


def test_every_kind_of_latex_compiles(table, tmp_path):
    def a_lemma(run):
        return mp.at_most(run.total, 1.5 * run.optimum)  # 100% {x} "q" \ ^ ~ & <

    game, every = mp.best_ratio([0, 4], 2, 1), table["two", None]
    results = [
        table,
        *table,
        every.potential,
        every.play,
        mp.prove(a_lemma, 1),
        game,
        game.strategy,
    ]
    results += [
        mp.tune(waits, 0, 1, 1, trials=3),
        mp.certify(mp.Instance([5, 0], [0, 1], ids=["[", "*"])),
    ]
    text = "\n\n".join(map(mp.to_latex, [*results, results[-1].instance]))
    assert text.isascii() and not any(
        word in text for word in ("docs/", "--mode", "PROVED", "note:")
    )
    if shutil.which("pdflatex"):
        (tmp_path / "a.tex").write_text(
            rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}"
        )
        subprocess.run(
            ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, check=True, capture_output=True
        )


def test_a_counter_class_on_the_wrong_metric_loses_only_its_own_cells():
    class Elsewhere(mp.TwoSources):
        def __init__(self, metric):
            super().__init__([0, 7])

    table = mp.worst_cases([1], [Elsewhere, "greedy", "two-sources"], metric=[0, 1, 3])
    assert table.names == ("Elsewhere", "greedy", "two-sources")
    assert table["greedy", 1].supremum == 2
    assert table.refusals.keys() == {("Elsewhere", 1), ("two-sources", 1)}
    with pytest.raises(mp.AlgorithmError, match="is on another metric"):
        table["Elsewhere", 1]
