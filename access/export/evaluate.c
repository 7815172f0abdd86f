/* The lookups. The formulae stand in the comments of the state's text file. */
#include "arithmetic.h"
#include "tables.h"

#define LARGEST_MOMENTUM 1e12
#define SMALLEST_SQUARE 1e-300 /* a point below it counts as the origin */
#define SLACK 1e-12            /* a rounding error past a limit is the limit */

/* Where the components at one point go. */
typedef struct {
    double *re, *im, *error;
} Field;

typedef double Components[BSATLAS_MAX_COMPONENTS];

static void fill(const bsatlas_state *state, Field field, double value)
{
    int a;
    for (a = 0; a < state->components; a++) field.re[a] = field.im[a] = field.error[a] = value;
}

static void add(Field field, int component, Complex value, double error)
{
    field.re[component] += value.re;
    field.im[component] += value.im;
    field.error[component] += error;
}

/* The interval of x among count + 1 edges. An edge belongs to the interval below it. */
static size_t interval(const double *edges, int count, double x)
{
    size_t below = 0;
    int i;
    for (i = 1; i < count; i++) below += edges[i] < x;
    return below;
}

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

/* sums = terms times a matrix [order][width]. Eight sums at once keep the processor busy; the
 * last eight may overlap those before them. */
static void contract(const double *terms, int order, const double *matrix, int width, double *sums)
{
    int j = 0, k;
    for (; width >= 8 && j + 1 < width; j += 8) {
        double a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0;
        if (j + 8 > width) j = width - 8;
        for (k = 0; k < order; k++) {
            const double term = terms[k], *row = matrix + k * width + j;
            a += term * row[0], b += term * row[1], c += term * row[2], d += term * row[3];
            e += term * row[4], f += term * row[5], g += term * row[6], h += term * row[7];
        }
        sums[j] = a, sums[j + 1] = b, sums[j + 2] = c, sums[j + 3] = d;
        sums[j + 4] = e, sums[j + 5] = f, sums[j + 6] = g, sums[j + 7] = h;
    }
    for (; j < width; j++) {
        double sum = 0;
        for (k = 0; k < order; k++) sum += terms[k] * matrix[k * width + j];
        sums[j] = sum;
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
            contract(terms, panels->order, matrix, table->harmonics, radial);
            value = function->odd ? table->first[f] * cosine : table->first[f];
            for (k = 0; k < function->l; k++) value *= sine;
            value *= angular_sum(radial, table->harmonics, steps, cosine * cosine);
        }
        (function->imaginary ? field.im : field.re)[function->component] += value;
        field.error[function->component] += table->errors[row];
    }
}

/* The errors of the functions in the cell of a point, or NULL if the point is refused. */
static const double *cell_errors(const bsatlas_state *state, double p, Complex p0, Complex sigma)
{
    const Minkowski *table = &state->minkowski;
    const double place[3] = {p, modulus(sigma), fabs(atan2(sigma.im, sigma.re))};
    const double *errors;
    size_t cell = 0;
    int i;
    if (!(p <= table->p_max * (1 + SLACK) && modulus(p0) <= table->p0_max * (1 + SLACK) &&
          place[1] >= table->edges[1][0] && place[2] <= table->edges[2][table->cells[2]]))
        return NULL;
    for (i = 0; i < 3; i++) {
        cell *= (size_t)table->cells[i];
        cell += interval(table->edges[i], table->cells[i], place[i]);
    }
    errors = table->errors + cell * (size_t)state->functions;
    for (i = 0; i < state->functions; i++)
        if (!isfinite(errors[i])) return NULL;
    return errors;
}

static int continued(const bsatlas_state *state, double p, Complex p0, Field field)
{
    const Minkowski *table = &state->minkowski;
    const Panels *panels = &table->panels;
    double terms[MAX_ORDER], radial[MAX_TERMS], threshold, u, sine;
    Complex series[MAX_TERMS], running = {1, 0}, share, sigma, odd;
    size_t f, panel, functions = (size_t)state->functions;
    size_t size = (size_t)panels->order * (size_t)table->terms;
    const double *errors;
    int n;
    if (!table->terms) return BSATLAS_OUTSIDE;
    threshold = (p * p + table->gap * table->gap) /
                (sqrt(p * p + table->heavy * table->heavy) + table->half_mass);
    share = pair_of(p0.re / threshold, p0.im / threshold);
    sigma = root(shifted(scaled(product(share, share), -1), 1));
    errors = cell_errors(state, p, p0, sigma);
    if (!errors) return BSATLAS_OUTSIDE;
    for (n = 0; n < table->terms; n++) {
        running = quotient(running, shifted(sigma, table->sigmas[n]));
        series[n] = scaled(running, 2 * table->sigmas[n]);
        running = product(running, shifted(sigma, -table->sigmas[n]));
    }
    u = asinh(p / panels->scale);
    sine = tanh(u);
    odd = quotient(pair_of(-share.im, share.re), shifted(sigma, 1));
    panel = interval(panels->bounds, panels->count, p);
    chebyshev(panels, panel, u, terms);
    for (f = 0; f < functions; f++) {
        const Function *function = &state->function[f];
        const double *matrix = table->coefficients + (panel * functions + f) * size;
        Complex sum = {0, 0}, prefactor = function->odd ? odd : pair_of(1, 0);
        for (n = 0; n < function->l && n < 2; n++) prefactor = scaled(prefactor, sine);
        contract(terms, panels->order, matrix, table->terms, radial);
        for (n = 0; n < table->terms; n++) sum = plus(sum, scaled(series[n], radial[n]));
        if (function->imaginary) prefactor = product(prefactor, pair_of(0, 1));
        add(field, function->component, product(prefactor, sum), modulus(prefactor) * errors[f]);
    }
    return BSATLAS_OK;
}

/* S G S for a state of the given mass, with the error that it takes from G. */
static void propagate(const bsatlas_state *state, double mass, double p, Complex p4,
                      Field vertex, Field amplitude)
{
    const Propagators *pair = &state->propagators;
    const double of_p[3] = {1, p, p * p}, of_mass[3] = {1, mass, mass * mass};
    const Complex of_p4[3] = {{1, 0}, p4, product(p4, p4)}, cross = scaled(p4, mass);
    double kappa2 = (pair->constituent - mass / 2) * (pair->constituent + mass / 2);
    Complex sum = shifted(shifted(of_p4[2], p * p), kappa2);
    Complex denominator = plus(product(sum, sum), product(cross, cross));
    Complex numerator[BSATLAS_MAX_COMPONENTS][BSATLAS_MAX_COMPONENTS];
    int a, b;
    memset(numerator, 0, (size_t)state->components * sizeof numerator[0]);
    fill(state, amplitude, 0);
    for (a = 0; a < pair->terms; a++) {
        const Monomial *term = &pair->numerator[a];
        Complex *entry = &numerator[term->row][term->column];
        double factor = term->factor * of_p[term->powers[0]] * of_mass[term->powers[2]];
        *entry = plus(*entry, scaled(of_p4[term->powers[1]], factor));
    }
    for (b = 0; b < state->components; b++) {
        Complex value = pair_of(vertex.re[b], vertex.im[b]);
        double error = vertex.error[b] + 1e-14 * modulus(value);
        for (a = 0; a < state->components; a++) {
            Complex entry = quotient(numerator[a][b], denominator);
            add(amplitude, a, product(entry, value), modulus(entry) * error);
        }
    }
}

static int vertex(const bsatlas_state *state, double p, Complex p4, Field field)
{
    double energy = p4.im == 0 ? fabs(p4.re) : modulus(p4);
    if (!(p >= 0 && p <= LARGEST_MOMENTUM && energy <= LARGEST_MOMENTUM))
        return BSATLAS_BAD_ARGUMENT;
    fill(state, field, 0);
    /* An imaginary p0 is a Euclidean point, where the Euclidean table has no limits. */
    if (p4.im != 0) return continued(state, p, pair_of(p4.im, -p4.re), field);
    euclidean(state, p, p4.re, field);
    return BSATLAS_OK;
}

/* A point is on a pole if the mass's error, or rounding, moves the amplitude by a tenth. */
static int amplitude(const bsatlas_state *state, double p, Complex p4, int minkowski, Field field)
{
    const Propagators *pair = &state->propagators;
    Components room[6];
    Field source = {room[0], room[1], room[2]}, moved = {room[3], room[4], room[5]};
    double largest = 0, largest_change = 0;
    int a, uncertain = minkowski || pair->mass_error > 0;
    int status = pair->terms ? vertex(state, p, p4, source) : (int)BSATLAS_UNAVAILABLE;
    if (status) return status;
    propagate(state, pair->mass, p, p4, source, field);
    if (uncertain) propagate(state, pair->mass + pair->mass_error + 2e-15, p, p4, source, moved);
    for (a = 0; a < state->components; a++) {
        double size = hypot(field.re[a], field.im[a]);
        double change = uncertain ? hypot(moved.re[a] - field.re[a], moved.im[a] - field.im[a]) : 0;
        field.error[a] += 1.2 * change;
        if (!isfinite(size + field.error[a])) return BSATLAS_OUTSIDE;
        largest = fmax(largest, size);
        largest_change = fmax(largest_change, change);
    }
    return largest_change > 0.1 * largest ? BSATLAS_OUTSIDE : BSATLAS_OK;
}

enum { MINKOWSKI = 1, AMPLITUDE = 2 };

static int evaluate(const bsatlas_state *state, double p, Complex p4, int kind,
                    double *re, double *im, double *error)
{
    Components spare[3];
    Field field = {re ? re : spare[0], im ? im : spare[1], error ? error : spare[2]};
    int status = BSATLAS_BAD_ARGUMENT;
    if (!state) return status;
    if (re && (im || !(state->is_complex || (kind & MINKOWSKI))))
        status = kind & AMPLITUDE ? amplitude(state, p, p4, kind & MINKOWSKI, field)
                                  : vertex(state, p, p4, field);
    if (status) fill(state, field, (double)NAN);
    return status;
}

static int look_up(const bsatlas_state *state, double p, Complex p4, int kind,
                   double *re, double *im, double *error)
{
    int (*volatile work)(const bsatlas_state *, double, Complex, int,
                         double *, double *, double *) = evaluate;
    Traps caller;
    int status;
    hold_traps(&caller);
    status = work(state, p, p4, kind, re, im, error);
    restore_traps(&caller);
    return status;
}

int bsatlas_vertex(const bsatlas_state *state, double p, double p4,
                   double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(p4, 0), 0, re, im, error);
}

int bsatlas_vertex_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                             double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI, re, im, error);
}

int bsatlas_amplitude(const bsatlas_state *state, double p, double p4,
                      double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(p4, 0), AMPLITUDE, re, im, error);
}

int bsatlas_amplitude_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                                double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI | AMPLITUDE, re, im, error);
}
