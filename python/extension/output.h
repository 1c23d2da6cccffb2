/* The method of a Job that writes its result to a file, to memory or to a device. */
#ifndef ONDA_PYTHON_OUTPUT_H
#define ONDA_PYTHON_OUTPUT_H

#include "job.h"

PyObject *job_write(job *self, PyObject *arguments);

#endif
