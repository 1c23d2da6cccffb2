/* The module onda._onda: the type Job, and the library's lists and limits. */
#include "chain.h"
#include "input.h"
#include "output.h"

#include <stdlib.h>
#include <string.h>

static PyObject *job_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords)
{
    (void)keywords;
    PyObject *poll = NULL;
    job *self =
        PyArg_ParseTuple(arguments, "O", &poll) ? (job *)PyType_GenericAlloc(type, 0) : NULL;
    if (self) {
        self->poll = Py_NewRef(poll);
    }
    return (PyObject *)self;
}

static PyObject *job_close(job *self, PyObject *arguments)
{
    (void)arguments;
    job_free_chain(self);
    job_close_input(self);
    Py_RETURN_NONE;
}

static PyObject *job_take_warnings(job *self, PyObject *arguments)
{
    (void)arguments;
    PyObject *warnings = self->warnings ? self->warnings : PyTuple_New(0);
    self->warnings = NULL;
    return warnings;
}

static PyObject *job_report(job *self, PyObject *arguments)
{
    (void)arguments;
    size_t count = 0;
    const char *text = self->report ? onda_stream_bytes(self->report, &count) : NULL;
    return text_of(text, count);
}

/* A file object may refer to the job that reads it, so the garbage collector must see it. */
static int job_traverse(PyObject *object, visitproc visit, void *arg)
{
    const job *self = (job *)object;
    Py_VISIT(Py_TYPE(object));
    Py_VISIT(self->poll);
    Py_VISIT(self->read);
    Py_VISIT(self->seek);
    return 0;
}

static void job_dealloc(PyObject *object)
{
    job *self = (job *)object;
    PyTypeObject *type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    job_free_chain(self);
    job_close_input(self);
    Py_XDECREF(self->poll);
    Py_XDECREF(self->warnings);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

/* A method can lose the GIL or call Python, so another call could otherwise free what it uses. */
static PyObject *call_alone(PyObject *(*method)(job *, PyObject *), job *self, PyObject *arguments)
{
    if (self->is_busy) {
        PyErr_SetString(PyExc_RuntimeError, "the object is in use by another call");
        return NULL;
    }
    self->is_busy = true;
    self->has_raised = false;
    PyObject *result = method(self, arguments);
    self->is_busy = false;
    return result;
}

/* clang-format off */
#define EACH_METHOD(f) \
    f(open_file) f(open_samples) f(open_pushed) f(tags) f(is_damaged) \
    f(make_chain) f(start) f(read) f(skip) f(push) f(parameter) f(write) \
    f(take_warnings) f(report) f(close)
/* clang-format on */

#define DEFINE_METHOD(name)                                                                        \
    static PyObject *call_##name(PyObject *self, PyObject *arguments)                              \
    {                                                                                              \
        return call_alone(job_##name, (job *)self, arguments);                                     \
    }
EACH_METHOD(DEFINE_METHOD)

#define LIST_METHOD(name) {#name, call_##name, METH_VARARGS, NULL},
static PyMethodDef job_methods[] = {EACH_METHOD(LIST_METHOD){0}};

/* Python's slots hold functions as void *, which ISO C does not allow for. */
#define SLOT(id, function)                                                                         \
    {                                                                                              \
        id, __extension__(void *)(function)                                                        \
    }
static PyType_Slot job_slots[] = {SLOT(Py_tp_new, job_new),
                                  SLOT(Py_tp_dealloc, job_dealloc),
                                  SLOT(Py_tp_traverse, job_traverse),
                                  {Py_tp_methods, job_methods},
                                  {0}};

static PyType_Spec job_spec = {"onda._onda.Job", sizeof(job), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, job_slots};

static PyObject *split_words(PyObject *module, PyObject *line)
{
    (void)module;
    char *text = NULL;
    char **argv = NULL;
    int argc = 0;
    onda_error error;
    if (PyBytes_AsStringAndSize(line, &text, NULL) != 0 ||
        !job_succeeded(NULL, onda_split_words(text, &argc, &argv, &error), &error, false, NULL)) {
        return NULL;
    }
    PyObject *words = PyTuple_New(argc);
    for (int i = 0; words && i < argc; i++) {
        PyObject *word = PyBytes_FromString(argv[i]);
        if (!word || PyTuple_SetItem(words, i, word) != 0) {
            Py_CLEAR(words);
        }
    }
    free((void *)argv);
    return words;
}

/* The codings in the order of their numbers. Past the last, the name is that of the default. */
static const char *coding_at(size_t index)
{
    const char *name = onda_coding_name((onda_coding)index);
    return index > 0 && strcmp(name, onda_coding_name(ONDA_CODING_DEFAULT)) == 0 ? NULL : name;
}

/* Takes the reference to `value`, which may be NULL. */
static bool add_value(PyObject *module, const char *name, PyObject *value)
{
    bool succeeded = PyModule_AddObjectRef(module, name, value) == 0;
    Py_XDECREF(value);
    return succeeded;
}

static PyObject *list_of(const char *(*name_at)(size_t index))
{
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && name_at(i); i++) {
        PyObject *name = PyUnicode_FromString(name_at(i));
        if (!name || PyList_Append(list, name) != 0) {
            Py_CLEAR(list);
        }
        Py_XDECREF(name);
    }
    return list;
}

static bool add_members(PyObject *module)
{
    decode_error = PyErr_NewExceptionWithDoc(
        "onda.DecodeError",
        "The source is not audio, needs a library that is missing, or is damaged and was read "
        "with strict=True.",
        PyExc_RuntimeError, NULL);
    return add_value(module, "DecodeError", Py_XNewRef(decode_error)) &&
           add_value(module, "Job", PyType_FromSpec(&job_spec)) &&
           add_value(module, "VERSION", PyUnicode_FromString(ONDA_VERSION)) &&
           add_value(module, "EFFECTS", list_of(onda_effect_list)) &&
           add_value(module, "FILE_TYPES", list_of(onda_file_type)) &&
           add_value(module, "CODINGS", list_of(coding_at)) &&
           add_value(module, "MAX_CHANNELS", PyLong_FromLong(ONDA_MAX_CHANNELS)) &&
           add_value(module, "MIN_RATE", PyFloat_FromDouble(ONDA_MIN_RATE)) &&
           add_value(module, "MAX_RATE", PyFloat_FromDouble(ONDA_MAX_RATE)) &&
           add_value(module, "ENDLESS", PyLong_FromLongLong(ONDA_ENDLESS)) &&
           add_value(module, "KEEP_LIVE", PyLong_FromLong(ONDA_KEEP_LIVE)) &&
           add_value(module, "NO_ADDED_STEPS", PyLong_FromLong(ONDA_NO_ADDED_STEPS));
}

PyMODINIT_FUNC PyInit__onda(void);

PyMODINIT_FUNC PyInit__onda(void)
{
    static PyMethodDef functions[] = {{"split_words", split_words, METH_O, NULL}, {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "onda._onda", .m_size = -1,
                                     .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && !add_members(module)) {
        Py_CLEAR(module);
    }
    return module;
}
