/* GSM 06.10 through libgsm, whose interface is small enough to need no header. A frame is 160
 * samples in 260 bits. The standard packing adds a 4-bit signature and interleaves the channels
 * frame by frame. WAV's packing puts two frames in 65 bytes. */
#include "base/module.h"
#include "codec/block.h"

enum {
    FRAME_SAMPLES = 160,
    FRAME_BYTES = 33,
    PAIR_BYTES = 65,
    OPTION_WAV_PACKING = 4
};

void *gsm_create(void);
void gsm_destroy(void *handle);
int gsm_option(void *handle, int option, int *value);
void gsm_encode(void *handle, const int16_t *samples, uint8_t *bytes);
int gsm_decode(void *handle, const uint8_t *bytes, int16_t *samples);

#define EACH_FUNCTION(f) f(create) f(destroy) f(option) f(encode) f(decode)
#define MEMBER(name) __typeof__(gsm_##name) *name;
#define SYMBOL(name) ONDA_SYMBOL(gsm_##name)

typedef struct channel_coder {
    struct {
        EACH_FUNCTION(MEMBER)
    } gsm;
    void *handle;
} channel_coder;

static onda_status start(onda_coder *coder, onda_error *error)
{
    onda_module module = {"libgsm1", "gsm", "1", ONDA_SYMBOLS(EACH_FUNCTION(SYMBOL))};
    channel_coder *coders = coder->state;
    ONDA_TRY(onda_module_load(&module, &coders->gsm, coder->name, error));
    for (size_t i = 0; i < coder->channels; i++) {
        coders[i].gsm = coders->gsm;
        coders[i].handle = coders->gsm.create();
        if (!coders[i].handle) {
            return onda_fail_memory(error);
        }
    }
    coder->block = (onda_extent){FRAME_BYTES * coder->channels, FRAME_SAMPLES};
    return ONDA_OK;
}

static void stop(onda_coder *coder)
{
    channel_coder *coders = coder->state;
    for (size_t i = 0; i < coder->channels && coders[i].handle; i++) {
        coders->gsm.destroy(coders[i].handle);
    }
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    const channel_coder *coders = coder->state;
    bool is_valid = true;
    for (size_t channel = 0; channel < coder->channels; channel++) {
        int16_t frame[FRAME_SAMPLES] = {0};
        is_valid &=
            coders->gsm.decode(coders[channel].handle, bytes + channel * FRAME_BYTES, frame) == 0;
        for (size_t i = 0; i < frames; i++) {
            samples[i * coder->channels + channel] = frame[i];
        }
    }
    return is_valid;
}

static size_t encode(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    const channel_coder *coders = coder->state;
    for (size_t channel = 0; channel < coder->channels; channel++) {
        int16_t frame[FRAME_SAMPLES] = {0};
        for (size_t i = 0; i < frames; i++) {
            frame[i] = samples[i * coder->channels + channel];
        }
        coders->gsm.encode(coders[channel].handle, frame, bytes + channel * FRAME_BYTES);
    }
    return coder->block.bytes;
}

const onda_codec onda_gsm_codec = {
    .state_size = sizeof(channel_coder),
    .start = start,
    .stop = stop,
    .decode = decode,
    .encode = encode,
};

static onda_status start_wav(onda_coder *coder, onda_error *error)
{
    ONDA_TRY(start(coder, error));
    const channel_coder *mono = coder->state;
    if (mono->gsm.option(mono->handle, OPTION_WAV_PACKING, &(int){1}) < 0) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "'%.400s' needs a libgsm that was built with WAV49", coder->name);
    }
    coder->block = (onda_extent){PAIR_BYTES, 2 * FRAME_SAMPLES};
    return ONDA_OK;
}

/* The two frames share the middle byte. libgsm reads it with the first frame, and writes it with
 * the second. */
static bool decode_wav(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    (void)frames;
    const channel_coder *mono = coder->state;
    mono->gsm.decode(mono->handle, bytes, samples);
    mono->gsm.decode(mono->handle, bytes + FRAME_BYTES, samples + FRAME_SAMPLES);
    return true;
}

static size_t encode_wav(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    const channel_coder *mono = coder->state;
    mono->gsm.encode(mono->handle, samples, bytes);
    mono->gsm.encode(mono->handle, samples + FRAME_SAMPLES, bytes + FRAME_BYTES - 1);
    return PAIR_BYTES;
}

const onda_codec onda_gsm_wav_codec = {
    .state_size = sizeof(channel_coder),
    .is_mono = true,
    .start = start_wav,
    .stop = stop,
    .decode = decode_wav,
    .encode = encode_wav,
};
