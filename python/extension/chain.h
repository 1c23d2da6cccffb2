/* The methods of a Job that make its chain and move audio through it. */
#ifndef ONDA_PYTHON_CHAIN_H
#define ONDA_PYTHON_CHAIN_H

#include "job.h"

PyObject *job_make_chain(job *self, PyObject *arguments);
PyObject *job_start(job *self, PyObject *arguments);
PyObject *job_read(job *self, PyObject *arguments);
PyObject *job_skip(job *self, PyObject *arguments);
PyObject *job_push(job *self, PyObject *arguments);
PyObject *job_parameter(job *self, PyObject *arguments);

/* Sets a ValueError and returns false if there is no chain. */
bool job_has_chain(const job *self);
void job_free_chain(job *self);

#endif
