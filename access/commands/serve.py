"""`bsatlas serve`."""

import socket
from ipaddress import ip_address
from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import StoreOption
from bsatlas.commands.printing import remark
from bsatlas.extras import require


def command(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    store: StoreOption = None,
) -> None:
    """Serve the lookups as JSON, and a page on which to browse them. It only reads."""
    for package in ("fastapi", "uvicorn", "matplotlib"):
        require(package, "serve")
    import uvicorn

    from bsatlas.service.app import create_app

    with bsatlas.open(store) as atlas, _listen(host, port) as listener:
        app = create_app(atlas)
        address, port = listener.getsockname()[:2]
        shown = f"[{address}]" if ":" in address else address
        remark(f"serving on http://{shown}:{port}/ (Ctrl-C stops it)")
        if not ip_address(address).is_loopback:
            remark("there is no login: whoever can reach this address can read the whole store")
        uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none")).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bound here, not by uvicorn, so that a port in use is one line and port 0 can be printed."""
    try:
        family, _, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        bound = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise bsatlas.InputError(f"cannot listen on {host}:{port}: {cause}") from None
    # asyncio turns off Nagle's delay, 40 ms a request, only if the protocol is named.
    return socket.socket(family, socket.SOCK_STREAM, protocol, bound.detach())
