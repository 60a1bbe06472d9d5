"""Print pip constraints that hold each dependency to its declared minimum."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = (line for lines in project["optional-dependencies"].values() for line in lines)
    for line in (*project["dependencies"], *extras):
        if found := re.fullmatch(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", line):
            print(f"{found[1]}=={found[2]}")
