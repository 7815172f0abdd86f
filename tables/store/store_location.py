"""Where a store is: a folder, or a PostgreSQL URL whose password is never shown."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL

from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import postgres_url

EDITION = Path(__file__).resolve().parents[1] / "edition"
CATALOGUE = "catalogue.sqlite"

Place = str | os.PathLike[str]

_SCHEMES = ("postgresql", "postgres", "postgresql+psycopg")
_SECRETS = (
    re.compile(r"((?::/|//)/*[^:/@\s]*:|^[\w.-]+:(?![/\\]))(.*)(?=@)", re.DOTALL),
    re.compile(r"((?:password|client_secret)\s*=\s*)('[^']*'|[^&\s]*)", re.IGNORECASE),
)


def redact(text: str) -> str:
    """`text` without the password of any URL in it, however malformed the URL."""
    for pattern in reversed(_SECRETS):
        text = pattern.sub(r"\1***", text)
    return text


@dataclass(frozen=True)
class Location:
    """Either `catalogue`, an SQLite file, or `url` is set."""

    catalogue: Path | None = None
    url: URL | None = field(default=None, repr=False)
    grids: Path | None = None
    """The folder of the grids, if the user named one."""

    def __str__(self) -> str:
        if self.url is not None:
            return postgres_url.shown(self.url)
        assert self.catalogue is not None
        return redact(str(self.catalogue.parent))

    @property
    def shipped(self) -> bool:
        return self.catalogue is not None and self.catalogue.parent == EDITION

    def scrub(self, message: str) -> str:
        """A driver's message on one line, without this location's passwords."""
        if self.url is not None:
            for secret in postgres_url.secrets(self.url):
                message = message.replace(secret, "***")
        return " ".join(message.split())


def locate(place: Place | None = None, grids: Place | None = None) -> Location:
    """The argument, else $BSATLAS_STORE, else the shipped edition. Nothing is opened."""
    source = "the store's location"
    if place is None:
        place, source = os.environ.get("BSATLAS_STORE", EDITION), "$BSATLAS_STORE"
    text = _text(place, source)
    if re.match(r"\s*([\w+]+://|postgres(ql)?(\+\w+)?:)", text, re.IGNORECASE):
        grids = os.environ.get("BSATLAS_GRIDS") if grids is None else grids
        return Location(url=_url(text.strip()), grids=_grids(grids))
    if redact(text) != text and not os.path.exists(text):
        raise StoreError(f"{redact(text)} is neither a folder nor a postgresql:// URL")
    path = _path(text)
    named = path.name == CATALOGUE and not os.path.isdir(path)
    return Location(catalogue=path if named else path / CATALOGUE, grids=_grids(grids))


def _text(place: object, source: str) -> str:
    if not isinstance(place, str | os.PathLike):
        raise StoreError(f"{source} must be a path or a URL, not {type(place).__name__}")
    text = os.fsdecode(place)
    if not text.strip() or "\0" in text:
        raise StoreError(f"{source} is empty" if not text.strip() else f"{source} holds a NUL")
    return text


def _path(text: str) -> Path:
    return Path(os.path.realpath(os.path.expanduser(text)))


def _grids(grids: Place | None) -> Path | None:
    return None if grids is None else _path(_text(grids, "the folder of the grids"))


def _url(text: str) -> URL:
    if text.partition(":")[0].lower() not in _SCHEMES:
        raise StoreError(f"{redact(text)} is neither a folder nor a postgresql:// URL")
    return postgres_url.parse(text)
