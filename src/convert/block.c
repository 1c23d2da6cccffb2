#include "convert/block.h"

#include "base/planes.h"
#include "base/size.h"

#include <stdlib.h>
#include <string.h>

static bool is_native_real(onda_sample_format format)
{
    return (format & ~ONDA_PLANAR) == ONDA_F32 || (format & ~ONDA_PLANAR) == ONDA_F64;
}

static bool has_padding(onda_sample_format format)
{
    return (size_t)ONDA_SAMPLE_BITS(format) != 8 * ONDA_SAMPLE_BYTES(format);
}

/* The address of a frame, in audio that is interleaved or has one channel. */
static void *frame_at(onda_sample_format format, const void *audio, int channels, size_t frame)
{
    const void *samples = format & ONDA_PLANAR ? *(const void *const *)audio : audio;
    return onda_at(samples, frame * (size_t)channels, ONDA_SAMPLE_BYTES(format));
}

static void copy_unchanged(int channels, onda_buffer to, onda_block from)
{
    size_t bytes = ONDA_SAMPLE_BYTES(from.format);
    if (from.format & ONDA_PLANAR) {
        onda_planes_copy(to.audio, to.offset, from.audio, from.offset, channels, from.frames,
                         bytes);
    } else {
        memcpy(frame_at(to.format, to.audio, channels, to.offset),
               frame_at(from.format, from.audio, channels, from.offset),
               from.frames * (size_t)channels * bytes);
    }
}

/* Samples that keep their order are converted as one long channel. */
static void unpack_in_order(onda_packer packer, onda_buffer to, onda_block from)
{
    int channels = packer.channels;
    void *reals = frame_at(to.format, to.audio, channels, to.offset);
    packer.channels = 1;
    onda_unpack(&packer, &reals, 0, from.format & ~ONDA_PLANAR,
                frame_at(from.format, from.audio, channels, from.offset), 0,
                from.frames * (size_t)channels);
}

static onda_status copy_through_tile(onda_block_copier *copier, const onda_packer *packer,
                                     void ***tile, onda_buffer to, onda_block from,
                                     onda_error *error)
{
    size_t tile_frames = onda_block_frames(packer->channels);
    if (!*tile) {
        *tile = onda_planes_alloc(packer->channels, tile_frames, packer->kernels->real_bytes);
    }
    if (!*tile) {
        return onda_fail_memory(error);
    }
    while (from.frames > 0) {
        onda_block piece = onda_block_take(&from, tile_frames);
        onda_unpack(packer, *tile, 0, piece.format, piece.audio, piece.offset, piece.frames);
        copier->clipped += onda_pack(packer, to.format, to.audio, to.offset,
                                     (const void *const *)*tile, 0, piece.frames);
        to.offset += piece.frames;
    }
    return ONDA_OK;
}

onda_status onda_block_copy(onda_block_copier *copier, int channels, onda_buffer to,
                            onda_block from, onda_error *error)
{
    if (from.frames == 0 || to.audio == from.audio) {
        return ONDA_OK;
    }
    if (to.format == from.format && !has_padding(from.format)) {
        copy_unchanged(channels, to, from);
        return ONDA_OK;
    }
    /* Floats are exact enough only when the result is floats too. */
    bool in_doubles = (to.format & ~ONDA_PLANAR) != ONDA_F32 || from.format == ONDA_DOUBLE_PLANES;
    onda_packer *packer = &copier->packers[in_doubles];
    if (!packer->tiles) {
        const onda_kernels *kernels = NULL;
        ONDA_TRY(onda_kernels_choose(&kernels, in_doubles ? sizeof(double) : sizeof(float), error));
        ONDA_TRY(onda_packer_init(packer, kernels, channels, error));
    }
    onda_sample_format planes = onda_real_format(packer->kernels);
    if (from.format == planes) {
        copier->clipped +=
            onda_pack(packer, to.format, to.audio, to.offset, from.audio, from.offset, from.frames);
    } else if (to.format == planes) {
        onda_unpack(packer, to.audio, to.offset, from.format, from.audio, from.offset, from.frames);
    } else if (is_native_real(to.format) && (channels == 1 || !(from.format & ONDA_PLANAR))) {
        unpack_in_order(*packer, to, from);
    } else {
        return copy_through_tile(copier, packer, &copier->tiles[in_doubles], to, from, error);
    }
    return ONDA_OK;
}

void onda_block_copier_release(onda_block_copier *copier)
{
    for (size_t i = 0; i < ONDA_COUNT(copier->packers); i++) {
        onda_packer_release(&copier->packers[i]);
        onda_free_aligned(copier->tiles[i]);
        copier->tiles[i] = NULL;
    }
}
