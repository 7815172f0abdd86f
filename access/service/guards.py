"""What a request may not do: be large, or name a file."""

from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import ShortName
from bsatlas.tables.systems import split_name
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS
from bsatlas.tables.systems.kernel_file import is_path

MOST_POINTS = 10_000
MOST_BODY_BYTES = 2**20
MOST_URL_BYTES = 8192

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:",
    "X-Content-Type-Options": "nosniff",
}


def without_files(name: str, known: Iterable[ShortName] = ()) -> str:
    """A state's name, if parsing it will open no file."""
    system, given = split_name(name, {}, known)
    for key in given:
        if key in system.file_keys and is_path(given[key]):
            raise InputError(
                f"{key}= names a file, which the service never opens;"
                " ask for a stored state by its name in /api/states"
            )
    return name


def built_in_wave(wave: str | None) -> str | None:
    """A potential's name. Elsewhere `wave` may also be a path."""
    if wave is not None and wave.strip().lower() not in POTENTIALS:
        raise InputError(f"wave must be one of {', '.join(POTENTIALS)}; the service opens no file")
    return wave and wave.strip().lower()


def refuse_too_many(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"one request takes at most {MOST_POINTS:,} points; got {count:,}")


def refusal(status: int, cause: str) -> JSONResponse:
    """The answer to any request that fails."""
    text = " ".join(cause.splitlines()).encode(errors="replace").decode()
    return JSONResponse({"error": text}, status)


class Limits:
    """Refuses a long URL or body, with or without a stated length, and marks every response."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        async def replay() -> Message:
            return pending.pop() if pending else await receive()

        pending: list[Message] = []
        answer = self.app
        if len(scope["path"]) + len(scope["query_string"]) > MOST_URL_BYTES:
            answer = refusal(414, f"a URL has at most {MOST_URL_BYTES} bytes; POST long lists")
        elif (body := await _short_body(scope, receive)) is None:
            answer = refusal(413, f"a request's body has at most {MOST_BODY_BYTES:,} bytes")
        else:
            pending.append({"type": "http.request", "body": body})
        await answer(scope, replay, send_marked)


async def _short_body(scope: Scope, receive: Receive) -> bytes | None:
    """The whole body, or None as soon as it is known to be too long."""
    stated = Headers(scope=scope).get("content-length", "")
    if stated.isdecimal() and int(stated) > MOST_BODY_BYTES:
        return None
    body = bytearray()
    while len(body) <= MOST_BODY_BYTES:
        message = await receive()
        body += message.get("body", b"")
        if not message.get("more_body") and len(body) <= MOST_BODY_BYTES:
            return bytes(body)
    return None
