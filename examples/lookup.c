/* The vertex of an exported state at a Euclidean point, at a Minkowski point, and on the cut.
 *
 *     bsatlas export deuteron --to deuteron
 *     cc -O2 -Ideuteron lookup.c deuteron/bsatlas.c -lm -o lookup
 *     ./lookup deuteron
 */
#include <stdio.h>

#include "bsatlas.h"

typedef double Components[BSATLAS_MAX_COMPONENTS];

static void show(const bsatlas_state *state, const char *point, int status,
                 const Components re, const Components im, const Components error)
{
    printf("%s: %s\n", point, bsatlas_message(status));
    for (int i = 0; status == BSATLAS_OK && i < bsatlas_components(state); i++)
        printf("  %s %17.10e %17.10e +- %.1e\n",
               bsatlas_component(state, i), re[i], im[i], error[i]);
}

int main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : ".";
    Components re, im, error;
    bsatlas_state *state;
    int status = bsatlas_open(path, &state);
    if (status != BSATLAS_OK) {
        fprintf(stderr, "%s: %s\n", path, bsatlas_message(status));
        return 1;
    }
    printf("%s at p = 0.2\n", bsatlas_name(state));

    status = bsatlas_vertex(state, 0.2, 0.1, re, im, error);
    show(state, "p4 = 0.1", status, re, im, error);
    status = bsatlas_vertex_minkowski(state, 0.2, 0.1, 0.0, re, im, error);
    show(state, "p0 = 0.1", status, re, im, error);

    /* The Minkowski call refuses a point on the cut. The Feynman call takes it from above. */
    status = bsatlas_vertex_minkowski(state, 0.2, 1.5, 0.0, re, im, error);
    show(state, "p0 = 1.5", status, re, im, error);
    status = bsatlas_vertex_feynman(state, 0.2, 1.5, 0.0, re, im, error);
    show(state, "p0 = 1.5 + i0", status, re, im, error);

    bsatlas_close(state);
    return 0;
}
