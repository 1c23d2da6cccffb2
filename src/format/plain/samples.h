/* Samples in the caller's memory, as a format that has no stream. */
#ifndef ONDA_FORMAT_PLAIN_SAMPLES_H
#define ONDA_FORMAT_PLAIN_SAMPLES_H

#include "format/core/file.h"

/* Starts a file that reads from the samples. They are not copied, so they must outlive it. */
onda_status onda_samples_start(onda_file *file, onda_sample_format format, const void *audio,
                               const onda_signal *signal, onda_error *error);

#endif
