"""The command line on streams that are narrow, closed or full."""

import io
import os
import subprocess
import sys

import pytest
from platforms import needs_posix

from bsatlas.cli import NAMES, main

LONG = ["eval", "scalar:mu=0.5,binding=0.1", "--p", "0:1:5000", "--p4", "0"]


@pytest.mark.parametrize(
    ("encoding", "errors"), [("latin-1", "strict"), ("ascii", "surrogateescape")]
)
def test_any_encoding_gets_the_output(encoding, errors, monkeypatch):
    for words in [*([name, "--help"] for name in NAMES), ["show", "deuteron"], ["cite"]]:
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, errors))
        assert main(words) == 0
        assert words[-1] != "--help" or b"Usage: bsatlas" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "words"),
    [("stdout", LONG), ("stdout", ["--help"]), ("stdout", ["cite"]), ("stderr", ["show", "x"])],
)
@needs_posix
def test_a_broken_pipe_gives_141(name, words, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    buffering = 1 if name == "stderr" else -1
    with open(writing, "w", buffering) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, name, pipe)
        assert main(words) == 141


@needs_posix
def test_a_reader_that_leaves_early_causes_no_complaint():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "bsatlas", *LONG], **pipes) as process:
        assert process.stdout.readline().split()[0] == b"p"
        process.stdout.close()
        assert (process.stderr.read().count(b"\n"), process.wait()) == (1, 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_once(monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(["cite"]) == 1
    assert capsys.readouterr().err.count("No space left") == 1


def test_a_message_never_joins_the_data_when_standard_error_is_closed(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        assert main(["show", "x"]) == 1
    assert not capsys.readouterr().out
