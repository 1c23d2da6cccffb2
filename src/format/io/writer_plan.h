/* Chooses an output's format, encoding and signal before the file is opened. */
#ifndef ONDA_FORMAT_IO_WRITER_PLAN_H
#define ONDA_FORMAT_IO_WRITER_PLAN_H

#include "format/core/file.h"

#include <onda/device.h>

/* The options of a chain that apply to an output device. */
typedef struct onda_play_options {
    const volatile sig_atomic_t *stop; /* Once this is set, what is not yet played is dropped. */
    size_t max_block_bytes;            /* If not 0, it limits a block of 32-bit samples. */
} onda_play_options;

typedef struct onda_writer_plan {
    const onda_format *format;
    const char *type;
    onda_encoding encoding; /* Requesting this encoding gives the same plan, with no warning. */
    int precision;          /* Audio with more bits than this needs dither. */
    bool is_regular_file;
    onda_device_capabilities device; /* Zeroed unless onda_plan_for_device fills it in. */
    onda_play_options play;
} onda_writer_plan;

/* Chooses the format and encoding as SoX does. Where the options leave the encoding open, it is
 * `source` if that is given and the type supports it. Otherwise it is the smallest encoding that
 * holds `precision` bits, or failing that the most precise. */
onda_status onda_writer_plan_make(onda_writer_plan *plan, const char *path,
                                  const onda_writer_options *options, const onda_encoding *source,
                                  int precision, onda_error *error);

/* Returns the nearest signal that the file can hold. An unsupported rate becomes the next higher
 * one, or the highest if there is none. */
onda_signal onda_writer_plan_fit(const onda_writer_plan *plan, onda_signal signal);

#endif
