/* Loads an impulse response from a sound file, at the rate of an effect's input. */
#ifndef ONDA_EFFECT_FILTER_RESPONSE_H
#define ONDA_EFFECT_FILTER_RESPONSE_H

#include "effect/core/toolkit.h"

typedef struct onda_response {
    int channels;
    onda_layout layout;
    double **taps; /* A plane for each channel, in the effect's arena. */
    size_t tap_count;
    /* Resampling rings before the response's start and after its end. Those taps are kept, since a
     * response that begins with a peak would lose gain without them. */
    size_t early_taps;
    size_t frames; /* The length without that ringing. */
} onda_response;

/* The taps have the frequency response of the file, at any rate. */
onda_status onda_response_load(onda_response *response, onda_effect *effect, const char *path,
                               onda_error *error);

#endif
