/* A place in a list of Items, from which a state is read. After the first fault every read gives a
 * harmless value, so that the status needs a look only before the values are used. */
typedef struct {
    const Item *at, *end;
    bsatlas_state *state;
    int status;
} Cursor;

static int require(Cursor *in, int condition)
{
    if (!condition && !in->status) in->status = BSATLAS_DAMAGED;
    return !in->status;
}

/* Each thing read takes up an Item at least, which bounds what a bad count can cost. */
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
