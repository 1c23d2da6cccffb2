/* The methods of a Job that open and describe its input. */
#ifndef ONDA_PYTHON_INPUT_H
#define ONDA_PYTHON_INPUT_H

#include "job.h"

PyObject *job_open_file(job *self, PyObject *arguments);
PyObject *job_open_samples(job *self, PyObject *arguments);
PyObject *job_open_pushed(job *self, PyObject *arguments);
PyObject *job_tags(job *self, PyObject *arguments);
PyObject *job_is_damaged(job *self, PyObject *arguments);

/* The chain must be freed first. */
void job_close_input(job *self);

#endif
