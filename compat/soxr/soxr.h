/* The interface of libsoxr 0.1.3, served by Onda's converter. Every length counts frames. */
#ifndef soxr_included
#define soxr_included

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SOXR_VERSION(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define SOXR_THIS_VERSION SOXR_VERSION(0, 1, 3)
#define SOXR_THIS_VERSION_STR "0.1.3"

typedef struct soxr *soxr_t;

/* NULL on success, else a sentence that is never freed. */
typedef const char *soxr_error_t;
#define soxr_strerror(error) ((error) ? (error) : "no error")

/* Audio is one buffer for the _I types, and an array of one buffer a channel for the _S types. */
typedef const void *soxr_in_t;
typedef void *soxr_out_t;
typedef void *soxr_buf_t;
typedef const void *soxr_cbuf_t;
typedef const soxr_buf_t *soxr_bufs_t;
typedef const soxr_cbuf_t *soxr_cbufs_t;

typedef enum {
    SOXR_FLOAT32 = 0,
    SOXR_FLOAT64 = 1,
    SOXR_INT32 = 2,
    SOXR_INT16 = 3,
    SOXR_SPLIT = 4,
    SOXR_FLOAT32_I = 0,
    SOXR_FLOAT64_I = 1,
    SOXR_INT32_I = 2,
    SOXR_INT16_I = 3,
    SOXR_FLOAT32_S = 4,
    SOXR_FLOAT64_S = 5,
    SOXR_INT32_S = 6,
    SOXR_INT16_S = 7
} soxr_datatype_t;

/* Bytes in a sample: one hexadecimal digit for each type. */
#define soxr_datatype_size(type) ((unsigned char)(0x2484 >> 4 * ((type)&3) & 15))

/* In each spec, `e` is NULL unless the function that made the spec was given a bad argument. */
typedef struct soxr_io_spec {
    soxr_datatype_t itype;
    soxr_datatype_t otype;
    double scale; /* A linear gain. */
    void *e;
    unsigned long flags;
} soxr_io_spec_t;

/* Flags of soxr_io_spec. 16-bit output gets triangular dither unless that is turned off. */
#define SOXR_TPDF 0
#define SOXR_NO_DITHER 8u

typedef struct soxr_quality_spec {
    double precision;      /* 15 to 33 bits, or 0 for cubic interpolation. */
    double phase_response; /* 0 is minimum phase, 50 linear and 100 maximum. */
    double passband_end;   /* Both edges are fractions of the lower Nyquist frequency. */
    double stopband_begin;
    void *e;
    unsigned long flags;
} soxr_quality_spec_t;

/* Flags of soxr_quality_spec. SOXR_VR lets soxr_set_io_ratio change the ratio, from 1/1024 to 1024.
 */
#define SOXR_ROLLOFF_SMALL 0u
#define SOXR_ROLLOFF_MEDIUM 1u
#define SOXR_ROLLOFF_NONE 2u
#define SOXR_HI_PREC_CLOCK 8u
#define SOXR_DOUBLE_PRECISION 16u
#define SOXR_VR 32u

/* A recipe is one of these qualities... */
#define SOXR_QQ 0
#define SOXR_LQ 1
#define SOXR_MQ 2
#define SOXR_16_BITQ 3
#define SOXR_20_BITQ 4
#define SOXR_24_BITQ 5
#define SOXR_28_BITQ 6
#define SOXR_32_BITQ 7
#define SOXR_LSR0Q 8
#define SOXR_LSR1Q 9
#define SOXR_LSR2Q 10
#define SOXR_HQ SOXR_20_BITQ
#define SOXR_VHQ SOXR_28_BITQ
/* ...or-ed with a phase and, for a band-width of 99 %, the steep filter. */
#define SOXR_LINEAR_PHASE 0x00
#define SOXR_INTERMEDIATE_PHASE 0x10
#define SOXR_MINIMUM_PHASE 0x30
#define SOXR_STEEP_FILTER 0x40

/* Tuning for libsoxr's engines. Onda picks its own sizes and works on the calling thread. */
typedef struct soxr_runtime_spec {
    unsigned log2_min_dft_size;
    unsigned log2_large_dft_size;
    unsigned coef_size_kbytes;
    unsigned num_threads;
    void *e;
    unsigned long flags;
} soxr_runtime_spec_t;

#define SOXR_COEF_INTERP_AUTO 0u
#define SOXR_COEF_INTERP_LOW 2u
#define SOXR_COEF_INTERP_HIGH 3u

soxr_io_spec_t soxr_io_spec(soxr_datatype_t itype, soxr_datatype_t otype);
soxr_quality_spec_t soxr_quality_spec(unsigned long recipe, unsigned long flags);
soxr_runtime_spec_t soxr_runtime_spec(unsigned num_threads);

const char *soxr_version(void);
const char *soxr_engine(soxr_t soxr);

/* Any pointer may be NULL; the defaults are interleaved float and SOXR_HQ. The channels, or both
 * rates, may be 0 and set later. Returns NULL on failure. */
soxr_t soxr_create(double in_rate, double out_rate, unsigned channels, soxr_error_t *error,
                   const soxr_io_spec_t *io, const soxr_quality_spec_t *quality,
                   const soxr_runtime_spec_t *runtime);
void soxr_delete(soxr_t soxr);
soxr_error_t soxr_set_num_channels(soxr_t soxr, unsigned channels);

/* Sets the ratio of input rate to output rate. It can be set once or, with SOXR_VR or a SOXR_LSR
 * recipe, at any time; it then ramps over `slew_len` output frames. */
soxr_error_t soxr_set_io_ratio(soxr_t soxr, double ratio, size_t slew_len);

/* If `idone` is given, takes about as much input as fills `out`; otherwise takes it all. A NULL
 * `in` ends the input, and passing ~length as `ilen` marks the last block. */
soxr_error_t soxr_process(soxr_t soxr, soxr_in_t in, size_t ilen, size_t *idone, soxr_out_t out,
                          size_t olen, size_t *odone);

/* A source for soxr_output. It points *data at up to `wanted` frames and returns their count.
 * Returning 0 ends the input; setting *data to NULL reports a failure. */
typedef size_t (*soxr_input_fn_t)(void *state, soxr_in_t *data, size_t wanted);
soxr_error_t soxr_set_input_fn(soxr_t soxr, soxr_input_fn_t source, void *state, size_t max_ilen);
size_t soxr_output(soxr_t soxr, soxr_out_t out, size_t olen);

/* Converts a whole signal, at SOXR_LQ by default. */
soxr_error_t soxr_oneshot(double in_rate, double out_rate, unsigned channels, soxr_in_t in,
                          size_t ilen, size_t *idone, soxr_out_t out, size_t olen, size_t *odone,
                          const soxr_io_spec_t *io, const soxr_quality_spec_t *quality,
                          const soxr_runtime_spec_t *runtime);

/* The first error stays, and stops all processing, until soxr_clear starts a new signal. */
soxr_error_t soxr_error(soxr_t soxr);
soxr_error_t soxr_set_error(soxr_t soxr, soxr_error_t error);
soxr_error_t soxr_clear(soxr_t soxr);

/* The count of clipped samples, which the caller may change. */
size_t *soxr_num_clips(soxr_t soxr);

/* The number of output frames still to come from the input taken so far. */
double soxr_delay(soxr_t soxr);

#ifdef __cplusplus
}
#endif

#endif
