/* Reading and writing audio files. docs/formats.md lists the types. */
#ifndef ONDA_FILE_H
#define ONDA_FILE_H

#include <onda/metadata.h>
#include <onda/samples.h>
#include <onda/stream.h>
#include <onda/tags.h>

#include <signal.h>

typedef struct onda_reader onda_reader;
typedef struct onda_writer onda_writer;
typedef struct onda_format_set onda_format_set; /* See custom_format.h. */

/* Later versions will add codings. */
typedef enum onda_coding {
    ONDA_CODING_DEFAULT = 0,
    ONDA_CODING_SIGNED,
    ONDA_CODING_UNSIGNED,
    ONDA_CODING_FLOAT,
    ONDA_CODING_MU_LAW,
    ONDA_CODING_A_LAW,
    ONDA_CODING_FLAC,
    ONDA_CODING_IMA_ADPCM,
    ONDA_CODING_MS_ADPCM,
    ONDA_CODING_OKI_ADPCM,
    ONDA_CODING_CREATIVE_ADPCM,
    ONDA_CODING_XA_ADPCM,
    ONDA_CODING_G721,
    ONDA_CODING_G723,
    ONDA_CODING_GSM,
    ONDA_CODING_CVSD,
    ONDA_CODING_AMR_NB,
    ONDA_CODING_AMR_WB,
    ONDA_CODING_HCOM,
    ONDA_CODING_DPCM,
    ONDA_CODING_TEXT,
    ONDA_CODING_AAC,
    ONDA_CODING_ALAC,
    ONDA_CODING_OTHER_LOSSLESS,
    ONDA_CODING_OTHER_LOSSY,
    ONDA_CODING_MPEG,
    ONDA_CODING_VORBIS,
    ONDA_CODING_OPUS,
    ONDA_CODING_WAVPACK,
    ONDA_CODING_WAVPACK_FLOAT,
} onda_coding;

typedef enum onda_byte_order {
    ONDA_ORDER_DEFAULT = 0,
    ONDA_ORDER_LITTLE,
    ONDA_ORDER_BIG,
    ONDA_ORDER_OPPOSITE, /* In options only: the one that is not the default. */
} onda_byte_order;

/* How a file stores its samples. */
typedef struct onda_encoding {
    onda_coding coding;
    int bits; /* A sample's size in the file; 0 for a coding such as GSM, where it has none. */
    onda_byte_order byte_order;
    unsigned flags;
} onda_encoding;

#define ONDA_REVERSED_BITS 1U    /* A flag: the bits of each byte are in reverse order. */
#define ONDA_REVERSED_NIBBLES 2U /* A flag: the two halves of each byte have changed places. */

/* The facts of an open file. Only the library makes one; later versions may add members. */
typedef struct onda_file_info {
    const char *name;
    const char *type; /* Such as "wav". */
    onda_signal signal;
    onda_encoding encoding;
    const onda_tags *tags;
    int64_t bytes;                 /* The size of a file being read, or ONDA_UNKNOWN_LENGTH. */
    const onda_metadata *metadata; /* Never NULL. */
} onda_file_info;

/* A coding's name for people, such as "Signed Integer PCM". */
ONDA_API const char *onda_coding_name(onda_coding coding);

/* The names of all file types, counting from 0, and then NULL. Beside these, the types "alsa",
 * "pulseaudio", "sndio" and "device" record from or play on the device that the path names. */
ONDA_API const char *onda_file_type(size_t index);

/* Describes a type and what it can hold, as snprintf would, and returns the length of the whole
 * text; 0 for an unknown type. */
ONDA_API size_t onda_file_type_help(const char *type, char *text, size_t capacity);

/* What a type can hold. Later versions may add members, and set `size` to how much they know. */
typedef struct onda_file_type_facts {
    size_t size;
    const char *name;        /* The usual one, as in onda_file_info: "aiff" for "aif". */
    const char *description; /* May be NULL. */
    /* Those that it writes, the usual ones first, then a zeroed one. Only their codings and bits.
     */
    onda_encoding encodings[32];
    const double *rates;        /* The only ones that it writes, ascending, then 0; NULL for any. */
    int most_channels;          /* 0 for any number. */
    onda_byte_order byte_order; /* The usual one; ONDA_ORDER_DEFAULT for the machine's. */
    uint64_t flags;
} onda_file_type_facts;

#define ONDA_TYPE_HAS_TAGS 1U   /* A flag: it writes tags. */
#define ONDA_TYPE_COMPRESSES 2U /* A flag: it takes the writer's `compression`. */

/* Set facts->size first. Errors: UNSUPPORTED for an unknown type; ARGUMENT. */
ONDA_API onda_status onda_file_type_describe(const char *type, onda_file_type_facts *facts,
                                             onda_error *error);

typedef struct onda_reader_options {
    size_t size;
    onda_stream *stream; /* Read this, not the path, which may then be NULL. Kept until close. */
    const char *type;    /* Else the header decides, else the path's extension. */
    /* These describe a file without a header, and override a header. */
    double rate;
    int channels;
    bool ignore_length; /* Read to the end, whatever length the header gives. */
    onda_encoding encoding;
    onda_log log;
    /* When a signal handler sets this, a wait for input ends as if the file had. Kept. */
    const volatile sig_atomic_t *stop;
    const onda_format_set *formats; /* The application's own. Kept. */
    uint64_t flags;                 /**< 0, or ONDA_STRICT. */
} onda_reader_options;

/** A flag of a reader: damage is an ONDA_ERROR_DATA in place of a warning, and checksums of the
 * whole file, such as FLAC's MD5, are verified when it is read from start to end. */
#define ONDA_STRICT 1U

/* The type "null" needs no path or stream, and is endless silence.
 * Errors: IO, DATA, UNSUPPORTED, ARGUMENT, MEMORY. */
ONDA_API onda_status onda_reader_open(onda_reader **reader, const char *path,
                                      const onda_reader_options *options, onda_error *error);

/** Opens a reader on samples in your memory, so that they can be an input of a chain. Its name and
 * its type are "samples".
 * @param reader Receives the reader, or NULL on failure. Close it with onda_reader_close.
 * @param format The samples' format, which may be any.
 * @param audio The samples. Neither they nor the pointers to planes are copied, so they must
 * outlive the reader.
 * @param signal Their rate, channels and length. A precision of 0 stands for the format's.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the format or the signal is invalid.
 *     ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_reader_open_samples(onda_reader **reader, onda_sample_format format,
                                              const void *audio, const onda_signal *signal,
                                              onda_error *error);

ONDA_API void onda_reader_close(onda_reader *reader);

/* Lasts as long as the reader. signal.frames is the length. */
ONDA_API const onda_file_info *onda_reader_info(const onda_reader *reader);

/* Reads `frames` in any sample format, rounding without dither, and sets *got to fewer only at the
 * end or on failure. A file that is cut off ends early, with a warning.
 * Errors: IO, DATA, ARGUMENT, MEMORY. */
ONDA_API onda_status onda_reader_read(onda_reader *reader, onda_sample_format format, void *audio,
                                      size_t frames, size_t *got, onda_error *error);

/** Tells whether audio was missing or spoiled in the part of the file that has been read so far. It
 * needs no log. If a chain with threads is using the reader, ask only after the chain has ended.
 * @param reader The reader.
 * @return NULL if there was no damage. Otherwise the first damage in words, such as "it is cut off
 *     after 100 frames". They last as long as the reader. */
ONDA_API const char *onda_reader_damage(const onda_reader *reader);

/* Moves to a frame, or to the end if that comes first. On a pipe it can only go forward.
 * Errors: as onda_reader_read, and UNSUPPORTED for going back on a pipe. */
ONDA_API onda_status onda_reader_seek(onda_reader *reader, int64_t frame, onda_error *error);
ONDA_API bool onda_reader_can_seek(const onda_reader *reader);
ONDA_API int64_t onda_reader_tell(const onda_reader *reader);

typedef struct onda_writer_options {
    size_t size;
    onda_stream *stream; /* Write to this, not the path, which may then be NULL. Kept. */
    const char *type;    /* Else the path's extension decides. */
    /* The rate and channels are required. The precision (by default 16) guides the choice of an
     * encoding. A length above 0 lets the header be right on a pipe. */
    onda_signal signal;
    /* What is left at 0 is chosen. What the type cannot hold is replaced, with a warning. */
    onda_encoding encoding;
    const onda_tags *tags;
    const double *compression; /* As SoX's -C: onda_file_type_help says what it means. */
    onda_log log;
    const onda_metadata *metadata;
    const onda_format_set *formats; /* The application's own. Kept. */
} onda_writer_options;

/* Tells what onda_writer_open would make of the options, without writing anything: the encoding
 * that it would choose, and the nearest rate and channels that the type or device can hold. The
 * precision is the one above which audio needs dither. Errors: UNSUPPORTED, ARGUMENT; IO for a
 * device. */
ONDA_API onda_status onda_writer_fit(const char *path, const onda_writer_options *options,
                                     onda_signal *signal, onda_encoding *encoding,
                                     onda_error *error);

/* A regular file at `path` stays as it is until onda_writer_close replaces it in one step, through
 * any symbolic link and with its mode kept. Pipes and devices are written directly. The type "null"
 * needs no path or stream, and discards the audio.
 * Errors: IO, UNSUPPORTED, ARGUMENT, MEMORY. */
ONDA_API onda_status onda_writer_open(onda_writer **writer, const char *path,
                                      const onda_writer_options *options, onda_error *error);

/* Lasts as long as the writer. */
ONDA_API const onda_file_info *onda_writer_info(const onda_writer *writer);

/* Writes `frames` given in any sample format, rounding without dither. After a failure to write,
 * every later write, and the close, fails the same way. Errors: IO, UNSUPPORTED, ARGUMENT, MEMORY.
 */
ONDA_API onda_status onda_writer_write(onda_writer *writer, onda_sample_format format,
                                       const void *audio, size_t frames, onda_error *error);
ONDA_API int64_t onda_writer_tell(const onda_writer *writer);

/* Passes on the bytes that are ready; a codec may still hold some audio. Errors: IO. */
ONDA_API onda_status onda_writer_flush(onda_writer *writer, onda_error *error);

/* The samples so far that were beyond full scale, or not a number, in a file of integers. */
ONDA_API uint64_t onda_writer_clipped(const onda_writer *writer);

/* Completes the file and frees the writer, also on failure, which leaves an existing file as it
 * was. Errors: IO, UNSUPPORTED (the type cannot hold so much), MEMORY. */
ONDA_API onda_status onda_writer_close(onda_writer *writer, onda_error *error);

/* Frees the writer and leaves an existing file as it was. */
ONDA_API void onda_writer_discard(onda_writer *writer);

#endif
