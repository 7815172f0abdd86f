/* A batch, under the name RUN. Points wait by table and panel, until they fill the lanes. */
#include "batch.h"
#include "maps.c"
#include "vertex.c"

typedef struct {
    int count;
    size_t index[WIDTH];
} Queue;

typedef struct {
    const bsatlas_state *state;
    const Batch *batch;
    int kind, met;
    Queue queue[TABLES][MOST_PANELS];
} Work;

static Complex p4_at(const Work *work, size_t index)
{
    const size_t parts = work->batch->energy_parts;
    const double *given = work->batch->energy + index * parts;
    const Complex energy = {given[0], parts > 1 ? given[1] : 0};
    return work->kind & MINKOWSKI ? times_i(energy) : energy;
}

/* `values` is not read if the point is refused. */
static inline void deliver(Work *work, size_t index, int status, const Values *values, int i)
{
    const Batch *batch = work->batch;
    const size_t parts = batch->value_parts;
    int a;
    work->met |= 1 << status;
    for (a = 0; status && a < work->state->components; a++, index += batch->count)
        batch->values[index * parts] = batch->values[index * parts + parts - 1] =
            batch->errors[index] = (double)NAN;
    for (a = 0; !status && a < work->state->components; a++, index += batch->count) {
        batch->values[index * parts] = LANE(values->re[a]);
        if (parts > 1) batch->values[index * parts + 1] = LANE(values->im[a]);
        batch->errors[index] = LANE(values->error[a]);
    }
}

static void flush(Work *work, int table, size_t panel);

static inline void enqueue(Work *work, int table, size_t index)
{
    const size_t panel = panel_of(work->state, table, work->batch->p[index], p4_at(work, index));
    Queue *queue = &work->queue[table][panel];
    queue->index[queue->count++] = index;
    if (queue->count == WIDTH) flush(work, table, panel);
}

static void flush(Work *work, int table, size_t panel)
{
    const bsatlas_state *state = work->state;
    const Queue queue = work->queue[table][panel];
    Points at;
    Values values;
    int i, passed_on = 0;
    work->queue[table][panel].count = 0;
    EACH_LANE {
        const size_t index = queue.index[i < queue.count ? i : 0];
        at.p[i] = work->batch->p[index];
        at.p4[i] = p4_at(work, index);
    }
    tabulated(state, table, panel, &at, &values);
    if (table == MINKOWSKI_TABLE && work->kind & FEYNMAN)
        for (i = 0; i < queue.count; i++) passed_on |= cut_is_better(state, &at, &values, i) << i;
    if (work->kind & AMPLITUDE || state->basis) presented(state, work->kind, &at, &values);
    for (i = 0; i < queue.count; i++) {
        if (passed_on >> i & 1) enqueue(work, CUT_TABLE, queue.index[i]);
        else deliver(work, queue.index[i], values.status[i], &values, i);
    }
}

int RUN(const bsatlas_state *state, int kind, const Batch *batch)
{
    Work work = {state, batch, kind, 0, {{{0, {0}}}}};
    size_t index, panel;
    int table;
    for (index = 0; index < batch->count; index++) {
        const Complex p4 = p4_at(&work, index);
        if (is_momentum(batch->p[index], p4)) enqueue(&work, table_for(p4), index);
        else deliver(&work, index, BSATLAS_BAD_ARGUMENT, NULL, 0);
    }
    for (table = 0; table < TABLES; table++)
        for (panel = 0; panel < MOST_PANELS; panel++)
            if (work.queue[table][panel].count) flush(&work, table, panel);
    return work.met;
}
