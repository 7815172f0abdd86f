"""What the solver is at, for whoever shows the progress of a build."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda name: None)
_stage: ContextVar[str] = ContextVar("stage", default="")


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    """Within it, `listener` hears of each stage that this thread reaches."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """A stage that is repeated has its count after a comma. One within another returns to it."""
    tell, outer, token = _listener.get(), _stage.get(), _stage.set(name)
    try:
        tell(name)
        yield
    finally:
        _stage.reset(token)
    if outer:
        tell(outer)


def step(name: str) -> None:
    """Tell of a step within the present stage."""
    _listener.get()(f"{_stage.get() or 'solving'}, {name}")
