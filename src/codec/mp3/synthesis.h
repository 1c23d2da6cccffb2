/* Turns the spectra of one channel into samples: alias reduction, the inverse MDCT, and the
 * polyphase filter bank. Each vector lane takes one granule, and does the same arithmetic as any
 * other, so the samples do not depend on how the granules are grouped. */
#ifndef ONDA_CODEC_MP3_SYNTHESIS_H
#define ONDA_CODEC_MP3_SYNTHESIS_H

#include "codec/mp3/granule.h"
#include "dsp/own_kernel.h"

#define ONDA_MP3_MAX_LANES 16
#define ONDA_MP3_HISTORY_SLOTS 15

/* What the synthesis needs to know of a granule. */
typedef struct onda_mp3_block {
    uint16_t lines; /* All lines from this one on are zero. */
    uint8_t type;
    bool is_mixed;
} onda_mp3_block;

/* What a channel's last granule leaves to the next. Zeros stand for silence. */
typedef struct onda_mp3_filter_state {
    float overlap[ONDA_MP3_SUBBANDS][ONDA_MP3_SLOTS];
    float history[ONDA_MP3_SUBBANDS][ONDA_MP3_HISTORY_SLOTS];
    size_t subbands; /* The overlap is zero from this sub-band on. */
} onda_mp3_filter_state;

typedef struct onda_mp3_scratch {
    _Alignas(64) float lines[ONDA_MP3_LINES * ONDA_MP3_MAX_LANES];
    _Alignas(64) float unused_lane[ONDA_MP3_LINES];
} onda_mp3_scratch;

typedef struct onda_mp3_synthesis_kernel {
    size_t lanes;
    /* Replaces the spectra of 1 to `lanes` consecutive granules with their samples. */
    void (*run)(onda_mp3_filter_state *state, const onda_mp3_block *blocks, size_t count,
                float *granules, onda_mp3_scratch *scratch);
} onda_mp3_synthesis_kernel;

ONDA_DECLARE_KERNEL(mp3_synthesis)

#endif
