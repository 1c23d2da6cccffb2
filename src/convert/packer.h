/* Converts between audio in any sample format and planar reals. */
#ifndef ONDA_CONVERT_PACKER_H
#define ONDA_CONVERT_PACKER_H

#include "dsp/kernels.h"

#include <onda/samples.h>

typedef struct onda_packer {
    const onda_kernels *kernels;
    int channels;
    bool truncate; /* As in onda_integer_type. */
    size_t tile_samples;
    void **tiles; /* One tile for interleaved reals, and one for native words. */
} onda_packer;

onda_status onda_check_sample_format(onda_sample_format format, onda_error *error);

/* The format that the kernels' reals have. */
static inline onda_sample_format onda_real_format(const onda_kernels *kernels)
{
    return (kernels->real_bytes == sizeof(float) ? ONDA_F32 : ONDA_F64) | ONDA_PLANAR;
}

/* The packer must be released even if this fails. Releasing a zeroed one is safe. */
onda_status onda_packer_init(onda_packer *packer, const onda_kernels *kernels, int channels,
                             onda_error *error);
void onda_packer_release(onda_packer *packer);

/* Offsets are in frames. Packing returns the number of samples that clipped. */
void onda_unpack(const onda_packer *packer, void *const *planes, size_t plane_offset,
                 onda_sample_format format, const void *audio, size_t audio_offset, size_t frames);
size_t onda_pack(const onda_packer *packer, onda_sample_format format, void *audio,
                 size_t audio_offset, const void *const *planes, size_t plane_offset,
                 size_t frames);

/* Unpacks stereo and mixes it to mono in one step, as weight * (left + right). Returns false,
 * having done nothing, if there is no kernel for the format. */
bool onda_unpack_downmix(const onda_packer *packer, void *reals, double weight,
                         onda_sample_format format, const void *audio, size_t audio_offset,
                         size_t frames);

#endif
