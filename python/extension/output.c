#include "output.h"

#include "chain.h"

/* Copies a list of (key, value). The caller frees *tags, also on failure. */
static bool copy_tags(const job *self, PyObject *list, onda_tags **tags)
{
    onda_error error;
    onda_status status = onda_tags_create(tags, &error);
    for (Py_ssize_t i = 0; status == ONDA_OK && i < PyList_Size(list); i++) {
        const char *key = NULL;
        const char *value = NULL;
        if (!PyArg_ParseTuple(PyList_GetItem(list, i), "ss", &key, &value)) {
            return false;
        }
        status = onda_tags_add(*tags, key, value, &error);
    }
    return job_succeeded(self, status, &error, false, NULL);
}

static onda_status write_all(job *self, const char *name, bool is_in_memory,
                             onda_writer_options *options, onda_error *error)
{
    onda_status status =
        is_in_memory ? onda_stream_open_buffer(&options->stream, name, error) : ONDA_OK;
    status = status ? status : onda_chain_open_output(self->chain, name, options, error);
    return status ? status : onda_chain_run(self->chain, error);
}

PyObject *job_write(job *self, PyObject *arguments)
{
    onda_writer_options options = {.size = sizeof options};
    PyObject *path = NULL;
    PyObject *tag_list = NULL;
    char *name = NULL;
    int is_in_memory = 0;
    int coding = 0;
    double compression = 0;
    if (!PyArg_ParseTuple(arguments, "SpziiO!|d", &path, &is_in_memory, &options.type, &coding,
                          &options.encoding.bits, &PyList_Type, &tag_list, &compression) ||
        PyBytes_AsStringAndSize(path, &name, NULL) != 0 || !job_has_chain(self)) {
        return NULL;
    }
    options.encoding.coding = (onda_coding)coding;
    options.compression = PyTuple_Size(arguments) > 6 ? &compression : NULL;
    onda_tags *tags = NULL;
    PyObject *result = NULL;
    if (copy_tags(self, tag_list, &tags)) {
        options.tags = tags;
        onda_error error;
        job_release_gil(self);
        onda_status status = write_all(self, name, is_in_memory, &options, &error);
        job_acquire_gil(self);
        if (job_succeeded(self, status, &error, false, path)) {
            size_t count = 0;
            const char *bytes = is_in_memory ? onda_stream_bytes(options.stream, &count) : NULL;
            result = PyBytes_FromStringAndSize(bytes, (Py_ssize_t)count);
        }
    }
    job_free_chain(self);
    onda_stream_close(options.stream);
    onda_tags_free(tags);
    return result;
}
