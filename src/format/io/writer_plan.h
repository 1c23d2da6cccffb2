/* Settling how a file will be written, before it is opened. */
#ifndef ONDA_FORMAT_IO_WRITER_PLAN_H
#define ONDA_FORMAT_IO_WRITER_PLAN_H

#include "format/core/file.h"

#include <onda/device.h>

typedef struct onda_writer_plan {
    const onda_format *format;
    const char *type;
    onda_encoding encoding; /* Asking for this again gives it, with no warning. */
    int precision;          /* Audio with more bits than this needs dither. */
    bool is_regular_file;
    onda_device_capabilities device; /* See device.h. */
} onda_writer_plan;

/* Chooses as SoX does. What the options leave open follows the `source` encoding, if there is one
 * and the type has it; else it is the smallest that holds `precision`; else the most precise. */
onda_status onda_writer_plan_make(onda_writer_plan *plan, const char *path,
                                  const onda_writer_options *options, const onda_encoding *source,
                                  int precision, onda_error *error);

/* The signal with the rate and channels that the file can hold: the next rate up, else the highest.
 */
onda_signal onda_writer_plan_fit(const onda_writer_plan *plan, onda_signal signal);

#endif
