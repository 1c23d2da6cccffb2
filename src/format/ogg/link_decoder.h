/* Turns an open link into blocks of audio, on several threads where its codec allows. It fills gaps
 * with silence, and reports damage when the audio reaches it. */
#ifndef ONDA_FORMAT_OGG_LINK_DECODER_H
#define ONDA_FORMAT_OGG_LINK_DECODER_H

#include "base/thread_pool.h"
#include "format/ogg/speculator.h"

/* Zero it to begin. */
typedef struct onda_ogg_link_decoder {
    onda_ogg_run_source source;
    int64_t first_position; /* Where decoding started. */
    int64_t position;       /* Of the next frame to give. */
    int64_t frames;         /* The link's length, or negative if it is not known. */
    onda_ogg_run run;       /* The only one, until threads are used. */
    onda_ogg_run *current;  /* The decoded run that is being given out, or NULL. */
    void **silence;
    bool has_ended;

    onda_thread_pool *pool;
    onda_ogg_run *slots;
    size_t slot_count;

    /* For a codec that fades. If speculation has to end, decoding starts again from the same place.
     */
    onda_ogg_speculator *speculator;
    onda_ogg_checkpoint origin;
    int64_t decode_from;
} onda_ogg_link_decoder;

/* Whether threads are of use for a link that has been measured. */
bool onda_ogg_link_suits_threads(const onda_ogg_link *link);

/* Decoding starts with the packet that holds `decode_from`, which the link must not have passed.
 * The first frame that is given out is `position`. */
void onda_ogg_link_decoder_start(onda_ogg_link_decoder *decoder, onda_ogg_link *link,
                                 int64_t decode_from, int64_t position, int64_t frames);

/* As a format's `read`, but the block is empty at the link's end. */
onda_status onda_ogg_link_decoder_read(onda_ogg_link_decoder *decoder, onda_file *file,
                                       size_t wanted, onda_block *block, onda_error *error);

/* Call this before the link is closed. It leaves the decoder zeroed. */
void onda_ogg_link_decoder_release(onda_ogg_link_decoder *decoder);

#endif
