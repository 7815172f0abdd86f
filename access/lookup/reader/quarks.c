/* A dressed quark's propagator. */
#include "lookup.h"

static int is_dressed(const bsatlas_state *state)
{
    return state->propagators.constituent[0].strips;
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
