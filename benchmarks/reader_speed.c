/* One call of the reader for each point. The sum keeps the calls from being optimised away. */
#include "bsatlas.h"

double sum_of_first(const bsatlas_state *state, long count, const double *p, const double *p4)
{
    double values[BSATLAS_MAX_COMPONENTS], errors[BSATLAS_MAX_COMPONENTS], sum = 0;
    for (long i = 0; i < count; i++) {
        bsatlas_vertex(state, p[i], p4[i], values, 0, errors);
        sum += values[0];
    }
    return sum;
}

/* The same at real energies on the cut, where refused points count as 0. */
double sum_on_cut(const bsatlas_state *state, long count, const double *p, const double *p0)
{
    double re[BSATLAS_MAX_COMPONENTS], im[BSATLAS_MAX_COMPONENTS], sum = 0;
    for (long i = 0; i < count; i++)
        if (!bsatlas_vertex_feynman(state, p[i], p0[i], 0, re, im, 0)) sum += re[0];
    return sum;
}
