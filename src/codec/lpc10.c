/* The LPC-10 vocoder (FS-1015) through spandsp, whose interface for it is small enough to need no
 * header. A frame is 180 samples in 54 bits, padded to seven bytes. */
#include "base/module.h"
#include "codec/block.h"

enum {
    FRAME_SAMPLES = 180,
    FRAME_BYTES = 7,
    CORRECTS_ERRORS = 1 /* SoX enables this, and its files decode to noise without it. */
};

/* The struct below has these functions' real types. */
onda_os_function lpc10_decode_init, lpc10_decode_free, lpc10_decode;
onda_os_function lpc10_encode_init, lpc10_encode_free, lpc10_encode;

#define SYMBOLS_OF(name)                                                                           \
    ONDA_SYMBOLS(ONDA_SYMBOL(name##_init) ONDA_SYMBOL(name##_free) ONDA_SYMBOL(name))

typedef struct lpc10 {
    struct {
        void *(*create)(void *memory, int corrects_errors);
        int (*destroy)(void *handle);
        union {
            int (*decode)(void *handle, int16_t *samples, const uint8_t *bytes, int size);
            int (*encode)(void *handle, uint8_t *bytes, const int16_t *samples, int count);
        };
    } call;
    void *handle;
} lpc10;

static onda_status start(onda_coder *coder, onda_error *error)
{
    onda_module module = {"libspandsp2", "spandsp", "2",
                          coder->writing ? SYMBOLS_OF(lpc10_encode) : SYMBOLS_OF(lpc10_decode)};
    lpc10 *state = coder->state;
    ONDA_TRY(onda_module_load(&module, &state->call, coder->name, error));
    state->handle = state->call.create(NULL, CORRECTS_ERRORS);
    coder->block = (onda_extent){FRAME_BYTES, FRAME_SAMPLES};
    return state->handle ? ONDA_OK : onda_fail_memory(error);
}

static void stop(onda_coder *coder)
{
    const lpc10 *state = coder->state;
    if (state->handle) {
        state->call.destroy(state->handle);
    }
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    const lpc10 *state = coder->state;
    return state->call.decode(state->handle, samples, bytes, FRAME_BYTES) == (int)frames;
}

static size_t encode(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    const lpc10 *state = coder->state;
    return (size_t)state->call.encode(state->handle, bytes, samples, FRAME_SAMPLES);
}

const onda_codec onda_lpc10_codec = {
    .state_size = sizeof(lpc10),
    .is_mono = true,
    .start = start,
    .stop = stop,
    .decode = decode,
    .encode = encode,
};
