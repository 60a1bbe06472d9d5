"""For MkDocs: the README as the home page, notebooks as pages, and formulas as MathML.

Formulas are converted here, so the site needs no script from elsewhere and can be read offline.
"""

import html
import re
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from mkdocs.structure.files import File
from nbconvert import MarkdownExporter

ROOT = Path(__file__).parents[2]


def on_files(files: Any, config: Any) -> Any:
    home = (
        (ROOT / "README.md")
        .read_text(encoding="utf-8")
        .replace("](docs/", "](")
        .replace('src="docs/', 'src="')
    )
    home = re.sub(r"\[([^]]+)\]\((?:LICENSE|CITATION\.cff)\)", r"\1", home)
    files.append(
        File.generated(
            config,
            "index.md",
            content=home.replace("](notebooks)", "](notebooks/1-greedy-dual.md)"),
        )
    )
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        text, made = MarkdownExporter().from_notebook_node(notebook, {"unique_key": path.stem})
        files.append(File.generated(config, f"notebooks/{path.stem}.md", content=text))
        for name, picture in made["outputs"].items():
            files.append(File.generated(config, f"notebooks/{name}", content=picture))
    return files


def on_page_content(page_html: str, **_: Any) -> str:
    def mathml(found: re.Match[str]) -> str:
        return str(
            convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")
        )

    return re.sub(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', mathml, page_html)
