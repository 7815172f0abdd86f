/* One lookup, of any kind. */
#include "maps.c"
#include "vertex.c"

#define LIGHTEST_FOR_RESIDUES 1e-3 /* at M = 0 the two poles are one */

static int vertex(const bsatlas_state *state, int kind, const Points *at, Values *values)
{
    const double p = at->p[0];
    const Complex p4 = at->p4[0];
    const int table = table_for(p4);
    if (!is_momentum(p, p4)) return BSATLAS_BAD_ARGUMENT;
    tabulated(state, table, panel_of(state, table, p, p4), at, values);
    if (table == MINKOWSKI_TABLE && kind & FEYNMAN && cut_is_better(state, at, values, 0))
        tabulated(state, CUT_TABLE, panel_of(state, CUT_TABLE, p, p4), at, values);
    return values->status[0];
}

static int at_point(const bsatlas_state *state, int kind, double p, Complex p4, Values *values)
{
    const Points at = {{p}, {p4}};
    const int mapped = kind & AMPLITUDE || state->basis;
    int status = BSATLAS_UNAVAILABLE;
    if (!mapped || state->propagators.numerator.terms) status = vertex(state, kind, &at, values);
    if (status || !mapped) return status;
    presented(state, kind, &at, values);
    return values->status[0];
}

/* The vertex is held at the pole, and the propagators are taken on either side of it. */
static int residue(const bsatlas_state *state, int kind, double p, Values *values)
{
    const Propagators *pair = &state->propagators;
    const double energy = hypot(p, pair->constituent[0].mass);
    const double pole = energy + (kind & AT_FAR_POLE ? pair->mass : -pair->mass) / 2;
    const double scale = fmin(pole, pair->mass), step = 1e-4 * scale;
    const double relative = 1e-7 + (4 * pair->mass_error + 1e-11 * pair->mass_unit) / scale;
    const Points on = {{p}, {{0, pole}}};
    const Points above = {{p}, {{0, pole + step}}}, below = {{p}, {{0, pole - step}}};
    Values source, other;
    double largest = 0;
    int a, status;
    if (!pair->numerator.terms || is_dressed(state) || pair->share != 0.5 ||
        pair->mass < LIGHTEST_FOR_RESIDUES * pair->mass_unit)
        return BSATLAS_UNAVAILABLE;
    status = vertex(state, kind, &on, &source);
    if (status) return status;
    present(state, kind | AMPLITUDE, pair->mass, &above, &source, values);
    present(state, kind | AMPLITUDE | NO_ERRORS, pair->mass, &below, &source, &other);
    for (a = 0; a < state->components; a++) {
        values->re[a] = (values->re[a] - other.re[a]) * step / 2;
        values->im[a] = (values->im[a] - other.im[a]) * step / 2;
        if (!isfinite(values->re[a] + values->im[a] + values->error[a])) return BSATLAS_OUTSIDE;
        largest = fmax(largest, hypot(values->re[a], values->im[a]));
    }
    for (a = 0; a < state->components; a++)
        values->error[a] = values->error[a] * step * 1.001 + relative * largest;
    return BSATLAS_OK;
}

static int evaluate(const bsatlas_state *state, double p, Complex p4, int kind,
                    double *re, double *im, double *error)
{
    Values values;
    int a, status = BSATLAS_BAD_ARGUMENT;
    if (!state) return status;
    if (re && (im || !(state->is_complex || (kind & MINKOWSKI))))
        status = kind & RESIDUE ? residue(state, kind, p, &values)
                                : at_point(state, kind, p, p4, &values);
    for (a = 0; a < state->components; a++) {
        if (re) re[a] = status ? (double)NAN : values.re[a];
        if (im) im[a] = status ? (double)NAN : values.im[a];
        if (error) error[a] = status ? (double)NAN : values.error[a];
    }
    return status;
}
