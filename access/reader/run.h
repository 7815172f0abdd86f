/* The loop over a batch, under the name RUN. */
#include "batch.h"
#include "evaluate.c"

int RUN(const bsatlas_state *state, int kind, const Batch *batch)
{
    const size_t components = (size_t)state->components, parts = batch->value_parts;
    const double *energy = batch->energy;
    Components re, im, error;
    size_t i, a, at;
    int met = 0;
    for (i = 0; i < batch->count; i++, energy += batch->energy_parts) {
        Complex p4 = pair_of(energy[0], batch->energy_parts > 1 ? energy[1] : 0);
        if (kind & MINKOWSKI) p4 = times_i(p4);
        met |= 1 << evaluate(state, batch->p[i], p4, kind, re, im, error);
        for (a = 0, at = i; a < components; a++, at += batch->count) {
            batch->values[at * parts] = re[a];
            if (parts > 1) batch->values[at * parts + 1] = im[a];
            batch->errors[at] = error[a];
        }
    }
    return met;
}
