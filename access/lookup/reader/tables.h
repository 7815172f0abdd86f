/* What an open state holds. */
#pragma once
#include "bsatlas.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "bsatlas.c refuses points by NaN and infinity: add -fno-finite-math-only after -ffast-math"
#endif

/* Points are refused by NaN and infinity, which a caller may have set to trap. So all arithmetic
 * runs between these two calls, which leave the caller's traps and flags as they were. It is
 * reached through a volatile pointer, so that no compiler can move a part of it outside. */
#if defined(__GLIBC__) && defined(__x86_64__) && defined(__SSE2_MATH__)
/* Here doubles never meet the x87 unit, whose state takes half a lookup's time to save. */
#include <xmmintrin.h>
typedef unsigned Traps;
static inline void hold_traps(Traps *caller)
{
    _mm_setcsr((*caller = _mm_getcsr()) | _MM_MASK_MASK);
}
static inline void restore_traps(const Traps *caller) { _mm_setcsr(*caller); }
#else
#include <fenv.h>
typedef fenv_t Traps;
static inline void hold_traps(Traps *caller) { feholdexcept(caller); }
static inline void restore_traps(const Traps *caller) { fesetenv(caller); }
#endif

#define FORMAT 3
#define MAX_ORDER 128 /* Chebyshev terms in a panel; even, since they are made in pairs */
#define MAX_TERMS 512 /* of a fit, or of the series in sigma */
#define MAX_HARMONICS 2048
#define POLE_GROUP 4 /* a quark's poles come in groups of so many */
#define MAX_NODES 32 /* on a patch of the spectral function */

/* Piecewise Chebyshev series in u = asinh(x/scale). */
typedef struct {
    int count, order;
    double scale;
    const double *edges;  /* in u */
    const double *bounds; /* in x */
} Panels;

/* A tabulated function, and the component to whose real or imaginary part it belongs. */
typedef struct {
    int component, imaginary, l, odd;
} Function;

typedef struct {
    Panels panels;
    int harmonics;
    const double *first;        /* [function] */
    const double *steps;        /* [function][harmonic - 1][3] */
    const double *origin;       /* [function] */
    const double *coefficients; /* [panel][function][term][harmonic] */
    const int *needed;          /* [panel][function]: the harmonics after these are 0 */
    const double *errors;       /* [panel, and one for beyond][function] */
} Euclidean;

/* Errors that are constant in each cell of a three-dimensional grid. */
typedef struct {
    int count[3];
    const double *edges[3];
    const double *errors; /* [cell][cell][cell][function] */
} Cells;

/* A cut starts at sqrt(p^2 + heavy^2) - half_mass. */
typedef struct {
    double heavy, half_mass;
} Threshold;

typedef struct {
    Panels panels;
    int terms; /* 0 if the state has no continuation */
    Threshold positive, negative;
    double p_max, p0_max;
    const double *sigmas;
    const double *coefficients; /* [panel][function][term in u][term in sigma] */
    Cells cells;                /* in p, |sigma| and |arg sigma| */
} Minkowski;

/* A piece of the spectral function, at the energies sqrt(p^2 + heavy^2) + shift + side u^2. */
typedef struct {
    double heavy, shift, side;
    int singular, first_row;
} Patch;

typedef struct {
    Panels panels;
    int patches; /* 0 if the file lacks the cut */
    int nodes, rows, singularities;
    double p_max, p0_max, above_axis, near_within, growing_within;
    const Patch *patch;
    const double *gauss;             /* [node in p] */
    const double *lobatto, *weights; /* [node] */
    const double *to_powers;         /* [power][node] */
    const double *limits;            /* [panel][patch][node in p][end] */
    const double *constants;         /* [panel][node in p][function] */
    const double *density;           /* [panel][row][node in p][function] */
    const double *places;            /* [singularity][heavy, shift or width] */
    Cells cells;                     /* in p, |p0| less the threshold, and the angle of p0 */
} Cut;

/* One term of a matrix's entry: a factor times one value from each of three short lists. */
typedef struct {
    int entry, place[3];
    int repeats; /* whether it has the places of the term before it */
    double factor;
} Term;

typedef struct {
    int terms; /* 0 if there is no such matrix */
    const Term *term;
} Matrix;

/* A dressed quark for |Im p| <= height, where sigma_v and sigma_s are sums over the same poles. */
typedef struct {
    int poles;
    double height, error;
    const double *table; /* [pole, residue of sigma_v or of sigma_s][real or imaginary][pole] */
} Strip;

typedef struct {
    int strips; /* 0 if the constituent is free */
    double mass;
    const Strip *strip;
} Constituent;

typedef struct {
    Matrix numerator;
    Constituent constituent[2];
    double share, mass_unit, mass, mass_error;
} Propagators;

/* The map from the Dirac components to others. */
typedef struct {
    const char *name, *component[BSATLAS_MAX_COMPONENTS];
    Matrix vertex, amplitude;
} Basis;

typedef struct {
    const char *component;
    int j, precise, degree, terms;
    double b, error, p2_min, p2_max;
    const double *a;
} Fit;

typedef struct {
    const char *component;
    int l, odd, power, terms;
    double mass, error, p_max, reach, threshold, heavy;
    const double *term; /* [term][weight, gamma or z] */
} Nakanishi;

typedef struct {
    const char *name;
    double value, error;
} Observable;

/* The allocations of a state form a chain, so that one loop frees them. */
typedef union Block {
    union Block *next;
    double alignment;
} Block;

struct bsatlas_state {
    Block *blocks;
    const char *name;
    int components, functions, observables, fits, sums, is_complex;
    const char *component[BSATLAS_MAX_COMPONENTS];
    Function function[BSATLAS_MAX_COMPONENTS];
    const Observable *observable;
    const Fit *fit;
    const Nakanishi *sum;
    Euclidean euclidean;
    Minkowski minkowski;
    Propagators propagators;
    Cut cut;
    const Basis *basis; /* the one in use, or NULL for the Dirac components */
};
