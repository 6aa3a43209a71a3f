"""Prints the lowest declared version of each dependency, and of those of the extra `formats`."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["formats"]:
    print(requirement.replace(">=", "=="))
