/* The lookups as a Python module, bsatlas.lookup.reader._c. compiled.py is its only caller. */
#include <Python.h>

#include "numbers.h"

#include "load.c"

#include "batch.h"
#include "lookup.h"

static int run(const bsatlas_state *state, int kind, const Batch *batch)
{
#ifdef HAS_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return run_avx2(state, kind, batch);
#endif
    return run_anywhere(state, kind, batch);
}

/* A state, and the numbers that it points into. */
typedef struct {
    bsatlas_state *state;
    Py_buffer numbers;
    int kind, width; /* of a value: 2 if it is complex, else 1 */
} Lookup;

static void release(PyObject *capsule)
{
    Lookup *lookup = (Lookup *)PyCapsule_GetPointer(capsule, NULL);
    bsatlas_close(lookup->state);
    PyBuffer_Release(&lookup->numbers);
    free(lookup);
}

static PyObject *load(PyObject *module, PyObject *arguments)
{
    Lookup *lookup = (Lookup *)calloc(1, sizeof(Lookup));
    PyObject *capsule = lookup ? PyCapsule_New(lookup, NULL, release) : PyErr_NoMemory();
    Cursor in = {NULL, NULL, NULL, BSATLAS_OK};
    (void)module;
    if (!capsule) return free(lookup), NULL;
    if (!PyArg_ParseTuple(arguments, "w*i", &lookup->numbers, &lookup->kind))
        return Py_DecRef(capsule), NULL;
    in.at = (const double *)lookup->numbers.buf;
    in.end = in.at + (size_t)lookup->numbers.len / sizeof(double);
    in.state = lookup->state = (bsatlas_state *)calloc(1, sizeof(bsatlas_state));
    if (!in.state) return Py_DecRef(capsule), PyErr_NoMemory();
    read_components(&in, in.state);
    read_tables(&in, in.state, FORMAT, "");
    require(&in, in.state->euclidean.panels.count + 2 <= MOST_PANELS);
    require(&in, in.state->minkowski.panels.count + in.state->cut.panels.count <= MOST_PANELS);
    require(&in, !(lookup->kind & AMPLITUDE) || in.state->propagators.numerator.terms);
    if (!require(&in, in.at == in.end)) {
        Py_DecRef(capsule);
        return PyErr_Format(PyExc_ValueError, "the reader does not take these tables");
    }
    lookup->width = 1 + (in.state->is_complex || lookup->kind & MINKOWSKI);
    return Py_BuildValue("Ni", capsule, lookup->width);
}

static PyObject *many(PyObject *module, PyObject *arguments)
{
    PyObject *capsule, *result = NULL;
    Py_buffer p, energy, values, errors;
    const Lookup *lookup;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "Oy*y*w*w*", &capsule, &p, &energy, &values, &errors))
        return NULL;
    lookup = (const Lookup *)PyCapsule_GetPointer(capsule, NULL);
    if (lookup && (energy.len == p.len || energy.len == 2 * p.len) &&
        errors.len == p.len * lookup->state->components &&
        values.len == errors.len * lookup->width) {
        const Batch batch = {(size_t)p.len / sizeof(double), energy.len > p.len ? 2 : 1,
                             (size_t)lookup->width, p.buf, energy.buf, values.buf, errors.buf};
        PyThreadState *waiting = PyEval_SaveThread();
        int met = run(lookup->state, lookup->kind, &batch);
        PyEval_RestoreThread(waiting);
        result = PyLong_FromLong(met);
    } else if (lookup) {
        PyErr_SetString(PyExc_ValueError, "the arrays differ in length");
    }
    PyBuffer_Release(&p), PyBuffer_Release(&energy);
    PyBuffer_Release(&values), PyBuffer_Release(&errors);
    return result;
}

/* A batch of one, so that a point has the same digits alone as among others. */
static PyObject *one(PyObject *module, PyObject *arguments)
{
    double p, energy[2], values[2 * BSATLAS_MAX_COMPONENTS], errors[BSATLAS_MAX_COMPONENTS];
    const Batch batch = {1, 2, 2, &p, energy, values, errors};
    PyObject *capsule, *list;
    const Lookup *lookup;
    int a;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "Oddd", &capsule, &p, energy, energy + 1)) return NULL;
    lookup = (const Lookup *)PyCapsule_GetPointer(capsule, NULL);
    if (!lookup) return NULL;
    if (run(lookup->state, lookup->kind, &batch) != 1 << BSATLAS_OK) Py_RETURN_NONE;
    list = PyList_New(lookup->state->components);
    for (a = 0; list && a < lookup->state->components; a++) {
        PyObject *item = Py_BuildValue("ddd", values[2 * a], values[2 * a + 1], errors[a]);
        if (!item) return Py_DecRef(list), NULL;
        PyList_SetItem(list, a, item);
    }
    return list;
}

static PyMethodDef methods[] = {
    {"load", load, METH_VARARGS, "(numbers, kind) -> a lookup, and the width of its values"},
    {"many", many, METH_VARARGS, "(lookup, p, energy, values, errors) -> the statuses, as bits"},
    {"one", one, METH_VARARGS, "(lookup, p, re, im) -> [(re, im, error)], or None if refused"},
    {NULL, NULL, 0, NULL},
};

/* The module has no state, and a lookup is only read once it is loaded, so no lock is needed. */
static PyModuleDef_Slot slots[] = {
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_c", .m_methods = methods,
                                 .m_slots = slots};

PyMODINIT_FUNC PyInit__c(void) { return PyModuleDef_Init(&definition); }
