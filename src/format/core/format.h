/* What a file format is made of. To add one, write its handler in a file of its own and name it in
 * list.c. One whose header is followed by plain samples needs only format/support/pcm_container.h.
 */
#ifndef ONDA_FORMAT_CORE_FORMAT_H
#define ONDA_FORMAT_CORE_FORMAT_H

#include "base/size.h"
#include "base/stream.h"
#include "codec/pcm.h"
#include "format/core/store.h"

/* How many bytes a probe is shown, if the file has them. */
#define ONDA_PROBE_BYTES 256

/* The speakers that have the same bits in Onda's layouts, WAV's, WavPack's and Core Audio's. */
#define ONDA_WAVE_SPEAKERS 18

/* A flag in a format's list of encodings: it is written only when it is asked for. */
#define ONDA_ONLY_IF_ASKED 0x8000U

/* Texts, each followed by a comma, and then NULL. */
#define ONDA_LIST(...) ((const char *const[]){__VA_ARGS__ NULL})

typedef struct onda_block_stream onda_block_stream;
struct onda_coder;

typedef struct onda_format {
    const char *const *names;       /* Its types and extensions, then NULL. */
    const onda_encoding *encodings; /* Those it writes, the usual ones first, then a zeroed one. */
    onda_byte_order byte_order;     /* The usual one; ONDA_ORDER_DEFAULT for the machine's. */
    bool fixes_byte_order;
    bool has_no_stream;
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
    /* Adds to *got, up to `frames`; less only at the end. */
    onda_status (*read)(onda_file *file, double *const *planes, size_t frames, size_t *got,
                        onda_error *error);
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

    bool uses_threads;    /* It heeds the file's `threads`. */
    bool has_tags;        /* It writes them. */
    bool takes_floats;    /* Its encoder is given floats, so it needs no dither. */
    bool may_lack_header; /* It is tried on a file of its name, though the probe says no. */
    bool may_follow_junk; /* Its probe can be trusted at any offset. */
    /* It is tried on what has no known type, or has a codec that its format calls UNSUPPORTED.
     * start_reading fails with ONDA_ERROR_DATA for a file that it does not know either. */
    bool is_last_resort;
} onda_format;

/* What a reader and a writer have in common, and a handler works on. */
struct onda_file {
    const onda_format *format;
    const onda_format *routines; /* The format, or its decoder or encoder. */
    bool is_output;
    onda_file_info info;
    onda_tags *tags;
    onda_store store;
    onda_stream *stream;
    onda_log log;
    void *state;        /* Zeroed. */
    onda_packer packer; /* For doubles. Call onda_file_set_up for it. */
    int64_t position;
    size_t threads; /* Above 1: the handler may code on so many of its own. */

    /* Reading. */
    onda_reader_options given;
    bool must_count; /* Its length can be had only by reading it through, which the reader does. */
    bool is_reordered;
    uint8_t places[ONDA_WAVE_SPEAKERS]; /* Then, where each channel of the file goes. */

    const double *compression; /* Writing, during the start. */
    uint64_t clipped;

    /* For format/support/pcm_container.h. */
    onda_pcm pcm;
    onda_block_stream *coded; /* Used instead if the samples are not plain. */
    int64_t data_start;
    int64_t data_bytes;
    bool warned;

    /* For format/support/external_codec.h, which also uses the three above. */
    onda_error failure; /* The first that a callback met. */
    onda_status (*find_more)(onda_file *file, onda_error *error); /* Raises data_bytes if it can. */

    /* Not the handler's. */
    size_t chunk_count;
    bool owns_stream;
    double **block; /* For callers whose audio is not planar double. */
};

/* Starts a file. `path` and `stream` may be NULL. Release it also after a failure. */
onda_status onda_file_init(onda_file *file, const char *path, onda_stream *stream, onda_log log,
                           onda_error *error);
/* `type` must be one of the format's own names. */
onda_status onda_file_set_format(onda_file *file, const onda_format *format, const char *type,
                                 onda_error *error);
/* Checks the info's rate and channels, failing with `fault`, and makes the packer. */
onda_status onda_file_set_up(onda_file *file, onda_status fault, onda_error *error);
/* Checks a caller's sample format and, unless it is planar double, sees that there is a block. */
onda_status onda_file_expect(onda_file *file, onda_sample_format format, onda_error *error);
void onda_file_release(onda_file *file);

/* Has another format read the `size` bytes that come next, or all if that is unknown. */
onda_status onda_file_hand_over(onda_file *file, const onda_format *format, int64_t size,
                                onda_error *error);

/* Whether the layout says more than the number of channels does. */
bool onda_file_needs_layout(const onda_file *file);

/* For a header that holds the rate as a whole number: that number, with a warning if it differs. */
uint32_t onda_file_whole_rate(onda_file *file);
/* The same, for the types in which SoX rounds it and does not cut it. */
uint32_t onda_file_nearest_rate(onda_file *file);

/* For an output that has another length than its header promised, and cannot seek. */
void onda_file_warn_of_wrong_length(const onda_file *file);

#define onda_fail_file(error, status, file, format, ...)                                           \
    onda_fail(error, status, "'%.400s': " format, (file)->info.name, __VA_ARGS__)
#define onda_warn_file(file, format, ...)                                                          \
    onda_warn(&(file)->log, "'%.400s': " format, (file)->info.name, __VA_ARGS__)

/* By a type's name, in any case and with or without a dot; sets *name to its own spelling. */
const onda_format *onda_format_named(const char *type, const char **name);
/* For a type with a header that only its name can choose. */
bool onda_probe_never(const onda_cursor *start);
/* All of them, counting from 0, and then NULL. */
const onda_format *onda_format_at(size_t index);
/* NULL if there is none. */
const char *onda_extension_of(const char *path);

/* The size of the key in "key=value"; 0 if the text is not that. */
size_t onda_key_size(const uint8_t *text, size_t size);
/* Adds a tag for each line of a text: "key=value", or a comment. */
onda_status onda_tags_add_lines(onda_tags *tags, const uint8_t *text, size_t size,
                                onda_error *error);
/* The reverse of adding lines. A line break within a value becomes a space. */
void onda_put_tag_lines(onda_builder *builder, const onda_tags *tags);

#endif
