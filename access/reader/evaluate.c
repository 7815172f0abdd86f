/* One lookup, of any kind. */
#include "maps.c"
#include "vertex.c"

#define LIGHTEST_FOR_RESIDUES 1e-3 /* at M = 0 the two poles are one */

static int vertex(const bsatlas_state *state, double p, Complex p4, int kind, Field field)
{
    const Points at = {{p}, {p4}};
    const int table = table_for(p4);
    Values values;
    if (!is_momentum(p, p4)) return BSATLAS_BAD_ARGUMENT;
    tabulated(state, table, panel_of(state, table, p, p4), &at, &values);
    if (table == MINKOWSKI_TABLE && kind & FEYNMAN && cut_is_better(state, &at, &values, 0))
        tabulated(state, CUT_TABLE, panel_of(state, CUT_TABLE, p, p4), &at, &values);
    take(state, &values, 0, field);
    return values.status[0];
}

static int mapped(const bsatlas_state *state, double p, Complex p4, int kind, Field field)
{
    Components room[3];
    const Field source = {room[0], room[1], room[2]};
    int status = BSATLAS_UNAVAILABLE;
    if (state->propagators.numerator.terms) status = vertex(state, p, p4, kind, source);
    return status ? status : presented(state, p, p4, kind, source, field);
}

/* The vertex is held at the pole, and the propagators are taken on either side of it. */
static int residue(const bsatlas_state *state, double p, int kind, Field field)
{
    const Propagators *pair = &state->propagators;
    Components room[5];
    Field source = {room[0], room[1], room[2]}, below = {room[3], room[4], NULL};
    double energy = hypot(p, pair->constituent[0].mass);
    double pole = energy + (kind & AT_FAR_POLE ? pair->mass : -pair->mass) / 2;
    double scale = fmin(pole, pair->mass), step = 1e-4 * scale, largest = 0;
    double relative = 1e-7 + (4 * pair->mass_error + 1e-11 * pair->mass_unit) / scale;
    int a, status;
    if (!pair->numerator.terms || pair->constituent[0].strips || pair->share != 0.5 ||
        pair->mass < LIGHTEST_FOR_RESIDUES * pair->mass_unit)
        return BSATLAS_UNAVAILABLE;
    status = vertex(state, p, pair_of(0, pole), kind, source);
    if (status) return status;
    present(state, kind | AMPLITUDE, pair->mass, p, pair_of(0, pole + step), source, field);
    present(state, kind | AMPLITUDE, pair->mass, p, pair_of(0, pole - step), source, below);
    for (a = 0; a < state->components; a++) {
        field.re[a] = (field.re[a] - below.re[a]) * step / 2;
        field.im[a] = (field.im[a] - below.im[a]) * step / 2;
        if (!isfinite(field.re[a] + field.im[a] + field.error[a])) return BSATLAS_OUTSIDE;
        largest = fmax(largest, hypot(field.re[a], field.im[a]));
    }
    for (a = 0; a < state->components; a++)
        field.error[a] = field.error[a] * step * 1.001 + relative * largest;
    return BSATLAS_OK;
}

static int evaluate(const bsatlas_state *state, double p, Complex p4, int kind,
                    double *re, double *im, double *error)
{
    Components spare[3];
    Field field = {re ? re : spare[0], im ? im : spare[1], error ? error : spare[2]};
    int status = BSATLAS_BAD_ARGUMENT;
    if (!state) return status;
    if (re && (im || !(state->is_complex || (kind & MINKOWSKI))))
        status = kind & RESIDUE                     ? residue(state, p, kind, field)
                 : kind & AMPLITUDE || state->basis ? mapped(state, p, p4, kind, field)
                                                    : vertex(state, p, p4, kind, field);
    if (status) fill(state, field, (double)NAN);
    return status;
}
