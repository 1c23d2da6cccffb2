/* The interface that a file format implements. To add a format, write its handler in a file of its
 * own and name it in list.c. A format that is a header followed by PCM samples can take its
 * routines from format/support/pcm_container.h. */
#ifndef ONDA_FORMAT_CORE_FORMAT_H
#define ONDA_FORMAT_CORE_FORMAT_H

#include "base/bytes.h"
#include "base/error.h"
#include "base/size.h"
#include "convert/block.h"

#include <onda/file.h>

/* The number of bytes that a probe gets, unless the file is shorter. */
#define ONDA_PROBE_BYTES 256

/* The number of speakers whose bits are the same in the layouts of Onda, WAV, WavPack and Core
 * Audio. */
#define ONDA_WAVE_SPEAKERS 18

/* A flag in a format's list of encodings: the encoding is written only on request. */
#define ONDA_ONLY_IF_ASKED 0x8000U

/* Makes a NULL-terminated array of strings. Each argument must be followed by a comma. */
#define ONDA_LIST(...) ((const char *const[]){__VA_ARGS__ NULL})

typedef struct onda_file onda_file;
struct onda_coder;

typedef struct onda_format {
    /* For finding the format, and describing it to the user. */
    const char *const *names; /* Its type names, which are also its extensions. NULL ends them. */
    const char *description;
    const char *compression; /* What the compression option means. */
    const char *packages;    /* The Debian packages of the libraries that it loads. */
    const char *headers;     /* The packages without which the build omits its routines. */
    /* Optional: returns the encoding that a name such as "s16" implies, or a zeroed one. */
    onda_encoding (*encoding_of_type)(const char *type);

    /* For opening a file in either direction. */
    onda_byte_order byte_order; /* The default; ONDA_ORDER_DEFAULT means the machine's. */
    bool has_no_stream;         /* It neither reads nor writes bytes. */
    bool is_null;               /* It holds no audio, so its encoding means nothing. */
    bool is_device;             /* It plays or records, so it has no stream and cannot seek. */
    bool uses_threads;          /* It can use the file's `threads`. */
    size_t state_size;          /* The size of the file's `state`. */
    /* Optional: tables that supply `state_size` and the routines for one direction, in place of
     * this one. */
    const struct onda_format *decoder;
    const struct onda_format *encoder;
    /* Optional: releases the state. It is called after either start routine, even a failed one. */
    void (*stop)(onda_file *file);

    /* For the probe (io/probe.c). */
    /* Tells whether a file begins with this format's header. It is NULL for a headerless format. */
    bool (*probe)(const onda_cursor *start);
    bool may_lack_header; /* A file with its extension is tried even if the probe rejects it. */
    bool may_follow_junk; /* Its probe is reliable at any offset. */
    bool has_native_id3;  /* ID3v2 is its own tag scheme. Elsewhere such tags are a fallback. */
    /* It is tried on a file of unknown type, or with a codec that the file's format does not
     * support. Its `start_reading` must fail with ONDA_ERROR_DATA if it does not recognise the file
     * either. */
    bool is_last_resort;

    /* For the reader (io/reader.c). */
    bool may_read_ahead; /* It reads sequentially, so a thread can fetch its bytes ahead. */
    /* Parses the header, and fills in the file's signal, encoding and metadata. */
    onda_status (*start_reading)(onda_file *file, onda_error *error);
    /* Sets the block, which is empty on entry, to the next frames in the decoder's own sample
     * format. It stays empty only at the end, and must be valid until the next call of any routine.
     * `wanted` is a hint of at least 1; the block may be shorter or longer. The caller adds the
     * block's frames to the file's `position`. */
    onda_status (*read)(onda_file *file, size_t wanted, onda_block *block, onda_error *error);
    /* Moves to the frame or to an earlier one, and sets the file's `position`. It is called only if
     * the stream can seek. */
    onda_status (*seek)(onda_file *file, int64_t frame, onda_error *error);

    /* For choosing an output's encoding and signal (io/writer_plan.c). */
    /* The encodings that it writes, preferred ones first. A zeroed entry ends the list. */
    const onda_encoding *encodings;
    bool fixes_byte_order; /* The user cannot choose another byte order. */
    bool takes_floats;     /* Its encoder takes floats, so it needs no dither. */
    /* Optional limits on what it writes. The chain converts to the nearest signal within them. */
    const double *rates; /* In ascending order. A 0 ends the list. */
    int max_channels;
    /* Other programs read the type as mono, so a chain writes more channels only if asked to. */
    bool defaults_to_mono;
    void (*fit_signal)(const char *type, const onda_encoding *encoding, onda_signal *signal);

    /* For the writer (io/writer.c). */
    bool compresses; /* It takes a compression option. */
    bool has_tags;   /* It writes tags. */
    onda_status (*start_writing)(onda_file *file, onda_error *error);
    onda_status (*write)(onda_file *file, const double *const *planes, size_t frames,
                         onda_error *error);
    /* Optional, for a recording: writes out any buffered audio, so that a crash loses little. */
    onda_status (*checkpoint)(onda_file *file, onda_error *error);
    onda_status (*finish_writing)(onda_file *file, onda_error *error);

    /* For the writing routines of support/pcm_container.h. */
    /* Builds the header for `data_bytes` of audio, which may be ONDA_UNKNOWN_LENGTH. */
    onda_status (*put_header)(onda_file *file, onda_builder *header, int64_t data_bytes,
                              onda_error *error);
    /* Optional: builds what follows the audio. It is written only if the header has the right
     * length. */
    void (*put_trailer)(const onda_file *file, onda_builder *trailer);
    bool pads_data; /* Audio of an odd number of bytes is followed by a zero byte. */
    /* Fills in a zeroed coder for an encoding that is not PCM. */
    onda_status (*choose_coder)(onda_file *file, struct onda_coder *coder, onda_error *error);
} onda_format;

#define ONDA_ENCODING(name, size)                                                                  \
    {                                                                                              \
        .coding = ONDA_CODING_##name, .bits = (size)                                               \
    }

static inline onda_byte_order onda_order_of(bool big_endian)
{
    return big_endian ? ONDA_ORDER_BIG : ONDA_ORDER_LITTLE;
}

/* The probe of a format that has a header, but is selected only by its name. */
static inline bool onda_probe_never(const onda_cursor *start)
{
    (void)start;
    return false;
}

#endif
