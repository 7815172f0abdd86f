"""`bsatlas fit`."""

from enum import StrEnum
from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_json, remark
from bsatlas.reports import Row, fit_report, nakanishi_report, nakanishi_rows
from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.nakanishi import NakanishiSum


class Form(StrEnum):
    rational = "rational"
    nakanishi = "nakanishi"


def command(
    state: StateArgument,
    component: Annotated[str | None, typer.Option(help="One component only.")] = None,
    j: Annotated[int | None, typer.Option(help="One harmonic only. Else j = 1 to 4.")] = None,
    precise: Annotated[bool, typer.Option("--precise", help="The longer fit.")] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
    form: Annotated[
        Form, typer.Option(help="The paper's fit of each harmonic, or a sum that continues.")
    ] = Form.rational,
    terms: Annotated[
        int | None, typer.Option(help="Of a Nakanishi sum. Else 8, or 16 for the deuteron.")
    ] = None,
) -> None:
    """Print the rational fits or the Nakanishi sums, with their errors and ranges."""
    if form == Form.nakanishi and (j is not None or precise):
        raise InputError("--j and --precise are for the rational fit; a Nakanishi sum has --terms")
    if form == Form.rational and terms is not None:
        raise InputError("--terms is for --form nakanishi; the longer rational fit is --precise")
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        names = found.components if component is None else [component]
        if form == Form.nakanishi:
            _print_sums([found.nakanishi(name, terms) for name in names], format)
        else:
            orders = found.fitted_orders if j is None else [j]
            fits = [found.fit(name, order, precise=precise) for name in names for order in orders]
            _print_fits(fits, precise, format)


def _print_sums(sums: list[NakanishiSum], format: Format) -> None:
    if format == Format.json:
        emit_json([nakanishi_report(fit) for fit in sums])
        return
    for fit in sums:
        remark(fit.formula)
    remark("p is the modulus of the three-momentum, p4 = i*p0, and gamma is in GeV^2")
    remark(f"max_error is a fraction of the peak, on {sums[0].domain}")
    emit([row for fit in sums for row in nakanishi_rows(fit)], format)


def _print_fits(fits: list[bsatlas.Fit], precise: bool, format: Format) -> None:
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
