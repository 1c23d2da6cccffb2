/* A file keeps the rate and channels that it began with. A later part that has others, as in a
 * recorded broadcast or in files that were joined, is converted to them. */
#ifndef ONDA_FORMAT_SUPPORT_PART_H
#define ONDA_FORMAT_SUPPORT_PART_H

#include "format/core/file.h"

#include <onda/converter.h>

typedef struct onda_part {
    onda_signal signal;
    onda_converter *converter; /* NULL if the part needs none, and then so is the rest. */
    onda_packer packer;
    double **block; /* What the converter takes. */
    size_t block_at;
    size_t block_end;
    bool is_draining;
} onda_part;

/* As a format's `read`, but in the part's own channels, and it stops at the part's end. */
typedef onda_status onda_part_reader(onda_file *file, double *const *planes, size_t frames,
                                     size_t *got, onda_error *error);

/* Replaces any earlier part. `first_rate` is the file's own, whatever the caller has said. */
onda_status onda_part_start(onda_part *part, const onda_file *file, onda_signal signal,
                            double first_rate, onda_error *error);
/* Adds to *got, up to `frames`; less only at the part's end. */
onda_status onda_part_read(onda_part *part, onda_file *file, onda_part_reader *read,
                           double *const *planes, size_t frames, size_t *got, onda_error *error);
/* Leaves it zeroed. */
void onda_part_release(onda_part *part);

/* The packer for the part's reader. */
static inline const onda_packer *onda_part_packer(const onda_part *part, const onda_file *file)
{
    return part->converter ? &part->packer : &file->packer;
}

#endif
