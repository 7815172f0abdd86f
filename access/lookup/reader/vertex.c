/* The vertex in its Dirac components. The formulae stand in the comments of the state's file. */
#include "cut.c"
#include "lookup.h"

#define SMALLEST_SQUARE 1e-300 /* a point below it counts as the origin */

enum { EUCLIDEAN_TABLE, MINKOWSKI_TABLE, CUT_TABLE, TABLES };

/* T_0 ... T_(order - 1) at the place of x in a panel. The even and the odd ones recur apart, so
 * that neither waits for the other. */
static void chebyshev(const Panels *panels, size_t panel, Lanes x, Lanes *terms)
{
    const double half = (panels->edges[panel + 1] - panels->edges[panel]) / 2;
    /* This becomes asinh(x/scale), and is faster. Only its absolute error counts. */
    Lanes u = (x + root_of(x * x + panels->scale * panels->scale)) * (1 / panels->scale);
    Lanes second, even = ZERO + 1, odd, last_even, last_odd;
    int i, k;
    EACH_LANE LANE(u) = log(LANE(u));
    odd = last_odd = (u - (panels->edges[panel] + half)) * (1 / half);
    second = last_even = 2 * odd * odd - 1;
    for (k = 0; k < panels->order; k += 2) {
        const Lanes next_even = 2 * second * even - last_even;
        const Lanes next_odd = 2 * second * odd - last_odd;
        terms[k] = last_even = even;
        terms[k + 1] = last_odd = odd;
        even = next_even;
        odd = next_odd;
    }
}

/* The sum over j of radial[j] X_j / X_1, by the harmonics' recurrence. */
static Lanes angular_sum(const Lanes *radial, int count, const double *step, Lanes square)
{
    Lanes last = ZERO, now = ZERO + 1, sum = radial[0];
    int j;
    for (j = 1; j < count; j++, step += 3) {
        const Lanes following = step[0] * (square - step[1]) * now - step[0] * step[2] * last;
        last = now;
        now = following;
        sum += radial[j] * now;
    }
    return sum;
}

/* The panel after the last one holds all beyond it, and the next one the origin. */
static void euclidean(const bsatlas_state *state, size_t panel, const Points *at, Values *values)
{
    const Euclidean *table = &state->euclidean;
    const Panels *panels = &table->panels;
    const size_t functions = (size_t)state->functions, harmonics = (size_t)table->harmonics;
    const int summed = panel < (size_t)panels->count, at_origin = panel > (size_t)panels->count;
    Lanes terms[MAX_ORDER], radial[MAX_HARMONICS], cosine = ZERO, sine = ZERO;
    size_t f;
    int i, k;
    if (summed) {
        Lanes radius;
        EACH_LANE LANE(sine) = at->p[i], LANE(cosine) = at->p4[i].re;
        radius = root_of(sine * sine + cosine * cosine);
        chebyshev(panels, panel, radius, terms);
        cosine /= radius;
        sine /= radius;
    }
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        const size_t row = (at_origin ? 0 : panel) * functions + f;
        Lanes value = ZERO + (at_origin ? table->origin[f] : 0);
        if (summed) {
            const double *steps = table->steps + 3 * (harmonics - 1) * f;
            const double *matrix = table->coefficients + row * (size_t)panels->order * harmonics;
            contract(terms, panels->order, matrix, table->harmonics, table->needed[row], radial);
            value = angular_sum(radial, table->needed[row], steps, cosine * cosine);
            value *= table->first[f];
            if (function->odd) value *= cosine;
            for (k = 0; k < function->l; k++) value *= sine;
        }
        add(values, function, value, ZERO, ZERO + table->errors[row]);
    }
}

/* The errors of the functions in the cell of a point, or NULL if the point is refused. */
static const double *cell_errors(const bsatlas_state *state, double p, Complex p0, Complex sigma)
{
    const Minkowski *table = &state->minkowski;
    const Cells *cells = &table->cells;
    const double angle = sigma.im == 0 ? 0 : fabs(atan2(sigma.im, sigma.re));
    const double place[3] = {p, modulus(sigma), angle};
    const double *errors;
    int i;
    if (!(p <= table->p_max * (1 + SLACK) && modulus(p0) <= table->p0_max * (1 + SLACK) &&
          place[1] >= cells->edges[1][0] && place[2] <= cells->edges[2][cells->count[2]]))
        return NULL;
    errors = errors_at(cells, place, state->functions);
    for (i = 0; i < state->functions; i++)
        if (!isfinite(errors[i])) return NULL;
    return errors;
}

static Lanes threshold_at(const Threshold *cut, Lanes p)
{
    return (p * p + (cut->heavy - cut->half_mass) * (cut->heavy + cut->half_mass)) /
           (root_of(p * p + cut->heavy * cut->heavy) + cut->half_mass);
}

/* The terms of the series in sigma = x + iy. If that is `real`, `im` is left as it is. */
static void series_terms(const Minkowski *table, Lanes x, Lanes y, int real, Lanes *re, Lanes *im)
{
    Lanes left_re = ZERO + 1, left_im = ZERO;
    int n;
    for (n = 0; real && n < table->terms; n++) {
        const Lanes part = 2 * table->sigmas[n] / (x + table->sigmas[n]);
        re[n] = left_re * part;
        left_re *= 1 - part;
    }
    for (n = 0; !real && n < table->terms; n++) {
        const Lanes along = x + table->sigmas[n];
        const Lanes size = 2 * table->sigmas[n] / (along * along + y * y);
        re[n] = left_re * (size * along) + left_im * (size * y);
        im[n] = left_im * (size * along) - left_re * (size * y);
        left_re -= re[n];
        left_im -= im[n];
    }
}

static Lanes dot(const Lanes *a, const Lanes *b, int count)
{
    Lanes even = count % 2 ? a[0] * b[0] : ZERO, odd = ZERO;
    int n;
    for (n = count % 2; n < count; n += 2) even += a[n] * b[n], odd += a[n + 1] * b[n + 1];
    return even + odd;
}

static void continued(const bsatlas_state *state, size_t panel, const Points *at, Values *values)
{
    static const Components no_errors = {0};
    const Minkowski *table = &state->minkowski;
    const Panels *panels = &table->panels;
    const size_t functions = (size_t)state->functions;
    const size_t size = (size_t)(panels->order * table->terms);
    Lanes terms[MAX_ORDER], radial[MAX_TERMS], re[MAX_TERMS], im[MAX_TERMS];
    Lanes p = ZERO, a = ZERO, b = ZERO, x = ZERO + 1, y = ZERO; /* p0/T = a + ib, sigma = x + iy */
    Lanes middle, half, sine, odd_re, odd_im, odd_size;
    const double *errors[WIDTH];
    size_t f;
    int i, real = 1, answered = 0;
    EACH_LANE LANE(p) = at->p[i], LANE(a) = p0_of(at->p4[i]).re, LANE(b) = p0_of(at->p4[i]).im;
    half = threshold_at(&table->positive, p);
    middle = (half - threshold_at(&table->negative, p)) / 2;
    half -= middle;
    a = (a - middle) / half;
    b /= half;
    EACH_LANE {
        const Complex share = {LANE(a), LANE(b)};
        const Complex sigma = root(shifted(scaled(product(share, share), -1), 1));
        errors[i] = cell_errors(state, at->p[i], p0_of(at->p4[i]), sigma);
        values->status[i] = errors[i] ? BSATLAS_OK : BSATLAS_OUTSIDE;
        if (errors[i]) answered = 1, real &= sigma.im == 0, LANE(x) = sigma.re, LANE(y) = sigma.im;
        else errors[i] = no_errors;
    }
    if (!answered) return;
    sine = p / root_of(p * p + panels->scale * panels->scale);
    odd_size = 1 / ((1 + x) * (1 + x) + y * y);
    odd_re = (a * y - b * (1 + x)) * odd_size;
    odd_im = (a * (1 + x) + b * y) * odd_size;
    odd_size = root_of((a * a + b * b) * odd_size);
    series_terms(table, x, y, real, re, im);
    chebyshev(panels, panel, p, terms);
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        const double *matrix = table->coefficients + (panel * functions + f) * size;
        const Lanes zero = function->l > 1 ? sine * sine : function->l ? sine : ZERO + 1;
        Lanes sum_re, sum_im, error = zero;
        contract(terms, panels->order, matrix, table->terms, table->terms, radial);
        sum_re = zero * dot(re, radial, table->terms);
        sum_im = real ? ZERO : zero * dot(im, radial, table->terms);
        EACH_LANE LANE(error) *= errors[i][f];
        if (!function->odd) add(values, function, sum_re, sum_im, error);
        else add(values, function, sum_re * odd_re - sum_im * odd_im,
                 sum_re * odd_im + sum_im * odd_re, error * odd_size);
    }
}

static int is_momentum(double p, Complex p4)
{
    return p >= 0 && p <= LARGEST_MOMENTUM && modulus(p4) <= LARGEST_MOMENTUM;
}

/* An imaginary p0 is a Euclidean point, where the Euclidean table has no limits. */
static int table_for(Complex p4) { return p4.im == 0 ? EUCLIDEAN_TABLE : MINKOWSKI_TABLE; }

static size_t panel_of(const bsatlas_state *state, int table, double p, Complex p4)
{
    const Panels *panels = table == CUT_TABLE ? &state->cut.panels : &state->minkowski.panels;
    const double square = p * p + p4.re * p4.re;
    if (table != EUCLIDEAN_TABLE) return interval(panels->bounds, panels->count, p);
    panels = &state->euclidean.panels;
    if (square < SMALLEST_SQUARE) return (size_t)panels->count + 1;
    return interval(panels->bounds, panels->count + 1, sqrt(square));
}

static void tabulated(const bsatlas_state *state, int table, size_t panel, const Points *at,
                      Values *values)
{
    const int lacking = table == MINKOWSKI_TABLE && !state->minkowski.terms;
    int a, i;
    for (a = 0; a < state->components; a++)
        values->re[a] = values->im[a] = values->error[a] = ZERO;
    EACH_LANE values->status[i] = lacking ? BSATLAS_OUTSIDE : BSATLAS_OK;
    if (table == EUCLIDEAN_TABLE) euclidean(state, panel, at, values);
    else if (table == CUT_TABLE) on_cut(state, panel, at, values);
    else if (!lacking) continued(state, panel, at, values);
}

/* After the Minkowski table: whether the cut's answers a point that it refused, or errs less. */
static int cut_is_better(const bsatlas_state *state, const Points *at, Values *values, int i)
{
    Components errors;
    double ours = 0, theirs = 0;
    int a, status = cut_errors(state, at->p[i], p0_of(at->p4[i]), errors);
    if (values->status[i]) return !(values->status[i] = status);
    for (a = 0; !status && a < state->functions; a++) ours += errors[a];
    for (a = 0; a < state->components; a++) theirs += LANE(values->error[a]);
    return !status && ours < theirs;
}
