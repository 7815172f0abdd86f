"""Solved states and reference values, shared between tests."""

import json
from functools import cache
from pathlib import Path

import bsatlas

REFERENCE = json.loads((Path(__file__).parents[1] / "values.json").read_text())

solved = cache(bsatlas.solve)
