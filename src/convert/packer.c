/* A sample takes up to three steps, each a short loop over a tile that stays in the first-level
 * cache: from an odd size or byte order to a regular one, to a real, and to its own plane. */
#include "convert/packer.h"

#include "base/planes.h"
#include "base/size.h"

#include <stdlib.h>
#include <string.h>

enum {
    REAL_TILE,
    REGULAR_TILE
};

onda_status onda_check_sample_format(onda_sample_format format, onda_error *error)
{
    onda_sample_format type = format & ~(ONDA_SWAPPED | ONDA_PLANAR);
    int bits = ONDA_SAMPLE_BITS(format);
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    bool is_integer = (type & ~(ONDA_UNSIGNED | ONDA_LOW_ALIGNED)) == ONDA_INTEGER(bits, bytes) &&
                      bits >= 1 && bytes <= 4 && (size_t)bits <= 8 * bytes;
    if (!is_integer && type != ONDA_F32 && type != ONDA_F64) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "0x%x is not a sample format: there are ONDA_F32, ONDA_F64, and integers "
                         "of 1 to 32 bits in 1 to 4 bytes",
                         (unsigned)format);
    }
    return ONDA_OK;
}

onda_status onda_packer_init(onda_packer *packer, const onda_kernels *kernels, int channels,
                             onda_error *error)
{
    size_t frames = onda_round_up(onda_max(1024 / (size_t)channels, 1), 16);
    *packer = (onda_packer){kernels, channels, false, frames * (size_t)channels, NULL};
    packer->tiles = onda_planes_alloc(2, packer->tile_samples, sizeof(double));
    return packer->tiles ? ONDA_OK : onda_fail_memory(error);
}

void onda_packer_release(onda_packer *packer)
{
    free(packer->tiles);
    packer->tiles = NULL;
}

static bool is_big_endian(onda_sample_format format)
{
    return (format & ONDA_SWAPPED) == ONDA_BIG_ENDIAN;
}

static bool is_real(const onda_packer *packer, onda_sample_format format)
{
    return (format | ONDA_PLANAR) == onda_real_format(packer->kernels);
}

static bool is_regular(onda_sample_format format)
{
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    return bytes == 1 || (bytes != 3 && !(format & ONDA_SWAPPED));
}

/* An integer format once it is regular: three bytes have become the low three of four. */
static onda_integer_type integer_type(const onda_packer *packer, onda_sample_format format)
{
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    int bits = ONDA_SAMPLE_BITS(format);
    return (onda_integer_type){.bytes = bytes == 3 ? 4 : bytes,
                               .bits = bits,
                               .low_padding = format & ONDA_LOW_ALIGNED ? 0 : 8 * (int)bytes - bits,
                               .is_unsigned = (format & ONDA_UNSIGNED) != 0,
                               .truncate = packer->truncate};
}

/* In these two the samples stay in their order. Irregular ones must fit a tile. */
static void decode(const onda_packer *packer, void *reals, onda_sample_format format,
                   const void *samples, size_t count)
{
    const onda_sample_kernels *kernels = packer->kernels->samples;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    if (!is_regular(format)) {
        void *regular = packer->tiles[REGULAR_TILE];
        if (bytes == 3) {
            kernels->widen_24(regular, samples, count, is_big_endian(format));
        } else {
            kernels->swap_bytes(regular, samples, count, bytes);
        }
        samples = regular;
    }
    if (!(format & ONDA_FLOAT)) {
        onda_integer_type type = integer_type(packer, format);
        kernels->from_integer(reals, samples, count, &type);
    } else if (bytes != packer->kernels->real_bytes) {
        kernels->from_other(reals, samples, count);
    } else {
        memcpy(reals, samples, count * bytes);
    }
}

static size_t encode(const onda_packer *packer, onda_sample_format format, void *samples,
                     const void *reals, size_t count)
{
    const onda_sample_kernels *kernels = packer->kernels->samples;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    void *regular = is_regular(format) ? samples : packer->tiles[REGULAR_TILE];
    size_t clipped = 0;
    if (!(format & ONDA_FLOAT)) {
        onda_integer_type type = integer_type(packer, format);
        clipped = kernels->to_integer(regular, reals, count, &type);
    } else if (bytes != packer->kernels->real_bytes) {
        kernels->to_other(regular, reals, count);
    } else {
        memcpy(regular, reals, count * bytes);
    }
    if (bytes == 3) {
        kernels->narrow_24(samples, regular, count, is_big_endian(format));
    } else if (regular != samples) {
        kernels->swap_bytes(samples, regular, count, bytes);
    }
    return clipped;
}

/* The start of a channel in a format that keeps it apart; mono always does. */
static void *plane_of(onda_sample_format format, const void *audio, int channel)
{
    return format & ONDA_PLANAR ? ((void *const *)audio)[channel] : (void *)audio;
}

/* Samples that are apart and regular pass through no tile, so more can go at once. */
static size_t frames_at_once(const onda_packer *packer, onda_sample_format format, bool apart)
{
    if (!apart) {
        return packer->tile_samples / (size_t)packer->channels;
    }
    return packer->tile_samples * (is_regular(format) ? 16 : 1);
}

static bool is_pairs(const onda_packer *packer, onda_sample_format format)
{
    return packer->channels == 2 && format == ONDA_S16 && ONDA_LITTLE_ENDIAN == 0;
}

void onda_unpack(const onda_packer *packer, void *const *planes, size_t plane_offset,
                 onda_sample_format format, const void *audio, size_t audio_offset, size_t frames)
{
    size_t channels = (size_t)packer->channels;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    size_t real_bytes = packer->kernels->real_bytes;
    if (is_pairs(packer, format)) {
        packer->kernels->samples->from_pairs(onda_at(planes[0], plane_offset, real_bytes),
                                             onda_at(planes[1], plane_offset, real_bytes),
                                             onda_at(audio, 2 * audio_offset, bytes), frames);
        return;
    }
    bool apart = format & ONDA_PLANAR || channels == 1;
    size_t tile_frames = frames_at_once(packer, format, apart);
    for (size_t done = 0; done < frames; done += tile_frames) {
        size_t count = onda_min(frames - done, tile_frames);
        if (apart) {
            for (int c = 0; c < packer->channels; c++) {
                decode(packer, onda_at(planes[c], plane_offset + done, real_bytes), format,
                       onda_at(plane_of(format, audio, c), audio_offset + done, bytes), count);
            }
            continue;
        }
        const void *woven = onda_at(audio, (audio_offset + done) * channels, bytes);
        if (!is_real(packer, format)) {
            decode(packer, packer->tiles[REAL_TILE], format, woven, count * channels);
            woven = packer->tiles[REAL_TILE];
        }
        packer->kernels->samples->deinterleave(planes, plane_offset + done, woven, packer->channels,
                                               count);
    }
}

size_t onda_pack(const onda_packer *packer, onda_sample_format format, void *audio,
                 size_t audio_offset, const void *const *planes, size_t plane_offset, size_t frames)
{
    size_t channels = (size_t)packer->channels;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    size_t real_bytes = packer->kernels->real_bytes;
    bool apart = format & ONDA_PLANAR || channels == 1;
    size_t tile_frames = frames_at_once(packer, format, apart);
    if (is_pairs(packer, format) &&
        packer->kernels->samples->to_pairs(
            onda_at(audio, 2 * audio_offset, bytes), onda_at(planes[0], plane_offset, real_bytes),
            onda_at(planes[1], plane_offset, real_bytes), frames, packer->truncate)) {
        return 0;
    }
    size_t clipped = 0;
    for (size_t done = 0; done < frames; done += tile_frames) {
        size_t count = onda_min(frames - done, tile_frames);
        if (apart) {
            for (int c = 0; c < packer->channels; c++) {
                clipped += encode(packer, format,
                                  onda_at(plane_of(format, audio, c), audio_offset + done, bytes),
                                  onda_at(planes[c], plane_offset + done, real_bytes), count);
            }
            continue;
        }
        void *samples = onda_at(audio, (audio_offset + done) * channels, bytes);
        void *woven = is_real(packer, format) ? samples : packer->tiles[REAL_TILE];
        packer->kernels->samples->interleave(woven, planes, plane_offset + done, packer->channels,
                                             count);
        if (woven != samples) {
            clipped += encode(packer, format, samples, woven, count * channels);
        }
    }
    return clipped;
}
