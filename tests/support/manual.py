"""Run the examples of a page of the manual, and compare what they print with what it shows.

- The `python` blocks of a page share one namespace. What a call of `print` gives is shown in a
  comment at the end of that call, or in a `text` block that directly follows.
- A `console` block shows commands, after `$ `, and their output.
- Output that is not shown is not compared, and `...` stands for any omission.
- A block after `<!-- slow -->` runs only in the slow tests.
- A block after `<!-- file: NAME -->` is written to that file, for later examples to read.
- No other block is run.
"""

import ast
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import textwrap
import tokenize
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

from bsatlas.cli import main

FENCE = re.compile(
    r"(?P<notes>(?:^ *<!--.*-->\s*?\n)*)^(?P<indent> *)```(?P<language>\w*).*\n"
    r"(?P<code>(?:.*\n)*?)(?P=indent)```$",
    re.MULTILINE,
)
NUMBER = re.compile(r"([-+]?)(\d+)(?:\.(?!\.)(\d*))?(?:\((\d+(?:\.\d+)?)\))?(?:[eE]([-+]?\d+))?")
WORD = re.compile(rf"\.\.\.|…|{NUMBER.pattern}|[^\W\d]\w*|\S")
OMISSIONS = {"...", "…"}
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
PROGRAMS = {"bsatlas", "cat", "cc", "cmake", "gfortran", "head", "ls", "python", "tail"}


@dataclass
class Block:
    language: str
    code: str
    line: int
    slow: bool
    file: str | None
    output: str | None = None


def blocks(text):
    found, end = [], 0
    for match in FENCE.finditer(text):
        code, notes = textwrap.dedent(match["code"]), match["notes"]
        adjacent = found and not notes and not text[end : match.start()].strip()
        if match["language"] == "text" and adjacent and found[-1].language == "python":
            found[-1].output = code
        file = re.search(r"<!-- file: (\S+) -->", notes)
        line = text.count("\n", 0, match.start("code"))
        slow = "<!-- slow -->" in notes
        found.append(Block(match["language"], code, line, slow, file and file[1]))
        end = match.end()
    return found


def _number(word):
    """The value, the unit of the last digit and the error of a number such as 1.23(4)e-5."""
    sign, whole, decimals, error, exponent = NUMBER.fullmatch(word).groups("")
    scale = 10.0 ** int(exponent or 0)
    unit = scale / 10 ** len(decimals)
    value = float(f"{sign}{whole}.{decimals}e{exponent or 0}")
    return value, unit, float(error) * (scale if "." in error else unit) if error else None


def same_word(shown, printed):
    if shown == printed:
        return True
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed)):
        return False
    (wanted, unit, error), (value, _, its_error) = _number(shown), _number(printed)
    if error is not None:
        alike = its_error is not None and error / 3 <= its_error <= 3 * error
        return alike and abs(value - wanted) <= error + unit / 2
    if shown.lstrip("+-").isdigit():
        return value == wanted
    # The last of many digits may round either way, and those beyond ten depend on the libraries.
    units = 1 if abs(wanted) >= 1e4 * unit else 0.5
    return abs(value - wanted) <= max(1.001 * units * unit, 1e-10 * abs(wanted))


def agree(shown, printed):
    """Whether the words are the same, and the numbers are too, to their digits or their errors."""
    wanted, words = ([m[0] for m in WORD.finditer(text)] for text in (shown, printed))
    reached = {0}
    for word in wanted:
        if word in OMISSIONS:
            reached = set(range(min(reached), len(words) + 1))
        else:
            reached = {n + 1 for n in reached if n < len(words) and same_word(word, words[n])}
        if not reached:
            return False
    return len(words) in reached


def _compare(place, shown, printed):
    assert agree(shown, printed), f"{place} shows\n{shown}\nbut prints\n{printed}"


def run_python(block, page, names):
    source = "\n" * block.line + block.code
    tree = ast.parse(source, page)
    comments = {
        token.start[0]: token.string[1:].strip()
        for token in tokenize.generate_tokens(io.StringIO(source).readline)
        if token.type == tokenize.COMMENT
    }
    shown = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and (comment := comments.get(node.end_lineno)):
            if ast.unparse(node).startswith("print("):
                shown[node.lineno] = comment
            else:
                unchecked = re.fullmatch(r"[\[(]*[-+]?\d+\.\d.*", comment)
                assert not unchecked, f"{page}:{node.lineno} shows a result that it does not print"
    printed = defaultdict(io.StringIO)

    def record(*values, **options):
        line = sys._getframe(1).f_lineno
        print(*values, **({"file": printed[line]} if line in shown else {}) | options)

    names["print"] = record
    with redirect_stdout(io.StringIO()) as rest:
        exec(compile(tree, page, "exec"), names)
    for line, comment in shown.items():
        _compare(f"{page}:{line}", comment, printed[line].getvalue())
    if block.output is not None:
        _compare(f"{page}:{block.line}", block.output, rest.getvalue())


def _command(line):
    """The status of a command, and what it wrote as its output and as messages."""
    words = shlex.split(line, comments=True)
    if words[0] == "bsatlas" and words[-2] == ">" and "|" not in words:
        status, out, messages = _command(shlex.join(words[:-2]))
        Path(words[-1]).write_text(out, "utf-8")
        return status, "", messages
    if words[0] == "bsatlas" and not {"|", ">", "&&"} & set(words):
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as messages:
            status = main(words[1:])
        return status, out.getvalue(), messages.getvalue()
    if sys.platform == "win32":
        pytest.skip("needs a POSIX shell")
    if not words[0].startswith("./"):
        assert words[0] in PROGRAMS, f"put this in an sh block, which is not run: {line}"
        if not shutil.which(words[0], path=PATH):
            pytest.skip(f"needs {words[0]}")
    environment = os.environ | {"PATH": PATH}
    done = subprocess.run(line, shell=True, env=environment, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


def run_console(block, page):
    assert block.code.startswith("$ "), f"{page}:{block.line} does not begin with a command"
    code = block.code.replace("\\\n", "")
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
        status, out, messages = _command(line)
        refused = shown.startswith("bsatlas: ")
        assert (status != 0) == refused, f"{page}: $ {line}\n{out}{messages}"
        # A terminal shows the messages too, before or after the output. A page may leave them out.
        if shown.strip() and not any(agree(shown, text) for text in (out, out + messages)):
            _compare(f"{page}: $ {line}", shown, messages + out)


def run(text, page, slow=False):
    """Run the examples in the present folder. `page` names the text in messages."""
    names = {"__name__": "__main__"}
    for block in blocks(text):
        if block.slow and not slow:
            continue
        if block.file:
            Path(block.file).write_text(block.code, "utf-8")
        elif block.language == "python":
            run_python(block, page, names)
        elif block.language == "console":
            run_console(block, page)
