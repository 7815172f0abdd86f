/* What the lookups share. */
#pragma once
#include "arithmetic.h"
#include "tables.h"

#define LARGEST_MOMENTUM 1e12
#define SLACK 1e-12 /* a rounding error past a limit is the limit */

enum { MINKOWSKI = 1, AMPLITUDE = 2, FEYNMAN = 4, RESIDUE = 8, AT_FAR_POLE = 16, NO_ERRORS = 64 };

typedef double Components[BSATLAS_MAX_COMPONENTS];

/* The tables are summed for WIDTH points of one panel at a time, each in a lane of a vector. */
#if defined(WIDTH) && WIDTH > 1
typedef double Lanes __attribute__((vector_size(WIDTH * sizeof(double))));
#define LANE(x) (x)[i]
#else
#define WIDTH 1
typedef double Lanes;
#define LANE(x) (x)
#endif
#define EACH_LANE for (i = 0; i < WIDTH; i++)

static const Lanes ZERO = {0};

static inline Lanes root_of(Lanes x)
{
    int i;
    EACH_LANE LANE(x) = sqrt(LANE(x));
    return x;
}

typedef struct {
    double p[WIDTH];
    Complex p4[WIDTH];
} Points;

typedef struct {
    Lanes re[BSATLAS_MAX_COMPONENTS], im[BSATLAS_MAX_COMPONENTS], error[BSATLAS_MAX_COMPONENTS];
    int status[WIDTH];
} Values;

static inline void put(double *result, double value)
{
    if (result) *result = value;
}

static inline Complex p0_of(Complex p4) { return pair_of(p4.im, -p4.re); }

/* The interval of x among count + 1 edges. An edge belongs to the interval below it. */
static inline size_t interval(const double *edges, int count, double x)
{
    size_t below = 0, left = (size_t)count;
    for (; left > 1; left -= left / 2) below += edges[below + left / 2] < x ? left / 2 : 0;
    return below;
}

/* The errors of the functions in the cell of a place. */
static inline const double *errors_at(const Cells *cells, const double place[3], int functions)
{
    size_t cell = 0;
    int i;
    for (i = 0; i < 3; i++) {
        cell *= (size_t)cells->count[i];
        cell += interval(cells->edges[i], cells->count[i], place[i]);
    }
    return cells->errors + cell * (size_t)functions;
}

/* sums = terms times the first `width` columns of a matrix [order][stride], or a few more. Many
 * sums at once keep the processor busy; the last of them may overlap those before. */
static inline void contract(const Lanes *terms, int order, const double *matrix, int stride,
                            int width, Lanes *sums)
{
    int j = 0, k;
    for (; stride >= 8 && j + 4 < width; j += 8) {
        Lanes a = ZERO, b = ZERO, c = ZERO, d = ZERO, e = ZERO, f = ZERO, g = ZERO, h = ZERO;
        if (j + 8 > stride) j = stride - 8;
        for (k = 0; k < order; k++) {
            const double *row = matrix + k * stride + j;
            const Lanes term = terms[k];
            a += term * row[0], b += term * row[1], c += term * row[2], d += term * row[3];
            e += term * row[4], f += term * row[5], g += term * row[6], h += term * row[7];
        }
        sums[j] = a, sums[j + 1] = b, sums[j + 2] = c, sums[j + 3] = d;
        sums[j + 4] = e, sums[j + 5] = f, sums[j + 6] = g, sums[j + 7] = h;
    }
    for (; stride >= 4 && j + 1 < width; j += 4) {
        Lanes a = ZERO, b = ZERO, c = ZERO, d = ZERO;
        if (j + 4 > stride) j = stride - 4;
        for (k = 0; k < order; k++) {
            const double *row = matrix + k * stride + j;
            const Lanes term = terms[k];
            a += term * row[0], b += term * row[1], c += term * row[2], d += term * row[3];
        }
        sums[j] = a, sums[j + 1] = b, sums[j + 2] = c, sums[j + 3] = d;
    }
    for (; j < width; j++) {
        Lanes sum = ZERO;
        for (k = 0; k < order; k++) sum += terms[k] * matrix[k * stride + j];
        sums[j] = sum;
    }
}

/* Add a function to its component. */
static inline void add(Values *values, const Function *function, Lanes re, Lanes im, Lanes error)
{
    values->re[function->component] += function->imaginary ? -im : re;
    values->im[function->component] += function->imaginary ? re : im;
    values->error[function->component] += error;
}
