/* Builds valid FLAC streams from random choices, including all that the `flac` command never makes:
 * variable block sizes, escaped partitions, poor Rice parameters and arbitrary predictors. */
#ifndef TESTS_SUPPORT_FLAC_BUILDER_H
#define TESTS_SUPPORT_FLAC_BUILDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FLAC_MAX_FRAMES 256

typedef struct flac_stream {
    /* The caller sets these. */
    int channels;
    int bits;
    size_t block_size; /* The largest, if they vary. */
    bool is_variable;
    size_t frame_count;
    bool
        holds_decoy; /* The first frame is verbatim, and has the second's header among its bytes. */

    int32_t *samples; /* Interleaved, and aligned to the top of their words. */
    size_t length;
    uint8_t *bytes;
    size_t size;
    size_t frame_offsets[FLAC_MAX_FRAMES + 1]; /* Each of these two ends with the total. */
    size_t frame_starts[FLAC_MAX_FRAMES + 1];
} flac_stream;

/* The rate is 8000 Hz. STREAMINFO has the length, and no MD5. */
void build_flac(flac_stream *stream, uint64_t *seed);
void free_flac(flac_stream *stream);

#endif
