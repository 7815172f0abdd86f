/* Reading the tables that the lookups need, through key, text, number and numbers. */
#include "tables.h"

#define MAX_COUNT 100000

static int integer(Cursor *in, int low, int high)
{
    double value = number(in);
    return require(in, value >= low && value <= high && value == floor(value)) ? (int)value : low;
}

static int count_of(Cursor *in, const char *word, int low, int high)
{
    key(in, word);
    return integer(in, low, high);
}

static double value_of(Cursor *in, const char *word)
{
    key(in, word);
    return number(in);
}

static double *array_of(Cursor *in, const char *word, double count)
{
    key(in, word);
    return numbers(in, count);
}

static void read_components(Cursor *in, bsatlas_state *state)
{
    int i;
    state->components = count_of(in, "components", 1, BSATLAS_MAX_COMPONENTS);
    for (i = 0; i < state->components; i++) state->component[i] = text(in, " \n");
    state->functions = count_of(in, "functions", 1, BSATLAS_MAX_COMPONENTS);
    for (i = 0; i < state->functions; i++) {
        Function *function = &state->function[i];
        text(in, " \n");
        function->component = integer(in, 0, state->components - 1);
        function->imaginary = integer(in, 0, 1);
        function->l = integer(in, 0, MAX_TERMS);
        function->odd = integer(in, 0, 1);
        state->is_complex |= function->imaginary;
    }
}

static void read_panels(Cursor *in, Panels *panels)
{
    panels->count = count_of(in, "panels", 1, MAX_COUNT);
    panels->order = count_of(in, "order", 1, MAX_ORDER);
    panels->scale = value_of(in, "scale");
    panels->edges = array_of(in, "edges", panels->count + 1);
    panels->bounds = array_of(in, "bounds", panels->count + 1);
}

/* Far from the peak, most harmonics are below their errors, and are stored as 0. */
static const int *needed_harmonics(Cursor *in, const Euclidean *table, double rows)
{
    int *needed = (int *)allocate(in, rows, sizeof(int)), k, j;
    const double *value = table->coefficients;
    size_t row;
    for (row = 0; needed && row < (size_t)rows; row++)
        for (k = 0, needed[row] = 1; k < table->panels.order; k++)
            for (j = 1; j <= table->harmonics; j++)
                if (*value++ != 0 && j > needed[row]) needed[row] = j;
    return needed;
}

static void read_euclidean(Cursor *in, Euclidean *table, double functions)
{
    const Panels *panels = &table->panels;
    table->harmonics = count_of(in, "euclidean", 1, MAX_HARMONICS);
    read_panels(in, &table->panels);
    table->first = array_of(in, "first", functions);
    table->steps = array_of(in, "steps", functions * (table->harmonics - 1) * 3);
    table->origin = array_of(in, "origin", functions);
    table->coefficients =
        array_of(in, "coefficients", functions * panels->count * panels->order * table->harmonics);
    table->needed = needed_harmonics(in, table, functions * panels->count);
    table->errors = array_of(in, "errors", functions * (panels->count + 1));
}

static void read_cells(Cursor *in, Cells *cells, const char *second_axis, double functions)
{
    double size = functions;
    int axis;
    for (axis = 0; axis < 3; axis++) {
        const char *name = axis == 0 ? "p_cells" : axis == 1 ? second_axis : "angle_cells";
        cells->count[axis] = count_of(in, name, 1, MAX_COUNT);
        cells->edges[axis] = numbers(in, cells->count[axis] + 1);
        size *= cells->count[axis];
    }
    cells->errors = array_of(in, "errors", size);
}

static void read_minkowski(Cursor *in, Minkowski *table, double functions, int format)
{
    const Panels *panels = &table->panels;
    table->terms = count_of(in, "minkowski", 0, MAX_TERMS);
    if (!table->terms) return;
    read_panels(in, &table->panels);
    table->positive.heavy = value_of(in, "heavy");
    table->positive.half_mass = value_of(in, "half_mass");
    table->negative = table->positive;
    if (format >= 3) {
        table->negative.heavy = value_of(in, "other_heavy");
        table->negative.half_mass = value_of(in, "other_half_mass");
    }
    table->p_max = value_of(in, "p_max");
    table->p0_max = value_of(in, "p0_max");
    table->sigmas = array_of(in, "sigmas", table->terms);
    table->coefficients =
        array_of(in, "coefficients", functions * panels->count * panels->order * table->terms);
    read_cells(in, &table->cells, "sigma_cells", functions);
}

/* The lists of a term's three factors have the places from `lowest` to 2, to 2 and to 5. */
static void read_matrix(Cursor *in, Matrix *matrix, int count, int components, int lowest)
{
    Term *list = (Term *)allocate(in, count, sizeof(Term));
    int i;
    for (i = 0; !in->status && i < count; i++) {
        list[i].entry = components * integer(in, 0, components - 1);
        list[i].entry += integer(in, 0, components - 1);
        list[i].place[0] = integer(in, lowest, 2);
        list[i].place[1] = integer(in, 0, 2);
        list[i].place[2] = integer(in, 0, 5);
        list[i].repeats = i && !memcmp(list[i].place, list[i - 1].place, sizeof list[i].place);
        list[i].factor = number(in);
    }
    matrix->terms = count;
    matrix->term = list;
}

static void read_numerator(Cursor *in, Propagators *pair, int terms, int components)
{
    pair->mass = value_of(in, "mass");
    pair->mass_error = value_of(in, "mass_error");
    key(in, "numerator");
    read_matrix(in, &pair->numerator, terms, components, 0);
}

static void read_propagators(Cursor *in, Propagators *pair, int components, int format)
{
    int terms = count_of(in, "propagators", 0, MAX_COUNT);
    double first, second;
    pair->mass_unit = 1;
    if (!terms) return;
    first = second = value_of(in, "constituent");
    if (format >= 3) {
        second = value_of(in, "other_constituent");
        pair->mass_unit = value_of(in, "mass_unit");
    }
    pair->constituent[0].mass = first;
    pair->constituent[1].mass = second;
    pair->share = first / (first + second);
    read_numerator(in, pair, terms, components);
}

static void read_quark(Cursor *in, Constituent *quark, const char *name)
{
    int i, count = count_of(in, name, 1, MAX_COUNT);
    Strip *list = (Strip *)allocate(in, count, sizeof(Strip));
    quark->mass = value_of(in, "scale");
    for (i = 0; !in->status && i < count; i++) {
        list[i].height = value_of(in, "height");
        list[i].error = value_of(in, "error");
        list[i].poles = count_of(in, "poles", POLE_GROUP, MAX_COUNT);
        require(in, list[i].poles % POLE_GROUP == 0);
        list[i].table = array_of(in, "table", 6 * list[i].poles);
    }
    quark->strips = count;
    quark->strip = list;
}

static void read_quarks(Cursor *in, Propagators *pair, int components)
{
    int terms = count_of(in, "quarks", 0, MAX_COUNT);
    if (!terms) return;
    pair->share = value_of(in, "share");
    read_quark(in, &pair->constituent[0], "quark");
    read_quark(in, &pair->constituent[1], "antiquark");
    read_numerator(in, pair, terms, components);
}

/* The one that has the wanted name comes into use. */
static void read_bases(Cursor *in, bsatlas_state *state, const char *wanted)
{
    int i, a, count = count_of(in, "bases", 0, MAX_COUNT), n = state->components;
    Basis *list = (Basis *)allocate(in, count, sizeof(Basis));
    for (i = 0; !in->status && i < count; i++) {
        Basis *basis = &list[i];
        key(in, "basis");
        basis->name = text(in, " \n");
        key(in, "components");
        for (a = 0; a < n; a++) basis->component[a] = text(in, " \n");
        read_matrix(in, &basis->vertex, count_of(in, "vertex", 1, MAX_COUNT), n, -2);
        read_matrix(in, &basis->amplitude, count_of(in, "amplitude", 1, MAX_COUNT), n, -2);
        if (in->status || strcmp(basis->name, wanted)) continue;
        state->basis = basis;
        memcpy(state->component, basis->component, sizeof state->component);
        for (a = 0; a < basis->vertex.terms; a++)
            state->is_complex |= basis->vertex.term[a].place[2] > 2;
    }
}

static void read_patches(Cursor *in, Cut *cut)
{
    Patch *list;
    int i;
    cut->rows = count_of(in, "rows", cut->nodes, MAX_COUNT);
    key(in, "geometry");
    list = (Patch *)allocate(in, cut->patches, sizeof(Patch));
    for (i = 0; !in->status && i < cut->patches; i++) {
        list[i].heavy = number(in);
        list[i].shift = number(in);
        list[i].side = number(in);
        list[i].singular = integer(in, 0, 1);
        list[i].first_row = integer(in, 0, cut->rows - cut->nodes);
    }
    cut->patch = list;
}

/* The file has it in whole multiples of a quantum for each row and function. */
static void read_density(Cursor *in, Cut *cut, int functions)
{
    const double *quanta = array_of(in, "quanta", (double)cut->rows * functions);
    double size = (double)cut->panels.count * cut->rows * cut->panels.order * functions;
    double *value = array_of(in, "density", size);
    int panel, row, node, f;
    cut->density = value;
    for (panel = 0; !in->status && panel < cut->panels.count; panel++)
        for (row = 0; row < cut->rows; row++)
            for (node = 0; node < cut->panels.order; node++)
                for (f = 0; f < functions; f++) *value++ *= quanta[row * functions + f];
}

static void read_cut(Cursor *in, Cut *cut, int functions)
{
    double momenta;
    cut->patches = count_of(in, "cut", 0, MAX_COUNT);
    if (!cut->patches) return;
    read_panels(in, &cut->panels);
    momenta = (double)cut->panels.count * cut->panels.order;
    cut->gauss = array_of(in, "gauss", cut->panels.order);
    cut->p_max = value_of(in, "p_max");
    cut->p0_max = value_of(in, "p0_max");
    cut->above_axis = value_of(in, "above_axis");
    cut->near_within = value_of(in, "near_within");
    cut->growing_within = value_of(in, "growing_within");
    cut->nodes = count_of(in, "nodes", 2, MAX_NODES);
    cut->lobatto = array_of(in, "lobatto", cut->nodes);
    cut->weights = array_of(in, "weights", cut->nodes);
    cut->to_powers = array_of(in, "to_powers", cut->nodes * cut->nodes);
    read_patches(in, cut);
    cut->limits = array_of(in, "limits", momenta * cut->patches * 2);
    cut->constants = array_of(in, "constants", momenta * functions);
    read_density(in, cut, functions);
    cut->singularities = count_of(in, "singularities", 0, MAX_COUNT);
    cut->places = array_of(in, "places", cut->singularities * 3);
    read_cells(in, &cut->cells, "energy_cells", functions);
}

static void read_tables(Cursor *in, bsatlas_state *state, int format, const char *basis)
{
    read_euclidean(in, &state->euclidean, state->functions);
    read_minkowski(in, &state->minkowski, state->functions, format);
    read_propagators(in, &state->propagators, state->components, format);
    if (format >= 2) read_cut(in, &state->cut, state->functions);
    if (format < 3) return;
    read_quarks(in, &state->propagators, state->components);
    read_bases(in, state, basis);
}

void bsatlas_close(bsatlas_state *state)
{
    while (state && state->blocks) {
        Block *block = state->blocks;
        state->blocks = block->next;
        free(block);
    }
    free(state);
}
