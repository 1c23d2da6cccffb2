/* FLAC, through libFLAC. */
#ifndef ONDA_FORMAT_FLAC_FLAC_H
#define ONDA_FORMAT_FLAC_FLAC_H

#include "base/module.h"
#include "format/simple.h"

#define ONDA_FLAC_MAX_CHANNELS 8
/* The tag that gives a layout other than the usual one, as a number in hexadecimal. */
#define ONDA_FLAC_MASK_KEY "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"

/* The file's state is a pointer to one of these, which begins the decoder's or encoder's own. */
typedef struct onda_flac {
    void (*release)(struct onda_flac *flac);
    onda_file *file;
    onda_error failure; /* The first that a callback met. */
} onda_flac;

/* To list the functions of libFLAC that are used, as members and as names. */
#define ONDA_FLAC_MEMBER(name) __typeof__(FLAC__##name) *name;
#define ONDA_FLAC_SYMBOL(name) "FLAC__" #name,

/* Allocates the state, and loads the functions into it at `offset`. */
onda_status onda_flac_begin(onda_file *file, size_t size, size_t offset, const char *const *symbols,
                            onda_error *error);

static inline void *onda_flac_of(const onda_file *file)
{
    return *(onda_flac **)file->state;
}

/* libFLAC's samples. */
static inline onda_sample_format onda_flac_samples(const onda_file *file)
{
    return ONDA_INTEGER(file->info.encoding.bits, 4) | ONDA_LOW_ALIGNED | ONDA_PLANAR;
}

onda_status onda_flac_start_reading(onda_file *file, onda_error *error);
onda_status onda_flac_read(onda_file *file, double *const *planes, size_t frames, size_t *got,
                           onda_error *error);
onda_status onda_flac_seek(onda_file *file, int64_t frame, onda_error *error);
onda_status onda_flac_start_writing(onda_file *file, onda_error *error);
onda_status onda_flac_write(onda_file *file, const double *const *planes, size_t frames,
                            onda_error *error);
onda_status onda_flac_finish_writing(onda_file *file, onda_error *error);

#endif
