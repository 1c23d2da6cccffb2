/* Unpacking has up to three steps, and packing reverses them. Samples of 3 bytes or in swapped byte
 * order become native words, then reals, and are then deinterleaved. Each step is a short loop over
 * a tile that stays in the first-level cache. */
#include "convert/packer.h"

#include "base/planes.h"
#include "base/size.h"

#include <stdlib.h>

enum {
    REAL_TILE,
    NATIVE_TILE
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
    onda_free_aligned(packer->tiles);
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

static bool is_native_word(onda_sample_format format)
{
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    return bytes == 1 || (bytes != 3 && !(format & ONDA_SWAPPED));
}

/* Describes an integer format as native words, in which 3-byte samples are the low three bytes of
 * four. */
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

/* decode and encode keep the order of the samples. If the format is not native words, `count` must
 * fit in a tile. */
static void decode(const onda_packer *packer, void *reals, onda_sample_format format,
                   const void *samples, size_t count)
{
    const onda_sample_kernels *kernels = packer->kernels->samples;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    if (!is_native_word(format)) {
        void *native = packer->tiles[NATIVE_TILE];
        if (bytes == 3) {
            kernels->widen_24(native, samples, count, is_big_endian(format));
        } else {
            kernels->swap_bytes(native, samples, count, bytes);
        }
        samples = native;
    }
    if (!(format & ONDA_FLOAT)) {
        onda_integer_type type = integer_type(packer, format);
        kernels->from_integer(reals, samples, count, &type);
    } else if (bytes != packer->kernels->real_bytes) {
        kernels->from_other(reals, samples, count);
    } else {
        kernels->copy(reals, samples, count);
    }
}

static size_t encode(const onda_packer *packer, onda_sample_format format, void *samples,
                     const void *reals, size_t count)
{
    const onda_sample_kernels *kernels = packer->kernels->samples;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    void *native = is_native_word(format) ? samples : packer->tiles[NATIVE_TILE];
    size_t clipped = 0;
    if (!(format & ONDA_FLOAT)) {
        onda_integer_type type = integer_type(packer, format);
        clipped = kernels->to_integer(native, reals, count, &type);
    } else if (bytes != packer->kernels->real_bytes) {
        kernels->to_other(native, reals, count);
    } else {
        kernels->copy(native, reals, count);
    }
    if (bytes == 3) {
        kernels->narrow_24(samples, native, count, is_big_endian(format));
    } else if (native != samples) {
        kernels->swap_bytes(samples, native, count, bytes);
    }
    return clipped;
}

/* Returns the start of a channel of planar or mono audio. */
static void *plane_of(onda_sample_format format, const void *audio, int channel)
{
    return format & ONDA_PLANAR ? ((void *const *)audio)[channel] : (void *)audio;
}

/* Planar native words need no tile, so they can go in longer steps. */
static size_t frames_per_step(const onda_packer *packer, onda_sample_format format, bool is_planar)
{
    if (!is_planar) {
        return packer->tile_samples / (size_t)packer->channels;
    }
    return packer->tile_samples * (is_native_word(format) ? 16 : 1);
}

static bool is_s16_stereo(const onda_packer *packer, onda_sample_format format)
{
    return packer->channels == 2 && format == ONDA_S16 && ONDA_LITTLE_ENDIAN == 0;
}

void onda_unpack(const onda_packer *packer, void *const *planes, size_t plane_offset,
                 onda_sample_format format, const void *audio, size_t audio_offset, size_t frames)
{
    size_t channels = (size_t)packer->channels;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    size_t real_bytes = packer->kernels->real_bytes;
    if (is_s16_stereo(packer, format)) {
        packer->kernels->samples->from_pairs(onda_at(planes[0], plane_offset, real_bytes),
                                             onda_at(planes[1], plane_offset, real_bytes),
                                             onda_at(audio, 2 * audio_offset, bytes), frames);
        return;
    }
    bool is_planar = format & ONDA_PLANAR || channels == 1;
    size_t tile_frames = frames_per_step(packer, format, is_planar);
    for (size_t done = 0; done < frames; done += tile_frames) {
        size_t count = onda_min(frames - done, tile_frames);
        if (is_planar) {
            for (int c = 0; c < packer->channels; c++) {
                decode(packer, onda_at(planes[c], plane_offset + done, real_bytes), format,
                       onda_at(plane_of(format, audio, c), audio_offset + done, bytes), count);
            }
            continue;
        }
        const void *interleaved = onda_at(audio, (audio_offset + done) * channels, bytes);
        if (!is_real(packer, format)) {
            decode(packer, packer->tiles[REAL_TILE], format, interleaved, count * channels);
            interleaved = packer->tiles[REAL_TILE];
        }
        packer->kernels->samples->deinterleave(planes, plane_offset + done, interleaved,
                                               packer->channels, count);
    }
}

bool onda_unpack_downmix(const onda_packer *packer, void *reals, double weight,
                         onda_sample_format format, const void *audio, size_t audio_offset,
                         size_t frames)
{
    onda_stereo_type type = {ONDA_STEREO_PLANAR_S32, ONDA_SAMPLE_BITS(format)};
    bool is_low_aligned = format & ONDA_LOW_ALIGNED || type.bits == 32;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    const void *right = NULL;
    if (ONDA_LITTLE_ENDIAN != 0) {
        return false;
    }
    if (format == ONDA_S16 || format == ONDA_S24) {
        type.kind = format == ONDA_S16 ? ONDA_STEREO_S16 : ONDA_STEREO_S24;
    } else if (format == (onda_real_format(packer->kernels) & ~ONDA_PLANAR)) {
        type.kind = ONDA_STEREO_REALS;
    } else if (is_low_aligned &&
               (format & ~ONDA_LOW_ALIGNED) == (ONDA_INTEGER(type.bits, 4) | ONDA_PLANAR)) {
        right = onda_at(plane_of(format, audio, 1), audio_offset, bytes);
    } else {
        return false;
    }
    const void *first = onda_at(plane_of(format, audio, 0), audio_offset * (right ? 1 : 2), bytes);
    packer->kernels->samples->downmix(reals, first, right, frames, type, weight);
    return true;
}

size_t onda_pack(const onda_packer *packer, onda_sample_format format, void *audio,
                 size_t audio_offset, const void *const *planes, size_t plane_offset, size_t frames)
{
    size_t channels = (size_t)packer->channels;
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    size_t real_bytes = packer->kernels->real_bytes;
    bool is_planar = format & ONDA_PLANAR || channels == 1;
    size_t tile_frames = frames_per_step(packer, format, is_planar);
    if (is_s16_stereo(packer, format) &&
        packer->kernels->samples->to_pairs(
            onda_at(audio, 2 * audio_offset, bytes), onda_at(planes[0], plane_offset, real_bytes),
            onda_at(planes[1], plane_offset, real_bytes), frames, packer->truncate)) {
        return 0;
    }
    size_t clipped = 0;
    for (size_t done = 0; done < frames; done += tile_frames) {
        size_t count = onda_min(frames - done, tile_frames);
        if (is_planar) {
            for (int c = 0; c < packer->channels; c++) {
                clipped += encode(packer, format,
                                  onda_at(plane_of(format, audio, c), audio_offset + done, bytes),
                                  onda_at(planes[c], plane_offset + done, real_bytes), count);
            }
            continue;
        }
        void *samples = onda_at(audio, (audio_offset + done) * channels, bytes);
        void *interleaved = is_real(packer, format) ? samples : packer->tiles[REAL_TILE];
        packer->kernels->samples->interleave(interleaved, planes, plane_offset + done,
                                             packer->channels, count);
        if (interleaved != samples) {
            clipped += encode(packer, format, samples, interleaved, count * channels);
        }
    }
    return clipped;
}
