/* An open file: the part that readers and writers share, and that a format's routines work on. */
#ifndef ONDA_FORMAT_CORE_FILE_H
#define ONDA_FORMAT_CORE_FILE_H

#include "base/stream.h"
#include "codec/pcm.h"
#include "format/core/format.h"
#include "format/core/store.h"

typedef struct onda_block_stream onda_block_stream;

#define ONDA_MAX_DAMAGE_REPORTS 10

/* A gap in a file's time stamps becomes silence. A longer jump than this counts as a new start. */
#define ONDA_MAX_GAP_SECONDS 600

/* The damage that a reader has found. */
typedef struct onda_damage {
    size_t count;                            /* The number of reports. */
    int64_t frames[ONDA_MAX_DAMAGE_REPORTS]; /* The position of each report. */
    char first[200];                         /* The first report's message. */
} onda_damage;

/* A 16-bit sum of PCM audio, which a strict reader compares with the one in the header. */
typedef struct onda_word_sum {
    bool is_stated;
    uint8_t shifts[2];  /* How far the bytes at even and at odd offsets are shifted left. */
    uint16_t remainder; /* The stated sum, less the sum of the first `frames`. */
    int64_t frames;
    int64_t stated_frames;
} onda_word_sum;

/* Where a header says that its audio ends. support/audio_end.h examines what follows. */
typedef struct onda_stated_end {
    const onda_format *format; /* The header's format, or NULL if there is nothing to examine. */
    int64_t position;
    int64_t data_bytes;
} onda_stated_end;

/* One of several files that were joined end to end. */
typedef struct onda_joined_part {
    int64_t first_frame;
    int64_t data_start; /* Where frame 0 would be, if all earlier audio came just before this. */
} onda_joined_part;

struct onda_file {
    /* For every format, in both directions. */
    const onda_format *format;
    const onda_format *routines; /* The format itself, or its `decoder` or `encoder`. */
    bool is_output;
    onda_file_info info;
    onda_tags *tags;
    onda_store store; /* The other metadata: see collect.h. */
    onda_stream *stream;
    onda_log log;
    void *state;        /* The format's own: `state_size` bytes, zeroed at the start. */
    onda_packer packer; /* Converts to and from planar doubles. onda_file_set_up creates it. */
    int64_t position;   /* The next frame to decode or encode. */
    size_t threads;     /* If this is above 1, the format may start that many threads. */
    bool encodes_in_parallel; /* An encoder sets this if it uses `threads` only for some files. */
    /* The first failure that could not be returned at once, as in a library's callback. */
    onda_error failure;
    int64_t data_start; /* The stream position where the audio begins. */
    int64_t data_bytes; /* The audio's size, or ONDA_UNKNOWN_LENGTH. */

    /* For reading. */
    onda_reader_options given; /* The caller's options. */
    bool must_count; /* The format sets this to have the reader find the length by decoding. */
    onda_damage damage;
    size_t track_count; /* Set by a format that can have several sound tracks. */
    bool is_reordered;
    /* If is_reordered: the output channel for each channel of the file. */
    uint8_t channel_map[ONDA_WAVE_SPEAKERS];

    /* For writing. */
    const double *compression; /* The caller's option, or NULL. Valid only in `start_writing`. */
    uint64_t clipped;          /* The number of samples that have clipped. */

    /* For support/pcm_container.h and support/block_codec.h. */
    onda_pcm pcm;
    onda_word_sum sum;
    onda_stated_end stated_end;
    onda_builder joined_parts;       /* An array of onda_joined_part, or empty for a single file. */
    onda_block_stream *block_stream; /* Used instead of `pcm` for a block codec. */
    void (*free_block_stream)(onda_block_stream *block_stream);

    /* For support/external_io.h. This optional routine is called when reading reaches `data_bytes`,
     * and increases that if there is more audio. */
    onda_status (*find_more)(onda_file *file, onda_error *error);

    /* Private to core/, support/ and io/. */
    size_t chunk_count; /* The chunks visited so far, which support/chunk.c limits. */
    int chunk_kind;     /* Their onda_chunk_kind. */
    bool has_big_endian_chunks;
    bool has_unread_trailer; /* Chunks follow the audio, and the stream cannot seek to them. */
    bool warned_of_joining;
    bool warned_of_comments; /* Avoids a second warning when the header is rebuilt. */
    bool owns_stream;
    double **planes; /* See onda_file_planes. */
};

/* Initializes a file. `path` and `stream` may be NULL. Release the file even if this fails. */
onda_status onda_file_init(onda_file *file, const char *path, onda_stream *stream, onda_log log,
                           onda_error *error);
/* Sets the format and allocates its state. `type` must be one of the format's own names. */
onda_status onda_file_set_format(onda_file *file, const onda_format *format, const char *type,
                                 onda_error *error);
/* Creates the packer. Fails with the status `failure` if the info's rate or channels are
 * invalid. */
onda_status onda_file_set_up(onda_file *file, onda_status failure, onda_error *error);
void onda_file_release(onda_file *file);

/* A decoder calls this last in `start_reading`, with the info filled in. It applies the caller's
 * overrides, and then calls onda_file_set_up. */
onda_status onda_file_begin_decoding(onda_file *file, onda_error *error);

/* Fails if the caller has chosen a sound track that the file lacks. */
onda_status onda_file_check_track(const onda_file *file, onda_error *error);

/* Reports missing or damaged audio near a frame, with a message such as "it is cut off after 5
 * frames". This warns, marks the input as damaged, and makes a strict reader fail. Damage within a
 * second of an earlier report is not reported again, so a second pass over the file is quiet. */
void onda_report_damage(onda_file *file, int64_t frame, const char *format, ...) ONDA_PRINTF(3);
/* Reports "it <failure> after <frames> frames", where `failure` is a phrase such as "is cut
 * off". */
void onda_report_damage_after(onda_file *file, const char *failure, int64_t frames);

/* For a decoder that produces planar doubles: returns the file's scratch planes, and limits *frames
 * to their capacity. */
onda_status onda_file_planes(onda_file *file, double *const **planes, size_t *frames,
                             onda_error *error);

/* Switches to another format, which reads the next `size` bytes of the stream, or all the rest if
 * `size` is ONDA_UNKNOWN_LENGTH. */
onda_status onda_file_hand_over(onda_file *file, const onda_format *format, int64_t size,
                                onda_error *error);

/* Records that the header gives the audio `size` bytes from the stream's position, which may be
 * ONDA_UNKNOWN_LENGTH. The reader then examines what follows them. */
void onda_file_expect_end(onda_file *file, int64_t size);

/* Tells whether the layout must be written, because the channel count alone does not imply it. */
bool onda_file_needs_layout(const onda_file *file);

/* For a header that stores an integer rate: truncates the file's rate and returns it, with a
 * warning if that changes it. */
uint32_t onda_file_whole_rate(onda_file *file);
/* Does the same but rounds to the nearest integer, for the types where SoX does so. */
uint32_t onda_file_nearest_rate(onda_file *file);

/* Warns that the length in the header is wrong, and cannot be corrected because the output is a
 * pipe. */
void onda_file_warn_of_wrong_length(const onda_file *file);

#define onda_fail_file(error, status, file, format, ...)                                           \
    onda_fail(error, status, "'%.400s': " format, (file)->info.name, __VA_ARGS__)
#define onda_warn_file(file, format, ...)                                                          \
    onda_warn(&(file)->log, "'%.400s': " format, (file)->info.name, __VA_ARGS__)

#endif
