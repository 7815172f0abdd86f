/* The Nakanishi sums. */
#include "lookup.h"

/* `*sum` is NULL unless the status is BSATLAS_OK. */
static int find_sum(const bsatlas_state *state, const char *component, const Nakanishi **sum)
{
    int i;
    *sum = NULL;
    if (!state || !component) return BSATLAS_BAD_ARGUMENT;
    for (i = 0; i < state->sums; i++)
        if (!strcmp(state->sum[i].component, component)) *sum = &state->sum[i];
    return *sum ? BSATLAS_OK : BSATLAS_UNAVAILABLE;
}

static Complex raised(Complex base, int power)
{
    Complex result = {1, 0};
    for (; power; power /= 2, base = product(base, base))
        if (power % 2) result = product(result, base);
    return result;
}

static int sum_value(const Nakanishi *sum, Complex p, Complex p0, double *re, double *im)
{
    const Complex one = {1, 0}, square = product(minus(p, p0), plus(p, p0));
    const double *term;
    Complex total = {0, 0};
    if (!(modulus(p) <= LARGEST_MOMENTUM && modulus(p0) <= LARGEST_MOMENTUM))
        return BSATLAS_BAD_ARGUMENT;
    for (term = sum->term; term < sum->term + 3 * sum->terms; term += 3) {
        Complex middle = shifted(square, term[1]), shift = scaled(p0, term[2] * sum->mass);
        Complex first = raised(quotient(one, minus(middle, shift)), sum->power);
        Complex second = raised(quotient(one, plus(middle, shift)), sum->power);
        Complex both = sum->odd ? times_i(minus(first, second)) : plus(first, second);
        if (term[0] != 0) total = plus(total, scaled(both, term[0]));
    }
    total = product(raised(p, sum->l), total);
    if (!isfinite(total.re) || !isfinite(total.im)) return BSATLAS_OUTSIDE;
    *re = total.re;
    *im = total.im;
    return BSATLAS_OK;
}

int bsatlas_nakanishi(const bsatlas_state *state, const char *component, double p_re, double p_im,
                      double p0_re, double p0_im, double *re, double *im)
{
    int (*volatile work)(const Nakanishi *, Complex, Complex, double *, double *) = sum_value;
    const Nakanishi *sum;
    Traps caller;
    int status = find_sum(state, re && im ? component : NULL, &sum);
    put(re, (double)NAN);
    put(im, (double)NAN);
    if (status) return status;
    hold_traps(&caller);
    status = work(sum, pair_of(p_re, p_im), pair_of(p0_re, p0_im), re, im);
    restore_traps(&caller);
    return status;
}

static int sum_range(const Nakanishi *sum, double p, double *p0_max, double *error)
{
    double rise = isnan(sum->heavy) ? 0 : hypot(p, sum->heavy) - sum->heavy;
    if (!(p >= 0 && p <= LARGEST_MOMENTUM)) return BSATLAS_BAD_ARGUMENT;
    put(p0_max, p <= sum->p_max ? sum->reach * (sum->threshold + rise) : 0);
    put(error, sum->error);
    return BSATLAS_OK;
}

int bsatlas_nakanishi_range(const bsatlas_state *state, const char *component, double p,
                            double *p0_max, double *error)
{
    int (*volatile work)(const Nakanishi *, double, double *, double *) = sum_range;
    const Nakanishi *sum;
    Traps caller;
    int status = find_sum(state, component, &sum);
    put(p0_max, (double)NAN);
    put(error, (double)NAN);
    if (status) return status;
    hold_traps(&caller);
    status = work(sum, p, p0_max, error);
    restore_traps(&caller);
    return status;
}

int bsatlas_nakanishi_form(const bsatlas_state *state, const char *component,
                           int *terms, int *power, int *l, int *odd, double *mass)
{
    const Nakanishi *sum;
    int status = find_sum(state, component, &sum);
    if (terms) *terms = sum ? sum->terms : 0;
    if (power) *power = sum ? sum->power : 0;
    if (l) *l = sum ? sum->l : 0;
    if (odd) *odd = sum ? sum->odd : 0;
    put(mass, sum ? sum->mass : (double)NAN);
    return status;
}

int bsatlas_nakanishi_term(const bsatlas_state *state, const char *component, int n,
                           double *weight, double *gamma_n, double *z)
{
    const Nakanishi *sum;
    int status = find_sum(state, component, &sum);
    if (sum && (n < 0 || n >= sum->terms)) status = BSATLAS_BAD_ARGUMENT;
    put(weight, status ? (double)NAN : sum->term[3 * n]);
    put(gamma_n, status ? (double)NAN : sum->term[3 * n + 1]);
    put(z, status ? (double)NAN : sum->term[3 * n + 2]);
    return status;
}
