/* AMR-NB and AMR-WB as RFC 4867 stores them, through opencore-amr and vo-amrwbenc, whose interfaces
 * are small enough to need no headers. A frame is 20 ms, and its first byte gives its type. */
#include "base/module.h"
#include "codec/block.h"

#include <string.h>

enum {
    MAX_FRAME_BYTES = 64,
    NO_DATA = 15,
    TYPE_SHIFT = 3,
    RESERVED_BITS = 0x83
};

/* The struct `amr` has these functions' real types. */
onda_os_function Decoder_Interface_init, Decoder_Interface_exit, Decoder_Interface_Decode;
onda_os_function Encoder_Interface_init, Encoder_Interface_exit, Encoder_Interface_Encode;
onda_os_function D_IF_init, D_IF_exit, D_IF_decode, E_IF_init, E_IF_exit, E_IF_encode;

#define SYMBOLS_OF(prefix, work)                                                                   \
    ONDA_SYMBOLS(ONDA_SYMBOL(prefix##_init) ONDA_SYMBOL(prefix##_exit) ONDA_SYMBOL(prefix##_##work))

typedef struct band {
    size_t frame_samples;
    uint8_t frame_bytes[16]; /* Indexed by frame type; 0 for types that a file may not contain. */
    onda_module decoder;
    onda_module encoder;
} band;

static const band narrow = {
    160,
    {13, 14, 16, 18, 20, 21, 27, 32, 6, [NO_DATA] = 1},
    {"libopencore-amrnb0", "opencore-amrnb", "0", SYMBOLS_OF(Decoder_Interface, Decode)},
    {"libopencore-amrnb0", "opencore-amrnb", "0", SYMBOLS_OF(Encoder_Interface, Encode)}};

static const band wide = {320,
                          {18, 24, 33, 37, 41, 47, 51, 59, 61, 6, [NO_DATA - 1] = 1, 1},
                          {"libopencore-amrwb0", "opencore-amrwb", "0", SYMBOLS_OF(D_IF, decode)},
                          {"libvo-amrwbenc0", "vo-amrwbenc", "0", SYMBOLS_OF(E_IF, encode)}};

typedef struct amr {
    struct {
        union {
            void *(*plain)(void);
            void *(*narrow_encoder)(int use_dtx);
        } create;
        void (*destroy)(void *handle);
        union {
            void (*decode)(void *handle, const uint8_t *bytes, int16_t *samples, int is_bad);
            int (*encode)(void *handle, int mode, int16_t *samples, uint8_t *bytes, int option);
        };
    } call;
    void *handle;
} amr;

static const band *band_of(const onda_coder *coder)
{
    return coder->codec == &onda_amr_wb_codec ? &wide : &narrow;
}

static onda_status start(onda_coder *coder, onda_error *error)
{
    amr *state = coder->state;
    const band *spec = band_of(coder);
    const onda_module *needed = coder->writing ? &spec->encoder : &spec->decoder;
    ONDA_TRY(onda_module_load(needed, &state->call, coder->name, error));
    state->handle = needed == &narrow.encoder ? state->call.create.narrow_encoder(1)
                                              : state->call.create.plain();
    coder->block = (onda_extent){MAX_FRAME_BYTES, spec->frame_samples};
    return state->handle ? ONDA_OK : onda_fail_memory(error);
}

static void stop(onda_coder *coder)
{
    const amr *state = coder->state;
    if (state->handle) {
        state->call.destroy(state->handle);
    }
}

/* Returns the size of the frame that begins with this byte, or 0 if the byte is invalid. */
static size_t frame_bytes(const onda_coder *coder, uint8_t first)
{
    return first & RESERVED_BITS ? 0 : band_of(coder)->frame_bytes[first >> TYPE_SHIFT];
}

/* An invalid first byte is treated as a lost frame that is one byte long. */
static onda_extent measure(const onda_coder *coder, onda_cursor data)
{
    size_t size = frame_bytes(coder, data.bytes[0]);
    return (onda_extent){size > 0 ? size : 1, size <= data.left ? coder->block.frames : 0};
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    (void)frames;
    const amr *state = coder->state;
    size_t size = frame_bytes(coder, bytes[0]);
    uint8_t frame[MAX_FRAME_BYTES] = {NO_DATA << TYPE_SHIFT};
    memcpy(frame, bytes, size);
    state->call.decode(state->handle, frame, samples, 0);
    return size > 0;
}

static size_t encode(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    const amr *state = coder->state;
    int16_t frame[320] = {0}; /* The encoders filter it in place. */
    memcpy(frame, samples, frames * sizeof *frame);
    /* The last argument enables DTX (short frames for silence) in AMR-WB. AMR-NB ignores it. */
    int size = state->call.encode(state->handle, coder->mode, frame, bytes, 1);
    return size > 0 ? (size_t)size : 0;
}

#define AMR_CODEC                                                                                  \
    {                                                                                              \
        .state_size = sizeof(amr), .is_mono = true, .blocks_vary = true, .start = start,           \
        .stop = stop, .measure = measure, .decode = decode, .encode = encode                       \
    }

const onda_codec onda_amr_nb_codec = AMR_CODEC;
const onda_codec onda_amr_wb_codec = AMR_CODEC;
