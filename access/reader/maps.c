/* From the vertex's Dirac components to the amplitude, and to another basis. */
#include "lookup.h"

#define SMALLEST_DIVISOR 1e-100 /* below this p, a basis that divides by it is not defined */

typedef Complex Entries[BSATLAS_MAX_COMPONENTS * BSATLAS_MAX_COMPONENTS];

/* A matrix from the three lists of its terms' factors. The last one goes on with i times itself. */
static void evaluated(const Matrix *matrix, int n, const Complex *first, const Complex second[3],
                      const Complex third[3], Entries entries)
{
    Complex last[6];
    const Term *term, *end = matrix->term + matrix->terms;
    int c;
    for (c = 0; c < 3; c++) last[c] = third[c], last[c + 3] = times_i(third[c]);
    memset(entries, 0, (size_t)(n * n) * sizeof entries[0]);
    for (term = matrix->term; term < end;) {
        const int *place = term->place;
        const Complex value = product(product(first[place[0]], second[place[1]]), last[place[2]]);
        do entries[term->entry] = plus(entries[term->entry], scaled(value, term->factor));
        while (++term < end && term->repeats);
    }
}

static void free_pair(const Propagators *pair, int n, double mass, double p, Complex p4,
                      Entries entries)
{
    const double total = pair->constituent[0].mass + pair->constituent[1].mass;
    const double first = pair->share, second = 1 - first, gap = (total - mass) * (total + mass);
    const Complex of_p[3] = {{1, 0}, {p, 0}, {p * p, 0}}, of_p4[3] = {{1, 0}, p4, product(p4, p4)};
    /* Each constituent's k^2 + m^2, in a form that keeps its digits at weak binding. */
    const Complex square = shifted(of_p4[2], p * p), cross = scaled(times_i(p4), 2 * mass);
    const Complex left = plus(shifted(square, first * first * gap), scaled(cross, first));
    const Complex right = minus(shifted(square, second * second * gap), scaled(cross, second));
    const Complex inverse = quotient(of_p[0], product(left, right));
    const Complex of_mass[3] = {inverse, scaled(inverse, mass), scaled(inverse, mass * mass)};
    evaluated(&pair->numerator, n, of_p, of_p4, of_mass, entries);
}

/* S = sigma_s - i sigma_v gamma.k, as its factors of 1, -i gamma4 and -i gamma.n. */
typedef struct {
    Complex factor[3];
    double size, error; /* the sums of their moduli, and of their errors */
} Leg;

/* sigma_v and sigma_s, summed in several parts at once. */
static void sum_poles(const Strip *strip, Complex square, Complex sigma[2])
{
    const int count = strip->poles;
    double sums[4][POLE_GROUP] = {{0}};
    int i, j;
    for (j = 0; j < count; j += POLE_GROUP)
        for (i = 0; i < POLE_GROUP; i++) {
            const double *at = strip->table + j + i;
            double re = square.re - at[0], im = at[count] - square.im;
            double size = 1 / (re * re + im * im);
            re *= size, im *= size;
            sums[0][i] += re * at[2 * count] - im * at[3 * count];
            sums[1][i] += re * at[3 * count] + im * at[2 * count];
            sums[2][i] += re * at[4 * count] - im * at[5 * count];
            sums[3][i] += re * at[5 * count] + im * at[4 * count];
        }
    for (j = 0; j < 4; j++)
        for (i = 1; i < POLE_GROUP; i++) sums[j][0] += sums[j][i];
    sigma[0] = pair_of(sums[0][0], sums[1][0]);
    sigma[1] = pair_of(sums[2][0], sums[3][0]);
}

/* It is NaN beyond the highest strip. */
static Leg dressed(const Constituent *quark, double p, Complex energy)
{
    const Complex square = shifted(product(energy, energy), p * p);
    const double height = fabs(root(square).im);
    const Strip *strip = quark->strip;
    Complex sigma[2];
    double vector, scalar, length = modulus(energy) + p;
    Leg leg;
    while (strip->height < height && strip < quark->strip + quark->strips - 1) strip++;
    sum_poles(strip, strip->height < height ? pair_of((double)NAN, 0) : square, sigma);
    vector = modulus(sigma[0]), scalar = modulus(sigma[1]);
    leg.factor[0] = sigma[1];
    leg.factor[1] = product(sigma[0], energy);
    leg.factor[2] = scaled(sigma[0], p);
    leg.size = scalar + vector * length;
    leg.error = strip->error * modulus(pair_of(vector, scalar / quark->mass));
    leg.error *= quark->mass + length;
    return leg;
}

/* It returns a bound on the error of each entry. */
static double dressed_pair(const bsatlas_state *state, double mass, double p, Complex p4,
                           Entries entries)
{
    const Propagators *pair = &state->propagators;
    const Complex ones[3] = {{1, 0}, {1, 0}, {1, 0}};
    const Complex behind = pair_of(p4.re, p4.im - (1 - pair->share) * mass);
    Leg left = dressed(&pair->constituent[0], p, pair_of(p4.re, p4.im + pair->share * mass));
    Leg right = left;
    int i;
    /* In Euclidean space, like quarks are each other's mirror images. */
    if (state->is_complex || p4.im != 0) right = dressed(&pair->constituent[1], p, behind);
    else for (i = 0; i < 3; i++) right.factor[i] = conjugate(left.factor[i]);
    evaluated(&pair->numerator, state->components, left.factor, right.factor, ones, entries);
    return left.size * right.error + left.error * right.size;
}

static void basis_map(const bsatlas_state *state, int kind, double p, Complex p4, Entries entries)
{
    const double over = p < SMALLEST_DIVISOR ? (double)NAN : 1 / p;
    const double m = state->propagators.constituent[0].mass;
    const Complex of_p[5] = {{over * over, 0}, {over, 0}, {1, 0}, {p, 0}, {p * p, 0}};
    const Complex of_p4[3] = {{1, 0}, p4, product(p4, p4)};
    const Complex of_energy[3] = {{1, 0}, {1 / sqrt(p * p + m * m), 0}, {0, 0}};
    const Matrix *matrix = kind & AMPLITUDE ? &state->basis->amplitude : &state->basis->vertex;
    evaluated(matrix, state->components, of_p + 2, of_p4, of_energy, entries);
}

/* right becomes left times right. */
static void multiply(int n, const Entries left, Entries right)
{
    Complex column[BSATLAS_MAX_COMPONENTS];
    int a, b, c;
    for (b = 0; b < n; b++) {
        for (c = 0; c < n; c++) column[c] = right[c * n + b], right[c * n + b] = pair_of(0, 0);
        for (a = 0; a < n; a++)
            for (c = 0; c < n; c++)
                right[a * n + b] = plus(right[a * n + b], product(left[a * n + c], column[c]));
    }
}

/* The vertex or the amplitude in the basis in use, for a state of the given mass. It takes its
 * error from `source` and the propagators, if `image.error` is not NULL. */
static void present(const bsatlas_state *state, int kind, double mass, double p, Complex p4,
                    Field source, Field image)
{
    const Propagators *pair = &state->propagators;
    const int n = state->components, real = !(state->is_complex || kind & MINKOWSKI);
    Entries entries, turn;
    Components errors;
    double spread = 0, total = 0;
    int a, b;
    if (state->basis) basis_map(state, kind, p, p4, kind & AMPLITUDE ? turn : entries);
    if (kind & AMPLITUDE) {
        if (pair->constituent[0].strips) spread = dressed_pair(state, mass, p, p4, entries);
        else free_pair(pair, n, mass, p, p4, entries);
        if (state->basis) multiply(n, turn, entries);
    }
    for (b = 0; image.error && b < n; b++) {
        double size = modulus(pair_of(source.re[b], source.im[b]));
        errors[b] = source.error[b] + 1e-14 * size;
        total += size;
    }
    for (a = 0; a < n; a++) {
        const Complex *row = entries + a * n;
        Complex sum = {0, 0};
        for (b = 0; b < n; b++)
            sum = plus(sum, product(row[b], pair_of(source.re[b], source.im[b])));
        image.re[a] = sum.re;
        image.im[a] = real ? 0 : sum.im;
        if (!image.error) continue;
        image.error[a] = spread * total;
        for (b = 0; b < n; b++)
            image.error[a] += (real ? fabs(row[b].re) : modulus(row[b])) * errors[b];
    }
}

/* A point is on a pole if the mass's error, or rounding, moves the amplitude by a tenth. */
static int presented(const bsatlas_state *state, double p, Complex p4, int kind, Field source,
                     Field field)
{
    const Propagators *pair = &state->propagators;
    Components room[2];
    const Field moved = {room[0], room[1], NULL};
    double largest = 0, largest_change = 0;
    double heavier = pair->mass + pair->mass_error + 2e-15 * pair->mass_unit;
    int a, uncertain = kind & AMPLITUDE && (kind & MINKOWSKI || pair->mass_error > 0);
    present(state, kind, pair->mass, p, p4, source, field);
    if (uncertain) present(state, kind, heavier, p, p4, source, moved);
    for (a = 0; a < state->components; a++) {
        Complex value = pair_of(field.re[a], field.im[a]);
        double size = modulus(value);
        double change = uncertain ? modulus(minus(pair_of(moved.re[a], moved.im[a]), value)) : 0;
        field.error[a] += 1.2 * change;
        if (!isfinite(size + field.error[a])) return BSATLAS_OUTSIDE;
        if (size > largest) largest = size;
        if (change > largest_change) largest_change = change;
    }
    return largest_change > 0.1 * largest ? BSATLAS_OUTSIDE : BSATLAS_OK;
}
