#include "input.h"

#include <errno.h>
#include <string.h>

/* No file is this long, and the library can add two such positions without overflow. */
#define MAX_POSITION (INT64_C(1) << 61)

/* Copies what a file object's `read` returned. On failure it sets an exception. */
static int64_t copy_result(PyObject *result, void *bytes, size_t count)
{
    Py_buffer view;
    if (!PyObject_CheckBuffer(result)) {
        PyErr_Format(PyExc_TypeError, "the file's read() must return bytes, not %R",
                     Py_TYPE(result));
        return -EIO;
    }
    if (PyObject_GetBuffer(result, &view, PyBUF_SIMPLE) != 0) {
        return -EIO;
    }
    int64_t got = view.len;
    if ((size_t)got > count) {
        PyErr_Format(PyExc_ValueError, "the file's read(%zu) returned %zd bytes", count, view.len);
        got = -EIO;
    } else if (got > 0) {
        memcpy(bytes, view.buf, (size_t)got);
    }
    PyBuffer_Release(&view);
    return got;
}

static int64_t read_object(void *user, void *bytes, size_t count)
{
    job *self = user;
    if (!job_enter_callback(self)) {
        return -EIO;
    }
    /* A `read` that is written in C, as that of a pipe is, runs no signal handlers by itself. */
    PyObject *result =
        PyErr_CheckSignals() ? NULL : PyObject_CallFunction(self->read, "n", (Py_ssize_t)count);
    int64_t got = result ? copy_result(result, bytes, count) : -EIO;
    Py_XDECREF(result);
    job_leave_callback(self);
    return got;
}

static int64_t seek_object(void *user, int64_t offset, int whence)
{
    job *self = user;
    if (!job_enter_callback(self)) {
        return -EIO;
    }
    PyObject *result = PyObject_CallFunction(self->seek, "Li", (long long)offset, whence);
    int64_t position = result ? PyLong_AsLongLong(result) : -1;
    Py_XDECREF(result);
    if (!PyErr_Occurred()) {
        (void)require(position >= 0 && position <= MAX_POSITION,
                      "the file's tell() returned an impossible position");
    }
    job_leave_callback(self);
    return self->has_raised ? -EIO : position;
}

static bool has_no_input(const job *self)
{
    return require(!self->reader && !self->stream && !self->read && !self->contents.obj &&
                       !self->samples.buffer.obj && self->pushed_signal.channels == 0,
                   "the job has an input already");
}

static onda_status open_reader(job *self, const char *name, onda_reader_options options,
                               onda_error *error)
{
    onda_status status = ONDA_OK;
    if (self->read) {
        onda_stream_callbacks callbacks = {sizeof callbacks, read_object, NULL,
                                           self->seek ? seek_object : NULL};
        status = onda_stream_open_callbacks(&self->stream, name, &callbacks, self, error);
    } else if (self->contents.obj) {
        status = onda_stream_open_memory(&self->stream, name, self->contents.buf,
                                         (size_t)self->contents.len, error);
    }
    options.stream = self->stream;
    return status ? status : onda_reader_open(&self->reader, name, &options, error);
}

static PyObject *describe(const onda_reader *reader)
{
    const onda_file_info *info = onda_reader_info(reader);
    return Py_BuildValue("sdiLsiLO", info->type, info->signal.rate, info->signal.channels,
                         (long long)info->signal.frames, onda_coding_name(info->encoding.coding),
                         info->encoding.bits, (long long)info->bytes,
                         onda_reader_can_seek(reader) ? Py_True : Py_False);
}

PyObject *job_open_file(job *self, PyObject *arguments)
{
    onda_reader_options options = {.size = sizeof options, .log = job_reader_log(self)};
    PyObject *path = NULL;
    PyObject *contents = NULL;
    PyObject *read = NULL;
    PyObject *seek = NULL;
    char *name = NULL;
    int is_strict = 0;
    if (!has_no_input(self) ||
        !PyArg_ParseTuple(arguments, "SOOOzp|dii", &path, &contents, &read, &seek, &options.type,
                          &is_strict, &options.rate, &options.channels, &options.encoding.bits) ||
        PyBytes_AsStringAndSize(path, &name, NULL) != 0 ||
        (contents != Py_None && PyObject_GetBuffer(contents, &self->contents, PyBUF_SIMPLE) != 0)) {
        return NULL;
    }
    self->read = read != Py_None ? Py_NewRef(read) : NULL;
    self->seek = seek != Py_None ? Py_NewRef(seek) : NULL;
    options.flags = is_strict ? ONDA_STRICT : 0;
    onda_error error;
    job_release_gil(self);
    onda_status status = open_reader(self, name, options, &error);
    job_acquire_gil(self);
    return job_succeeded(self, status, &error, true, path) ? describe(self->reader) : NULL;
}

PyObject *job_open_samples(job *self, PyObject *arguments)
{
    array_view *samples = &self->samples;
    PyObject *array = NULL;
    onda_signal signal = {0};
    if (!has_no_input(self) || !PyArg_ParseTuple(arguments, "Od", &array, &signal.rate) ||
        !array_acquire(samples, array, false)) {
        return NULL;
    }
    signal.channels = samples->channels;
    signal.frames = (int64_t)samples->frames;
    onda_error error;
    onda_status status = onda_reader_open_samples(&self->reader, samples->format,
                                                  array_audio(samples, 0), &signal, &error);
    return job_succeeded(self, status, &error, false, NULL) ? describe(self->reader) : NULL;
}

PyObject *job_open_pushed(job *self, PyObject *arguments)
{
    onda_signal *signal = &self->pushed_signal;
    if (!has_no_input(self) ||
        !PyArg_ParseTuple(arguments, "di", &signal->rate, &signal->channels)) {
        return NULL;
    }
    Py_RETURN_NONE;
}

PyObject *job_tags(job *self, PyObject *arguments)
{
    (void)arguments;
    const onda_tags *tags = self->reader ? onda_reader_info(self->reader)->tags : NULL;
    PyObject *list = PyList_New((Py_ssize_t)onda_tags_count(tags));
    for (size_t i = 0; list && i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        const char *value = onda_tags_value(tags, i);
        PyObject *tag =
            Py_BuildValue("NN", text_of(key, strlen(key)), text_of(value, strlen(value)));
        if (!tag || PyList_SetItem(list, (Py_ssize_t)i, tag) != 0) {
            Py_CLEAR(list);
        }
    }
    return list;
}

PyObject *job_is_damaged(job *self, PyObject *arguments)
{
    (void)arguments;
    return PyBool_FromLong(self->reader && onda_reader_damage(self->reader));
}

void job_close_input(job *self)
{
    onda_reader_close(self->reader);
    onda_stream_close(self->stream);
    self->reader = NULL;
    self->stream = NULL;
    array_release(&self->samples);
    PyBuffer_Release(&self->contents);
    Py_CLEAR(self->read);
    Py_CLEAR(self->seek);
}
