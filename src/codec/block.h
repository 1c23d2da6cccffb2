/* The interface of the codecs that pack 16-bit samples into blocks of bytes. A container fills in
 * an onda_coder and passes it to format/support/block_codec.h. */
#ifndef ONDA_CODEC_BLOCK_H
#define ONDA_CODEC_BLOCK_H

#include "base/bytes.h"
#include "base/error.h"

typedef struct onda_codec onda_codec;

/* The size of a block, encoded and decoded. */
typedef struct onda_extent {
    size_t bytes;
    size_t frames;
} onda_extent;

#define ONDA_MAX_PREDICTORS 256 /* MS ADPCM selects a predictor with one byte. */

/* One instance of a codec: its parameters and its state. */
typedef struct onda_coder {
    /* The container sets these. */
    const onda_codec *codec;
    /* The block size, or the maximum if blocks vary. The codec fills in a member that is 0. */
    onda_extent block;
    int mode; /* The meaning depends on the codec: see the list below. */
    size_t predictor_count;
    int16_t predictors[ONDA_MAX_PREDICTORS][2]; /* For MS ADPCM; by default the usual seven. */

    /* onda_block_stream sets these from the file's info. */
    const char *name;
    size_t channels;
    int bits;
    double rate;
    bool writing;

    void *state; /* `state_size` bytes for each channel, zeroed before each start. */
} onda_coder;

/* A codec's properties and routines. Samples are interleaved. */
struct onda_codec {
    size_t state_size;
    bool may_end_in_padding; /* Bytes after the last whole block are padding, and not damage. */
    bool is_mono;
    /* Each block decodes independently. If not, an exact seek must decode from the start. */
    bool blocks_stand_alone;
    bool blocks_vary;

    /* Initializes the state and sets the block size. To rewind, it is called again after `stop`. */
    onda_status (*start)(onda_coder *coder, onda_error *error);
    /* Optional: releases the state. It is also called after `start` has failed. */
    void (*stop)(onda_coder *coder);
    /* If blocks vary in size, this returns the extent of the block at the start of `data`.
     * Otherwise it is optional, and returns the extent of a short last block of `data.left` bytes
     * without reading them. The extent has 0 frames if there is nothing to decode. */
    onda_extent (*measure)(const onda_coder *coder, onda_cursor data);
    /* Decodes one block. It always produces `frames`, but returns false if the block is damaged. */
    bool (*decode)(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples);
    /* Encodes one block and returns its size. `samples` is padded with silence from `frames` to the
     * end of the block. */
    size_t (*encode)(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes);
};

extern const onda_codec onda_ima_wav_codec;
extern const onda_codec onda_ima_apple_codec; /* "ima4" */
extern const onda_codec onda_ima_psion_codec;
extern const onda_codec onda_ima_stream_codec;
extern const onda_codec onda_oki_codec;
extern const onda_codec onda_ms_adpcm_codec;
extern const onda_codec onda_xa_codec;
extern const onda_codec onda_g726_codec; /* G.721 and G.723. The mode is an onda_g726_dialect. */
extern const onda_codec onda_gsm_codec;
extern const onda_codec onda_gsm_wav_codec;
extern const onda_codec onda_lpc10_codec;
extern const onda_codec onda_amr_nb_codec; /* The mode is the number of the bit rate. */
extern const onda_codec onda_amr_wb_codec;
extern const onda_codec onda_cvsd_codec; /* The mode is the bit rate. */
extern const onda_codec onda_cvsd_unfiltered_codec;

typedef enum onda_g726_dialect {
    ONDA_G726_STANDARD,
    ONDA_G726_SNDFILE
} onda_g726_dialect;

static inline int onda_clamp(int value, int min, int max)
{
    return value < min ? min : (value > max ? max : value);
}

static inline int16_t onda_saturate(int value)
{
    return (int16_t)onda_clamp(value, INT16_MIN, INT16_MAX);
}

static inline int16_t onda_load_s16(const uint8_t *little_endian)
{
    return (int16_t)(little_endian[0] | little_endian[1] << 8);
}

static inline void onda_store_s16(uint8_t *little_endian, int value)
{
    little_endian[0] = (uint8_t)value;
    little_endian[1] = (uint8_t)(value >> 8);
}

/* The value of four bits in two's complement. */
static inline int onda_signed_nibble(unsigned nibble)
{
    return (int)((nibble & 15) ^ 8) - 8;
}

/* Reports from `start` that the header's block size is too small for its channels. */
static inline onda_status onda_fail_block(const onda_coder *coder, onda_error *error)
{
    return onda_fail(error, ONDA_ERROR_DATA,
                     "'%.400s': a block of %zu bytes is too small for %zu-channel ADPCM",
                     coder->name, coder->block.bytes, coder->channels);
}

#endif
