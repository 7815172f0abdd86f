/* The lookups as bsatlas.h has them. */
#include "evaluate.c"

static int look_up(const bsatlas_state *state, double p, Complex p4, int kind,
                   double *re, double *im, double *error)
{
    int (*volatile work)(const bsatlas_state *, double, Complex, int,
                         double *, double *, double *) = evaluate;
    Traps caller;
    int status;
    hold_traps(&caller);
    status = work(state, p, p4, kind, re, im, error);
    restore_traps(&caller);
    return status;
}

int bsatlas_vertex(const bsatlas_state *state, double p, double p4,
                   double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(p4, 0), 0, re, im, error);
}

int bsatlas_vertex_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                             double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI, re, im, error);
}

int bsatlas_amplitude(const bsatlas_state *state, double p, double p4,
                      double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(p4, 0), AMPLITUDE, re, im, error);
}

int bsatlas_amplitude_minkowski(const bsatlas_state *state, double p, double p0_re, double p0_im,
                                double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI | AMPLITUDE, re, im, error);
}

int bsatlas_vertex_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                           double *re, double *im, double *error)
{
    return look_up(state, p, pair_of(-p0_im, p0_re), MINKOWSKI | FEYNMAN, re, im, error);
}

int bsatlas_amplitude_feynman(const bsatlas_state *state, double p, double p0_re, double p0_im,
                              double *re, double *im, double *error)
{
    const int kind = MINKOWSKI | FEYNMAN | AMPLITUDE;
    return look_up(state, p, pair_of(-p0_im, p0_re), kind, re, im, error);
}

int bsatlas_residues(const bsatlas_state *state, double p, int pole,
                     double *re, double *im, double *error)
{
    const int kind = MINKOWSKI | FEYNMAN | RESIDUE | (pole == BSATLAS_FAR_POLE ? AT_FAR_POLE : 0);
    const int known = pole == BSATLAS_NEAR_POLE || pole == BSATLAS_FAR_POLE;
    return look_up(state, known ? p : (double)NAN, pair_of(0, 0), kind, re, im, error);
}
