/* The vertex in its Dirac components. The formulae stand in the comments of the state's file. */
#include "cut.c"
#include "lookup.h"

#define SMALLEST_SQUARE 1e-300 /* a point below it counts as the origin */

/* T_0 ... T_(order - 1) at the place of u in a panel. The even and the odd ones recur apart, so
 * that neither waits for the other. */
static void chebyshev(const Panels *panels, size_t panel, double u, double terms[MAX_ORDER])
{
    double half = (panels->edges[panel + 1] - panels->edges[panel]) / 2;
    double x = (u - (panels->edges[panel] + half)) * (1 / half), second = 2 * x * x - 1;
    double even = 1, odd = x, last_even = second, last_odd = x;
    int k;
    for (k = 0; k < panels->order; k += 2) {
        double next_even = 2 * second * even - last_even, next_odd = 2 * second * odd - last_odd;
        terms[k] = last_even = even;
        terms[k + 1] = last_odd = odd;
        even = next_even;
        odd = next_odd;
    }
}

/* The sum over j of radial[j] X_j / X_1, by the harmonics' recurrence. */
static double angular_sum(const double *radial, int count, const double *step, double square)
{
    double last = 0, now = 1, sum = radial[0];
    int j;
    for (j = 1; j < count; j++, step += 3) {
        double following = step[0] * (square - step[1]) * now - step[0] * step[2] * last;
        last = now;
        now = following;
        sum += radial[j] * now;
    }
    return sum;
}

static void euclidean(const bsatlas_state *state, double p, double p4, Field field)
{
    const Euclidean *table = &state->euclidean;
    const Panels *panels = &table->panels;
    double terms[MAX_ORDER], radial[MAX_HARMONICS], cosine = 0, sine = 1;
    double square = p * p + p4 * p4, radius = sqrt(square), scale = panels->scale;
    size_t panel = interval(panels->bounds, panels->count + 1, radius);
    size_t f, functions = (size_t)state->functions, harmonics = (size_t)table->harmonics;
    size_t size = (size_t)panels->order * harmonics;
    int k, at_origin = square < SMALLEST_SQUARE;
    int summed = !at_origin && panel < (size_t)panels->count;
    if (summed) {
        /* This is asinh(radius/scale), and faster. Only its absolute error counts. */
        double u = log((radius + sqrt(square + scale * scale)) * (1 / scale));
        chebyshev(panels, panel, u, terms);
        cosine = p4 / radius;
        sine = p / radius;
    }
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        size_t row = panel * functions + f;
        double value = at_origin ? table->origin[f] : 0;
        if (summed) {
            const double *steps = table->steps + 3 * (harmonics - 1) * f;
            const double *matrix = table->coefficients + row * size;
            contract(terms, panels->order, matrix, table->harmonics, table->needed[row], radial);
            value = function->odd ? table->first[f] * cosine : table->first[f];
            for (k = 0; k < function->l; k++) value *= sine;
            value *= angular_sum(radial, table->needed[row], steps, cosine * cosine);
        }
        (function->imaginary ? field.im : field.re)[function->component] += value;
        field.error[function->component] += table->errors[row];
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

static double threshold_at(const Threshold *cut, double p)
{
    return (p * p + (cut->heavy - cut->half_mass) * (cut->heavy + cut->half_mass)) /
           (sqrt(p * p + cut->heavy * cut->heavy) + cut->half_mass);
}

/* The terms of the series in sigma. Their imaginary parts are left out if sigma is real. */
static void series_terms(const Minkowski *table, Complex sigma, double *re, double *im)
{
    const double *nodes = table->sigmas;
    Complex running = {1, 0};
    int n;
    if (sigma.im == 0) {
        for (n = 0; n < table->terms; n++) re[n] = 2 * nodes[n] / (sigma.re + nodes[n]);
        for (n = 0; n < table->terms; n++) {
            double term = re[n];
            re[n] *= running.re;
            running.re *= 1 - term;
        }
        return;
    }
    for (n = 0; n < table->terms; n++) {
        double size = 2 * nodes[n] / squared_modulus(shifted(sigma, nodes[n]));
        re[n] = size * (sigma.re + nodes[n]);
        im[n] = -size * sigma.im;
    }
    for (n = 0; n < table->terms; n++) {
        Complex term = product(running, pair_of(re[n], im[n]));
        running = product(running, pair_of(1 - re[n], -im[n]));
        re[n] = term.re;
        im[n] = term.im;
    }
}

static double dot(const double *a, const double *b, int count)
{
    double sum[4] = {0};
    int i, n;
    for (n = 0; n + 4 <= count; n += 4)
        for (i = 0; i < 4; i++) sum[i] += a[n + i] * b[n + i];
    for (; n < count; n++) sum[0] += a[n] * b[n];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

static int continued(const bsatlas_state *state, double p, Complex p0, Field field)
{
    const Minkowski *table = &state->minkowski;
    const Panels *panels = &table->panels;
    double terms[MAX_ORDER], radial[MAX_TERMS], re[MAX_TERMS], im[MAX_TERMS];
    double threshold, middle, rise, sine, odd_size;
    Complex share, sigma, odd;
    size_t f, panel, functions = (size_t)state->functions;
    size_t size = (size_t)panels->order * (size_t)table->terms;
    const double *errors;
    if (!table->terms) return BSATLAS_OUTSIDE;
    threshold = threshold_at(&table->positive, p);
    middle = (threshold - threshold_at(&table->negative, p)) / 2;
    threshold -= middle;
    share = pair_of((p0.re - middle) / threshold, p0.im / threshold);
    sigma = root(shifted(scaled(product(share, share), -1), 1));
    errors = cell_errors(state, p, p0, sigma);
    if (!errors) return BSATLAS_OUTSIDE;
    series_terms(table, sigma, re, im);
    rise = sqrt(p * p + panels->scale * panels->scale);
    sine = p / rise;
    odd = product(times_i(share), conjugate(shifted(sigma, 1)));
    odd = scaled(odd, 1 / squared_modulus(shifted(sigma, 1)));
    odd_size = modulus(odd);
    panel = interval(panels->bounds, panels->count, p);
    chebyshev(panels, panel, log((p + rise) / panels->scale), terms);
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        const double *matrix = table->coefficients + (panel * functions + f) * size;
        double zero = function->l > 1 ? sine * sine : function->l ? sine : 1;
        Complex sum = {0, 0};
        contract(terms, panels->order, matrix, table->terms, table->terms, radial);
        sum.re = zero * dot(re, radial, table->terms);
        if (sigma.im != 0) sum.im = zero * dot(im, radial, table->terms);
        if (function->odd) sum = product(sum, odd), zero *= odd_size;
        add(field, function->component, function->imaginary ? times_i(sum) : sum, zero * errors[f]);
    }
    return BSATLAS_OK;
}

static int vertex(const bsatlas_state *state, double p, Complex p4, int kind, Field field)
{
    const Complex p0 = {p4.im, -p4.re};
    double energy = p4.im == 0 ? fabs(p4.re) : modulus(p4);
    if (!(p >= 0 && p <= LARGEST_MOMENTUM && energy <= LARGEST_MOMENTUM))
        return BSATLAS_BAD_ARGUMENT;
    fill(state, field, 0);
    /* An imaginary p0 is a Euclidean point, where the Euclidean table has no limits. */
    if (p4.im != 0) {
        int a, status = continued(state, p, p0, field);
        double error = 0;
        if (!(kind & FEYNMAN)) return status;
        if (status) return on_cut(state, p, p0, HUGE_VAL, field);
        for (a = 0; a < state->components; a++) error += field.error[a];
        on_cut(state, p, p0, error, field);
        return BSATLAS_OK;
    }
    euclidean(state, p, p4.re, field);
    return BSATLAS_OK;
}
