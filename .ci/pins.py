"""Print the lowest version that pyproject.toml allows of each package that a user installs."""

import re
import sys
import tomllib
from pathlib import Path

FOR_DEVELOPERS = {"test", "lint", "docs"}

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
project = settings["project"]
wanted = {*settings["build-system"]["requires"], *project["dependencies"]}
for extra, requirements in project["optional-dependencies"].items():
    if extra not in FOR_DEVELOPERS:
        wanted.update(requirements)
for requirement in sorted(wanted):
    if not re.match(r"[^;]*>=", requirement):
        sys.exit(f"pyproject.toml gives no lowest version of {requirement}")
    print(requirement.replace(">=", "==", 1))
