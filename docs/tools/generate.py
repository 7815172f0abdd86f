"""Write the pages of docs/reference from the code and the shipped edition: `make reference`.

The measurements that results.md ends with are not in the repository. That part is kept as it is,
unless a folder with the files that measurements.py names is given: `make reference DATA=folder`.
"""

import sys
from pathlib import Path

import api
import interfaces
import measurements
import offered
import results

import bsatlas

FOLDER = Path(__file__).parents[1] / "reference"
NOTICE = "<!-- Written by `make reference`. Change the code or docs/tools, not this file. -->"


def pages(data: Path | None = None) -> dict[str, str]:
    """The text of each page, by the name of its file."""
    with bsatlas.open(Path(bsatlas.tables.__file__).with_name("edition")) as atlas:
        if data:
            compared = list(measurements.section(atlas, data))
        else:
            present = (FOLDER / "results.md").read_text("utf-8")
            compared = [present[present.index(measurements.HEADING) :].strip()]
        blocks = {
            "results.md": [*results.page(atlas), *compared],
            "offers.md": offered.page(atlas),
            "api.md": api.page(),
            "commands.md": interfaces.commands(),
            "routes.md": interfaces.routes(atlas),
        }
        return {
            name: "\n\n".join([title, NOTICE, *rest]) + "\n"
            for name, (title, *rest) in blocks.items()
        }


if __name__ == "__main__":
    for name, text in pages(*map(Path, sys.argv[1:])).items():
        (FOLDER / name).write_text(text, "utf-8")
