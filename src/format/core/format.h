/* What a file format is made of. To add one, write its handler in a file of its own and name it in
 * list.c. One whose header is followed by plain samples needs only format/support/pcm_container.h.
 */
#ifndef ONDA_FORMAT_CORE_FORMAT_H
#define ONDA_FORMAT_CORE_FORMAT_H

#include "base/bytes.h"
#include "base/error.h"
#include "base/size.h"
#include "convert/block.h"

#include <onda/file.h>

/* How many bytes a probe is shown, if the file has them. */
#define ONDA_PROBE_BYTES 256

/* The speakers that have the same bits in Onda's layouts, WAV's, WavPack's and Core Audio's. */
#define ONDA_WAVE_SPEAKERS 18

/* A flag in a format's list of encodings: it is written only when it is asked for. */
#define ONDA_ONLY_IF_ASKED 0x8000U

/* Texts, each followed by a comma, and then NULL. */
#define ONDA_LIST(...) ((const char *const[]){__VA_ARGS__ NULL})

typedef struct onda_file onda_file;
struct onda_coder;

typedef struct onda_format {
    const char *const *names;       /* Its types and extensions, then NULL. */
    const onda_encoding *encodings; /* Those it writes, the usual ones first, then a zeroed one. */
    onda_byte_order byte_order;     /* The usual one; ONDA_ORDER_DEFAULT for the machine's. */
    bool fixes_byte_order;
    bool has_no_stream;
    bool is_null;    /* It holds no audio, so its encoding means nothing. */
    bool is_device;  /* It has no stream, and cannot seek. */
    bool compresses; /* It takes a compression option. */
    size_t state_size;

    /* Optional: the one encoding that a name such as "s16" stands for; zeroed if it leaves a
     * choice. */
    onda_encoding (*encoding_of_type)(const char *type);
    /* Optional limits on what it writes. The chain converts to the nearest signal within them. */
    const double *rates; /* Ascending, then 0. */
    int max_channels;
    void (*fit_signal)(const char *type, const onda_encoding *encoding, onda_signal *signal);
    /* NULL for a format with no header. */
    bool (*probe)(const onda_cursor *start);
    /* Fills in the info's signal and encoding, and the tags. */
    onda_status (*start_reading)(onda_file *file, onda_error *error);
    /* Sets the block, which comes empty, to the next frames in the decoder's own sample format. It
     * stays empty only at the end, and must last until the next call of any routine. `wanted` is at
     * least 1, and says how much is worth reading; the block may be shorter or longer. The caller
     * adds the block's frames to the file's `position`. */
    onda_status (*read)(onda_file *file, size_t wanted, onda_block *block, onda_error *error);
    /* Called for a stream that can seek. It may land before the frame; it sets `position`. */
    onda_status (*seek)(onda_file *file, int64_t frame, onda_error *error);

    onda_status (*start_writing)(onda_file *file, onda_error *error);
    onda_status (*write)(onda_file *file, const double *const *planes, size_t frames,
                         onda_error *error);
    onda_status (*finish_writing)(onda_file *file, onda_error *error);

    /* Optional, for a recording: puts out what it holds back, so that a crash loses little. */
    onda_status (*checkpoint)(onda_file *file, onda_error *error);

    /* Optional: undoes either start, also one that failed. */
    void (*stop)(onda_file *file);

    /* For format/support/pcm_container.h: builds the header for so many bytes of audio, or for an
     * unknown number.
     */
    onda_status (*put_header)(onda_file *file, onda_builder *header, int64_t data_bytes,
                              onda_error *error);
    bool pads_data; /* An odd number of bytes is followed by a zero. */
    /* Fills in a zeroed coder, to write an encoding that is not plain samples. */
    onda_status (*choose_coder)(onda_file *file, struct onda_coder *coder, onda_error *error);

    /* Optional: tables that give the state and the routines of one direction, in place of these. */
    const struct onda_format *decoder;
    const struct onda_format *encoder;

    /* For the help. */
    const char *description;
    const char *compression; /* What the option means. */
    const char *packages;    /* Debian's, for the libraries that it loads. */
    const char *headers;     /* The packages without which the build leaves its routines out. */

    bool uses_threads;   /* It heeds the file's `threads`. */
    bool has_tags;       /* It writes them. */
    bool takes_floats;   /* Its encoder is given floats, so it needs no dither. */
    bool has_native_id3; /* ID3v2 is its own tag scheme. Elsewhere such a tag is only a fallback. */
    bool may_read_ahead; /* It reads straight through, so a thread can fetch its bytes ahead. */
    bool may_lack_header; /* It is tried on a file of its name, though the probe says no. */
    bool may_follow_junk; /* Its probe can be trusted at any offset. */
    /* It is tried on what has no known type, or has a codec that its format calls UNSUPPORTED.
     * start_reading fails with ONDA_ERROR_DATA for a file that it does not know either. */
    bool is_last_resort;
} onda_format;

#define ONDA_ENCODING(name, size)                                                                  \
    {                                                                                              \
        .coding = ONDA_CODING_##name, .bits = (size)                                               \
    }

static inline onda_byte_order onda_order_of(bool big_endian)
{
    return big_endian ? ONDA_ORDER_BIG : ONDA_ORDER_LITTLE;
}

/* The probe of a type that has a header, but that only its name can choose. */
static inline bool onda_probe_never(const onda_cursor *start)
{
    (void)start;
    return false;
}

#endif
