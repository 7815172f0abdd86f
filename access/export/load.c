/* Reading a state's text file. */
#include "tables.h"

#define SIGNATURE "bsatlas-export "
#define SEAL "\nchecksum "
#define MAX_FILE_BYTES ((size_t)1 << 28)
#define MAX_COUNT 100000
#define MAX_DIGITS 40

/* A place in the text. After the first fault every read gives a harmless value, so that the
 * status needs a look only before the values are used. */
typedef struct {
    const char *at, *end;
    bsatlas_state *state;
    int status;
} Cursor;

static int require(Cursor *in, int condition)
{
    if (!condition && !in->status) in->status = BSATLAS_DAMAGED;
    return !in->status;
}

/* Each item takes up a character of the file at least, which bounds what a bad count can cost. */
static void *allocate(Cursor *in, double count, size_t size)
{
    Block *block;
    if (!require(in, count <= (double)(in->end - in->at))) return NULL;
    block = (Block *)calloc(1, sizeof(Block) + (size_t)count * size);
    if (!block) {
        in->status = BSATLAS_NO_MEMORY;
        return NULL;
    }
    block->next = in->state->blocks;
    in->state->blocks = block;
    return block + 1;
}

/* Move past blanks and comments, and give the length of what follows, up to one of `stops`. */
static size_t next(Cursor *in, const char *stops)
{
    size_t length;
    for (in->at += strspn(in->at, " \n"); *in->at == '#'; in->at += strspn(in->at, " \n"))
        in->at += strcspn(in->at, "\n");
    length = strcspn(in->at, stops);
    return require(in, length > 0) ? length : 0;
}

static const char *text(Cursor *in, const char *stops)
{
    size_t length = next(in, stops);
    char *copy = (char *)allocate(in, (double)length + 1, 1);
    if (!copy) return "";
    memcpy(copy, in->at, length);
    in->at += length;
    return copy;
}

static int accept_word(Cursor *in, const char *word)
{
    size_t length = next(in, " \n");
    if (length != strlen(word) || memcmp(in->at, word, length)) return 0;
    in->at += length;
    return 1;
}

static void key(Cursor *in, const char *word) { require(in, accept_word(in, word)); }

/* strtod wants the locale's decimal point, so it is given none: 1.25e-3 becomes 125e-5. */
static double number(Cursor *in)
{
    char plain[MAX_DIGITS + 24], *stop;
    size_t length, i, kept = 0;
    long exponent = 0, decimals = 0;
    int after_point = 0;
    double value;
    if (accept_word(in, "nan")) return (double)NAN;
    if (accept_word(in, "inf")) return HUGE_VAL;
    length = next(in, " \n");
    if (!require(in, length <= MAX_DIGITS && strspn(in->at, "0123456789+-.e") == length)) return 0;
    for (i = 0; i < length && in->at[i] != 'e'; i++) {
        decimals += after_point;
        if (in->at[i] == '.') require(in, !after_point++);
        else plain[kept++] = in->at[i];
    }
    if (i < length) {
        exponent = strtol(in->at + i + 1, &stop, 10);
        if (!require(in, stop == in->at + length && exponent > -999 && exponent < 999)) return 0;
    }
    snprintf(plain + kept, sizeof plain - kept, "e%ld", exponent - decimals);
    value = strtod(plain, &stop);
    in->at += length;
    return require(in, *stop == '\0') ? value : 0;
}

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

static const double *numbers(Cursor *in, double count)
{
    double *values = (double *)allocate(in, count, sizeof(double));
    size_t i;
    for (i = 0; !in->status && i < (size_t)count; i++) values[i] = number(in);
    return values;
}

static const double *array_of(Cursor *in, const char *word, double count)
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

static void read_minkowski(Cursor *in, Minkowski *table, double functions)
{
    static const char axes[3][12] = {"p_cells", "sigma_cells", "angle_cells"};
    const Panels *panels = &table->panels;
    double cells = 1;
    int axis;
    table->terms = count_of(in, "minkowski", 0, MAX_TERMS);
    if (!table->terms) return;
    read_panels(in, &table->panels);
    table->heavy = value_of(in, "heavy");
    table->half_mass = value_of(in, "half_mass");
    table->gap = sqrt((table->heavy - table->half_mass) * (table->heavy + table->half_mass));
    table->p_max = value_of(in, "p_max");
    table->p0_max = value_of(in, "p0_max");
    table->sigmas = array_of(in, "sigmas", table->terms);
    table->coefficients =
        array_of(in, "coefficients", functions * panels->count * panels->order * table->terms);
    for (axis = 0; axis < 3; axis++) {
        table->cells[axis] = count_of(in, axes[axis], 1, MAX_COUNT);
        table->edges[axis] = numbers(in, table->cells[axis] + 1);
        cells *= table->cells[axis];
    }
    table->errors = array_of(in, "errors", functions * cells);
}

static void read_propagators(Cursor *in, Propagators *pair, int components)
{
    Monomial *list;
    int i, k;
    pair->terms = count_of(in, "propagators", 0, MAX_COUNT);
    if (!pair->terms) return;
    pair->constituent = value_of(in, "constituent");
    pair->mass = value_of(in, "mass");
    pair->mass_error = value_of(in, "mass_error");
    key(in, "numerator");
    list = (Monomial *)allocate(in, pair->terms, sizeof(Monomial));
    for (i = 0; !in->status && i < pair->terms; i++) {
        list[i].row = integer(in, 0, components - 1);
        list[i].column = integer(in, 0, components - 1);
        for (k = 0; k < 3; k++) list[i].powers[k] = integer(in, 0, 2);
        list[i].factor = number(in);
    }
    pair->numerator = list;
}

static int parse(const char *content, size_t length, bsatlas_state *state)
{
    Cursor cursor = {content + strlen(SIGNATURE), content + length, state, BSATLAS_OK};
    Cursor *in = &cursor;
    if (integer(in, 1, MAX_COUNT) > FORMAT) return BSATLAS_TOO_NEW;
    key(in, "name");
    state->name = text(in, "\n");
    read_components(in, state);
    read_observables(in, state);
    read_fits(in, state);
    read_euclidean(in, &state->euclidean, state->functions);
    read_minkowski(in, &state->minkowski, state->functions);
    read_propagators(in, &state->propagators, state->components);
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
