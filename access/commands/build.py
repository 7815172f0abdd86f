"""`bsatlas build`"""

from typing import Annotated

import typer

from bsatlas.commands.printing import remark


def command(
    recipe: Annotated[str, typer.Argument(help="core, full, or a TOML file.")] = "core",
    store: Annotated[
        str | None, typer.Option(help="A folder or PostgreSQL URL. Else $BSATLAS_STORE.")
    ] = None,
    grids: Annotated[
        str | None, typer.Option(help="The shared folder for a PostgreSQL store's grids.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", help="Local processes. Default: one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this dask cluster instead.")
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Then remove all that the recipe does not list.")
    ] = False,
) -> None:
    """Solve, fit and store whatever a store lacks of a recipe."""
    from bsatlas.builder.pipeline.local import cores
    from bsatlas.maintenance import build

    if jobs is None:
        jobs = cores() if scheduler is None else 1
    report = build(
        recipe, store, grids=grids, jobs=jobs, scheduler=scheduler, prune=prune, progress=True
    )
    remark(str(report))
    if report.failed:
        raise typer.Exit(1)
