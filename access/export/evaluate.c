/* The lookups. The formulae stand in the comments of the state's text file. */
#include "cut.c"
#include "lookup.h"

#define SMALLEST_SQUARE 1e-300     /* a point below it counts as the origin */
#define LIGHTEST_FOR_RESIDUES 1e-3 /* at M = 0 the two poles are one */

enum { MINKOWSKI = 1, AMPLITUDE = 2, FEYNMAN = 4, RESIDUE = 8, AT_FAR_POLE = 16 };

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
    const Cells *cells = &table->cells;
    const double place[3] = {p, modulus(sigma), fabs(atan2(sigma.im, sigma.re))};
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

static int continued(const bsatlas_state *state, double p, Complex p0, Field field)
{
    const Minkowski *table = &state->minkowski;
    const Panels *panels = &table->panels;
    double terms[MAX_ORDER], radial[MAX_TERMS], threshold, middle, u, sine;
    Complex series[MAX_TERMS], running = {1, 0}, share, sigma, odd;
    size_t f, panel, functions = (size_t)state->functions;
    size_t size = (size_t)panels->order * (size_t)table->terms;
    const double *errors;
    int n;
    if (!table->terms) return BSATLAS_OUTSIDE;
    threshold = threshold_at(&table->positive, p);
    middle = (threshold - threshold_at(&table->negative, p)) / 2;
    threshold -= middle;
    share = pair_of((p0.re - middle) / threshold, p0.im / threshold);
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

/* The product of the two constituents' k^2 + m^2, in a form that keeps its digits. */
static Complex denominator_at(const Propagators *pair, double mass, double p, Complex p4)
{
    const double total = pair->constituent + pair->other_constituent;
    const double first = pair->constituent / total, second = pair->other_constituent / total;
    const double gap = (total - mass) * (total + mass);
    const Complex square = shifted(product(p4, p4), p * p), cross = scaled(times_i(p4), 2 * mass);
    return product(plus(shifted(square, first * first * gap), scaled(cross, first)),
                   minus(shifted(square, second * second * gap), scaled(cross, second)));
}

/* S G S for a state of the given mass, with the error that it takes from G. */
static void propagate(const bsatlas_state *state, double mass, double p, Complex p4,
                      Field vertex, Field amplitude)
{
    const Propagators *pair = &state->propagators;
    const double of_p[3] = {1, p, p * p}, of_mass[3] = {1, mass, mass * mass};
    const Complex of_p4[3] = {{1, 0}, p4, product(p4, p4)};
    const Complex denominator = denominator_at(pair, mass, p, p4);
    Complex numerator[BSATLAS_MAX_COMPONENTS][BSATLAS_MAX_COMPONENTS];
    int a, b;
    memset(numerator, 0, (size_t)state->components * sizeof numerator[0]);
    fill(state, amplitude, 0);
    for (a = 0; a < pair->terms + pair->imaginary_terms; a++) {
        const int real = a < pair->terms;
        const Monomial *term = real ? &pair->numerator[a] : &pair->imaginary[a - pair->terms];
        Complex *entry = &numerator[term->row][term->column];
        double factor = term->factor * of_p[term->powers[0]] * of_mass[term->powers[2]];
        Complex value = scaled(of_p4[term->powers[1]], factor);
        *entry = plus(*entry, real ? value : times_i(value));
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

/* A point is on a pole if the mass's error, or rounding, moves the amplitude by a tenth. */
static int amplitude(const bsatlas_state *state, double p, Complex p4, int kind, Field field)
{
    const Propagators *pair = &state->propagators;
    Components room[6];
    Field source = {room[0], room[1], room[2]}, moved = {room[3], room[4], room[5]};
    double largest = 0, largest_change = 0;
    double heavier = pair->mass + pair->mass_error + 2e-15 * pair->mass_unit;
    int a, uncertain = kind & MINKOWSKI || pair->mass_error > 0;
    int status = pair->terms ? vertex(state, p, p4, kind, source) : (int)BSATLAS_UNAVAILABLE;
    if (status) return status;
    propagate(state, pair->mass, p, p4, source, field);
    if (uncertain) propagate(state, heavier, p, p4, source, moved);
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

/* The vertex is held at the pole, and the propagators are taken on either side of it. */
static int residue(const bsatlas_state *state, double p, int kind, Field field)
{
    const Propagators *pair = &state->propagators;
    Components room[6];
    Field source = {room[0], room[1], room[2]}, below = {room[3], room[4], room[5]};
    double pole = hypot(p, pair->constituent) + (kind & AT_FAR_POLE ? pair->mass : -pair->mass) / 2;
    double scale = fmin(pole, pair->mass), step = 1e-4 * scale, largest = 0;
    double relative = 1e-7 + (4 * pair->mass_error + 1e-11 * pair->mass_unit) / scale;
    int a, status;
    if (!pair->terms || pair->mass < LIGHTEST_FOR_RESIDUES * pair->mass_unit ||
        pair->constituent != pair->other_constituent)
        return BSATLAS_UNAVAILABLE;
    status = vertex(state, p, pair_of(0, pole), kind, source);
    if (status) return status;
    propagate(state, pair->mass, p, pair_of(0, pole + step), source, field);
    propagate(state, pair->mass, p, pair_of(0, pole - step), source, below);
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
        status = kind & RESIDUE     ? residue(state, p, kind, field)
                 : kind & AMPLITUDE ? amplitude(state, p, p4, kind, field)
                                    : vertex(state, p, p4, kind, field);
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

int bsatlas_vertex_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                           double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI | FEYNMAN, re, im, error);
}

int bsatlas_amplitude_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                              double *re, double *im, double *error)
{
    const int kind = MINKOWSKI | FEYNMAN | AMPLITUDE;
    return look_up(state, p, pair_of(-p0_im, p0_re), kind, re, im, error);
}

int bsatlas_residues(const bsatlas_state *state, double p, int pole,
                     double *re, double *im, double *error)
{
    const int kind = MINKOWSKI | FEYNMAN | RESIDUE | (pole == BSATLAS_FAR_POLE ? AT_FAR_POLE : 0);
    const int known = pole == BSATLAS_NEAR_POLE || pole == BSATLAS_FAR_POLE;
    return look_up(state, known ? p : (double)NAN, pair_of(0, 0), kind, re, im, error);
}
