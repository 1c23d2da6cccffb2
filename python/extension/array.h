/* A view of a Python array as libonda's samples. */
#ifndef ONDA_PYTHON_ARRAY_H
#define ONDA_PYTHON_ARRAY_H

#include <Python.h>

#include <onda/samples.h>

/* A zeroed view holds nothing. */
typedef struct array_view {
    Py_buffer buffer;
    onda_sample_format format;
    int channels;
    size_t frames;
    ptrdiff_t channel_stride; /* In bytes. */
    void **planes;            /* NULL unless the format is planar. */
} array_view;

/* Takes a view of an array of shape (channels, frames) that is planar or interleaved. On failure
 * it sets an exception and holds nothing. */
bool array_acquire(array_view *view, PyObject *array, bool is_written);
void array_release(array_view *view);

/* Returns the `audio` argument of libonda's functions for the frames from `frame` on. It is valid
 * until the next call. This does not need the GIL. */
void *array_audio(array_view *view, size_t frame);

#endif
