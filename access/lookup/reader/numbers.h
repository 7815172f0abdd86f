/* A state's tables from a list of numbers: those of the text file, without its words. */
#include "tables.h"

typedef double Item;
#include "place.h"

static void key(Cursor *in, const char *word) { (void)in, (void)word; }

static const char *text(Cursor *in, const char *stops)
{
    (void)in, (void)stops;
    return "";
}

/* They stay where they are, and the state may change them. */
static double *numbers(Cursor *in, double count)
{
    if (!require(in, count <= (double)(in->end - in->at))) return NULL;
    in->at += (size_t)count;
    return (double *)in->at - (size_t)count;
}

static double number(Cursor *in)
{
    const double *found = numbers(in, 1);
    return found ? *found : 0;
}
