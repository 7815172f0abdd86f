/* The vertex on and beside its cuts: the dispersion integral of the spectral function. */
#include "lookup.h"

/* What the values at a patch's nodes are summed with, for an even function and for an odd one. */
typedef struct {
    Complex of[2][MAX_NODES];
} Weights;

/* A patch at one p: its energies are edge + side u^2, with u = middle + half t for |t| <= 1. */
typedef struct {
    double edge, side, middle, half;
    int singular;
} Span;

static double energy_at(double p, double heavy, double shift)
{
    return sqrt(p * p + heavy * heavy) + shift;
}

/* Lagrange's polynomials for the Gauss nodes of a panel, at p. */
static void lagrange(const Cut *cut, size_t panel, double p, double basis[MAX_ORDER])
{
    const Panels *panels = &cut->panels;
    double half = (panels->edges[panel + 1] - panels->edges[panel]) / 2;
    double x = (asinh(p / panels->scale) - (panels->edges[panel] + half)) / half;
    int n, k;
    for (n = 0; n < panels->order; n++) {
        double above = 1, below = 1;
        for (k = 0; k < panels->order; k++)
            if (k != n) above *= x - cut->gauss[k], below *= cut->gauss[n] - cut->gauss[k];
        basis[n] = above / below;
    }
}

/* Weights for the integral of f(t)/(t - pole) from -1 to 1, exact for a pole that is near. */
static void cauchy(const Cut *cut, Complex pole, Complex weights[MAX_NODES])
{
    const Complex less = shifted(pole, -1), more = shifted(pole, 1);
    Complex moment;
    int n, power;
    if (!(modulus(pole) < cut->near_within)) {
        for (n = 0; n < cut->nodes; n++)
            weights[n] = quotient(pair_of(-cut->weights[n], 0), shifted(pole, -cut->lobatto[n]));
        return;
    }
    moment.re = log(squared_modulus(less) / squared_modulus(more)) / 2;
    moment.im = atan2(2 * pole.im, less.re * more.re + pole.im * pole.im);
    for (n = 0; n < cut->nodes; n++) weights[n] = scaled(moment, cut->to_powers[n]);
    for (power = 1; power < cut->nodes; power++) {
        moment = shifted(product(pole, moment), 2.0 * (power % 2) / power);
        for (n = 0; n < cut->nodes; n++)
            weights[n] = plus(weights[n], scaled(moment, cut->to_powers[power * cut->nodes + n]));
    }
}

/* The u at which a patch has the energy z. */
static Complex u_at(const Span *span, Complex z)
{
    return root(scaled(shifted(z, -span->edge), span->side));
}

/* Weights for the integral of rho/(energy - z), which has its poles at u = w and u = -w. */
static void exactly(const Cut *cut, const Span *span, Complex z, Complex weights[MAX_NODES])
{
    const Complex w = u_at(span, z);
    Complex mirrored[MAX_NODES];
    int n;
    cauchy(cut, scaled(shifted(w, -span->middle), 1 / span->half), weights);
    cauchy(cut, scaled(shifted(w, span->middle), -1 / span->half), mirrored);
    for (n = 0; n < cut->nodes; n++)
        weights[n] = span->singular ? quotient(minus(weights[n], mirrored[n]), w)
                                    : plus(weights[n], mirrored[n]);
}

static void weigh_near(const Cut *cut, const Span *span, Complex z, Weights *weights)
{
    Complex ahead[MAX_NODES], behind[MAX_NODES];
    int n;
    exactly(cut, span, z, ahead);
    exactly(cut, span, scaled(z, -1), behind);
    for (n = 0; n < cut->nodes; n++) {
        weights->of[0][n] = plus(ahead[n], behind[n]);
        weights->of[1][n] = minus(ahead[n], behind[n]);
    }
}

/* Lobatto's rule, with one real division for a node. */
static void weigh_far(const Cut *cut, const Span *span, Complex z, Weights *weights)
{
    const Complex square = product(z, z);
    int n;
    for (n = 0; n < cut->nodes; n++) {
        double u = span->middle + span->half * cut->lobatto[n];
        double energy = span->edge + span->side * u * u;
        double measure = fabs(4 * span->half) * cut->weights[n] * (span->singular ? 1 : u);
        Complex share = {energy * energy - square.re, square.im};
        share = scaled(share, measure / squared_modulus(share));
        weights->of[0][n] = scaled(share, energy);
        weights->of[1][n] = product(share, z);
    }
}

/* Add the dispersion integral of each function to `sums`, for a z above the real axis. */
static void disperse(const bsatlas_state *state, size_t panel, const double *basis, double p,
                     Complex z, Complex *sums)
{
    const Cut *cut = &state->cut;
    const int order = cut->panels.order, functions = state->functions;
    const size_t size = (size_t)(order * functions);
    const double *density = cut->density + panel * (size_t)cut->rows * size;
    const double *limits = cut->limits + panel * (size_t)(cut->patches * order * 2);
    const Patch *patch;
    Components rho = {0};
    Span span = {0, 0, 0, 0, 0};
    Complex w = {0, 0};
    int n, f, last_row = -1;
    for (patch = cut->patch; patch < cut->patch + cut->patches; patch++, limits += 2 * order) {
        double ends[2], edge = energy_at(p, patch->heavy, patch->shift), reach;
        Weights weights;
        if (edge != span.edge || patch->side != span.side) {
            span.edge = edge;
            span.side = patch->side;
            w = u_at(&span, z);
        }
        contract(basis, order, limits, 2, 2, ends);
        span.middle = (ends[1] + ends[0]) / 2;
        span.half = (ends[1] - ends[0]) / 2;
        span.singular = patch->singular;
        reach = cut->near_within * span.half;
        if (squared_modulus(shifted(w, -span.middle)) < reach * reach)
            weigh_near(cut, &span, z, &weights);
        else
            weigh_far(cut, &span, z, &weights);
        for (n = 0; n < cut->nodes; n++) {
            int row = patch->first_row + n;
            if (row != last_row)
                contract(basis, order, density + (size_t)row * size, functions, functions, rho);
            last_row = row;
            for (f = 0; f < functions; f++)
                sums[f] = plus(sums[f], scaled(weights.of[state->function[f].odd][n], rho[f]));
        }
    }
}

/* The factor by which the error has grown towards a singularity, or NaN if z is too near to one. */
static double growth(const Cut *cut, double p, Complex z)
{
    const double *place = cut->places;
    double nearest = cut->growing_within;
    int i;
    for (i = 0; i < cut->singularities; i++, place += 3) {
        double distance = modulus(shifted(z, -energy_at(p, place[0], place[1])));
        if (distance < place[2]) return (double)NAN;
        nearest = fmin(nearest, distance);
    }
    return sqrt(cut->growing_within / nearest);
}

/* The i0 of a real energy, which shrinks towards an edge. */
static double lift(const Cut *cut, double p, double energy)
{
    const Patch *patch;
    double within = cut->growing_within / 100, nearest = within;
    for (patch = cut->patch; patch < cut->patch + cut->patches; patch++)
        if (patch == cut->patch || patch->heavy != patch[-1].heavy ||
            patch->shift != patch[-1].shift)
            nearest = fmin(nearest, fabs(energy - energy_at(p, patch->heavy, patch->shift)));
    return cut->above_axis * fmax(nearest / within, 1e-7);
}

/* The sums run at z in the first quadrant. Symmetry gives the other three. The field is left as it
 * is, and the point refused, unless the errors here sum to less than `rival`. */
static int on_cut(const bsatlas_state *state, double p, Complex p0, double rival, Field field)
{
    const Cut *cut = &state->cut;
    const Panels *panels = &cut->panels;
    const Complex z = {fabs(p0.re), fabs(p0.im)};
    double basis[MAX_ORDER], place[3], threshold, grown, total = 0;
    Complex sums[BSATLAS_MAX_COMPONENTS];
    Components constants;
    const double *errors;
    size_t panel;
    int f, functions = state->functions;
    if (!cut->patches) return BSATLAS_UNAVAILABLE;
    if (!(p <= cut->p_max * (1 + SLACK) && modulus(z) <= cut->p0_max * (1 + SLACK)))
        return BSATLAS_OUTSIDE;
    p = fmin(p, cut->p_max);
    grown = growth(cut, p, z);
    if (isnan(grown)) return BSATLAS_OUTSIDE;
    threshold = energy_at(p, cut->patch->heavy, cut->patch->shift);
    place[0] = p, place[1] = modulus(z) - threshold, place[2] = atan2(z.im, z.re);
    errors = errors_at(&cut->cells, place, functions);
    for (f = 0; f < functions; f++) total += errors[f] * grown;
    if (total >= rival) return BSATLAS_OUTSIDE;

    panel = interval(panels->bounds, panels->count, p);
    lagrange(cut, panel, p, basis);
    contract(basis, panels->order, cut->constants + panel * (size_t)(panels->order * functions),
             functions, functions, constants);
    for (f = 0; f < functions; f++)
        sums[f] = scaled(state->function[f].odd ? z : pair_of(1, 0), constants[f]);
    disperse(state, panel, basis, p, pair_of(z.re, fmax(z.im, lift(cut, p, z.re))), sums);

    fill(state, field, 0);
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        Complex value = sums[f];
        if (z.im == 0 && z.re <= threshold) value.im = 0;
        if (z.im != 0 && (p0.re < 0) != (p0.im < 0)) value.im = -value.im;
        if (function->odd) value = scaled(times_i(value), p0.re < 0 ? -1 : 1);
        if (function->imaginary) value = times_i(value);
        add(field, function->component, value, errors[f] * grown);
    }
    return BSATLAS_OK;
}
