import shutil
import subprocess

import pytest

import mpmd_lp as mp


def test_a_program_is_set_with_its_dual():
    instance = mp.Instance([0, 0, 0, 0], [0, "1/3", 2.5, 1], [1, -1, -1, 1])
    primal, dual = mp.to_latex(mp.linear_program(instance, [[0], [1, 2]])).split(r"\medskip")
    assert r"\frac{1}{3}\,x_{0,1} + 2.5\,x_{0,2} + \frac{2}{3}\,x_{1,3} + 1.5\,x_{2,3}" in primal
    assert r"x_{0,1} + x_{0,2} & \ge 1" in primal
    assert r"x_{0,1} + x_{0,2} + x_{1,3} + x_{2,3} & \ge 2" in primal
    assert r"\mbox{maximise} & y_{\{0\}} + 2\,y_{\{1,2\}}" in dual
    assert r"y_{\{0\}} + y_{\{1,2\}} & \le \frac{1}{3}" in dual
    assert r"& y_{\{1,2\}} & \le 1.5" in dual


def test_a_large_or_empty_program_is_refused():
    eight = mp.random_instance(4, 1)
    with pytest.raises(mp.InputError, match="this has 28 and 1,792"):
        mp.to_latex(mp.linear_program(eight))
    with pytest.raises(mp.InputError, match="nothing to typeset"):
        mp.to_latex(mp.linear_program(eight, []))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_programs_and_a_failed_report_fit_the_page(tmp_path):
    six = mp.random_instance(3, 1)
    crossing = mp.Certificate.from_sets(six, mp.run(six).matches, {(0, 1): 999, (1, 2): 1})
    results = [
        mp.linear_program(six),
        mp.linear_program(mp.run(mp.random_instance(5, 1)), "recorded"),
        mp.check(crossing, claims=["dual-feasible", "perfect-matching"]),
    ]
    body = "\n\n".join(map(mp.to_latex, results))
    start = r"\documentclass{article}\begin{document}\parindent0pt"
    (tmp_path / "a.tex").write_text(f"{start}\n{body}\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Overfull" not in done.stdout
