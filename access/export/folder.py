"""Write an export's files, each whole or not at all, and over nothing that is not its own."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from numpy.typing import ArrayLike

from bsatlas.export import formats
from bsatlas.export.document import FORMAT, Document, document, heading
from bsatlas.export.notes import conventions
from bsatlas.export.sources import CMAKE_LISTS, cmake_lists, readers, was_released
from bsatlas.lookup.arguments import choice, flattened, gives_nan, moduli, numbers
from bsatlas.report.data import point_columns
from bsatlas.state import CUTS, Outside, State
from bsatlas.tables.errors import InputError, warn

MOST_GRID_POINTS = 2_000_000


@dataclass(frozen=True)
class _File:
    name: str
    content: Iterable[str]
    marks: tuple[str, ...]
    """A file that starts with one of these is an earlier copy, and may be replaced."""
    is_source: bool = False
    """A source file must match to its end: the user may have added to it."""


def export(
    state: State,
    folder: str | os.PathLike[str],
    *,
    p: ArrayLike | None = None,
    p4: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    basis: str | None = None,
    amplitude: bool = False,
    outside: Outside = "raise",
    cut: str | None = None,
    name: str = "state",
    force: bool = False,
) -> list[Path]:
    """Write a state's tables and their C and Fortran readers, and return the paths.

    Args:
        state: A state that was looked up or solved.
        folder: It gets NAME.txt, NAME.json and the readers.
        p: With `p4` or `p0`, all in GeV, it adds the values on that mesh. They broadcast as in
            `State.vertex`, which also explains `basis` and `outside`.
        amplitude: Whether the mesh holds the amplitude in place of the vertex.
        cut: `feynman` applies to the mesh, and makes sure that the files hold the cut.
        name: The NAME of the files.
        force: Whether to replace files that are not an export of the same state.

    >>> from bsatlas.export import export
    >>> "state.txt" in [path.name for path in export(atlas.state("pion"), "pion")]
    True
    """
    if not isinstance(state, State):
        raise InputError(f"export takes a state, such as open().state(NAME), not {state!r:.40}")
    if not re.fullmatch(r"\w[\w.,=+-]{0,99}", name):
        raise InputError(f"name must be a plain file name without a folder, not {name!r}")
    if not os.fspath(folder).strip() or "\0" in os.fspath(folder):
        raise InputError(f"{os.fspath(folder)!r} is not the name of a folder")
    if cut is not None:
        choice("cut", cut, CUTS)
    files = []
    if p is not None or p4 is not None or p0 is not None:
        grid = _grid(state, p, p4, p0, basis, amplitude, outside, cut)
        stem = f"{name}_{grid['quantity']}_{'p4' if p0 is None else 'p0'}"
        files += [
            _File(f"{stem}.txt", formats.grid_text(grid), _marks(formats.grid_heading, grid)),
            _File(f"{stem}.json", formats.as_json(grid), _marks(formats.json_heading, grid)),
        ]
    elif basis is not None or amplitude:
        raise InputError("basis and amplitude apply to a mesh: give p with p4 or p0 as well")
    if cut is not None or state.offers()["cut"].stored:
        # This makes the cut or takes it from the cache, and refuses a state that cannot have one.
        state.singularities()
    data = document(state)
    files = [
        _File(f"{name}.txt", formats.state_text(data), _marks(formats.text_heading, data)),
        _File(f"{name}.json", formats.as_json(data), _marks(formats.json_heading, data)),
        *files,
        *(_source_file(reader, source) for reader, source in readers().items()),
    ]
    place = Path(os.path.expanduser(folder))
    try:
        return _write(place, files + _cmake_lists(place, files), force)
    except OSError as error:
        raise InputError(f"cannot export to {folder}: {error.strerror or error}") from None


def _source_file(name: str, source: str) -> _File:
    return _File(name, [source], (source,), is_source=True)


def _cmake_lists(folder: Path, others: list[_File]) -> list[_File]:
    """Another file of that name is the user's own project, and stays even with `force`."""
    path, source = folder / CMAKE_LISTS, cmake_lists()
    taken = any(file.name.lower() == CMAKE_LISTS.lower() for file in others)
    if not taken and os.path.lexists(path):
        found = path.read_text("utf-8", errors="replace") if path.is_file() else ""
        taken = found != source and not was_released(found)
    if taken:
        warn(f"{path} is not the export's own, and is left as it is")
    return [] if taken else [_source_file(CMAKE_LISTS, source)]


def _marks(start: Callable[[Document], str], data: Document) -> tuple[str, ...]:
    """How a file starts in each format so far."""
    return tuple(start({**data, "version": version}) for version in range(1, FORMAT + 1))


def _grid(
    state: State,
    p: ArrayLike | None,
    p4: ArrayLike | None,
    p0: ArrayLike | None,
    basis: str | None,
    amplitude: bool,
    outside: Outside,
    cut: str | None,
) -> Document:
    axis, given = ("p4", p4) if p0 is None else ("p0", p0)
    if p is None or given is None or (p4 is not None and p0 is not None):
        raise InputError("a mesh needs p and exactly one of p4 (Euclidean) and p0 (Minkowski)")
    gaps = gives_nan(outside)
    shape, momenta, energies = flattened(
        moduli("p", p, gaps=gaps), numbers(axis, given, complex_too=axis == "p0", gaps=gaps)
    )
    if len(momenta) > MOST_GRID_POINTS:
        raise InputError(f"the mesh has {len(momenta):,} points; {MOST_GRID_POINTS:,} at most")
    if cut is not None:
        # The mesh is to have the numbers that the readers give, which have the cut.
        state.singularities()
    look_up = state.amplitude if amplitude else state.vertex
    found = look_up(momenta, **{axis: energies}, basis=basis, outside=outside, cut=cut)
    return {
        **heading(state),
        "conventions": conventions(state),
        "quantity": "amplitude" if amplitude else "vertex",
        "basis": state.bases[0] if basis is None else choice("basis", basis, state.bases),
        "cut": cut,
        "unit": next(iter(found.values())).unit,
        "shape": shape,
        "columns": point_columns({"p": momenta, axis: energies}, found),
    }


def _write(folder: Path, files: list[_File], force: bool) -> list[Path]:
    """All are written under other names first, so that a full disk changes nothing."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot export to {folder}: it is a file, not a folder")
    paths = [folder / file.name for file in files]
    for path, file in zip(paths, files, strict=True):
        _require_replaceable(path, file, force)
    folder.mkdir(parents=True, exist_ok=True)
    drafts = [folder / f".{file.name}.{os.urandom(6).hex()}.part" for file in files]
    try:
        for draft, file in zip(drafts, files, strict=True):
            with draft.open("x", encoding="utf-8", newline="\n") as stream:
                stream.writelines(file.content)
        for draft, path in zip(drafts, paths, strict=True):
            draft.replace(path)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
    return paths


def _require_replaceable(path: Path, file: _File, force: bool) -> None:
    if not os.path.lexists(path):
        return
    if not path.is_file():
        raise InputError(f"{path} is in the way, and is not a file")
    if force:
        return
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        start = stream.read(2 * max(map(len, file.marks)))
    unedited = start in file.marks or was_released(start)
    if unedited if file.is_source else start.startswith(file.marks):
        return
    cause, remedy = (
        ("differs from this version's reader", "another folder")
        if file.is_source
        else ("is not an export of this state", "another folder or --name")
    )
    raise InputError(f"{path} exists and {cause}; choose {remedy}, or replace it with --force")
