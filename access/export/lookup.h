/* What the lookups share. */
#include "arithmetic.h"
#include "tables.h"

#define LARGEST_MOMENTUM 1e12
#define SLACK 1e-12 /* a rounding error past a limit is the limit */

/* Where the components at one point go. */
typedef struct {
    double *re, *im, *error;
} Field;

typedef double Components[BSATLAS_MAX_COMPONENTS];

static void put(double *result, double value)
{
    if (result) *result = value;
}

static void fill(const bsatlas_state *state, Field field, double value)
{
    int a;
    for (a = 0; a < state->components; a++) field.re[a] = field.im[a] = field.error[a] = value;
}

static void add(Field field, int component, Complex value, double error)
{
    field.re[component] += value.re;
    field.im[component] += value.im;
    field.error[component] += error;
}

/* The interval of x among count + 1 edges. An edge belongs to the interval below it. */
static size_t interval(const double *edges, int count, double x)
{
    size_t below = 0;
    int i;
    for (i = 1; i < count; i++) below += edges[i] < x;
    return below;
}

/* The errors of the functions in the cell of a place. */
static const double *errors_at(const Cells *cells, const double place[3], int functions)
{
    size_t cell = 0;
    int i;
    for (i = 0; i < 3; i++) {
        cell *= (size_t)cells->count[i];
        cell += interval(cells->edges[i], cells->count[i], place[i]);
    }
    return cells->errors + cell * (size_t)functions;
}

/* sums = terms times a matrix [order][width]. Eight sums at once keep the processor busy; the
 * last eight may overlap those before them. */
static inline void contract(const double *terms, int order, const double *matrix, int width,
                            double *sums)
{
    int j = 0, k;
    for (; width >= 8 && j + 1 < width; j += 8) {
        double a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0;
        if (j + 8 > width) j = width - 8;
        for (k = 0; k < order; k++) {
            const double term = terms[k], *row = matrix + k * width + j;
            a += term * row[0], b += term * row[1], c += term * row[2], d += term * row[3];
            e += term * row[4], f += term * row[5], g += term * row[6], h += term * row[7];
        }
        sums[j] = a, sums[j + 1] = b, sums[j + 2] = c, sums[j + 3] = d;
        sums[j + 4] = e, sums[j + 5] = f, sums[j + 6] = g, sums[j + 7] = h;
    }
    for (; j < width; j++) {
        double sum = 0;
        for (k = 0; k < order; k++) sum += terms[k] * matrix[k * width + j];
        sums[j] = sum;
    }
}
