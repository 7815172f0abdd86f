/* From the vertex's Dirac components to the amplitude, and to another basis. */
#include "lookup.h"
#include "quarks.c"

#define SMALLEST_DIVISOR 1e-100 /* below this p, a basis that divides by it is not defined */
#define BASIS_ROUNDING 1e-14    /* what a change of basis may lose of the sum of the components */

/* A complex number in each lane. */
typedef struct {
    Lanes re, im;
} Pairs;

typedef Pairs Entries[BSATLAS_MAX_COMPONENTS * BSATLAS_MAX_COMPONENTS];

static inline Pairs pairs_of(Lanes re, Lanes im)
{
    Pairs z = {re, im};
    return z;
}

static inline Pairs times(Pairs a, Pairs b)
{
    return pairs_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

static inline void accumulate(Pairs *sum, Pairs a) { sum->re += a.re, sum->im += a.im; }

/* Only a basis that divides by p gives numbers whose squares overflow. */
static inline Lanes moduli(const bsatlas_state *state, Lanes re, Lanes im)
{
    int i;
    if (!state->basis) return root_of(re * re + im * im);
    EACH_LANE LANE(re) = modulus(pair_of(LANE(re), LANE(im)));
    return re;
}

/* 1, z and z^2. */
static void powers_of(Lanes re, Lanes im, Pairs powers[3])
{
    powers[0] = pairs_of(ZERO + 1, ZERO);
    powers[1] = pairs_of(re, im);
    powers[2] = times(powers[1], powers[1]);
}

/* A matrix from the three lists of its terms' factors. The last one goes on with i times itself. */
static void evaluated(const Matrix *matrix, int n, const Pairs *first, const Pairs second[3],
                      const Pairs third[3], Entries entries)
{
    Pairs last[6];
    const Term *term, *end = matrix->term + matrix->terms;
    int c;
    for (c = 0; c < 3; c++) last[c] = third[c], last[c + 3] = pairs_of(-third[c].im, third[c].re);
    memset(entries, 0, (size_t)(n * n) * sizeof entries[0]);
    for (term = matrix->term; term < end;) {
        const int *place = term->place;
        const Pairs z = times(times(first[place[0]], second[place[1]]), last[place[2]]);
        do accumulate(&entries[term->entry], pairs_of(z.re * term->factor, z.im * term->factor));
        while (++term < end && term->repeats);
    }
}

static void free_pair(const bsatlas_state *state, double mass, const Pairs of_p[3],
                      const Pairs of_p4[3], Entries entries)
{
    const Propagators *pair = &state->propagators;
    const double total = pair->constituent[0].mass + pair->constituent[1].mass;
    const double a = pair->share, b = 1 - a, gap = (total - mass) * (total + mass);
    /* Each constituent's k^2 + m^2, in a form that keeps its digits at weak binding. */
    const Pairs square = {of_p[2].re + of_p4[2].re, of_p4[2].im};
    const Pairs cross = {-2 * mass * of_p4[1].im, 2 * mass * of_p4[1].re};
    const Pairs first = {square.re + a * (a * gap + cross.re), square.im + a * cross.im};
    const Pairs second = {square.re + b * (b * gap - cross.re), square.im - b * cross.im};
    const Pairs below = times(first, second);
    const Lanes size = 1 / (below.re * below.re + below.im * below.im);
    const Lanes re = below.re * size, im = -below.im * size;
    const Pairs of_mass[3] = {{re, im}, {re * mass, im * mass},
                              {re * mass * mass, im * mass * mass}};
    evaluated(&pair->numerator, state->components, of_p, of_p4, of_mass, entries);
}

/* It returns a bound on the error of each entry. */
static Lanes dressed_pair(const bsatlas_state *state, double mass, const Points *at,
                          Entries entries)
{
    const Propagators *pair = &state->propagators;
    const Pairs one = {ZERO + 1, ZERO};
    Pairs ones[3] = {one, one, one}, lefts[3] = {one, one, one}, rights[3] = {one, one, one};
    Lanes spread = ZERO;
    int i, c;
    EACH_LANE {
        const Complex p4 = at->p4[i], ahead = {p4.re, p4.im + pair->share * mass};
        const Complex behind = {p4.re, p4.im - (1 - pair->share) * mass};
        /* In Euclidean space, like quarks are each other's mirror images. */
        const int mirrored = !state->is_complex && p4.im == 0;
        const Leg left = dressed(&pair->constituent[0], at->p[i], ahead);
        const Leg right = mirrored ? left : dressed(&pair->constituent[1], at->p[i], behind);
        for (c = 0; c < 3; c++) {
            LANE(lefts[c].re) = left.factor[c].re, LANE(lefts[c].im) = left.factor[c].im;
            LANE(rights[c].re) = right.factor[c].re;
            LANE(rights[c].im) = mirrored ? -right.factor[c].im : right.factor[c].im;
        }
        LANE(spread) = left.size * right.error + left.error * right.size;
    }
    evaluated(&pair->numerator, state->components, lefts, rights, ones, entries);
    return spread;
}

/* `of_p` has room for the two negative powers before it. */
static void basis_map(const bsatlas_state *state, int kind, Pairs *of_p, const Pairs of_p4[3],
                      Entries entries)
{
    const double m = state->propagators.constituent[0].mass;
    const Pairs of_energy[3] = {of_p[0], {1 / root_of(of_p[2].re + m * m), ZERO}, {ZERO, ZERO}};
    const Matrix *matrix = kind & AMPLITUDE ? &state->basis->amplitude : &state->basis->vertex;
    Lanes over = of_p[1].re;
    int i;
    EACH_LANE LANE(over) = LANE(over) < SMALLEST_DIVISOR ? (double)NAN : 1 / LANE(over);
    of_p[-1] = pairs_of(over, ZERO);
    of_p[-2] = pairs_of(over * over, ZERO);
    evaluated(matrix, state->components, of_p, of_p4, of_energy, entries);
}

/* right becomes left times right. */
static void multiply(int n, const Entries left, Entries right)
{
    Pairs column[BSATLAS_MAX_COMPONENTS];
    int a, b, c;
    for (b = 0; b < n; b++) {
        for (c = 0; c < n; c++) column[c] = right[c * n + b];
        for (a = 0; a < n; a++) {
            Pairs sum = {ZERO, ZERO};
            for (c = 0; c < n; c++) accumulate(&sum, times(left[a * n + c], column[c]));
            right[a * n + b] = sum;
        }
    }
}

/* The vertex or the amplitude in the basis in use, for a state of the given mass. Unless `kind` has
 * NO_ERRORS, it takes its errors from `source` and the propagators. */
static void present(const bsatlas_state *state, int kind, double mass, const Points *at,
                    const Values *source, Values *image)
{
    const int n = state->components, real = !(state->is_complex || kind & MINKOWSKI);
    Entries entries, turn;
    Pairs of_p[5], of_p4[3], p4 = {ZERO, ZERO};
    Lanes errors[BSATLAS_MAX_COMPONENTS], p = ZERO, spread = ZERO, total = ZERO;
    int a, b, i;
    EACH_LANE LANE(p) = at->p[i], LANE(p4.re) = at->p4[i].re, LANE(p4.im) = at->p4[i].im;
    powers_of(p, ZERO, of_p + 2);
    powers_of(p4.re, p4.im, of_p4);
    if (state->basis) basis_map(state, kind, of_p + 2, of_p4, kind & AMPLITUDE ? turn : entries);
    if (kind & AMPLITUDE) {
        if (is_dressed(state)) spread = dressed_pair(state, mass, at, entries);
        else free_pair(state, mass, of_p + 2, of_p4, entries);
        if (state->basis) multiply(n, turn, entries);
    }
    for (a = 0; a < n; a++) {
        Pairs sum = {ZERO, ZERO};
        for (b = 0; b < n; b++)
            accumulate(&sum, times(entries[a * n + b], pairs_of(source->re[b], source->im[b])));
        image->re[a] = sum.re;
        image->im[a] = real ? ZERO : sum.im;
    }
    if (kind & NO_ERRORS) return;
    for (b = 0; b < n; b++) {
        const Lanes size = moduli(state, source->re[b], source->im[b]);
        errors[b] = source->error[b] + 1e-14 * size;
        total += size;
    }
    for (a = 0; a < n; a++) {
        const Pairs *row = entries + a * n;
        image->error[a] = spread * total;
        for (b = 0; b < n; b++) image->error[a] += moduli(state, row[b].re, row[b].im) * errors[b];
    }
}

/* The same in place. A point is on a pole if the mass's error, or rounding, moves the amplitude by
 * a tenth. */
static void presented(const bsatlas_state *state, int kind, const Points *at, Values *values)
{
    const Propagators *pair = &state->propagators;
    const double heavier = pair->mass + pair->mass_error + 2e-15 * pair->mass_unit;
    const int uncertain = kind & AMPLITUDE && (kind & MINKOWSKI || pair->mass_error > 0);
    Values image, moved;
    Lanes largest = ZERO, largest_change = ZERO, all = ZERO, total = ZERO;
    int a, i;
    present(state, kind, pair->mass, at, values, &image);
    if (uncertain) present(state, kind | NO_ERRORS, heavier, at, values, &moved);
    for (a = 0; a < state->components; a++) {
        const Lanes re = values->re[a] = image.re[a], im = values->im[a] = image.im[a];
        const Lanes size = moduli(state, re, im);
        const Lanes change = uncertain ? moduli(state, moved.re[a] - re, moved.im[a] - im) : ZERO;
        values->error[a] = image.error[a] + 1.2 * change;
        all += size + values->error[a];
        total += size;
        EACH_LANE {
            if (LANE(size) > LANE(largest)) LANE(largest) = LANE(size);
            if (LANE(change) > LANE(largest_change)) LANE(largest_change) = LANE(change);
        }
    }
    if (state->basis)
        for (a = 0; a < state->components; a++) values->error[a] += BASIS_ROUNDING * total;
    EACH_LANE {
        const int lost = !isfinite(LANE(all)) || LANE(largest_change) > 0.1 * LANE(largest);
        if (lost && !values->status[i]) values->status[i] = BSATLAS_OUTSIDE;
    }
}
