/* Words, numbers and arrays from the text of a file. */
#include "tables.h"

#define MAX_DIGITS 40

/* A place in the text. */
typedef char Item;
#include "place.h"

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

/* Most numbers of a large file are short integers, which take this quicker way. */
static int accept_integer(Cursor *in, double *value)
{
    const char *at = in->at, *digits;
    uint64_t whole = 0;
    while (*at == ' ' || *at == '\n') at++;
    digits = at + (*at == '-');
    *value = *at == '-' ? -1 : 1;
    for (at = digits; *at >= '0' && *at <= '9'; at++) whole = 10 * whole + (uint64_t)(*at - '0');
    if (in->status || at == digits || at - digits > 15 || (*at != ' ' && *at != '\n')) return 0;
    *value *= (double)whole;
    in->at = at;
    return 1;
}

/* strtod wants the locale's decimal point, so it is given none: 1.25e-3 becomes 125e-5. */
static double number(Cursor *in)
{
    char plain[MAX_DIGITS + 24], *stop;
    size_t length, i, kept = 0;
    long exponent = 0, decimals = 0;
    int after_point = 0;
    double value;
    if (accept_integer(in, &value)) return value;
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

static double *numbers(Cursor *in, double count)
{
    double *values = (double *)allocate(in, count, sizeof(double));
    size_t i;
    for (i = 0; !in->status && i < (size_t)count; i++) values[i] = number(in);
    return values;
}
