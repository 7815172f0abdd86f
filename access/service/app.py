"""The application: the routes, the page, and how failures are answered."""

from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

import bsatlas
from bsatlas.atlas import Atlas
from bsatlas.service.guards import Limits, refusal
from bsatlas.service.routes import Shelf, router
from bsatlas.tables.errors import AtlasError, DomainError, InputError

_SCRIPTS = ("page", "common", "list", "family", "picture", "fits")
_PAGE = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    **{f"/{script}.js": (f"{script}.js", "text/javascript") for script in _SCRIPTS},
}


def create_app(atlas: Atlas) -> FastAPI:
    """An ASGI application that serves one store."""
    app = FastAPI(
        title="bsatlas",
        version=bsatlas.__version__,
        summary="Bethe-Salpeter amplitudes with their errors. Read-only; momenta are in GeV.",
        # These two pages would load scripts from other hosts.
        docs_url=None,
        redoc_url=None,
        exception_handlers={
            AtlasError: _refused,
            RequestValidationError: _malformed,
            HTTPException: _not_served,
        },
    )
    app.state.shelf = Shelf(atlas)
    app.add_middleware(Limits)
    app.include_router(router)
    for path, (name, media_type) in _PAGE.items():
        _add_file(app, path, files("bsatlas.service").joinpath(name).read_bytes(), media_type)
    return app


def _add_file(app: FastAPI, path: str, content: bytes, media_type: str) -> None:
    app.add_route(path, lambda _: Response(content, media_type=media_type), include_in_schema=False)


async def _refused(request: Request, error: AtlasError) -> Response:
    """Any other failure, such as a damaged store, is not the request's fault."""
    status = (
        422 if isinstance(error, DomainError) else 400 if isinstance(error, InputError) else 500
    )
    return refusal(status, str(error))


async def _malformed(request: Request, error: RequestValidationError) -> Response:
    causes = []
    for fault in error.errors()[:3]:
        where = ".".join(map(str, fault["loc"][1:])) or fault["loc"][0]
        unknown = fault["type"] == "extra_forbidden"
        causes.append(f"{where}: {'no such parameter' if unknown else fault['msg']}")
    return refusal(400, "; ".join(causes))


async def _not_served(request: Request, error: HTTPException) -> Response:
    answer = refusal(error.status_code, error.detail)
    answer.headers.update(error.headers or {})
    return answer
