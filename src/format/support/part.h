/* A file keeps the rate and channels that it began with. A later part that has others, as in a
 * recorded broadcast or in files that were joined, is converted to them. */
#ifndef ONDA_FORMAT_SUPPORT_PART_H
#define ONDA_FORMAT_SUPPORT_PART_H

#include "convert/block_converter.h"
#include "format/core/file.h"

typedef struct onda_part {
    onda_signal signal;
    onda_block_converter conversion; /* Its converter is NULL if the part needs none. */
} onda_part;

/* As a format's `read`, but in the part's own channels, and it stops at the part's end. */
typedef onda_status onda_part_reader(onda_file *file, size_t wanted, onda_block *block,
                                     onda_error *error);

/* Replaces any earlier part. `first_rate` is the file's own, whatever the caller has said. */
onda_status onda_part_start(onda_part *part, const onda_file *file, onda_signal signal,
                            double first_rate, onda_error *error);
/* As a format's `read`, but the block is empty at the part's end. */
onda_status onda_part_read(onda_part *part, onda_file *file, onda_part_reader *read, size_t wanted,
                           onda_block *block, onda_error *error);
/* Leaves it zeroed. */
void onda_part_release(onda_part *part);

static inline bool onda_part_is_converted(const onda_part *part)
{
    return part->conversion.converter != NULL;
}

#endif
