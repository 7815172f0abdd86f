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

/* The components stand `step` apart. */
static inline void deliver(Work *work, size_t index, int status, Field field, size_t step)
{
    const Batch *batch = work->batch;
    const size_t parts = batch->value_parts, end = (size_t)work->state->components * batch->count;
    double nan = (double)NAN;
    work->met |= 1 << status;
    if (status) field.re = field.im = field.error = &nan, step = 0;
    for (; index < end; index += batch->count) {
        batch->values[index * parts] = *field.re;
        if (parts > 1) batch->values[index * parts + 1] = *field.im;
        batch->errors[index] = *field.error;
        field.re += step, field.im += step, field.error += step;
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
    Components room[6];
    const Field source = {room[0], room[1], room[2]}, image = {room[3], room[4], room[5]};
    Points at;
    Values values;
    int i;
    work->queue[table][panel].count = 0;
    EACH_LANE {
        const size_t index = queue.index[i < queue.count ? i : 0];
        at.p[i] = work->batch->p[index];
        at.p4[i] = p4_at(work, index);
    }
    tabulated(state, table, panel, &at, &values);
    for (i = 0; i < queue.count; i++) {
        const Field lane = {(double *)values.re + i, (double *)values.im + i,
                            (double *)values.error + i};
        const int rival = table == MINKOWSKI_TABLE && work->kind & FEYNMAN;
        if (rival && cut_is_better(state, &at, &values, i)) {
            enqueue(work, CUT_TABLE, queue.index[i]);
        } else if (values.status[i] || !(work->kind & AMPLITUDE || state->basis)) {
            deliver(work, queue.index[i], values.status[i], lane, WIDTH);
        } else {
            int status;
            take(state, &values, i, source);
            status = presented(state, at.p[i], at.p4[i], work->kind, source, image);
            deliver(work, queue.index[i], status, image, 1);
        }
    }
}

int RUN(const bsatlas_state *state, int kind, const Batch *batch)
{
    const Field nothing = {NULL, NULL, NULL};
    Work work = {state, batch, kind, 0, {{{0, {0}}}}};
    size_t index, panel;
    int table;
    for (index = 0; index < batch->count; index++) {
        const Complex p4 = p4_at(&work, index);
        if (is_momentum(batch->p[index], p4)) enqueue(&work, table_for(p4), index);
        else deliver(&work, index, BSATLAS_BAD_ARGUMENT, nothing, 0);
    }
    for (table = 0; table < TABLES; table++)
        for (panel = 0; panel < MOST_PANELS; panel++)
            if (work.queue[table][panel].count) flush(&work, table, panel);
    return work.met;
}
