/* The vertex on and beside its cuts: the dispersion integral of the spectral function. */
#include "lookup.h"

/* What the values at a patch's nodes are summed with, for an even function and for an odd one. */
typedef struct {
    Lanes re[2][MAX_NODES], im[2][MAX_NODES];
} Weights;

/* A patch at one p: u = middle + half t, for |t| <= 1. */
typedef struct {
    double middle, half;
    int singular;
} Span;

static double energy_at(double p, double heavy, double shift)
{
    return sqrt(p * p + heavy * heavy) + shift;
}

static int starts_edge(const Cut *cut, const Patch *patch)
{
    return patch == cut->patch || patch->heavy != patch[-1].heavy ||
           patch->shift != patch[-1].shift;
}

/* Lagrange's polynomials for the Gauss nodes of a panel, at p. */
static void lagrange(const Cut *cut, size_t panel, Lanes p, Lanes *basis)
{
    const Panels *panels = &cut->panels;
    const double half = (panels->edges[panel + 1] - panels->edges[panel]) / 2;
    Lanes x = p / panels->scale;
    int i, n, k;
    EACH_LANE LANE(x) = (asinh(LANE(x)) - (panels->edges[panel] + half)) / half;
    for (n = 0; n < panels->order; n++) {
        Lanes above = ZERO + 1;
        double below = 1;
        for (k = 0; k < panels->order; k++)
            if (k != n) above *= x - cut->gauss[k], below *= cut->gauss[n] - cut->gauss[k];
        basis[n] = above / below;
    }
}

/* Weights for the integral of f(t)/(t - pole) from -1 to 1, exact for a pole that is near. */
static void cauchy(const Cut *cut, Complex pole, Complex weights[MAX_NODES])
{
    const int nodes = cut->nodes;
    const Complex less = shifted(pole, -1), more = shifted(pole, 1);
    Complex moment;
    int n, power;
    if (!(squared_modulus(pole) < cut->near_within * cut->near_within)) {
        for (n = 0; n < nodes; n++) {
            const Complex gap = {cut->lobatto[n] - pole.re, pole.im};
            weights[n] = scaled(gap, cut->weights[n] / squared_modulus(gap));
        }
        return;
    }
    moment.re = log(squared_modulus(less) / squared_modulus(more)) / 2;
    moment.im = atan2(2 * pole.im, less.re * more.re + pole.im * pole.im);
    for (n = 0; n < nodes; n++) weights[n] = scaled(moment, cut->to_powers[n]);
    for (power = 1; power < nodes; power++) {
        moment = shifted(product(pole, moment), 2.0 * (power % 2) / power);
        for (n = 0; n < nodes; n++)
            weights[n] = plus(weights[n], scaled(moment, cut->to_powers[power * nodes + n]));
    }
}

/* Weights for the integral of rho/(energy - z), which has its poles at u = w and u = -w. */
static void exactly(const Cut *cut, const Span *span, Complex w, Complex weights[MAX_NODES])
{
    const Complex inverse = scaled(conjugate(w), 1 / squared_modulus(w));
    Complex mirrored[MAX_NODES];
    int n;
    cauchy(cut, scaled(shifted(w, -span->middle), 1 / span->half), weights);
    cauchy(cut, scaled(shifted(w, span->middle), -1 / span->half), mirrored);
    for (n = 0; n < cut->nodes; n++)
        weights[n] = span->singular ? product(minus(weights[n], mirrored[n]), inverse)
                                    : plus(weights[n], mirrored[n]);
}

/* The patch has the energy z at u = w, and -z at u = w_behind. */
static void weigh_near(const Cut *cut, const Span *span, Complex w, Complex w_behind,
                       Weights *weights, int i)
{
    Complex ahead[MAX_NODES], behind[MAX_NODES];
    int n;
    (void)i;
    exactly(cut, span, w, ahead);
    exactly(cut, span, w_behind, behind);
    for (n = 0; n < cut->nodes; n++) {
        const Complex even = plus(ahead[n], behind[n]), odd = minus(ahead[n], behind[n]);
        LANE(weights->re[0][n]) = even.re, LANE(weights->im[0][n]) = even.im;
        LANE(weights->re[1][n]) = odd.re, LANE(weights->im[1][n]) = odd.im;
    }
}

/* Lobatto's rule at z = x + iy, with one real division for a node. */
static void weigh_far(const Cut *cut, const Patch *patch, Lanes edge, Lanes middle, Lanes half,
                      Lanes x, Lanes y, Weights *weights)
{
    const Lanes square = x * x - y * y, cross = 2 * x * y, width = 4 * patch->side * half;
    int n;
    for (n = 0; n < cut->nodes; n++) {
        const Lanes u = middle + half * cut->lobatto[n], energy = edge + patch->side * u * u;
        const Lanes measure = cut->weights[n] * (patch->singular ? width : width * u);
        const Lanes gap = energy * energy - square, size = measure / (gap * gap + cross * cross);
        const Lanes re = gap * size, im = cross * size;
        weights->re[0][n] = re * energy, weights->im[0][n] = im * energy;
        weights->re[1][n] = re * x - im * y, weights->im[1][n] = re * y + im * x;
    }
}

static inline Lanes along_p(const Lanes *basis, int order, const double *values, int stride)
{
    Lanes sum = basis[0] * values[0];
    int k;
    for (k = 1; k < order; k++) sum += basis[k] * values[k * stride];
    return sum;
}

/* Add the dispersion integral of each function to re + i im, at z = x + iy above the real axis. */
static void disperse(const bsatlas_state *state, size_t panel, const Lanes *basis, Lanes p, Lanes x,
                     Lanes y, Lanes *re, Lanes *im)
{
    const Cut *cut = &state->cut;
    const int order = cut->panels.order, nodes = cut->nodes, functions = state->functions;
    const size_t size = (size_t)(order * functions);
    const double *density = cut->density + panel * (size_t)cut->rows * size;
    const double *limits = cut->limits + panel * (size_t)(cut->patches * order * 2);
    const Patch *patch;
    Lanes edge = ZERO, w_re = ZERO, w_im = ZERO;
    Complex w[WIDTH], w_behind[WIDTH];
    Weights weights;
    int i, n, f;
    for (patch = cut->patch; patch < cut->patch + cut->patches; patch++, limits += 2 * order) {
        const Lanes lower = along_p(basis, order, limits, 2);
        const Lanes upper = along_p(basis, order, limits + 1, 2);
        const Lanes middle = (upper + lower) / 2, half = (upper - lower) / 2;
        Lanes beyond;
        if (starts_edge(cut, patch) || patch->side != patch[-1].side) EACH_LANE {
            const double start = energy_at(LANE(p), patch->heavy, patch->shift);
            w[i] = root(scaled(pair_of(LANE(x) - start, LANE(y)), patch->side));
            w_behind[i] = root(scaled(pair_of(LANE(x) + start, LANE(y)), -patch->side));
            LANE(edge) = start, LANE(w_re) = w[i].re, LANE(w_im) = w[i].im;
        }
        weigh_far(cut, patch, edge, middle, half, x, y, &weights);
        beyond = (w_re - middle) * (w_re - middle) + w_im * w_im;
        beyond -= cut->near_within * half * (cut->near_within * half);
        EACH_LANE if (LANE(beyond) < 0) {
            const Span span = {LANE(middle), LANE(half), patch->singular};
            weigh_near(cut, &span, w[i], w_behind[i], &weights, i);
        }
        for (f = 0; f < functions; f++) {
            const double *row = density + (size_t)patch->first_row * size + f;
            const int odd = state->function[f].odd;
            Lanes sum_re = re[f], sum_im = im[f];
            for (n = 0; n < nodes; n++, row += size) {
                const Lanes rho = along_p(basis, order, row, functions);
                sum_re += weights.re[odd][n] * rho, sum_im += weights.im[odd][n] * rho;
            }
            re[f] = sum_re, im[f] = sum_im;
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
        if (starts_edge(cut, patch))
            nearest = fmin(nearest, fabs(energy - energy_at(p, patch->heavy, patch->shift)));
    return cut->above_axis * fmax(nearest / within, 1e-7);
}

static double cut_start(const Cut *cut, double p)
{
    return energy_at(p, cut->patch->heavy, cut->patch->shift);
}

/* The status of a point, and if that is BSATLAS_OK the errors of its functions. */
static int cut_errors(const bsatlas_state *state, double p, Complex p0, Components found)
{
    const Cut *cut = &state->cut;
    const Complex z = {fabs(p0.re), fabs(p0.im)};
    double place[3], grown;
    const double *errors;
    int f;
    if (!cut->patches) return BSATLAS_UNAVAILABLE;
    if (!(p <= cut->p_max * (1 + SLACK) && modulus(z) <= cut->p0_max * (1 + SLACK)))
        return BSATLAS_OUTSIDE;
    p = fmin(p, cut->p_max);
    grown = growth(cut, p, z);
    if (isnan(grown)) return BSATLAS_OUTSIDE;
    place[0] = p, place[1] = modulus(z) - cut_start(cut, p), place[2] = atan2(z.im, z.re);
    errors = errors_at(&cut->cells, place, state->functions);
    for (f = 0; f < state->functions; f++) found[f] = errors[f] * grown;
    return BSATLAS_OK;
}

/* For points that `cut_errors` allows. The sums run in the first quadrant of p0, and symmetry gives
 * the other three. */
static void on_cut(const bsatlas_state *state, size_t panel, const Points *at, Values *values)
{
    const Cut *cut = &state->cut;
    const int order = cut->panels.order, functions = state->functions;
    Lanes basis[MAX_ORDER], re[BSATLAS_MAX_COMPONENTS], im[BSATLAS_MAX_COMPONENTS];
    Lanes p = ZERO, x = ZERO, y = ZERO, lifted = ZERO, error = ZERO;
    Components errors[WIDTH] = {{0}};
    int i, f;
    EACH_LANE {
        const Complex p0 = p0_of(at->p4[i]);
        cut_errors(state, at->p[i], p0, errors[i]);
        LANE(p) = fmin(at->p[i], cut->p_max), LANE(x) = fabs(p0.re), LANE(y) = fabs(p0.im);
        LANE(lifted) = fmax(LANE(y), lift(cut, LANE(p), LANE(x)));
    }
    lagrange(cut, panel, p, basis);
    contract(basis, order, cut->constants + panel * (size_t)(order * functions), functions,
             functions, re);
    for (f = 0; f < functions; f++) {
        im[f] = state->function[f].odd ? re[f] * y : ZERO;
        if (state->function[f].odd) re[f] *= x;
    }
    disperse(state, panel, basis, p, x, lifted, re, im);
    for (f = 0; f < functions; f++) {
        EACH_LANE {
            const Complex p0 = p0_of(at->p4[i]);
            Complex value = {LANE(re[f]), LANE(im[f])};
            if (p0.im == 0 && LANE(x) <= cut_start(cut, LANE(p))) value.im = 0;
            if (p0.im != 0 && (p0.re < 0) != (p0.im < 0)) value.im = -value.im;
            if (state->function[f].odd) value = scaled(times_i(value), p0.re < 0 ? -1 : 1);
            LANE(re[f]) = value.re, LANE(im[f]) = value.im, LANE(error) = errors[i][f];
        }
        add(values, &state->function[f], re[f], im[f], error);
    }
}
