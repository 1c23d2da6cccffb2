/* Converts the parts of a file whose rate or channels change midway, as in a recorded broadcast or
 * in concatenated files. Every part is converted to the first part's signal. */
#ifndef ONDA_FORMAT_SUPPORT_PART_H
#define ONDA_FORMAT_SUPPORT_PART_H

#include "convert/block_converter.h"
#include "format/core/file.h"

typedef struct onda_part {
    onda_signal signal;
    onda_block_converter conversion; /* Its converter is NULL if the part needs none. */
} onda_part;

/* Like a format's `read`, but it gives the part's own rate and channels, and stops at its end. */
typedef onda_status onda_part_reader(onda_file *file, size_t wanted, onda_block *block,
                                     onda_error *error);

/* Starts a part, replacing any earlier one. `first_rate` is the rate of the file's first part,
 * before any override by the caller. */
onda_status onda_part_start(onda_part *part, const onda_file *file, onda_signal signal,
                            double first_rate, onda_error *error);
/* Like a format's `read`: returns converted frames, and an empty block at the part's end. */
onda_status onda_part_read(onda_part *part, onda_file *file, onda_part_reader *read, size_t wanted,
                           onda_block *block, onda_error *error);
/* Frees the converter and zeroes the part. */
void onda_part_release(onda_part *part);

static inline bool onda_part_is_converted(const onda_part *part)
{
    return part->conversion.converter != NULL;
}

#endif
