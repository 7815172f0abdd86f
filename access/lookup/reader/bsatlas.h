/* bsatlas: the reader of an exported Bethe-Salpeter state, for C99 and C++.
 *
 *     cc -O2 program.c bsatlas.c -lm
 *
 * Momenta are in GeV, in the rest frame of the state; p is the modulus of the relative three-
 * momentum, and p4 = i p0. The head of the state's text file gives the other conventions.
 *
 * Nothing here prints, keeps a global or depends on the locale. An open state is never changed,
 * so threads may share it. A call that fails leaves NaN in its results. No call sets off a
 * floating-point trap or leaves a floating-point flag raised, whatever its arguments.
 *
 * MIT licence, as for the rest of bsatlas.
 */
#ifndef BSATLAS_H
#define BSATLAS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Arrays of this length hold the components of any state. */
#define BSATLAS_MAX_COMPONENTS 16

enum bsatlas_status {
    BSATLAS_OK = 0,
    BSATLAS_OUTSIDE = 1,      /* on or near a cut, on a pole, or past the table */
    BSATLAS_BAD_ARGUMENT = 2, /* NaN, p < 0, a momentum above 1e12, or a missing array */
    BSATLAS_UNAVAILABLE = 3,  /* the file has no such basis, fit, sum, observable or cut */
    BSATLAS_CANNOT_READ = 4,  /* the file cannot be opened or read */
    BSATLAS_DAMAGED = 5,      /* it is truncated or edited, or is no export */
    BSATLAS_TOO_NEW = 6,      /* it has a later format than this reader */
    BSATLAS_NO_MEMORY = 7
};

/* The amplitude's poles at p0 = E - M/2 and p0 = E + M/2, where E is a constituent's energy. */
enum bsatlas_pole { BSATLAS_NEAR_POLE = 0, BSATLAS_FAR_POLE = 1 };

typedef struct bsatlas_state bsatlas_state;

/* One line that explains a status. */
const char *bsatlas_message(int status);

/* Read a state's text file, or the state.txt in a folder. On failure *state is NULL. */
int bsatlas_open(const char *path, bsatlas_state **state);

/* The same, with every lookup in the basis of this name: "dirac", or for a deuteron "spin-angular"
 * or "covariant". The covariant components are complex, and are not defined at p = 0. */
int bsatlas_open_basis(const char *path, const char *basis, bsatlas_state **state);

/* Free a state, and the strings that it gave. NULL is allowed. */
void bsatlas_close(bsatlas_state *state);

/* The state's name, the number of its components, and the name of each, counted from 0.
 * Where there is none, they give "" or 0. */
const char *bsatlas_name(const bsatlas_state *state);
int bsatlas_components(const bsatlas_state *state);
const char *bsatlas_component(const bsatlas_state *state, int index);

/* An observable such as "mass". `error` may be NULL; an unknown error is NaN. */
int bsatlas_observable(const bsatlas_state *state, const char *name, double *value, double *error);

/* The vertex G at a Euclidean point: real parts, imaginary parts and absolute errors, each an
 * array over the components. `error` may be NULL. So may `im`, if the result is real, as it is
 * unless the constituents differ; an imaginary part with nowhere to go is a bad argument. */
int bsatlas_vertex(const bsatlas_state *state, double p, double p4,
                   double *re, double *im, double *error);

/* The same at a real or complex Minkowski energy p0. Here `im` is always needed. */
int bsatlas_vertex_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                             double *re, double *im, double *error);

/* The amplitude S G S likewise. */
int bsatlas_amplitude(const bsatlas_state *state, double p, double p4,
                      double *re, double *im, double *error);
int bsatlas_amplitude_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                                double *re, double *im, double *error);

/* As the two Minkowski calls, but they also answer on and beside the cuts, where a real p0 means
 * p0 (1 + i0). Such a point is unavailable if the file lacks the cut, and outside if it is next to
 * a singularity of the vertex. */
int bsatlas_vertex_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                           double *re, double *im, double *error);
int bsatlas_amplitude_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                              double *re, double *im, double *error);

/* The residues in p0 of the amplitude's components, at BSATLAS_NEAR_POLE or BSATLAS_FAR_POLE. The
 * far one usually lies on the cut. They are unavailable for dressed quarks, for unequal masses and
 * at M = 0. */
int bsatlas_residues(const bsatlas_state *state, double p, int pole,
                     double *re, double *im, double *error);

/* The rational fit of the harmonic j = 1 ... 4 of a component, at a complex Euclidean square
 * p2 = p^2 + p4^2: the paper's four terms, or the longer fit if `precise` is not 0.
 * Only the pole is refused. Far from its range, a fit says nothing about the vertex. */
int bsatlas_fit(const bsatlas_state *state, const char *component, int j, int precise,
                double p2_re, double p2_im, double *re, double *im);

/* That range. From p2 = 0 to p2_max the fit is within `error` of the tabulated harmonic. From
 * p2_min to 0 it is within 1% of the true continuation; p2_min is NaN if that is not known. */
int bsatlas_fit_range(const bsatlas_state *state, const char *component, int j, int precise,
                      double *p2_min, double *p2_max, double *error);

/* The Nakanishi sum of a component of the vertex, at complex p and p0. Only its poles are refused:
 *     p^l sum_n weight_n [D_n(p0)^-power + D_n(-p0)^-power],
 *     D_n(p0) = gamma_n + p^2 - p0^2 - z_n mass p0.
 * An odd component has i times the difference in the brackets. */
int bsatlas_nakanishi(const bsatlas_state *state, const char *component, double p_re, double p_im,
                      double p0_re, double p0_im, double *re, double *im);

/* At a real p the sum is within `error` of the vertex for all real p4, and real |p0| <= p0_max. */
int bsatlas_nakanishi_range(const bsatlas_state *state, const char *component, double p,
                            double *p0_max, double *error);

/* The numbers in that formula, with n counted from 0. Any result may be NULL. A call that fails
 * leaves 0 in the integers. */
int bsatlas_nakanishi_form(const bsatlas_state *state, const char *component,
                           int *terms, int *power, int *l, int *odd, double *mass);
int bsatlas_nakanishi_term(const bsatlas_state *state, const char *component, int n,
                           double *weight, double *gamma_n, double *z);

#ifdef __cplusplus
}
#endif

#endif
