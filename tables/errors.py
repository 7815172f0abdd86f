"""Every error and warning that a user can cause."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class AtlasError(Exception):
    """The base of all bsatlas errors. The message is one line that names the cause."""


class InputError(AtlasError, ValueError):
    """A name, a number or a file is malformed, contradictory or past a stated limit."""


class DomainError(AtlasError):
    """A question lies outside what is tabulated or analytic. The message states the domain."""


class NotOffered(DomainError, InputError):
    """A state does not serve this quantity. The message says why, and what to do instead."""


class SolverError(AtlasError):
    """The equation has no such solution, or the solver did not reach the tolerance."""


class Unbound(SolverError):
    """The coupling is too weak to bind this level, and so every higher one."""


class StoreError(AtlasError):
    """A store is missing, damaged, too new or cannot be written."""


class AtlasWarning(UserWarning):
    """A result was given, but may not be the one that was meant. The message says why."""


def warn(message: str) -> None:
    """Issue an `AtlasWarning` that points at the nearest caller outside bsatlas."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "bsatlas":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AtlasWarning, stacklevel=level)


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a suggestion."""
    choices = list(known)
    close = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f"; did you mean {close[0]!r}?" if close else ""
    return InputError(f"unknown {what} {name!r}{hint} (known: {', '.join(choices) or 'none'})")


class MissingName(InputError, KeyError):
    """An unknown name used as a key."""

    __str__ = InputError.__str__
