"""What the file system says of an SQLite catalogue.

Nothing here opens the catalogue itself: closing it would drop the locks of other threads.
"""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path, PurePath
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import quote


def uri(file: PurePath) -> str:
    """SQLite takes no host in a URI, so that of a Windows share stays in the path."""
    path = quote(os.fsencode(file.as_posix()), safe="/:")
    return f"file://{path}" if path.startswith("/") else f"file:///{path}"


def writable(file: Path) -> bool:
    """The permission bits count too, as `access` ignores them for root."""
    return all(os.access(p, os.W_OK) and p.stat().st_mode & 0o222 for p in (file, file.parent))


def has_log(file: Path, kind: str) -> bool:
    """Whether a `journal` or a `wal` beside the file holds changes. A spent one starts with 0."""
    try:
        with open(f"{os.path.realpath(file)}-{kind}", "rb") as log:
            return any(log.read(1))
    except OSError as error:
        return not isinstance(error, FileNotFoundError)


def stamp(file: Path) -> tuple[int, ...]:
    """What any write to the file changes. It is empty while the file alone is not the catalogue."""
    if has_log(file, "journal") or has_log(file, "wal"):
        return ()
    status = file.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def has_locks(file: Path) -> bool:
    """False if its file system refuses locks, which SQLite would take for a busy catalogue."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError), _neighbour(file) as probe:
            try:
                fcntl.lockf(probe, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.EACCES, errno.EAGAIN)
    return True


def _neighbour(file: Path) -> IO[bytes]:
    """Another file on the same disk: a grid if there is one, so that nothing is written."""
    grid = next(file.parent.glob("grids/*/*.parquet"), None)
    if grid is not None and grid.stat().st_dev == file.stat().st_dev:
        return grid.open("rb")
    return TemporaryFile(dir=file.parent)
