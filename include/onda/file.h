/** @file
 * Reading and writing audio files. A reader decodes a file into samples of any format, and a writer
 * encodes them. docs/formats.md lists the file types. */
#ifndef ONDA_FILE_H
#define ONDA_FILE_H

#include <onda/metadata.h>
#include <onda/samples.h>
#include <onda/stream.h>
#include <onda/tags.h>

#include <signal.h>

/** An audio file, or a device, that is open for reading. */
typedef struct onda_reader onda_reader;

/** An audio file, or a device, that is open for writing. */
typedef struct onda_writer onda_writer;

/** A set of formats that the application defines. See custom_format.h. */
typedef struct onda_format_set onda_format_set;

/** The way in which a file represents its samples. Later versions will add codings. */
typedef enum onda_coding {
    ONDA_CODING_DEFAULT = 0,    /**< Unknown; in options, left to the library. */
    ONDA_CODING_SIGNED,         /**< Signed integer PCM. */
    ONDA_CODING_UNSIGNED,       /**< Unsigned integer PCM. */
    ONDA_CODING_FLOAT,          /**< IEEE 754 floating-point PCM. */
    ONDA_CODING_MU_LAW,         /**< G.711 mu-law. */
    ONDA_CODING_A_LAW,          /**< G.711 A-law. */
    ONDA_CODING_FLAC,           /**< The Free Lossless Audio Codec. */
    ONDA_CODING_IMA_ADPCM,      /**< IMA (DVI) ADPCM. */
    ONDA_CODING_MS_ADPCM,       /**< Microsoft ADPCM. */
    ONDA_CODING_OKI_ADPCM,      /**< OKI (Dialogic) ADPCM. */
    ONDA_CODING_CREATIVE_ADPCM, /**< Creative's ADPCM, in VOC files. */
    ONDA_CODING_XA_ADPCM,       /**< Maxis's ADPCM, in XA files. */
    ONDA_CODING_G721,           /**< G.721 ADPCM, with 4 bits a sample. */
    ONDA_CODING_G723,           /**< G.723 ADPCM, with 3 or 5 bits a sample. */
    ONDA_CODING_GSM,            /**< GSM 06.10. */
    ONDA_CODING_CVSD,           /**< Continuously variable slope delta modulation. */
    ONDA_CODING_AMR_NB,         /**< Narrow-band Adaptive Multi-Rate. */
    ONDA_CODING_AMR_WB,         /**< Wide-band Adaptive Multi-Rate. */
    ONDA_CODING_HCOM,           /**< Huffman-coded differences, in HCOM files. */
    ONDA_CODING_DPCM,           /**< Differential PCM, in XI files. */
    ONDA_CODING_TEXT,           /**< Decimal numbers, in dat files. */
    ONDA_CODING_AAC,            /**< Advanced Audio Coding. */
    ONDA_CODING_ALAC,           /**< Apple Lossless. */
    ONDA_CODING_OTHER_LOSSLESS, /**< A lossless codec that is not listed here. */
    ONDA_CODING_OTHER_LOSSY,    /**< A lossy codec that is not listed here. */
    ONDA_CODING_MPEG,           /**< MPEG audio, layer I, II or III. */
    ONDA_CODING_VORBIS,         /**< Xiph's Vorbis. */
    ONDA_CODING_OPUS,           /**< Opus (RFC 6716). */
    ONDA_CODING_WAVPACK,        /**< WavPack that holds integers. */
    ONDA_CODING_WAVPACK_FLOAT,  /**< WavPack that holds floats. */
} onda_coding;

/** The order of the bytes within a sample. */
typedef enum onda_byte_order {
    ONDA_ORDER_DEFAULT = 0, /**< The file type's default order. */
    ONDA_ORDER_LITTLE,      /**< The least significant byte comes first. */
    ONDA_ORDER_BIG,         /**< The most significant byte comes first. */
    ONDA_ORDER_OPPOSITE,    /**< In options only: the opposite of the default. */
} onda_byte_order;

/** How a file stores its samples. In options, a member that is 0 is left to the library. */
typedef struct onda_encoding {
    onda_coding coding; /**< The codec, or the kind of PCM. */
    /** The size of a stored sample, or 0 for a coding such as GSM, where it has no fixed size. */
    int bits;
    onda_byte_order byte_order; /**< The order of the bytes within a sample. */
    unsigned flags;             /**< Any of ONDA_REVERSED_BITS and ONDA_REVERSED_NIBBLES. */
} onda_encoding;

/** A flag of an encoding: the bits of each byte are in reverse order. */
#define ONDA_REVERSED_BITS 1U

/** A flag of an encoding: the two halves of each byte are swapped. */
#define ONDA_REVERSED_NIBBLES 2U

/** The description of an open file. The reader or writer owns it, and all that it points to.
 * Only the library creates one, and later versions may add members. */
typedef struct onda_file_info {
    const char *name;              /**< The path or, if there is none, the stream's name. */
    const char *type;              /**< The type's name, such as "wav". */
    onda_signal signal;            /**< The rate, channels, precision, layout and length. */
    onda_encoding encoding;        /**< How the file stores its samples. */
    const onda_tags *tags;         /**< The tags. It is never NULL. */
    int64_t bytes;                 /**< The size of a file being read, or ONDA_UNKNOWN_LENGTH. */
    const onda_metadata *metadata; /**< Pictures, cues, loops and the like. It is never NULL. */
} onda_file_info;

/** Returns a coding's name for display, such as "Signed Integer PCM".
 * @param coding The coding.
 * @return A static string, which is "Unknown" for ONDA_CODING_DEFAULT and for an unknown value. */
ONDA_API const char *onda_coding_name(onda_coding coding);

/** Lists the names of the built-in file types. The device types "alsa", "pulseaudio", "sndio" and
 * "device" are not listed. They record from, or play on, the device that the path names.
 * @param index The position in the list, counting from 0.
 * @return A static string, or NULL if `index` is past the end. */
ONDA_API const char *onda_file_type(size_t index);

/** Writes help text that describes a file type and what it can hold.
 * @param type The type's name, in any letter case.
 * @param text Receives the text. As with snprintf, it is cut to fit and ends in a NUL. It may be
 *     NULL if `capacity` is 0.
 * @param capacity The size of `text` in bytes.
 * @return The length of the whole text without its NUL, even if it did not fit, or 0 for an unknown
 *     type. */
ONDA_API size_t onda_file_type_help(const char *type, char *text, size_t capacity);

/** What a file type can hold, as onda_file_type_describe reports it.
 * Later versions may add members. */
typedef struct onda_file_type_facts {
    /** Set this to sizeof(onda_file_type_facts). The library changes it to the size that it filled
     * in. */
    size_t size;
    const char *name;        /**< The canonical name, as in onda_file_info: "aiff" for "aif". */
    const char *description; /**< A short description for display, or NULL. */
    /** The encodings that the type writes, preferred ones first. A zeroed entry ends the list. Only
     * `coding` and `bits` are set. */
    onda_encoding encodings[32];
    /** The only rates that it writes, in ascending order and ended by 0, or NULL if it has no such
     * list. */
    const double *rates;
    int most_channels; /**< The maximum number of channels, or 0 for no limit. */
    /** The default byte order. ONDA_ORDER_DEFAULT means the machine's. */
    onda_byte_order byte_order;
    uint64_t flags; /**< Any of the ONDA_TYPE_ flags below. */
} onda_file_type_facts;

/** A flag of a file type: it can write tags. */
#define ONDA_TYPE_HAS_TAGS 1U

/** A flag of a file type: it takes the writer's `compression` option. */
#define ONDA_TYPE_COMPRESSES 2U

/** A flag of a type: it stands for a sound device, and its path is the device's name. */
#define ONDA_TYPE_IS_DEVICE 4U

/** A flag of a type: it stores nothing, and gives endless silence. */
#define ONDA_TYPE_IS_NULL 8U

/** Tells what a built-in file type can hold.
 * @param type The type's name, in any letter case.
 * @param facts Receives the description. Set its `size` before the call. The pointers in it refer
 *     to static data.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_UNSUPPORTED if the type is unknown. ONDA_ERROR_ARGUMENT if
 *     `size` is too small. */
ONDA_API onda_status onda_file_type_describe(const char *type, onda_file_type_facts *facts,
                                             onda_error *error);

/** The options of onda_reader_open. Zero is the default for every member but `size`. `rate`,
 * `channels` and `encoding` describe a headerless file, and override a header where the codec
 * allows it. */
typedef struct onda_reader_options {
    size_t size; /**< Set this to sizeof(onda_reader_options). */
    /** A stream to read instead of the path, or NULL. It stays yours, and must outlive the
     * reader. */
    onda_stream *stream;
    /** The file type, such as "wav". If it is NULL, the content decides, or failing that the path's
     * extension. */
    const char *type;
    double rate;            /**< The sample rate in Hz, or 0 for the file's. */
    int channels;           /**< The number of channels, or 0 for the file's. */
    bool ignore_length;     /**< Read to the end, whatever length the header gives. */
    onda_encoding encoding; /**< The encoding. Members that are 0 come from the file. */
    onda_log log;           /**< Receives warnings. If it is zeroed, they are dropped. */
    /** A flag for a signal handler to set, or NULL. Once it is set, a wait for input ends as if the
     * file had ended. It must outlive the reader. */
    const volatile sig_atomic_t *stop;
    /** Your own formats, which are tried before the built-in ones, or NULL. The set must outlive
     * the reader. */
    const onda_format_set *formats;
    uint64_t flags; /**< 0, or ONDA_STRICT. */
    /** Which of the file's sound tracks to read, counting from 1. With 0 the file's default track
     * is read, and a warning mentions any others. Most types have one track. If the file lacks the
     * track, opening fails with ONDA_ERROR_ARGUMENT. */
    uint64_t track;
} onda_reader_options;

/** A flag of a reader: damage causes ONDA_ERROR_DATA instead of a warning. Checksums of the whole
 * file, such as FLAC's MD5, are also verified when it is read from start to end. */
#define ONDA_STRICT 1U

/** Opens an audio file for reading, and reads its header and metadata. The type "null" needs no
 * path or stream, and gives endless silence.
 * @param reader Receives the reader, or NULL on failure. Close it with onda_reader_close.
 * @param path The file's path, which is copied. If the options have a stream, the path only
 *     supplies the name and the extension, and may be NULL.
 * @param options The options, or NULL for the defaults. The struct is copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if the file cannot be opened or read. ONDA_ERROR_DATA
 *     if it is empty or its header is invalid, or if ONDA_STRICT is set and damage is found.
 *     ONDA_ERROR_UNSUPPORTED if its type or codec is unknown, or a library that it needs is
 *     missing. ONDA_ERROR_ARGUMENT if an option is invalid, or one that a headerless file needs is
 *     missing. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_reader_open(onda_reader **reader, const char *path,
                                      const onda_reader_options *options, onda_error *error);

/** Opens a reader on samples in your memory, so that they can be an input of a chain. Its name and
 * its type are "samples".
 * @param reader Receives the reader, or NULL on failure. Close it with onda_reader_close.
 * @param format The samples' format, which may be any.
 * @param audio The samples. Neither they nor the pointers to planes are copied, so they must
 *     outlive the reader.
 * @param signal Their rate, channels and length. A precision of 0 stands for the format's.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the format or the signal is invalid.
 *     ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_reader_open_samples(onda_reader **reader, onda_sample_format format,
                                              const void *audio, const onda_signal *signal,
                                              onda_error *error);

/** Closes a reader and frees it. A stream that you passed in the options stays open.
 * @param reader The reader, or NULL to do nothing. */
ONDA_API void onda_reader_close(onda_reader *reader);

/** Returns the description of a reader's file. Its `signal.frames` is the length, which may be
 * ONDA_UNKNOWN_LENGTH.
 * @param reader The reader.
 * @return The description. It belongs to the reader, and is valid until the reader is closed. */
ONDA_API const onda_file_info *onda_reader_info(const onda_reader *reader);

/** Reads the next frames. Samples are rounded to the format without dither. A file that is cut off
 * ends early, with a warning.
 * @param reader The reader.
 * @param format The sample format that you want, which may be any.
 * @param audio Receives the samples, and must have room for `frames`. For a planar format it is an
 *     array with a pointer for each channel.
 * @param frames The number of frames to read.
 * @param got Receives the number of frames read. It is less than `frames` only at the end of the
 *     audio or on failure.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success, also at the end. ONDA_ERROR_IO if reading failed. ONDA_ERROR_DATA if
 *     decoding cannot continue, or if ONDA_STRICT is set and damage is found. ONDA_ERROR_ARGUMENT
 *     if the format is invalid. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_reader_read(onda_reader *reader, onda_sample_format format, void *audio,
                                      size_t frames, size_t *got, onda_error *error);

/** Tells whether audio was missing or damaged in the part of the file that has been read so far. It
 * needs no log. If a chain with threads is using the reader, ask only after the chain has ended.
 * @param reader The reader.
 * @return NULL if there was no damage. Otherwise a description of the first damage, such as "it is
 *     cut off after 100 frames", which is valid until the reader is closed. */
ONDA_API const char *onda_reader_damage(const onda_reader *reader);

/** Moves to an exact frame, or to the end of the audio if that comes first. A pipe can only move
 * forward.
 * @param reader The reader.
 * @param frame The frame to read next, counting from 0.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if `frame` is negative. ONDA_ERROR_UNSUPPORTED if
 *     it is behind the position of an input that cannot seek. ONDA_ERROR_IO, ONDA_ERROR_DATA or
 *     ONDA_ERROR_MEMORY as for onda_reader_read. */
ONDA_API onda_status onda_reader_seek(onda_reader *reader, int64_t frame, onda_error *error);

/** Tells whether onda_reader_seek can move backwards.
 * @param reader The reader.
 * @return False for an input such as a pipe or a device, and otherwise true. */
ONDA_API bool onda_reader_can_seek(const onda_reader *reader);

/** Returns a reader's position.
 * @param reader The reader.
 * @return The number of the next frame to be read, counting from 0. */
ONDA_API int64_t onda_reader_tell(const onda_reader *reader);

/** The options of onda_writer_open. Zero is the default for every member but `size` and
 * `signal`. */
typedef struct onda_writer_options {
    size_t size; /**< Set this to sizeof(onda_writer_options). */
    /** A stream to write to instead of the path, or NULL. It stays yours, and must outlive the
     * writer. */
    onda_stream *stream;
    const char *type; /**< The file type, or NULL to go by the path's extension. */
    /** The audio that will be written. The rate and channels are required. The precision, which is
     * 16 by default, guides the choice of an encoding. A length above 0 lets the header be correct
     * even on a pipe. */
    onda_signal signal;
    /** The encoding. Members that are 0 are chosen for you. One that the type cannot hold is
     * replaced, with a warning. */
    onda_encoding encoding;
    const onda_tags *tags; /**< The tags to write, or NULL. They are copied. */
    /** The value of SoX's -C option, or NULL for the default. onda_file_type_help says what it
     * means for each type. It is read only while the file is opened. */
    const double *compression;
    onda_log log; /**< Receives warnings. If it is zeroed, they are dropped. */
    /** Pictures, cues, loops and the like, or NULL. They are copied. */
    const onda_metadata *metadata;
    /** Your own formats, which are tried before the built-in ones, or NULL. The set must outlive
     * the writer. */
    const onda_format_set *formats;
} onda_writer_options;

/** Tells what a file or device can hold, without writing anything. Use it to find the signal to
 * pass to onda_writer_open.
 * @param path The path, as for onda_writer_open.
 * @param options The options, as for onda_writer_open.
 * @param signal Receives the options' signal with the nearest rate and channels that the type or
 *     device supports. Audio with more bits than its `precision` needs dither.
 * @param encoding Receives the encoding that the writer would choose.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_UNSUPPORTED if the type is unknown or cannot be written.
 *     ONDA_ERROR_ARGUMENT if the options are invalid, or there is neither a type nor an extension.
 *     ONDA_ERROR_IO if a device cannot be opened. */
ONDA_API onda_status onda_writer_fit(const char *path, const onda_writer_options *options,
                                     onda_signal *signal, onda_encoding *encoding,
                                     onda_error *error);

/** Opens an audio file for writing. A regular file at `path` stays as it is until onda_writer_close
 * replaces it in one step, following any symbolic link and keeping the file's mode. Pipes and
 * devices are written directly. The type "null" needs no path or stream, and discards the audio.
 * @param writer Receives the writer, or NULL on failure. End it with onda_writer_close or
 *     onda_writer_discard.
 * @param path The file's path, which is copied. If the options have a stream, the path only
 *     supplies the name and the extension, and may be NULL.
 * @param options The options, which must give the rate and channels. The struct is copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if the file cannot be created or written.
 *     ONDA_ERROR_UNSUPPORTED if the type is unknown, cannot be written or cannot hold the signal,
 *     or if a library that it needs is missing. ONDA_ERROR_ARGUMENT if an option is invalid, or
 *     there is neither a type nor an extension. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_writer_open(onda_writer **writer, const char *path,
                                      const onda_writer_options *options, onda_error *error);

/** Returns the description of a writer's file, including the encoding that was chosen.
 * @param writer The writer.
 * @return The description. It belongs to the writer, and is valid until the writer is freed. */
ONDA_API const onda_file_info *onda_writer_info(const onda_writer *writer);

/** Writes frames. Samples are rounded to the file's encoding without dither. After a failure to
 * write, every later write, and onda_writer_close, fails in the same way.
 * @param writer The writer.
 * @param format The samples' format, which may be any.
 * @param audio The samples, which are not used after the call. For a planar format it is an array
 *     with a pointer for each channel.
 * @param frames The number of frames to write.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if writing failed. ONDA_ERROR_UNSUPPORTED if the
 *     encoder rejects the audio. ONDA_ERROR_ARGUMENT if the format is invalid. ONDA_ERROR_MEMORY if
 *     an allocation failed. */
ONDA_API onda_status onda_writer_write(onda_writer *writer, onda_sample_format format,
                                       const void *audio, size_t frames, onda_error *error);

/** Returns a writer's position.
 * @param writer The writer.
 * @return The number of frames written so far. */
ONDA_API int64_t onda_writer_tell(const onda_writer *writer);

/** Writes out the bytes that are buffered. A codec may still hold back some audio.
 * @param writer The writer.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if writing failed. */
ONDA_API onda_status onda_writer_flush(onda_writer *writer, onda_error *error);

/** Counts the samples that have clipped.
 * @param writer The writer.
 * @return The number of samples so far that were beyond the encoding's range, or were NaN. A file
 *     of floats does not clip. */
ONDA_API uint64_t onda_writer_clipped(const onda_writer *writer);

/** Completes the file, puts it in place, and frees the writer. The writer is freed even on failure,
 * which leaves an existing file as it was. A stream that you passed in the options stays open.
 * @param writer The writer, or NULL to do nothing.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if writing or replacing the file failed.
 *     ONDA_ERROR_UNSUPPORTED if the type cannot hold so much audio. ONDA_ERROR_MEMORY if an
 *     allocation failed. If an earlier write failed, its error is returned again. */
ONDA_API onda_status onda_writer_close(onda_writer *writer, onda_error *error);

/** Frees a writer without completing its file. An existing file at the path stays as it was.
 * @param writer The writer, or NULL to do nothing. */
ONDA_API void onda_writer_discard(onda_writer *writer);

#endif
