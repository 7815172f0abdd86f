"""Where a fit's results go. A file appears whole or not at all, and replaces none unasked."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath


@dataclass(frozen=True)
class Outputs:
    kernel: Path
    residuals: Path
    checkpoint: Path
    """It holds the best kernel so far, until the other two are written."""
    force: bool

    @classmethod
    def checked(
        cls, to: FilePath, residuals: FilePath | None, start: FilePath, table: FilePath, force: bool
    ) -> "Outputs":
        kernel = _writable(to, force)
        beside = _writable(residuals or kernel.with_suffix(".residuals.csv"), force)
        if _real(kernel) == _real(table) or _real(beside) in map(_real, (kernel, start, table)):
            raise InputError("the table, the kernel and the residuals need a file each")
        names = (kernel.with_suffix(f".partial{n or ''}.toml") for n in count())
        free = next(x for x in names if not os.path.lexists(x) and x != beside)
        return cls(kernel, beside, _writable(free, False), force)

    def finish(self, kernel: str, residuals: str) -> None:
        write(self.checkpoint, kernel)
        for path, text in ((self.kernel, kernel), (self.residuals, residuals)):
            if path.exists() and not self.force:
                raise InputError(f"{path} appeared during the fit, and stays as it is")
            write(path, text)
        self.checkpoint.unlink()


def _real(path: FilePath) -> str:
    return os.path.realpath(os.path.expanduser(path))


def _writable(given: FilePath, force: bool) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a file is given by its path, not by {given!r:.40}")
    path = Path(os.path.expanduser(given))
    try:
        if os.fspath(given).endswith(os.sep) or (path.exists() and not path.is_file()):
            raise InputError(f"cannot write {given}: it is not a file")
        if path.exists() and not force:
            raise InputError(f"{given} exists; name another file, or replace it with --force")
        TemporaryFile(dir=path.resolve().parent).close()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot write {given}: {getattr(error, 'strerror', error)}") from None
    return path


def write(path: Path, text: str) -> None:
    target = path.resolve()
    scratch = target.with_name(f".bsatlas-{os.getpid()}.tmp")
    try:
        scratch.write_text(text, encoding="utf-8")
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        scratch.unlink(missing_ok=True)


def comments(lines: Iterable[str]) -> str:
    """A line end in a file's name stays within its comment."""
    escaped = ("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines)
    return "".join(f"# {line}".rstrip() + "\n" for line in escaped)
