"""The command line. A command is the module of its name in `bsatlas.commands`, or a lookup."""

import gc
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

import bsatlas
from bsatlas.commands.options import with_groups
from bsatlas.commands.overview import NAMES, examples, overview
from bsatlas.commands.printing import remark, tolerant_streams
from bsatlas.report.heartbeat import heartbeat
from bsatlas.tables.sections.listing import LOOKUPS

__all__ = ["NAMES", "application", "main", "run"]


class _Interrupted(Exception):
    """Carries Ctrl-C past typer, which would drop its notes."""


def _print_version(wanted: bool) -> None:
    if wanted:
        from bsatlas.lookup.reader.compiled import EXTENSION

        print(f"bsatlas {bsatlas.__version__} ({'compiled C' if EXTENSION else 'numpy'} evaluator)")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Bethe-Salpeter amplitudes, solved once and looked up with their errors."""


def application(names: Sequence[str] = NAMES) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(epilog=overview())(_root)
    for name in names:
        app.command(name, epilog=examples(name), hidden=True)(_interruptible(_command(name)))
    return app


def _command(name: str) -> Callable[..., None]:
    if (name := name.replace("-", "_")) in LOOKUPS:
        return import_module("bsatlas.commands.lookup").command_of(LOOKUPS[name])
    return with_groups(import_module(f"bsatlas.commands.{name}").command)


def _interruptible(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def call(**arguments: Any) -> None:
        try:
            command(**arguments)
        except KeyboardInterrupt as interruption:
            raise _Interrupted(*getattr(interruption, "__notes__", ())) from None

    return call


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Bad input gives one line, never a traceback."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    with tolerant_streams():
        try:
            return _reported(words)
        except BrokenPipeError:
            return 141


def _reported(words: list[str]) -> int:
    # Only the command that is asked for is imported, which keeps a lookup quick to start.
    only_root = words[0] in ("--help", "--version")
    app = application(words[:1] if words[0] in NAMES else [] if only_root else NAMES)
    try:
        with warnings.catch_warnings(), nullcontext() if words[0] == "serve" else heartbeat():
            warnings.simplefilter("default", bsatlas.AtlasWarning)
            warnings.showwarning = lambda message, *_: remark(f"warning: {message}")
            status = app(words, prog_name="bsatlas", standalone_mode=False)
        sys.stdout.flush()
    except bsatlas.AtlasError as error:
        return _fail(words, str(error), 1)
    except BrokenPipeError:
        raise
    except SystemExit as error:
        # typer turns a broken pipe into the exit status 1.
        if isinstance(error.__context__, BrokenPipeError):
            raise error.__context__ from None
        raise
    except (OSError, MemoryError) as error:
        return _fail(words, str(error) or "out of memory", 1)
    except _Interrupted as interruption:
        return _fail(words, ": ".join(["interrupted", *interruption.args]), 130)
    except (KeyboardInterrupt, typer.Abort):
        return _fail(words, "interrupted", 130)
    except Exception as error:
        # typer's usage errors have no public base class.
        if not hasattr(error, "format_message"):
            raise
        return _fail(words, error.format_message(), 2)
    return status if isinstance(status, int) else 0


def run() -> int:
    """The program's entry point."""
    # A lookup ends in half a second, of which the collector would spend a quarter on imports.
    if sys.argv[1:2] in (["show"], ["list"], ["fit"], ["cite"]):
        gc.disable()
    status = main()
    gc.freeze()
    return status


def _fail(words: list[str], message: str, status: int) -> int:
    for word in words:
        if "://" in word or "password" in word.lower():
            from bsatlas.tables.store import redact

            message = message.replace(word, redact(word))
    remark("bsatlas: " + " ".join(message.splitlines()))
    return status
