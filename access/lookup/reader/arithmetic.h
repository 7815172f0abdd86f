/* Complex numbers. Neither C++ nor every C compiler has <complex.h>. */
#pragma once
#include <math.h>

typedef struct {
    double re, im;
} Complex;

static inline Complex pair_of(double re, double im)
{
    Complex z = {re, im};
    return z;
}

static inline Complex plus(Complex a, Complex b) { return pair_of(a.re + b.re, a.im + b.im); }
static inline Complex minus(Complex a, Complex b) { return pair_of(a.re - b.re, a.im - b.im); }
static inline Complex shifted(Complex a, double x) { return pair_of(a.re + x, a.im); }
static inline Complex scaled(Complex a, double x) { return pair_of(a.re * x, a.im * x); }
static inline double squared_modulus(Complex a) { return a.re * a.re + a.im * a.im; }
static inline Complex times_i(Complex a) { return pair_of(-a.im, a.re); }
static inline Complex conjugate(Complex a) { return pair_of(a.re, -a.im); }

/* hypot is slow, and is needed only where a square would overflow or underflow. */
static inline double modulus(Complex a)
{
    double square = squared_modulus(a);
    if (a.im == 0) return fabs(a.re);
    return square > 1e-290 && square < 1e290 ? sqrt(square) : hypot(a.re, a.im);
}

static inline Complex product(Complex a, Complex b)
{
    return pair_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

/* Smith's division, which does not overflow on the way. */
static inline Complex quotient(Complex a, Complex b)
{
    double ratio, size;
    if (fabs(b.re) < fabs(b.im)) {
        a = pair_of(a.im, -a.re);
        b = pair_of(b.im, -b.re);
    }
    ratio = b.im / b.re;
    size = b.re + b.im * ratio;
    return pair_of((a.re + a.im * ratio) / size, (a.im - a.re * ratio) / size);
}

/* The principal root; that of a negative number is +i times a positive one. */
static inline Complex root(Complex a)
{
    double large = sqrt((modulus(a) + fabs(a.re)) / 2);
    double lesser = a.im != 0 && large > 0 ? fabs(a.im) / (2 * large) : 0, sign = a.im < 0 ? -1 : 1;
    return a.re >= 0 ? pair_of(large, sign * lesser) : pair_of(lesser, sign * large);
}
