/* Reading a state's text file. */
#include "cursor.h"
#include "tables.h"

#define SIGNATURE "bsatlas-export "
#define SEAL "\nchecksum "
#define MAX_FILE_BYTES ((size_t)1 << 28)
#define MAX_COUNT 100000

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

static void read_observables(Cursor *in, bsatlas_state *state)
{
    int i, count = count_of(in, "observables", 0, MAX_COUNT);
    Observable *list = (Observable *)allocate(in, count, sizeof(Observable));
    for (i = 0; !in->status && i < count; i++) {
        list[i].name = text(in, " \n");
        list[i].value = number(in);
        list[i].error = number(in);
        text(in, "\n"); /* the unit */
    }
    state->observables = count;
    state->observable = list;
}

static void read_fits(Cursor *in, bsatlas_state *state)
{
    int i, count = count_of(in, "fits", 0, MAX_COUNT);
    Fit *list = (Fit *)allocate(in, count, sizeof(Fit));
    for (i = 0; !in->status && i < count; i++) {
        Fit *fit = &list[i];
        double peak, p_max;
        fit->component = text(in, " \n");
        fit->j = integer(in, 1, MAX_TERMS);
        fit->precise = integer(in, 0, 1);
        fit->degree = integer(in, 0, MAX_TERMS);
        fit->b = number(in);
        peak = number(in);
        fit->error = number(in) * peak;
        p_max = number(in);
        fit->p2_max = p_max * p_max;
        fit->p2_min = number(in);
        fit->terms = integer(in, 1, MAX_TERMS);
        fit->a = numbers(in, fit->terms);
    }
    state->fits = count;
    state->fit = list;
}

static void read_panels(Cursor *in, Panels *panels)
{
    panels->count = count_of(in, "panels", 1, MAX_COUNT);
    panels->order = count_of(in, "order", 1, MAX_ORDER);
    panels->scale = value_of(in, "scale");
    panels->edges = array_of(in, "edges", panels->count + 1);
    panels->bounds = array_of(in, "bounds", panels->count + 1);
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

static const Monomial *read_monomials(Cursor *in, const char *name, int count, int components)
{
    Monomial *list = (Monomial *)allocate(in, count, sizeof(Monomial));
    int i, k;
    key(in, name);
    for (i = 0; !in->status && i < count; i++) {
        list[i].row = integer(in, 0, components - 1);
        list[i].column = integer(in, 0, components - 1);
        for (k = 0; k < 3; k++) list[i].powers[k] = integer(in, 0, 2);
        list[i].factor = number(in);
    }
    return list;
}

static void read_propagators(Cursor *in, Propagators *pair, int components, int format)
{
    pair->terms = count_of(in, "propagators", 0, MAX_COUNT);
    if (!pair->terms) return;
    pair->constituent = value_of(in, "constituent");
    pair->other_constituent = format >= 3 ? value_of(in, "other_constituent") : pair->constituent;
    pair->mass_unit = format >= 3 ? value_of(in, "mass_unit") : 1;
    pair->mass = value_of(in, "mass");
    pair->mass_error = value_of(in, "mass_error");
    pair->numerator = read_monomials(in, "numerator", pair->terms, components);
    if (format < 3) return;
    pair->imaginary_terms = count_of(in, "imaginary_terms", 0, MAX_COUNT);
    pair->imaginary = read_monomials(in, "imaginary", pair->imaginary_terms, components);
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

static void read_sums(Cursor *in, bsatlas_state *state)
{
    int i, count = count_of(in, "nakanishi", 0, BSATLAS_MAX_COMPONENTS);
    Nakanishi *list = (Nakanishi *)allocate(in, count, sizeof(Nakanishi));
    for (i = 0; !in->status && i < count; i++) {
        Nakanishi *sum = &list[i];
        double peak;
        sum->component = text(in, " \n");
        sum->l = integer(in, 0, MAX_TERMS);
        sum->odd = integer(in, 0, 1);
        sum->power = integer(in, 1, MAX_TERMS);
        sum->mass = number(in);
        peak = number(in);
        sum->error = number(in) * peak;
        sum->p_max = number(in);
        sum->reach = number(in);
        sum->threshold = number(in);
        sum->heavy = number(in);
        sum->terms = integer(in, 1, MAX_TERMS);
        sum->term = numbers(in, sum->terms * 3);
    }
    state->sums = count;
    state->sum = list;
}

static int parse(const char *content, size_t length, bsatlas_state *state)
{
    Cursor cursor = {content + strlen(SIGNATURE), content + length, state, BSATLAS_OK};
    Cursor *in = &cursor;
    int format = integer(in, 1, MAX_COUNT);
    if (format > FORMAT) return BSATLAS_TOO_NEW;
    key(in, "name");
    state->name = text(in, "\n");
    read_components(in, state);
    read_observables(in, state);
    read_fits(in, state);
    read_euclidean(in, &state->euclidean, state->functions);
    read_minkowski(in, &state->minkowski, state->functions, format);
    read_propagators(in, &state->propagators, state->components, format);
    if (format >= 2) {
        read_cut(in, &state->cut, state->functions);
        read_sums(in, state);
    }
    key(in, "checksum");
    return in->status;
}

/* The CRC-32 of zlib and PNG. */
static uint32_t checksum(const char *bytes, size_t length)
{
    uint32_t table[256], sum, byte;
    size_t i;
    for (byte = 0; byte < 256; byte++) {
        for (sum = byte, i = 0; i < 8; i++) sum = (sum >> 1) ^ (sum & 1 ? 0xEDB88320u : 0);
        table[byte] = sum;
    }
    for (sum = 0xFFFFFFFFu, i = 0; i < length; i++)
        sum = table[(sum ^ (unsigned char)bytes[i]) & 0xFF] ^ (sum >> 8);
    return ~sum;
}

/* Whether the last line holds the checksum of all the lines before it. */
static int is_sealed(const char *content, size_t length)
{
    char seal[sizeof SEAL + 8];
    size_t body;
    while (length && (content[length - 1] == '\n' || content[length - 1] == ' ')) length--;
    if (length < sizeof seal) return 0;
    body = length - (sizeof seal - 1);
    snprintf(seal, sizeof seal, SEAL "%08lx", (unsigned long)checksum(content, body + 1));
    return !memcmp(content + body, seal, sizeof seal - 1);
}

/* The file as a string, without a byte-order mark or carriage returns. The caller frees it.
 * Any other file is given up after its first bytes. */
static int read_file(FILE *file, char **content, size_t *length)
{
    size_t capacity, got, start, i, signature = strlen(SIGNATURE);
    for (capacity = 4096; capacity <= MAX_FILE_BYTES; capacity *= 2) {
        char *grown = (char *)realloc(*content, capacity + 1);
        size_t wanted = capacity - *length;
        if (!grown) return BSATLAS_NO_MEMORY;
        *content = grown;
        start = *length;
        got = fread(grown + start, 1, wanted, file);
        if (ferror(file)) return BSATLAS_CANNOT_READ;
        i = !start && got >= 3 && !memcmp(grown, "\xEF\xBB\xBF", 3) ? 3 : 0;
        for (; i < got; i++)
            if (grown[start + i] != '\r') grown[(*length)++] = grown[start + i];
        grown[*length] = '\0';
        if (strncmp(grown, SIGNATURE, signature)) break;
        if (got < wanted) return is_sealed(grown, *length) ? BSATLAS_OK : BSATLAS_DAMAGED;
    }
    return BSATLAS_DAMAGED;
}

/* C99 cannot ask whether a path is a folder, so this tries it as one first. */
static FILE *open_file(const char *path)
{
    static const char inside[] = "/state.txt";
    size_t length = strlen(path);
    char *longer = length ? (char *)malloc(length + sizeof inside) : NULL;
    FILE *file = NULL;
    if (longer) {
        memcpy(longer, path, length);
        memcpy(longer + length, inside, sizeof inside);
        file = fopen(longer, "rb");
        free(longer);
    }
    return file ? file : fopen(path, "rb");
}

static int parse_untrapped(const char *content, size_t length, bsatlas_state *state)
{
    int (*volatile work)(const char *, size_t, bsatlas_state *) = parse;
    Traps caller;
    int status;
    hold_traps(&caller);
    status = work(content, length, state);
    restore_traps(&caller);
    return status;
}

int bsatlas_open(const char *path, bsatlas_state **state)
{
    char *content = NULL;
    size_t length = 0;
    FILE *file;
    int status;
    if (state) *state = NULL;
    if (!state || !path) return BSATLAS_BAD_ARGUMENT;
    file = open_file(path);
    if (!file) return BSATLAS_CANNOT_READ;
    status = read_file(file, &content, &length);
    fclose(file);
    if (!status) {
        *state = (bsatlas_state *)calloc(1, sizeof **state);
        status = *state ? parse_untrapped(content, length, *state) : (int)BSATLAS_NO_MEMORY;
    }
    free(content);
    if (status) {
        bsatlas_close(*state);
        *state = NULL;
    }
    return status;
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
