#include "job.h"

#include <string.h>
#include <time.h>

/* Taking the GIL can mean waiting 5 ms for another thread, so it is not done often. */
#define POLL_SECONDS 0.05

PyObject *decode_error;

void job_release_gil(job *self)
{
    self->thread = PyEval_SaveThread();
}

void job_acquire_gil(job *self)
{
    PyEval_RestoreThread(self->thread);
    self->thread = NULL;
}

bool job_enter_callback(job *self)
{
    if (!self->thread || self->has_raised) {
        return false;
    }
    job_acquire_gil(self);
    return true;
}

void job_leave_callback(job *self)
{
    self->has_raised = PyErr_Occurred() != NULL;
    job_release_gil(self);
}

bool job_is_interrupted(job *self)
{
    struct timespec time = {0};
    (void)timespec_get(&time, TIME_UTC);
    double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    if (self->next_poll == 0 || self->next_poll > now + 2 * POLL_SECONDS) {
        self->next_poll = now + POLL_SECONDS; /* This is the first call, or the clock was set. */
    } else if (now >= self->next_poll && job_enter_callback(self)) {
        if (PyErr_CheckSignals() == 0 && self->poll != Py_None) {
            Py_XDECREF(PyObject_CallNoArgs(self->poll));
        }
        job_leave_callback(self);
        self->next_poll = 0;
    }
    return self->has_raised;
}

PyObject *text_of(const char *text, size_t length)
{
    return PyUnicode_DecodeUTF8(text ? text : "", (Py_ssize_t)length, "backslashreplace");
}

static void add_warning(job *self, const char *message, bool is_from_reader)
{
    if (!job_enter_callback(self)) {
        return;
    }
    self->warnings = self->warnings ? self->warnings : PyList_New(0);
    PyObject *warning = self->warnings ? Py_BuildValue("(NO)", text_of(message, strlen(message)),
                                                       is_from_reader ? Py_True : Py_False)
                                       : NULL;
    if (warning) {
        (void)PyList_Append(self->warnings, warning); /* A failure leaves its exception set. */
        Py_DECREF(warning);
    }
    job_leave_callback(self);
}

static void warn_from_reader(void *self, const char *message)
{
    add_warning(self, message, true);
}

static void warn_from_chain(void *self, const char *message)
{
    add_warning(self, message, false);
}

onda_log job_reader_log(job *self)
{
    return (onda_log){warn_from_reader, self};
}

onda_log job_chain_log(job *self)
{
    return (onda_log){warn_from_chain, self};
}

static PyObject *exception_type(onda_status status, bool is_decoding)
{
    switch (status) {
    case ONDA_ERROR_MEMORY:
        return PyExc_MemoryError;
    case ONDA_ERROR_IO:
        return PyExc_OSError;
    case ONDA_ERROR_DATA:
    case ONDA_ERROR_UNSUPPORTED:
        return is_decoding ? decode_error : PyExc_ValueError;
    default:
        return PyExc_ValueError;
    }
}

/* Given an errno value, OSError makes the subclass for it. */
static PyObject *make_exception(PyObject *type, const onda_error *error, PyObject *path)
{
    const char *name = path ? PyBytes_AsString(path) : NULL;
    if (error->system_error != 0 && name && strstr(error->message, name)) {
        return PyObject_CallFunction(type, "isN", error->system_error,
                                     strerror(error->system_error),
                                     PyUnicode_DecodeFSDefault(name));
    }
    PyObject *message = text_of(error->message, strlen(error->message));
    return error->system_error != 0
               ? PyObject_CallFunction(type, "iN", error->system_error, message)
               : PyObject_CallFunction(type, "N", message);
}

bool job_succeeded(const job *self, onda_status status, const onda_error *error, bool is_decoding,
                   PyObject *path)
{
    if (self && self->has_raised) {
        return false;
    }
    if (status == ONDA_OK) {
        return true;
    }
    PyObject *exception = make_exception(exception_type(status, is_decoding), error, path);
    if (exception) {
        PyErr_SetObject((PyObject *)Py_TYPE(exception), exception);
        Py_DECREF(exception);
    }
    return false;
}

bool require(bool condition, const char *message)
{
    if (!condition) {
        PyErr_SetString(PyExc_ValueError, message);
    }
    return condition;
}
