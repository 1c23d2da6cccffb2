#include "array.h"

#include <string.h>

/* Returns 0 for a type that is not supported. The codes are those of Python's struct module. */
static onda_sample_format format_of(const Py_buffer *buffer)
{
    static const struct {
        const char *code;
        onda_sample_format format;
    } types[] = {{"f", ONDA_F32}, {"d", ONDA_F64}, {"h", ONDA_S16},
                 {"i", ONDA_S32}, {"l", ONDA_S32}, {"B", ONDA_U8}};
    const char *code = buffer->format ? buffer->format : "B";
    code += *code == '@' || *code == '=' || *code == (ONDA_LITTLE_ENDIAN ? '>' : '<');
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (strcmp(code, types[i].code) == 0 &&
            (size_t)buffer->itemsize == ONDA_SAMPLE_BYTES(types[i].format)) {
            return types[i].format;
        }
    }
    return 0;
}

static bool describe(array_view *view)
{
    const Py_buffer *buffer = &view->buffer;
    view->format = format_of(buffer);
    if (!view->format || buffer->ndim != 2 || buffer->shape[0] < 1 ||
        buffer->shape[0] > ONDA_MAX_CHANNELS) {
        PyErr_SetString(PyExc_ValueError, "the array's type or shape is not that of audio");
        return false;
    }
    view->channels = (int)buffer->shape[0];
    view->frames = (size_t)buffer->shape[1];
    view->channel_stride = view->channels > 1 ? buffer->strides[0] : buffer->itemsize;
    Py_ssize_t size = buffer->itemsize;
    bool is_interleaved = view->channel_stride == size &&
                          (view->frames == 1 || buffer->strides[1] == view->channels * size);
    bool is_planar = view->frames == 1 || buffer->strides[1] == size;
    bool is_aligned =
        ((uintptr_t)buffer->buf | (uintptr_t)view->channel_stride) % (size_t)size == 0;
    if (view->frames == 0 || (is_interleaved && is_aligned)) {
        return true;
    }
    if (!is_planar || !is_aligned) {
        PyErr_SetString(PyExc_ValueError, "the array is neither planar nor interleaved");
        return false;
    }
    view->format |= ONDA_PLANAR;
    view->planes = PyMem_Calloc((size_t)view->channels, sizeof *view->planes);
    return view->planes || PyErr_NoMemory();
}

bool array_acquire(array_view *view, PyObject *array, bool is_written)
{
    *view = (array_view){0};
    if (PyObject_GetBuffer(array, &view->buffer, is_written ? PyBUF_RECORDS : PyBUF_RECORDS_RO)) {
        return false;
    }
    if (!describe(view)) {
        array_release(view);
        return false;
    }
    return true;
}

void array_release(array_view *view)
{
    PyBuffer_Release(&view->buffer);
    PyMem_Free((void *)view->planes);
    *view = (array_view){0};
}

void *array_audio(array_view *view, size_t frame)
{
    char *samples = view->buffer.buf;
    size_t offset = frame * ONDA_SAMPLE_BYTES(view->format);
    if (!view->planes) {
        return samples + offset * (size_t)view->channels;
    }
    for (int c = 0; c < view->channels; c++) {
        view->planes[c] = samples + c * view->channel_stride + offset;
    }
    return (void *)view->planes;
}
