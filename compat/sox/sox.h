/* The interface of libsox 14.4.2, on Onda. Names, values and layouts are that library's.
 *
 * Audio is interleaved signed 32-bit samples, and lengths count samples over all channels. Separate
 * files, effects and chains may be used on separate threads. A function that returns int gives
 * SOX_SUCCESS or SOX_EOF, and tells the message handler why it failed, unless it says otherwise. */
#ifndef SOX_H
#define SOX_H

#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SOX_LIB_VERSION(major, minor, patch) ((major)*65536 + (minor)*256 + (patch))
#define SOX_LIB_VERSION_CODE SOX_LIB_VERSION(14, 4, 2)

#define LSX_API
#define LSX_UNUSED __attribute__((unused))
#define LSX_PRINTF12 __attribute__((format(printf, 1, 2)))
#define LSX_USE_VAR(variable) ((void)(variable))
#define lsx_static_assert(claim, name) typedef char lsx_static_assert_##name[(claim) ? 1 : -1]

/* Annotations for static analysers, which callers may use. They expand to nothing. */
#define LSX_RETURN_PURE
#define LSX_RETURN_VALID
#define LSX_RETURN_VALID_Z
#define LSX_RETURN_ARRAY
#define LSX_RETURN_OPT
#define LSX_PARAM_IN
#define LSX_PARAM_IN_Z
#define LSX_PARAM_IN_OPT
#define LSX_PARAM_IN_OPT_Z
#define LSX_PARAM_IN_PRINTF
#define LSX_PARAM_IN_COUNT(count)
#define LSX_PARAM_IN_BYTECOUNT(count)
#define LSX_PARAM_INOUT
#define LSX_PARAM_INOUT_COUNT(count)
#define LSX_PARAM_OUT
#define LSX_PARAM_OUT_OPT
#define LSX_PARAM_OUT_BYTECAP(room)
#define LSX_PARAM_OUT_CAP_POST_COUNT(room, count)
#define LSX_PARAM_OUT_Z_CAP_POST_COUNT(room, count)
#define LSX_PARAM_DEREF_PRE_MAYBENULL
#define LSX_PARAM_DEREF_POST_NULL
#define LSX_PARAM_DEREF_POST_NOTNULL

typedef int8_t sox_int8_t;
typedef int16_t sox_int16_t;
typedef int32_t sox_int24_t;
typedef int32_t sox_int32_t;
typedef int64_t sox_int64_t;
typedef uint8_t sox_uint8_t;
typedef uint16_t sox_uint16_t;
typedef uint32_t sox_uint24_t;
typedef uint32_t sox_uint32_t;
typedef uint64_t sox_uint64_t;
typedef int32_t sox_sample_t;
typedef double sox_rate_t;

typedef enum sox_bool {
    sox_bool_dummy = -1,
    sox_false,
    sox_true
} sox_bool;
typedef enum sox_option_t {
    sox_option_no,
    sox_option_yes,
    sox_option_default
} sox_option_t;

/* A file's sox_errno is one of the codes from SOX_EHDR on, or an errno. */
enum sox_error_t {
    SOX_EOF = -1, /* The end, or a failure. */
    SOX_SUCCESS,
    SOX_EHDR = 2000,
    SOX_EFMT,
    SOX_ENOMEM,
    SOX_EPERM,
    SOX_ENOTSUP,
    SOX_EINVAL
};

/* ---- Samples ---- */

/* SOX_INT_MIN is a bit pattern, which is negative only in a type of that many bits. */
#define SOX_INT_MIN(bits) ((int)(1U << ((bits)-1)))
#define SOX_INT_MAX(bits) ((1U << ((bits)-1)) - 1)
#define SOX_UINT_MAX(bits) (2 * SOX_INT_MAX(bits) + 1)
#define SOX_INT8_MAX SOX_INT_MAX(8)
#define SOX_INT16_MAX SOX_INT_MAX(16)
#define SOX_INT24_MAX SOX_INT_MAX(24)
#define SOX_INT32_MAX SOX_INT_MAX(32)
#define SOX_SIZE_MAX (~(size_t)0)

#define SOX_SAMPLE_PRECISION 32
#define SOX_SAMPLE_MAX 2147483647
#define SOX_SAMPLE_MIN (-SOX_SAMPLE_MAX - 1)
#define SOX_SAMPLE_NEG SOX_SAMPLE_MIN
#define LSX_FULL_SCALE 2147483648.0
/* The lowest and highest doubles that round to a valid sample. */
#define LSX_LEAST_ROUNDED (-2147483648.4999995)
#define LSX_GREATEST_ROUNDED 2147483647.4999997

/* Callers declare these before they use the macros below. This version of the macros does not need
 * them. */
#define SOX_SAMPLE_LOCALS                                                                          \
    sox_sample_t sox_macro_temp_sample LSX_UNUSED;                                                 \
    double sox_macro_temp_double LSX_UNUSED

/* Clamps the value between `low` and `high`. It adds 1 to `clips` if the value is below `least` or
 * above `most`, which are at or outside those limits. */
#define LSX_HOLD(type, value, least, low, high, most, clips)                                       \
    __extension__({                                                                                \
        type lsx_held = (value);                                                                   \
        if (lsx_held < (least) || lsx_held > (most)) {                                             \
            (clips)++;                                                                             \
        }                                                                                          \
        lsx_held = lsx_held < (low) ? (type)(low) : lsx_held;                                      \
        lsx_held > (high) ? (type)(high) : lsx_held;                                               \
    })
#define LSX_CLIP(type, value, low, high, clips) LSX_HOLD(type, value, low, low, high, high, clips)

/* A sample with half a step of `bits` added, so that cutting off its low bits rounds it. */
#define LSX_HALF_UP(bits, sample, clips)                                                           \
    LSX_CLIP(sox_int64_t, (sox_int64_t)(sox_sample_t)(sample) + (1 << (31 - (bits))),              \
             SOX_SAMPLE_MIN, SOX_SAMPLE_MAX, clips)

/* Adds 0.5 away from zero, so that a cast to an integer rounds to the nearest. */
static __inline__ double lsx_half_out(double value)
{
    return value < 0 ? value - 0.5 : value + 0.5;
}

#define SOX_SIGNED_TO_SAMPLE(bits, value)                                                          \
    ((sox_sample_t)((sox_uint32_t)(sox_sample_t)(value) << (32 - (bits))))
#define SOX_UNSIGNED_TO_SAMPLE(bits, value) (SOX_SIGNED_TO_SAMPLE(bits, value) ^ SOX_SAMPLE_NEG)
/* A 24-bit result is not sign-extended into the top byte. */
#define SOX_SAMPLE_TO_SIGNED(bits, sample, clips)                                                  \
    ((sox_int##bits##_t)((sox_uint32_t)LSX_HALF_UP(bits, sample, clips) >> (32 - (bits))))
#define SOX_SAMPLE_TO_UNSIGNED(bits, sample, clips)                                                \
    ((sox_uint##bits##_t)(SOX_SAMPLE_TO_SIGNED(bits, sample, clips) ^ SOX_INT_MIN(bits)))

#define SOX_SIGNED_8BIT_TO_SAMPLE(value, clips) SOX_SIGNED_TO_SAMPLE(8, value)
#define SOX_SIGNED_16BIT_TO_SAMPLE(value, clips) SOX_SIGNED_TO_SAMPLE(16, value)
#define SOX_SIGNED_24BIT_TO_SAMPLE(value, clips) SOX_SIGNED_TO_SAMPLE(24, value)
#define SOX_SIGNED_32BIT_TO_SAMPLE(value, clips) SOX_SIGNED_TO_SAMPLE(32, value)
#define SOX_UNSIGNED_8BIT_TO_SAMPLE(value, clips) SOX_UNSIGNED_TO_SAMPLE(8, value)
#define SOX_UNSIGNED_16BIT_TO_SAMPLE(value, clips) SOX_UNSIGNED_TO_SAMPLE(16, value)
#define SOX_UNSIGNED_24BIT_TO_SAMPLE(value, clips) SOX_UNSIGNED_TO_SAMPLE(24, value)
#define SOX_UNSIGNED_32BIT_TO_SAMPLE(value, clips) SOX_UNSIGNED_TO_SAMPLE(32, value)
/* 1.0 becomes the maximum sample, and is not counted as clipped. The 32-bit macro truncates towards
 * zero. */
#define SOX_FLOAT_32BIT_TO_SAMPLE(value, clips)                                                    \
    ((sox_sample_t)LSX_HOLD(double, (double)(value)*LSX_FULL_SCALE, -LSX_FULL_SCALE,               \
                            SOX_SAMPLE_MIN, SOX_SAMPLE_MAX, LSX_FULL_SCALE, clips))
#define SOX_FLOAT_64BIT_TO_SAMPLE(value, clips)                                                    \
    ((sox_sample_t)lsx_half_out(LSX_HOLD(double, (double)(value)*LSX_FULL_SCALE,                   \
                                         LSX_LEAST_ROUNDED, SOX_SAMPLE_MIN, SOX_SAMPLE_MAX,        \
                                         LSX_FULL_SCALE, clips)))

#define SOX_SAMPLE_TO_SIGNED_8BIT(sample, clips) SOX_SAMPLE_TO_SIGNED(8, sample, clips)
#define SOX_SAMPLE_TO_SIGNED_16BIT(sample, clips) SOX_SAMPLE_TO_SIGNED(16, sample, clips)
#define SOX_SAMPLE_TO_SIGNED_24BIT(sample, clips) SOX_SAMPLE_TO_SIGNED(24, sample, clips)
#define SOX_SAMPLE_TO_SIGNED_32BIT(sample, clips) ((sox_int32_t)(sample))
#define SOX_SAMPLE_TO_UNSIGNED_8BIT(sample, clips) SOX_SAMPLE_TO_UNSIGNED(8, sample, clips)
#define SOX_SAMPLE_TO_UNSIGNED_16BIT(sample, clips) SOX_SAMPLE_TO_UNSIGNED(16, sample, clips)
#define SOX_SAMPLE_TO_UNSIGNED_24BIT(sample, clips) SOX_SAMPLE_TO_UNSIGNED(24, sample, clips)
#define SOX_SAMPLE_TO_UNSIGNED_32BIT(sample, clips) ((sox_uint32_t)(sample) ^ 0x80000000U)
/* Rounded to the 25 bits that a float holds. */
#define SOX_SAMPLE_TO_FLOAT_32BIT(sample, clips)                                                   \
    ((double)(LSX_HOLD(sox_int64_t, (sox_int64_t)(sox_sample_t)(sample) + 64, SOX_SAMPLE_MIN,      \
                       SOX_SAMPLE_MIN, (sox_int64_t)1 << 31, SOX_SAMPLE_MAX, clips) &              \
              -128) /                                                                              \
     LSX_FULL_SCALE)
#define SOX_SAMPLE_TO_FLOAT_64BIT(sample, clips) ((double)(sample) / LSX_FULL_SCALE)

/* Clips a variable of any wider type in place. */
#define SOX_SAMPLE_CLIP_COUNT(variable, clips)                                                     \
    ((void)((variable) =                                                                           \
                LSX_CLIP(__typeof__(variable), variable, SOX_SAMPLE_MIN, SOX_SAMPLE_MAX, clips)))
/* A double that becomes the nearest sample when it is assigned to one. */
#define SOX_ROUND_CLIP_COUNT(value, clips)                                                         \
    lsx_half_out(LSX_HOLD(double, value, LSX_LEAST_ROUNDED, SOX_SAMPLE_MIN, SOX_SAMPLE_MAX,        \
                          LSX_GREATEST_ROUNDED, clips))
#define SOX_INTEGER_CLIP_COUNT(bits, value, clips)                                                 \
    LSX_CLIP(__typeof__((value) + 0), value, -(int)SOX_INT_MAX(bits) - 1, (int)SOX_INT_MAX(bits),  \
             clips)
#define SOX_16BIT_CLIP_COUNT(value, clips) SOX_INTEGER_CLIP_COUNT(16, value, clips)
#define SOX_24BIT_CLIP_COUNT(value, clips) SOX_INTEGER_CLIP_COUNT(24, value, clips)

/* ---- The library ---- */

typedef enum sox_version_flags_t {
    sox_version_none = 0,
    sox_version_have_popen = 1,
    sox_version_have_magic = 2,
    sox_version_have_threads = 4,
    sox_version_have_memopen = 8
} sox_version_flags_t;

typedef struct sox_version_info_t {
    size_t size;
    sox_version_flags_t flags;
    sox_uint32_t version_code;
    const char *version;
    const char *version_extra;
    const char *time;
    const char *distro; /* "Onda" and its version. */
    const char *compiler;
    const char *arch;
} sox_version_info_t;

/* The levels are 1 for a failure, 2 for a warning, 3 for a report, and more for debugging. */
typedef void (*sox_output_message_handler_t)(unsigned level, const char *filename,
                                             const char *format, va_list arguments);

/* Set these before other threads use the library. */
typedef struct sox_globals_t {
    unsigned verbosity; /* The highest level that the default handler prints on standard error. */
    sox_output_message_handler_t output_message_handler;
    sox_bool repeatable; /* Only the caller uses this. Noise depends on ranqd1 alone. */
    size_t bufsiz;       /* The maximum samples in one call of an effect. */
    size_t input_bufsiz; /* The maximum bytes in one read from a pipe, or 0 to use bufsiz. */
    sox_int32_t ranqd1;  /* The seed of the next noise. */
    const char *stdin_in_use_by;
    const char *stdout_in_use_by;
    const char *subsystem; /* The source of the next message, for the macros below. */
    char *tmp_path;
    /* These three have no effect. Onda detects file types itself, runs on the calling thread, and
     * chooses its own FFT sizes. */
    sox_bool use_magic;
    sox_bool use_threads;
    size_t log2_dft_min_size;
} sox_globals_t;

/* There is nothing to set up, so these may be called any number of times, or never. */
int sox_init(void);
int sox_quit(void);
int sox_format_init(void);
void sox_format_quit(void);

const char *sox_version(void);
const sox_version_info_t *sox_version_info(void);
const char *sox_strerror(int code);
sox_globals_t *sox_get_globals(void);
#define sox_globals (*sox_get_globals())

void lsx_fail_impl(const char *format, ...) LSX_PRINTF12;
void lsx_warn_impl(const char *format, ...) LSX_PRINTF12;
void lsx_report_impl(const char *format, ...) LSX_PRINTF12;
void lsx_debug_impl(const char *format, ...) LSX_PRINTF12;
void lsx_debug_more_impl(const char *format, ...) LSX_PRINTF12;
void lsx_debug_most_impl(const char *format, ...) LSX_PRINTF12;
#define LSX_FROM_HERE(function)                                                                    \
    (__atomic_store_n(&sox_globals.subsystem, __FILE__, __ATOMIC_RELAXED), function)
#define lsx_fail LSX_FROM_HERE(lsx_fail_impl)
#define lsx_warn LSX_FROM_HERE(lsx_warn_impl)
#define lsx_report LSX_FROM_HERE(lsx_report_impl)
#define lsx_debug LSX_FROM_HERE(lsx_debug_impl)

/* ---- Signals and encodings ---- */

#define SOX_UNSPEC 0
#define SOX_UNKNOWN_LEN (~(sox_uint64_t)0)
#define SOX_IGNORE_LENGTH (~(sox_uint64_t)1) /* Read to the end, whatever the header says. */
#define SOX_DEFAULT_RATE 48000
#define SOX_DEFAULT_CHANNELS 2
#define SOX_DEFAULT_PRECISION 16
#define SOX_DEFAULT_ENCODING SOX_ENCODING_SIGN2

typedef struct sox_signalinfo_t {
    sox_rate_t rate;
    unsigned channels;
    unsigned precision;
    sox_uint64_t length;
    double *mult; /* The factor of an earlier `gain -h`. Divide it by your maximum gain. */
} sox_signalinfo_t;

typedef enum sox_encoding_t {
    SOX_ENCODING_UNKNOWN,
    SOX_ENCODING_SIGN2,
    SOX_ENCODING_UNSIGNED,
    SOX_ENCODING_FLOAT,
    SOX_ENCODING_FLOAT_TEXT,
    SOX_ENCODING_FLAC,
    SOX_ENCODING_HCOM,
    SOX_ENCODING_WAVPACK,
    SOX_ENCODING_WAVPACKF,
    SOX_ENCODING_ULAW,
    SOX_ENCODING_ALAW,
    SOX_ENCODING_G721,
    SOX_ENCODING_G723,
    SOX_ENCODING_CL_ADPCM,
    SOX_ENCODING_CL_ADPCM16,
    SOX_ENCODING_MS_ADPCM,
    SOX_ENCODING_IMA_ADPCM,
    SOX_ENCODING_OKI_ADPCM,
    SOX_ENCODING_DPCM,
    SOX_ENCODING_DWVW,
    SOX_ENCODING_DWVWN,
    SOX_ENCODING_GSM,
    SOX_ENCODING_MP3,
    SOX_ENCODING_VORBIS,
    SOX_ENCODING_AMR_WB,
    SOX_ENCODING_AMR_NB,
    SOX_ENCODING_CVSD,
    SOX_ENCODING_LPC10,
    SOX_ENCODING_OPUS,
    SOX_ENCODINGS
} sox_encoding_t;

typedef enum sox_encodings_flags_t {
    sox_encodings_none,
    sox_encodings_lossy1, /* Encoding it again loses nothing more. */
    sox_encodings_lossy2  /* Each encoding loses more. */
} sox_encodings_flags_t;

typedef struct sox_encodings_info_t {
    sox_encodings_flags_t flags;
    const char *name;
    const char *desc;
} sox_encodings_info_t;

typedef struct sox_encodinginfo_t {
    sox_encoding_t encoding;
    unsigned bits_per_sample;
    double compression;         /* As the option -C, or HUGE_VAL for the default. */
    sox_option_t reverse_bytes; /* Relative to the machine's byte order. */
    sox_option_t reverse_nibbles;
    sox_option_t reverse_bits;
    sox_bool opposite_endian; /* Use the opposite of the type's usual byte order. */
} sox_encodinginfo_t;

/* Returns an array with an entry for each sox_encoding_t. */
const sox_encodings_info_t *sox_get_encodings_info(void);
#define sox_encodings_info (sox_get_encodings_info())
/* Sets all but the encoding and its bits to the defaults. */
void sox_init_encodinginfo(sox_encodinginfo_t *encoding);
/* Returns the precision in bits, or 0 if the encoding cannot have that size. */
unsigned sox_precision(sox_encoding_t encoding, unsigned bits_per_sample);

/* ---- Comments, loops and instruments ---- */

/* A NULL-terminated array of strings such as "Title=Waves", or NULL for none. If memory runs out
 * while adding one, the list is unchanged. */
typedef char **sox_comments_t;

size_t sox_num_comments(sox_comments_t comments);
void sox_append_comment(sox_comments_t *comments, const char *item);
void sox_append_comments(sox_comments_t *comments, const char *lines);
sox_comments_t sox_copy_comments(sox_comments_t comments);
void sox_delete_comments(sox_comments_t *comments);
/* The value for a key in any letter case, or NULL. */
const char *sox_find_comment(sox_comments_t comments, const char *key);

enum sox_loop_flags_t {
    sox_loop_none,
    sox_loop_forward,
    sox_loop_forward_back,
    sox_loop_8 = 32,
    sox_loop_sustain_decay = 64
};
#define SOX_LOOP_NONE ((unsigned char)sox_loop_none)
#define SOX_LOOP_8 ((unsigned char)sox_loop_8)
#define SOX_LOOP_SUSTAIN_DECAY ((unsigned char)sox_loop_sustain_decay)
#define SOX_MAX_NLOOPS 8

typedef struct sox_loopinfo_t {
    sox_uint64_t start; /* This and the length are in frames. */
    sox_uint64_t length;
    unsigned count; /* 0 means repeat for ever. */
    unsigned char type;
} sox_loopinfo_t;

typedef struct sox_instrinfo_t {
    signed char MIDInote;
    signed char MIDIlow;
    signed char MIDIhi;
    unsigned char loopmode;
    unsigned nloops;
} sox_instrinfo_t;

typedef struct sox_oob_t {
    sox_comments_t comments;
    sox_instrinfo_t instr;
    sox_loopinfo_t loops[SOX_MAX_NLOOPS];
} sox_oob_t;

/* ---- Files ---- */

#define SOX_FILE_NOSTDIO 0x1 /* No `fp` is opened for it. */
#define SOX_FILE_DEVICE 0x2
#define SOX_FILE_PHONY 0x4
/* If the length written differs from the declared one, closing seeks to the start and calls
 * stopwrite, or startwrite again if there is no stopwrite. */
#define SOX_FILE_REWIND 0x8
#define SOX_FILE_BIT_REV 0x10
#define SOX_FILE_NIB_REV 0x20
/* The type has a byte order: little-endian, unless ENDBIG is set too. */
#define SOX_FILE_ENDIAN 0x40
#define SOX_FILE_ENDBIG 0x80
#define SOX_FILE_LIT_END SOX_FILE_ENDIAN
#define SOX_FILE_BIG_END (SOX_FILE_ENDIAN | SOX_FILE_ENDBIG)
#define SOX_FILE_MONO 0x100 /* With none of these three it takes any number of channels. */
#define SOX_FILE_STEREO 0x200
#define SOX_FILE_QUAD 0x400
#define SOX_FILE_CHANS (SOX_FILE_MONO | SOX_FILE_STEREO | SOX_FILE_QUAD)
#define SOX_SEEK_SET 0

typedef struct sox_format_t sox_format_t;
typedef int (*sox_format_handler_startread)(sox_format_t *file);
typedef size_t (*sox_format_handler_read)(sox_format_t *file, sox_sample_t *samples, size_t count);
typedef int (*sox_format_handler_stopread)(sox_format_t *file);
typedef int (*sox_format_handler_startwrite)(sox_format_t *file);
typedef size_t (*sox_format_handler_write)(sox_format_t *file, const sox_sample_t *samples,
                                           size_t count);
typedef int (*sox_format_handler_stopwrite)(sox_format_t *file);
typedef int (*sox_format_handler_seek)(sox_format_t *file, sox_uint64_t sample);

/* Any routine may be NULL. One that fails says why with lsx_fail_errno. */
typedef struct sox_format_handler_t {
    unsigned sox_lib_version_code;
    const char *description;
    const char *const *names; /* Its types and extensions, and then NULL. */
    unsigned flags;
    sox_format_handler_startread startread;
    sox_format_handler_read read;
    sox_format_handler_stopread stopread;
    sox_format_handler_startwrite startwrite;
    sox_format_handler_write write;
    sox_format_handler_stopwrite stopwrite;
    sox_format_handler_seek seek;
    /* For each encoding: the encoding, its sizes in bits, and 0. Another 0 ends the list. */
    const unsigned *write_formats;
    const sox_rate_t *write_rates; /* Ends with 0; NULL for any. */
    size_t priv_size;
} sox_format_handler_t;

typedef enum lsx_io_type {
    lsx_io_file,
    lsx_io_pipe,
    lsx_io_url
} lsx_io_type;

struct sox_format_t {
    char *filename;
    sox_signalinfo_t signal;
    sox_encodinginfo_t encoding;
    char *filetype;
    sox_oob_t oob;
    sox_bool seekable;
    char mode;            /* 'r' or 'w'. */
    sox_uint64_t olength; /* The samples read or written. */
    sox_uint64_t clips;
    int sox_errno;
    char sox_errstr[256];
    void *fp; /* A FILE. */
    lsx_io_type io_type;
    sox_uint64_t tell_off; /* The position of `fp`. */
    sox_uint64_t data_start;
    sox_format_handler_t handler;
    void *priv; /* The handler's private area of priv_size bytes, initially zero. */
};

typedef struct sox_fileinfo_t {
    char *buf;
    size_t size;
    size_t count;
    size_t pos;
} sox_fileinfo_t;

typedef const sox_format_handler_t *(*sox_format_fn_t)(void);
typedef struct sox_format_tab_t {
    char *name;
    sox_format_fn_t fn;
} sox_format_tab_t;

/* Returns all the formats. A zeroed entry ends the array. */
const sox_format_tab_t *sox_get_format_fns(void);
#define sox_format_fns (sox_get_format_fns())
const sox_format_handler_t *sox_find_format(const char *name, sox_bool ignore_devices);
/* Returns the handler that would write a path or a type. If chosen_type is not NULL, it receives
 * the type's name. */
const sox_format_handler_t *sox_write_handler(const char *path, const char *type,
                                              const char **chosen_type);
sox_bool sox_format_supports_encoding(const char *path, const char *type,
                                      const sox_encodinginfo_t *encoding);

/* This function is not in libsox. It permanently adds a format of your own, which takes precedence
 * over Onda's of the same name. A file's type or extension selects it. Up to 64 can be added. */
int sox_register_format(sox_format_fn_t format);

/* These return NULL on failure. A path may be "-" or, for reading, "|command". For reading, the
 * signal, encoding and type may be NULL, and any values that they give override the header. For
 * writing, the signal and encoding become the nearest that the type can hold, and an existing file
 * is unchanged until sox_close. */
sox_format_t *sox_open_read(const char *path, const sox_signalinfo_t *signal,
                            const sox_encodinginfo_t *encoding, const char *type);
sox_format_t *sox_open_mem_read(void *bytes, size_t count, const sox_signalinfo_t *signal,
                                const sox_encodinginfo_t *encoding, const char *type);
sox_format_t *sox_open_write(const char *path, const sox_signalinfo_t *signal,
                             const sox_encodinginfo_t *encoding, const char *type,
                             const sox_oob_t *oob, sox_bool (*may_overwrite)(const char *path));
sox_format_t *sox_open_mem_write(void *bytes, size_t room, const sox_signalinfo_t *signal,
                                 const sox_encodinginfo_t *encoding, const char *type,
                                 const sox_oob_t *oob);
/* After sox_close, free *bytes with free(). */
sox_format_t *sox_open_memstream_write(char **bytes, size_t *count, const sox_signalinfo_t *signal,
                                       const sox_encodinginfo_t *encoding, const char *type,
                                       const sox_oob_t *oob);

/* These return the number of samples read or written, which need not be whole frames. It is less
 * than `count` only at the end, or after a failure, which sets sox_errno and sox_errstr. */
size_t sox_read(sox_format_t *file, sox_sample_t *samples, size_t count);
size_t sox_write(sox_format_t *file, const sox_sample_t *samples, size_t count);
int sox_seek(sox_format_t *file, sox_uint64_t sample, int whence);
int sox_close(sox_format_t *file);

/* An entry is only ever a file's path, never a command. */
typedef int (*sox_playlist_callback_t)(void *user, const char *path);
sox_bool sox_is_playlist(const char *path);
int sox_parse_playlist(sox_playlist_callback_t visit, void *user, const char *path);

/* ---- For a format's routines ---- */

/* Sets sox_errno and sox_errstr. The routines below report their failures in the same way. */
void lsx_fail_errno(sox_format_t *file, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Call this from startread, at the first sample. It applies the header's values wherever the caller
 * gave none. */
int lsx_check_read_params(sox_format_t *file, unsigned channels, sox_rate_t rate,
                          sox_encoding_t encoding, unsigned bits_per_sample, sox_uint64_t length,
                          sox_bool check_length);

/* The read, write and seek of a format whose samples are PCM, u-law or A-law. */
size_t lsx_rawread(sox_format_t *file, sox_sample_t *samples, size_t count);
size_t lsx_rawwrite(sox_format_t *file, const sox_sample_t *samples, size_t count);
int lsx_rawseek(sox_format_t *file, sox_uint64_t sample);

/* These read and write bytes without reordering them. */
size_t lsx_readbuf(sox_format_t *file, void *bytes, size_t count);
size_t lsx_writebuf(sox_format_t *file, const void *bytes, size_t count);
int lsx_readchars(sox_format_t *file, char *bytes, size_t count);
int lsx_writes(sox_format_t *file, const char *text);
int lsx_skipbytes(sox_format_t *file, size_t count);
int lsx_padbytes(sox_format_t *file, size_t count);

/* Fields, in the byte order of the file's encoding. Single bytes are in its bit and nibble order.
 */
size_t lsx_read_b_buf(sox_format_t *file, sox_uint8_t *bytes, size_t count);
size_t lsx_write_b_buf(sox_format_t *file, const sox_uint8_t *bytes, size_t count);
int lsx_readb(sox_format_t *file, sox_uint8_t *value);
int lsx_readw(sox_format_t *file, sox_uint16_t *value);
int lsx_readdw(sox_format_t *file, sox_uint32_t *value);
int lsx_readqw(sox_format_t *file, sox_uint64_t *value);
int lsx_readf(sox_format_t *file, float *value);
int lsx_readdf(sox_format_t *file, double *value);
int lsx_writeb(sox_format_t *file, unsigned value);
int lsx_writew(sox_format_t *file, unsigned value);
int lsx_writedw(sox_format_t *file, unsigned value);
int lsx_writeqw(sox_format_t *file, sox_uint64_t value);
int lsx_writef(sox_format_t *file, double value);
int lsx_writedf(sox_format_t *file, double value);

/* As in stdio. A pipe can be moved only forward, by SEEK_CUR. */
int lsx_seeki(sox_format_t *file, sox_int64_t offset, int whence);
sox_int64_t lsx_tell(sox_format_t *file);
void lsx_rewind(sox_format_t *file);
int lsx_unreadb(sox_format_t *file, unsigned byte);
int lsx_eof(sox_format_t *file);
int lsx_error(sox_format_t *file);
int lsx_flush(sox_format_t *file);
/* Returns the size in bytes of a regular file, and otherwise 0. */
sox_uint64_t lsx_filelength(sox_format_t *file);

/* ---- Effects ---- */

#define SOX_EFF_CHAN 0x1   /* The effect may change the channels. */
#define SOX_EFF_RATE 0x2   /* The effect may change the rate. */
#define SOX_EFF_PREC 0x4   /* The effect sets the precision, which is otherwise 32 bits. */
#define SOX_EFF_LENGTH 0x8 /* The effect may change the duration. */
#define SOX_EFF_MCHAN 0x10 /* It takes all channels. Otherwise each gets a copy of it. */
#define SOX_EFF_NULL 0x20  /* From `start`: it would do nothing, so leave it out. */
#define SOX_EFF_DEPRECATED 0x40
#define SOX_EFF_GAIN 0x80    /* Its maximum gain is unknown, so `mult` is not passed on. */
#define SOX_EFF_MODIFY 0x100 /* It leaves the samples' values, and so their precision, alone. */
#define SOX_EFF_ALPHA 0x200
#define SOX_EFF_INTERNAL 0x400 /* It is not for a command line. */

typedef enum sox_plot_t {
    sox_plot_off,
    sox_plot_octave,
    sox_plot_gnuplot,
    sox_plot_data
} sox_plot_t;

typedef struct sox_effects_globals_t {
    sox_plot_t plot; /* Onda's effects refuse to start unless it is off. */
    sox_globals_t *global_info;
} sox_effects_globals_t;

/*     getopts -> start -> flow ... -> drain ... -> stop -> kill
 *                  ^--------------------------------'
 *
 * argv[0] is the effect's name. `flow` and `drain` are given the samples at hand and the room, and
 * write back those used and made. SOX_EOF from `flow` asks for no more input; `drain` is called
 * until it returns SOX_EOF or makes nothing. */
typedef struct sox_effect_t sox_effect_t;
typedef int (*sox_effect_handler_getopts)(sox_effect_t *effect, int argc, char *argv[]);
typedef int (*sox_effect_handler_start)(sox_effect_t *effect);
typedef int (*sox_effect_handler_flow)(sox_effect_t *effect, const sox_sample_t *in,
                                       sox_sample_t *out, size_t *in_count, size_t *out_count);
typedef int (*sox_effect_handler_drain)(sox_effect_t *effect, sox_sample_t *out, size_t *out_count);
typedef int (*sox_effect_handler_stop)(sox_effect_t *effect);
typedef int (*sox_effect_handler_kill)(sox_effect_t *effect);
#ifdef SOX_NG_H
/* A parameter's value as %g prints it, for free(): NULL for an unknown name, or for a value that is
 * no number. Setting clamps to the range. "decay2" is the second stage's, and "decay" all stages'.
 */
typedef char *(*sox_effect_handler_get)(sox_effect_t *effect, char *name);
typedef char *(*sox_effect_handler_set)(sox_effect_t *effect, char *name, char *value);
#endif

/* Any routine may be NULL. */
typedef struct sox_effect_handler_t {
    const char *name;
    const char *usage;
#ifdef SOX_NG_H
    const char *const *extra_usage; /* NULL, or further lines and then NULL. */
#endif
    unsigned flags;
    sox_effect_handler_getopts getopts;
    sox_effect_handler_start start;
    sox_effect_handler_flow flow;
    sox_effect_handler_drain drain;
    sox_effect_handler_stop stop;
    sox_effect_handler_kill kill;
    size_t priv_size;
#ifdef SOX_NG_H
    sox_effect_handler_get get;
    sox_effect_handler_set set;
#endif
} sox_effect_handler_t;

struct sox_effect_t {
    sox_effects_globals_t *global_info;
    sox_signalinfo_t in_signal;
    sox_signalinfo_t out_signal;
    const sox_encodinginfo_t *in_encoding;
    const sox_encodinginfo_t *out_encoding;
    sox_effect_handler_t handler;
    sox_uint64_t clips;
    size_t flows; /* The number of copies of the effect, which form an array. */
    size_t flow;  /* The index of this copy. */
    void *priv;   /* The handler's private area of priv_size bytes, initially zero. */
    /* The remaining members are private to the library. */
    void *obuf;
    size_t obeg;
    size_t oend;
    size_t imin;
};

typedef struct sox_effects_chain_t {
    sox_effect_t **effects;
    size_t length;
    sox_effects_globals_t global_info;
    const sox_encodinginfo_t *in_enc;
    const sox_encodinginfo_t *out_enc;
    /* The remaining members are private to the library. */
    size_t table_size;
    sox_sample_t *il_buf;
} sox_effects_chain_t;

sox_effects_globals_t *sox_get_effects_globals(void);
#define sox_effects_globals (*sox_get_effects_globals())

/* All the effects, and then NULL. `input` and `output` take a sox_format_t * as their argument. */
typedef const sox_effect_handler_t *(*sox_effect_fn_t)(void);
const sox_effect_fn_t *sox_get_effect_fns(void);
#define sox_effect_fns (sox_get_effect_fns())
const sox_effect_handler_t *sox_find_effect(const char *name);

/* Returns NULL for a NULL handler. After adding the effect to a chain, free it with free(). Before
 * that, use sox_delete_effect. */
sox_effect_t *sox_create_effect(const sox_effect_handler_t *handler);
/* `argv` does not begin with the name. The effect's signals then hold any rate or channels that the
 * arguments call for. */
int sox_effect_options(sox_effect_t *effect, int argc, char *const argv[]);
/* Stops each copy, and returns their clips. */
sox_uint64_t sox_stop_effect(sox_effect_t *effect);
void sox_delete_effect(sox_effect_t *effect);

/* The first returns the samples that a started `trim` will discard. If you seek past them, call the
 * second. */
sox_uint64_t sox_trim_get_start(sox_effect_t *effect);
void sox_trim_clear_start(sox_effect_t *effect);

/* The two pointers are kept, and given to each effect as it is added. */
sox_effects_chain_t *sox_create_effects_chain(const sox_encodinginfo_t *in_encoding,
                                              const sox_encodinginfo_t *out_encoding);
void sox_delete_effects_chain(sox_effects_chain_t *chain);

/* Starts the effect with the input signal `in` and the target `out`, and overwrites `in` with the
 * effect's output signal. On success the chain has a copy of the struct, and owns its `priv`. */
int sox_add_effect(sox_effects_chain_t *chain, sox_effect_t *effect, sox_signalinfo_t *in,
                   const sox_signalinfo_t *out);

/* These move a started effect, with any output that it has not passed on, between chains. */
void sox_push_effect_last(sox_effects_chain_t *chain, sox_effect_t *effect);
sox_effect_t *sox_pop_effect_last(sox_effects_chain_t *chain);
void sox_delete_effect_last(sox_effects_chain_t *chain);
void sox_delete_effects(sox_effects_chain_t *chain);

/* Runs the chain, whose first effect is only drained. The callback, unless NULL, comes after each
 * step, and ends the run with anything but SOX_SUCCESS. The result is SOX_EOF after that, after a
 * failure, and also if an effect such as `trim 0 1` has ended early. */
typedef int (*sox_flow_effects_callback)(sox_bool all_done, void *user);
int sox_flow_effects(sox_effects_chain_t *chain, sox_flow_effects_callback callback, void *user);
/* Returns the samples clipped by all effects but the first and the last. */
sox_uint64_t sox_effects_clips(sox_effects_chain_t *chain);

/* ---- For command lines ---- */

/* As realloc, but a size of 0 frees, and a failure is reported. */
void *lsx_realloc(void *memory, size_t size);
void *lsx_realloc_array(void *memory, size_t count, size_t size);

int lsx_strcasecmp(const char *one, const char *other);
int lsx_strncasecmp(const char *one, const char *other, size_t count);
sox_bool lsx_strends(const char *text, const char *end);
/* What follows the last dot of a file's name, or NULL. */
const char *lsx_find_file_extension(const char *path);
/* Writes as much as fits of the name without its folder and extension, and returns that length. */
size_t sox_basename(char *name, size_t room, const char *path);

/* These format a number to three figures, such as "44.1k" and "12.5%". The last 16 results on a
 * thread stay valid. */
const char *lsx_sigfigs3(double number);
const char *lsx_sigfigs3p(double percentage);

/* A list of them ends with a NULL text. */
typedef struct lsx_enum_item {
    const char *text;
    unsigned value;
} lsx_enum_item;
#define LSX_ENUM_ITEM(prefix, name) {#name, prefix##name},
enum {
    lsx_find_enum_item_none,
    lsx_find_enum_item_case_sensitive
};

/* A prefix matches too, if it matches only one value. */
const lsx_enum_item *lsx_find_enum_text(const char *text, const lsx_enum_item *items, int flags);
const lsx_enum_item *lsx_find_enum_value(unsigned value, const lsx_enum_item *items);
/* The value of the option -`letter`; or INT_MAX, with a message. */
int lsx_enum_option(int letter, const char *text, const lsx_enum_item *items);

typedef enum lsx_option_arg_t {
    lsx_option_arg_none,
    lsx_option_arg_required,
    lsx_option_arg_optional
} lsx_option_arg_t;

typedef enum lsx_getopt_flags_t {
    lsx_getopt_flag_none,
    lsx_getopt_flag_opterr,  /* Warn of bad options. */
    lsx_getopt_flag_longonly /* A long option may begin with a single hyphen. */
} lsx_getopt_flags_t;

typedef struct lsx_option_t {
    const char *name;
    lsx_option_arg_t has_arg;
    int *flag;
    int val;
} lsx_option_t;

typedef struct lsx_getopt_t {
    int argc;
    char *const *argv;
    const char *shortopts;
    const lsx_option_t *longopts;
    lsx_getopt_flags_t flags;
    const char *curpos;
    int ind; /* These three are getopt's optind, optopt and optarg. */
    int opt;
    const char *arg;
    int lngind; /* The long option's index, or -1. */
} lsx_getopt_t;

/* As getopt_long, with no globals. It stops at the first word that is not an option. */
void lsx_getopt_init(int argc, char *const *argv, const char *shortopts,
                     const lsx_option_t *longopts, lsx_getopt_flags_t flags, int first,
                     lsx_getopt_t *state);
int lsx_getopt(lsx_getopt_t *state);

#ifdef __cplusplus
}
#endif

#endif
