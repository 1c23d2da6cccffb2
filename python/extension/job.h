/* A Job owns one input and the chain that reads it. onda/_onda.pyi documents its methods.
 *
 * A method releases the GIL around each call of libonda that may take long. The library's callbacks
 * run on the same thread, and take the GIL back while they use Python. If one raises an exception,
 * that stays set and no later callback uses Python, so the method raises it unchanged. */
#ifndef ONDA_PYTHON_JOB_H
#define ONDA_PYTHON_JOB_H

#include "array.h"

#include <onda/chain.h>

typedef struct job {
    PyObject base;
    bool is_busy;          /* A method is running. */
    bool has_raised;       /* A callback of that method has set an exception. */
    PyThreadState *thread; /* NULL while this thread holds the GIL. */
    double next_poll;      /* When to look for signals again, in seconds. */
    PyObject *poll;        /* None, or a function that may raise to end a long call. */
    PyObject *warnings;    /* NULL, or a list of (text, whether the reader gave it). */

    PyObject *read; /* A file object's functions, or NULL. */
    PyObject *seek;
    Py_buffer contents; /* A file in memory. */
    array_view samples; /* The input, or the block that was last pushed. */
    onda_stream *stream;
    onda_reader *reader; /* NULL if the input is pushed. */
    onda_signal pushed_signal;

    onda_chain *chain;
    onda_cache *cache;
    onda_stream *report;
    int channels;           /* Those of the result, once the chain is started. */
    int64_t max_drained;    /* The samples that effects may drain without giving a result. */
    int64_t drained_before; /* Those that they had drained when the last result came. */
} job;

/* The class onda.DecodeError. */
extern PyObject *decode_error;

void job_release_gil(job *self);
void job_acquire_gil(job *self);

/* Brackets a callback's use of Python. job_enter_callback returns false, and job_leave_callback
 * must then not be called, if Python cannot be used now. */
bool job_enter_callback(job *self);
void job_leave_callback(job *self);

/* Runs Python's signal handlers and the job's `poll` if they are due, and returns whether an
 * exception is set. Call it without the GIL. */
bool job_is_interrupted(job *self);

/* Logs that add to the job's warnings. */
onda_log job_reader_log(job *self);
onda_log job_chain_log(job *self);

/* Returns true if the call succeeded and no callback raised. Otherwise an exception is set.
 * @param is_decoding Whether what is unsupported is the audio's fault, and not an argument's.
 * @param path NULL, or the file's name as bytes, for an OSError's `filename`. */
bool job_succeeded(const job *self, onda_status status, const onda_error *error, bool is_decoding,
                   PyObject *path);

/* Sets a ValueError and returns false unless the condition holds. */
bool require(bool condition, const char *message);

/* Decodes text from the library, which may quote bytes that are not UTF-8. */
PyObject *text_of(const char *text, size_t length);

#endif
