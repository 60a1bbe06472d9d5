"""The examples in the docs and the notebooks run."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient

import mpmd_lp as mp
import proofs_check

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
QUICK_NOTEBOOKS = "1-", "2-"
SLOW_PAGES = "commands.md", "own-duals.md", "own-potentials.md", "proving.md"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.long] * (page.name in SLOW_PAGES)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch, capsys):
    """`python` blocks run, with their tests, and print the `text` block that follows them, if any.
    `console` blocks must print what they show.
    """
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    text, names = page.read_text(), {}
    for kind, block in re.findall(r"(?ms)^```(python|text|console)\n(.*?)^```", text):
        if kind == "python":
            capsys.readouterr()
            exec(compile(block, page.name, "exec"), names)
            continue
        if kind == "text":
            assert capsys.readouterr().out == block
            continue
        for step in re.split(r"(?m)^\$ ", block)[1:]:
            line, _, shown = step.partition("\n")
            assert shown in subprocess.check_output(line, shell=True, text=True)
    for name in [name for name in names if name.startswith("test_")]:
        names[name]()
    plt.close("all")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_keep_to_the_public_api(path):
    code = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert path.stat().st_size < 400_000 and any(cell.outputs for cell in code)
    private = r"\._(?!_init__)|mpmd_lp\.(?!plots|testing)"
    assert not re.search(private, "\n".join(cell.source for cell in code))


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(
            path, marks=[] if path.name.startswith(QUICK_NOTEBOOKS) else [pytest.mark.long]
        )
        for path in NOTEBOOKS
    ],
    ids=lambda path: path.name,
)
def test_notebooks_run(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()


def test_the_trusted_code_is_listed_with_its_size():
    rows = re.findall(
        r"(?m)^\| `([\w*./]+)` \|[^|]+\| ([\d,]+) \|$", (ROOT / "docs/trust.md").read_text()
    )
    folder, listed = ROOT / "proofs_check" / "trusted", set()
    for name, stated in rows:
        listed.update(files := list(folder.glob(name if "*" in name else f"{name}*.py")))
        lines = sum(len(path.read_text().splitlines()) for path in files)
        assert int(stated.replace(",", "")) == pytest.approx(lines, rel=0.1), name
    assert listed == set(folder.rglob("*.py"))


def test_the_readmes_commands_can_be_pasted_into_a_checkout(cli):
    shutil.copytree(ROOT / "examples", "examples")
    blocks = re.findall(r"(?ms)^```sh\n(.*?)^```", (ROOT / "README.md").read_text())
    lines = "".join(blocks).splitlines()
    assert not any("#" in line for line in lines)  # zsh would take a comment for arguments
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("mpmd-lp ")]
    assert commands and [cli(*each)[0] for each in commands] == [0] * len(commands)


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    names = [*mp.__all__, *mp.plots.__all__, *mp.testing.__all__, *proofs_check.__all__]
    assert [name for name in names if name not in manual] == []
