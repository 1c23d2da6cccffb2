/* What the Ogg reader needs from a codec. The reader deals with pages, checksums, links, granule
 * positions, damage, seeking and threads, so a codec only parses headers and decodes packets. */
#ifndef ONDA_FORMAT_OGG_CODEC_H
#define ONDA_FORMAT_OGG_CODEC_H

#include "format/core/file.h"

/* Results of a codec's count_frames for a packet that is not to be decoded. */
enum {
    ONDA_OGG_NOT_AUDIO = -1, /* The packet is harmless, such as an empty one. */
    ONDA_OGG_INVALID = -2,   /* The packet is reported as damage. */
};

/* What the header packets of one link say. It starts zeroed. */
typedef struct onda_ogg_setup {
    void *state;               /* The codec's own, of its `state_size`. It starts zeroed. */
    size_t header_count;       /* The header packets before the current one. */
    bool is_ready;             /* Enough headers have been read to decode audio. */
    int channels;              /* The reader copies this from the file's info. */
    onda_sample_format format; /* Of decoded samples: 4 bytes each, planar or interleaved. */
    int64_t pre_skip;          /* Frames that are dropped from the start. */
    int64_t pre_roll;          /* Frames that are decoded and dropped before a seek's target. */
    int64_t granule_tolerance; /* Optional: frames by which muxers miscount this codec. */
} onda_ogg_setup;

typedef struct onda_ogg_packet {
    const uint8_t *bytes;
    size_t size;
    size_t frames;     /* The result of count_frames. */
    size_t offset;     /* The frame of the output at which the packet's audio goes. */
    bool is_bad;       /* Set by `decode` if it fails. The reader then writes silence and warns. */
    bool lacks_memory; /* Set by `decode` if an allocation fails. The reader then fails. */
} onda_ogg_packet;

/* The packets of a run lie one after another in memory, and this many zeros follow the last. */
#define ONDA_OGG_PACKET_PADDING 64

typedef struct onda_ogg_codec {
    size_t state_size;
    size_t run_packets; /* Optional: how many packets `decode` needs at once to be fast. */
    /* Optional, if a packet depends on no more than the one before it: how many decoders may share
     * a link. It limits the memory, since each has a run of its own. */
    size_t max_threads;
    bool is_trimmed; /* The last granule position may cut the end of the audio. */
    bool overlaps;   /* A packet needs the one before it, and the first gives no frames. */

    /* Takes a link's packets in order, until it leaves *is_header false for the first that is
     * audio. It fills in the setup, and the file's tags, encoding, rate, channels and layout. For
     * any link but the first, `file` is a temporary one. Bad headers give ONDA_ERROR_DATA. */
    onda_status (*read_header)(onda_ogg_setup *setup, onda_file *file, onda_cursor packet,
                               bool *is_header, onda_error *error);
    /* Optional: frees what read_header allocated, also after a failure. */
    void (*release)(onda_ogg_setup *setup);

    /* The frames that a packet decodes to, at most 65536, or one of the two results above. It is
     * called for every packet when a file is opened, so it must be quick. A codec that overlaps
     * keeps the last block's size in *previous, which is 0 at the start and after a loss. */
    int (*count_frames)(const onda_ogg_setup *setup, onda_cursor packet, int *previous);

    /* The setup outlives its decoders. free_decoder is also called after a failure, if *decoder
     * was set. */
    onda_status (*create_decoder)(const onda_ogg_setup *setup, void **decoder, onda_error *error);
    void (*free_decoder)(void *decoder);
    /* Optional: forgets the earlier packets. */
    void (*reset)(void *decoder);
    /* Decodes consecutive packets into `audio`, which is laid out as the setup's format says. It
     * writes exactly each packet's `frames`. It may run on another thread. */
    void (*decode)(void *decoder, onda_ogg_packet *packets, size_t count, void *audio);

    /* Optional, all three or none, for speculator.h. A packet `fades` if its audio depends only on
     * that part of a decoder's state which earlier packets soon cease to affect. It is called for
     * every packet, like count_frames. has_same_state compares only that part. */
    bool (*fades)(const onda_ogg_setup *setup, onda_cursor packet);
    bool (*has_same_state)(const void *decoder, const void *other);
    void (*copy_state)(void *to, const void *from);

    /* Optional: checks a checksum of the whole link, and reports damage. A strict reader that
     * decodes from the link's start calls it with each block and that block's position, and last
     * with an empty block. */
    void (*verify)(onda_ogg_setup *setup, onda_file *file, int64_t position, onda_block block);
} onda_ogg_codec;

extern const onda_ogg_codec onda_ogg_vorbis_codec;
extern const onda_ogg_codec onda_ogg_opus_codec;
/* format/flac/ogg_codec.c defines this one. */
extern const onda_ogg_codec onda_ogg_flac_codec;

#endif
