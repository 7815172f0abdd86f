"""The lookups over HTTP. Each is a call of the Python API, reported as the command line does."""

import io
import re
import tempfile
import zipfile
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse

from bsatlas import plots
from bsatlas.atlas import Atlas
from bsatlas.export import export as write_export
from bsatlas.lookup.result import Result
from bsatlas.plots.notation import notation_of
from bsatlas.report import data as reports
from bsatlas.scattering import Scattering
from bsatlas.service import queries
from bsatlas.service.families import family_rows
from bsatlas.service.guards import built_in_wave, without_files
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.record import Estimate
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.sections.listing import LOOKUPS
from bsatlas.tables.systems import is_built_in, system_named

if TYPE_CHECKING:
    from bsatlas.tables.store import Entry

T = TypeVar("T")

CACHED_STATES = 64
PAGE_DPI = 110
NARROW_DPI = 170


class Shelf:
    """An atlas that computes nothing, with its most recently used states kept in memory."""

    def __init__(self, atlas: Atlas) -> None:
        self.atlas = Atlas(atlas.store, make=False)
        self._cached = lru_cache(CACHED_STATES)(self.atlas.state)

    def state(self, name: str) -> State:
        # A build may give a kernel's name to another kernel.
        return self._found(self._cached if is_built_in(name) else self.atlas.state, name)

    def scattering(self, name: str) -> Scattering:
        return self._found(self.atlas.scattering, name)

    def checked(self, name: str) -> str:
        return without_files(name, () if is_built_in(name) else self.atlas.store.short_names())

    def _found(self, find: Callable[[str], T], name: str) -> T:
        try:
            return find(self.checked(name))
        except DomainError as error:
            raise HTTPException(404, str(error)) from None


async def _shelf(request: Request) -> Shelf:
    return request.app.state.shelf


async def _each_once(request: Request) -> None:
    """Of `p=0.1&p=0.2`, the framework would silently keep the last."""
    lists = ("component", "j", "variant") if request.url.path.endswith("/plot") else ()
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1 and name not in lists:
            raise InputError(f"{name} is given twice; write a list of numbers as 0.1,0.2")


Served = Annotated[Shelf, Depends(_shelf)]

router = APIRouter(
    prefix="/api",
    dependencies=[Depends(_each_once)],
    responses={"4XX": {"model": queries.Failure, "description": "A bad request, and its cause."}},
    generate_unique_id_function=lambda route: route.name,
)


def _binary(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}}}


def _json(data: Any) -> Response:
    return JSONResponse(reports.jsonable(data))


def _table(state: Result, points: Mapping[str, Array], found: Mapping[str, Estimate]) -> Response:
    units = {name: estimate.unit for name, estimate in found.items()}
    columns = reports.point_columns(points, found)
    return _json({"state": state.name, "units": units, "columns": columns})


def _field(shelf: Shelf, query: queries.Grid | queries.Scatter, amplitude: bool) -> Response:
    points, state = query.points(), shelf.state(query.state)
    found = (state.amplitude if amplitude else state.vertex)(
        points["p"],
        points.get("p4"),
        p0=points.get("p0"),
        basis=query.basis,
        outside=query.outside,
        cut=query.cut,
    )
    return _table(state, points, found)


@router.get("/store")
def store(shelf: Served) -> Response:
    """The edition, the versions and the number of states."""
    return _json({k: v for k, v in shelf.atlas.describe().items() if k != "location"})


@router.get("/states")
def states(shelf: Served, query: Annotated[queries.Listing, Query()]) -> Response:
    """The `total` of stored states, and one page of `states` with their keys and observables."""
    found = shelf.atlas.entries(shelf.checked(query.system) if query.system else None)
    return _page("states", found, query)


@router.get("/scatterings")
def scatterings(shelf: Served, query: Annotated[queries.Listing, Query()]) -> Response:
    """The `total` of stored scattering records, and one page of `scatterings`."""
    found = shelf.atlas.scatterings(shelf.checked(query.system) if query.system else None)
    return _page("scatterings", found, query)


def _page(title: str, found: list["Entry"], query: queries.Listing) -> Response:
    page = found[query.offset : query.offset + query.limit]
    pairs = zip(page, reports.entry_rows(page), strict=True)
    rows = [{"title": plots.short_name(entry.spec), **row} for entry, row in pairs]
    return _json({"total": len(found), title: rows})


@router.get("/families")
def families(shelf: Served) -> Response:
    """The ranges within which any state can be named, and is interpolated."""
    return _json([str(spec) for spec in shelf.atlas.families()])


@router.get("/ranges")
def ranges(shelf: Served, query: Annotated[queries.Ranges, Query()]) -> Response:
    """Each family's `keys`, and the ends of the `mu` and the `binding` to add to them."""
    spec = None if query.state is None else shelf.state(query.state).record.spec
    return _json(family_rows(shelf.atlas, spec))


@router.get("/spectrum")
def spectrum(shelf: Served, query: Annotated[queries.Coupling, Query()]) -> Response:
    """Every tabulated level that is bound at a coupling, as `bsatlas spectrum` prints them."""
    found = shelf.atlas.bound_states(without_files(query.state), solve=False)
    return _json(reports.entry_rows(state.record for state in found))


@router.get("/show")
def show(shelf: Served, query: Annotated[queries.OfState, Query()]) -> Response:
    """A stored or interpolated state, as `bsatlas show` prints it."""
    return _json(reports.state_report(shelf.state(query.state)))


@router.get("/contents")
def contents(shelf: Served, query: Annotated[queries.OfState, Query()]) -> Response:
    """The `bases`, `components` and `curves` that lookups take, and what else the state `has`."""
    state = shelf.state(query.state)
    variants, models = system_named(state.system).variants, notation_of(state.system).models
    curves = [
        {**row, "variants": variants(row["curve"]), "models": models(row["curve"])}
        for row in reports.curve_rows(state)
    ]
    offers = state.offers()
    has = {x: offers[x].available for x in ("cut", "residues", "light_front", "nakanishi")}
    found = {"bases": state.bases, "components": state.components, "curves": curves}
    return _json({"title": plots.short_name(state.record.spec), **found, "has": has})


@router.get("/offers")
def offers(shelf: Served, query: Annotated[queries.OfState, Query()]) -> Response:
    """What the state answers here, as `bsatlas offers` prints it. The service computes nothing."""
    return _json(reports.offer_rows(shelf.state(query.state).offers()))


@router.get("/domain")
def domain(shelf: Served, query: Annotated[queries.Momenta, Query()]) -> Response:
    """How far in p0 the Minkowski lookups reach, as `bsatlas domain` prints it."""
    momenta = queries.values("p", query.p).tolist()
    return _json(reports.domain_rows(shelf.state(query.state), momenta))


@router.get("/vertex")
def vertex(shelf: Served, query: Annotated[queries.Grid, Query()]) -> Response:
    """The vertex at every p with every energy: `columns` as in `bsatlas eval`, and `units`."""
    return _field(shelf, query, amplitude=False)


@router.post("/vertex")
def vertex_at_points(shelf: Served, body: queries.Scatter) -> Response:
    """The vertex at a list of points: `columns` as in `bsatlas eval`, and `units`."""
    return _field(shelf, body, amplitude=False)


@router.get("/amplitude")
def amplitude(shelf: Served, query: Annotated[queries.Grid, Query()]) -> Response:
    """The amplitude, with the propagators, in the form of the vertex."""
    return _field(shelf, query, amplitude=True)


@router.post("/amplitude")
def amplitude_at_points(shelf: Served, body: queries.Scatter) -> Response:
    """The amplitude at a list of points, in the form of the vertex."""
    return _field(shelf, body, amplitude=True)


def _add_lookup(kind: SectionKind) -> None:
    model = queries.of_lookup(kind)

    def lookup(shelf: Served, query: Annotated[model, Query()]) -> Response:  # type: ignore[valid-type]
        given: dict[str, Any] = dict(query)
        points = queries.mesh({x.name: given.pop(x.name) for x in kind.arguments})
        state = shelf.state(given.pop("state"))
        return _table(state, *reports.looked_up(state, kind, points, **given))

    text = f"The {kind.title} at {kind.every_point}, in the form of the vertex."
    router.add_api_route(f"/{kind.name}", lookup, name=kind.name, description=text)


for _kind in LOOKUPS.values():
    _add_lookup(_kind)


@router.get("/harmonic")
def harmonic(shelf: Served, query: Annotated[queries.Harmonic, Query()]) -> Response:
    """One harmonic at four-dimensional radii, in the form of the vertex."""
    p, state = queries.values("p", query.p), shelf.state(query.state)
    return _table(state, {"p": p}, {query.component: state.harmonic(query.component, query.j, p)})


@router.get("/fit")
def fit(shelf: Served, query: Annotated[queries.Fits, Query()]) -> Response:
    """The rational fits or the Nakanishi sums, as `bsatlas fit` prints them."""
    state = shelf.state(query.state)
    names = state.components if query.component is None else [query.component]
    if query.form == "nakanishi":
        if query.j is not None or query.precise:
            raise InputError("j and precise are for the rational fit; a Nakanishi sum has terms")
        return _json([reports.nakanishi_report(state.nakanishi(n, query.terms)) for n in names])
    if query.terms is not None:
        raise InputError("terms is for form=nakanishi; the longer rational fit is precise=true")
    orders = state.fitted_orders if query.j is None else [query.j]
    fits = [state.fit(name, j, precise=query.precise) for name in names for j in orders]
    return _json([reports.fit_report(found) for found in fits])


@router.get("/curve")
def curve(shelf: Served, query: Annotated[queries.CurveAt, Query()]) -> Response:
    """A wave function, a cross section or another curve, in the form of the vertex."""
    options = {"variant": query.variant, "wave": built_in_wave(query.wave)}
    x, state = queries.values("at", query.at), shelf.state(query.state)
    found = state.curve(query.name, x, outside=query.outside, **options)
    return _table(state, {state.tabulated(query.name).argument: x}, {query.name: found})


@router.get("/scattering")
def scattering(shelf: Served, query: Annotated[queries.Phases, Query()]) -> Response:
    """A stored record as `bsatlas scatter` prints it, or with `at` its phases like a curve."""
    found = shelf.scattering(query.state)
    if query.at is None:
        if query.name is not None:
            raise InputError("give at, the points at which to take the phase shifts")
        return _json(reports.scattering_report(found))
    names, x = query.name.split(",") if query.name else (), queries.values("at", query.at)
    return _table(found, *reports.phases_at(found, names, x, query.outside))


@router.get("/plot", **_binary("image/png"))
def plot(shelf: Served, query: Annotated[queries.Plot, Query()]) -> Response:
    """A picture, as `bsatlas plot` draws it."""
    find = shelf.scattering if query.what.strip().lower() == "scattering" else shelf.state
    picture = plots.picture(find(query.state), query.what, **query.options())
    picture = replace(picture, across=query.across or picture.across)
    content = plots.encode(picture, "png", NARROW_DPI if query.across == 1 else PAGE_DPI)
    return Response(content, media_type="image/png")


@router.get("/export", **_binary("application/zip"))
def export(shelf: Served, query: Annotated[queries.OfState, Query()]) -> Response:
    """The files of `bsatlas export`, in a zip archive."""
    state = shelf.state(query.state)
    stem = re.sub(r"[^A-Za-z0-9.]+", "-", plots.short_name(state.record.spec)).strip("-.")
    archive = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch:
        write_export(state, Path(scratch, stem))
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
            for path in sorted(Path(scratch, stem).rglob("*")):
                zipped.write(path, path.relative_to(scratch))
    headers = {"Content-Disposition": f'attachment; filename="{stem}.zip"'}
    return Response(archive.getvalue(), media_type="application/zip", headers=headers)
