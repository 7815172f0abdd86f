/* The canonical norm of a deuteron, and each wave's share of it.
 * docs/systems/deuteron.md has the formula.
 *
 *     bsatlas export deuteron --to deuteron
 *     cc -O2 -Ideuteron norm.c deuteron/bsatlas.c -lm -o norm
 *     ./norm deuteron
 */
#include <math.h>
#include <stdio.h>

#include "bsatlas.h"

enum { WAVES = 8 };

/* For 3S1++ 3D1++ 1P1e 1P1o 3P1e 3P1o 3S1-- 3D1--: (rho1 + rho2)/2, and the symmetry in p4. */
static const double RHO[WAVES] = {1, 1, 0, 0, 0, 0, -1, -1};
static const double SYMMETRY[WAVES] = {1, 1, 1, -1, -1, 1, 1, 1};

static int add_shares(const bsatlas_state *state, double share[WAVES])
{
    const double pi = acos(-1.0), step = 0.1;
    double mass, binding, psi[BSATLAS_MAX_COMPONENTS];
    int status = bsatlas_observable(state, "mass", &mass, NULL);
    if (status == BSATLAS_OK) status = bsatlas_observable(state, "binding", &binding, NULL);
    if (status != BSATLAS_OK) return status;

    /* The trapezoidal rule in ln p and ln p4. The integrand is even in p4, so p4 > 0 counts twice. */
    for (double p = 1e-5; p < 100; p *= exp(step)) {
        double energy = hypot(p, (mass + binding) / 2);
        for (double p4 = 1e-12; p4 < 100; p4 *= exp(step)) {
            double weight = 2 * (4 * pi * p * p) * (p * step) * (p4 * step) / pow(2 * pi, 4);
            status = bsatlas_amplitude(state, p, p4, psi, NULL, NULL);
            if (status != BSATLAS_OK) return status;
            for (int a = 0; a < WAVES; a++)
                share[a] += weight * (2 * RHO[a] * energy / mass - 1) * SYMMETRY[a] * psi[a] * psi[a];
        }
    }
    return BSATLAS_OK;
}

int main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : ".";
    double share[WAVES] = {0}, norm = 0;
    bsatlas_state *state;
    int status = bsatlas_open_basis(path, "spin-angular", &state);
    if (status == BSATLAS_OK) status = add_shares(state, share);
    if (status == BSATLAS_OK) {
        for (int a = 0; a < WAVES; a++) {
            printf("%-6s %9.6f\n", bsatlas_component(state, a), share[a]);
            norm += share[a];
        }
        printf("%-6s %9.6f\n", "norm", norm);
    } else {
        fprintf(stderr, "%s: %s\n", path, bsatlas_message(status));
    }
    bsatlas_close(state);
    return status;
}
