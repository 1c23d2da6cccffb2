#include "effect/time/vocoder.h"

#include "effect/support/window_fft.h"

enum {
    SHARED_ARRAYS = 17,
    CHANNEL_ARRAYS = 4,
};

/* Hands out arrays of floats or 32-bit integers, each with room for a window and a hop. */
typedef struct pool {
    float *next;
    size_t stride;
} pool;

static void *take(pool *arrays)
{
    arrays->next += arrays->stride;
    return arrays->next - arrays->stride;
}

static onda_split take_split(pool *arrays, int offset)
{
    float *re = take(arrays);
    float *im = take(arrays);
    return (onda_split){re + offset, im + offset};
}

static void assign_arrays(onda_vocoder *vocoder, int channels, pool *arrays)
{
    vocoder->window = take(arrays);
    vocoder->silence = take(arrays);
    vocoder->power = take(arrays);
    vocoder->time = take_split(arrays, 0);
    vocoder->work = take_split(arrays, 0);
    vocoder->spectrum = take_split(arrays, vocoder->size / 2);
    vocoder->moved = take_split(arrays, vocoder->size / 2);
    vocoder->peaks = (onda_vocoder_peaks){take(arrays), take(arrays), take(arrays),
                                          take(arrays), take(arrays), take(arrays)};
    for (int c = 0; c < channels; c++) {
        vocoder->channels[c] =
            (onda_vocoder_channel){take(arrays), take(arrays), take(arrays), take(arrays)};
    }
}

onda_status onda_vocoder_init(onda_vocoder *vocoder, onda_effect *effect, double min_size,
                              int overlaps, onda_error *error)
{
    const size_t line = ONDA_ALIGNMENT / sizeof(float);
    *vocoder = (onda_vocoder){0};
    ONDA_TRY(onda_window_fft_init(&vocoder->fft, effect, min_size, error));
    int size = vocoder->size = (int)vocoder->fft.size;
    vocoder->hop = size / overlaps;
    size_t channels = (size_t)effect->in.channels;
    size_t stride = onda_round_up((size_t)size + (size_t)vocoder->hop, line) + line;
    pool arrays = {
        onda_arena_alloc(effect, SHARED_ARRAYS + CHANNEL_ARRAYS * channels, stride * sizeof(float)),
        stride};
    vocoder->channels = onda_arena_alloc(effect, channels, sizeof *vocoder->channels);
    if (!arrays.next || !vocoder->channels) {
        return onda_fail_memory(error);
    }
    assign_arrays(vocoder, effect->in.channels, &arrays);
    for (int i = 0; i < size; i++) {
        vocoder->window[i] = (float)(0.5 - 0.5 * cos(2 * M_PI * i / size));
    }
    return ONDA_OK;
}

void onda_vocoder_release(onda_vocoder *vocoder)
{
    onda_fft_release(&vocoder->fft);
    *vocoder = (onda_vocoder){0};
}
