"""`bsatlas fit`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_json, remark
from bsatlas.reports import Row, fit_report


def command(
    state: StateArgument,
    component: Annotated[str | None, typer.Option(help="One component only.")] = None,
    j: Annotated[int | None, typer.Option(help="One harmonic only. Else j = 1 to 4.")] = None,
    precise: Annotated[bool, typer.Option("--precise", help="The longer fit.")] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the rational fits, with their errors, poles and timelike ranges."""
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        names = found.components if component is None else [component]
        orders = found.fitted_orders if j is None else [j]
        fits = [found.fit(name, order, precise=precise) for name in names for order in orders]
    if format == Format.json:
        emit_json([fit_report(fit) for fit in fits])
        return
    term = "T_(l-1)(2t-1)" if precise else "t^(l-1)"
    remark(f"g^j = t^(degree/2)/(p^2+b^2) * sum_l a_l {term}, with t = p^2/(p^2+b^2)")
    remark("max_error is a fraction of the peak; within 1% for timelike_limit <= p^2 <= 0 (GeV^2)")
    emit([_row(fit) for fit in fits], format)


def _row(fit: bsatlas.Fit) -> Row:
    return {
        "component": fit.component,
        "j": fit.j,
        "degree": fit.degree,
        "max_error": fit.max_error,
        "pole_p2": fit.poles[0],
        "pole_order": fit.pole_order,
        "timelike_limit": fit.timelike_limit,
        "b": fit.b,
        **{f"a{l}": a for l, a in enumerate(fit.a, start=1)},
    }
