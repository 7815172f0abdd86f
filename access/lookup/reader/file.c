/* Opening a state's text file. */
#include "cursor.h"
#include "load.c"

#define SIGNATURE "bsatlas-export "
#define SEAL "\nchecksum "
#define MAX_FILE_BYTES ((size_t)1 << 28)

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

static int parse(const char *content, size_t length, const char *basis, bsatlas_state *state)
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
    read_tables(in, state, format, basis);
    if (format >= 2) read_sums(in, state);
    key(in, "checksum");
    if (!in->status && !state->basis && strcmp(basis, "dirac")) return BSATLAS_UNAVAILABLE;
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

static int parse_untrapped(const char *content, size_t length, const char *basis,
                           bsatlas_state *state)
{
    int (*volatile work)(const char *, size_t, const char *, bsatlas_state *) = parse;
    Traps caller;
    int status;
    hold_traps(&caller);
    status = work(content, length, basis, state);
    restore_traps(&caller);
    return status;
}

int bsatlas_open_basis(const char *path, const char *basis, bsatlas_state **state)
{
    char *content = NULL;
    size_t length = 0;
    FILE *file;
    int status;
    if (state) *state = NULL;
    if (!state || !path || !basis) return BSATLAS_BAD_ARGUMENT;
    file = open_file(path);
    if (!file) return BSATLAS_CANNOT_READ;
    status = read_file(file, &content, &length);
    fclose(file);
    if (!status) {
        *state = (bsatlas_state *)calloc(1, sizeof **state);
        status = *state ? parse_untrapped(content, length, basis, *state) : (int)BSATLAS_NO_MEMORY;
    }
    free(content);
    if (status) {
        bsatlas_close(*state);
        *state = NULL;
    }
    return status;
}

int bsatlas_open(const char *path, bsatlas_state **state)
{
    return bsatlas_open_basis(path, "dirac", state);
}
