/* Names, observables and rational fits. */
#include "lookup.h"

const char *bsatlas_message(int status)
{
    switch (status) {
    case BSATLAS_OK: return "no error";
    case BSATLAS_OUTSIDE: return "the point is on or near a cut, on a pole, or past the table";
    case BSATLAS_BAD_ARGUMENT: return "an argument is NaN, out of range, missing or too short";
    case BSATLAS_UNAVAILABLE: return "the file has no such basis, fit, sum, observable or cut";
    case BSATLAS_CANNOT_READ: return "the file cannot be opened or read";
    case BSATLAS_DAMAGED: return "the file is truncated or edited, or is no exported state";
    case BSATLAS_TOO_NEW: return "the file has a later format than this reader";
    case BSATLAS_NO_MEMORY: return "out of memory";
    default: return "unknown status";
    }
}

const char *bsatlas_name(const bsatlas_state *state) { return state ? state->name : ""; }

int bsatlas_components(const bsatlas_state *state) { return state ? state->components : 0; }

const char *bsatlas_component(const bsatlas_state *state, int index)
{
    return index >= 0 && index < bsatlas_components(state) ? state->component[index] : "";
}

int bsatlas_observable(const bsatlas_state *state, const char *name, double *value, double *error)
{
    int i;
    put(value, (double)NAN);
    put(error, (double)NAN);
    if (!state || !name || !value) return BSATLAS_BAD_ARGUMENT;
    for (i = 0; i < state->observables; i++) {
        if (strcmp(state->observable[i].name, name)) continue;
        put(value, state->observable[i].value);
        put(error, state->observable[i].error);
        return BSATLAS_OK;
    }
    return BSATLAS_UNAVAILABLE;
}

static const Fit *find_fit(const bsatlas_state *state, const char *component, int j, int precise)
{
    const Fit *fit;
    for (fit = state->fit; fit < state->fit + state->fits; fit++)
        if (fit->j == j && fit->precise == (precise != 0) && !strcmp(fit->component, component))
            return fit;
    return NULL;
}

/* Horner's rule in t, or Clenshaw's in 2t - 1. */
static Complex fit_series(const Fit *fit, Complex t)
{
    Complex x = shifted(scaled(t, 2), -1), high = {0, 0}, low = {0, 0};
    int l;
    for (l = fit->terms - 1; l >= 0; l--) {
        Complex above = high;
        if (fit->precise) {
            high = plus(low, product(high, scaled(x, 2)));
            low = shifted(scaled(above, -1), fit->a[l]);
        } else {
            low = shifted(product(low, t), fit->a[l]);
        }
    }
    return plus(low, product(high, x));
}

static int fit_value(const Fit *fit, Complex square, double *re, double *im)
{
    Complex denominator, t, value;
    int k;
    if (!isfinite(square.re) || !isfinite(square.im)) return BSATLAS_BAD_ARGUMENT;
    if (!fit) return BSATLAS_UNAVAILABLE;
    denominator = shifted(square, fit->b * fit->b);
    if (square.im == 0 && square.re == -(fit->b * fit->b)) return BSATLAS_OUTSIDE;
    t = quotient(square, denominator);
    value = quotient(fit_series(fit, t), denominator);
    for (k = 0; k < fit->degree / 2; k++) value = product(value, t);
    if (fit->degree % 2) value = product(value, root(t));
    if (!isfinite(value.re) || !isfinite(value.im)) return BSATLAS_OUTSIDE;
    *re = value.re;
    *im = value.im;
    return BSATLAS_OK;
}

int bsatlas_fit(const bsatlas_state *state, const char *component, int j, int precise,
                double p2_re, double p2_im, double *re, double *im)
{
    int (*volatile work)(const Fit *, Complex, double *, double *) = fit_value;
    Traps caller;
    int status;
    put(re, (double)NAN);
    put(im, (double)NAN);
    if (!state || !component || !re || !im) return BSATLAS_BAD_ARGUMENT;
    hold_traps(&caller);
    status = work(find_fit(state, component, j, precise), pair_of(p2_re, p2_im), re, im);
    restore_traps(&caller);
    return status;
}

int bsatlas_fit_range(const bsatlas_state *state, const char *component, int j, int precise,
                      double *p2_min, double *p2_max, double *error)
{
    const Fit *fit = state && component ? find_fit(state, component, j, precise) : NULL;
    put(p2_min, fit ? fit->p2_min : (double)NAN);
    put(p2_max, fit ? fit->p2_max : (double)NAN);
    put(error, fit ? fit->error : (double)NAN);
    if (!state || !component) return BSATLAS_BAD_ARGUMENT;
    return fit ? BSATLAS_OK : BSATLAS_UNAVAILABLE;
}
