/* stretch: changes the length by overlap-add of short windows, with no search for good joins. */
#include "effect/time/segments.h"

enum {
    FACTOR,
    WINDOW,
    FADE,
    SHIFT,
    FADING,
};

static const char *const fades[] = {"linear", "cosine", NULL};

static const onda_parameter parameters[] = {
    [FACTOR] = {"factor", ONDA_NUMBER, .min = 0.001, .max = 1000, .default_value = 1,
                .help = "the new length over the old"},
    [WINDOW] = {"window", ONDA_NUMBER, .unit = "ms", .min = 0.1, .max = 10000, .default_value = 20,
                .help = "the length of the segments"},
    [FADE] = {"fade", ONDA_CHOICE, .choices = fades, .default_value = 1,
              .help = "the shape of the cross-fades"},
    [SHIFT] = {"shift", ONDA_NUMBER, .min = 0.001, .max = 1,
               .help = "the longer of the steps in the input and the output, as a share of the "
                       "window; by default 1 to shorten and 0.8 to lengthen"},
    [FADING] = {"fading", ONDA_NUMBER, .max = 0.5, .default_value = -1,
                .help = "the cross-fade, as a share of the window; by default all the overlap"},
};

static onda_status start(onda_effect *effect, onda_error *error)
{
    double factor = onda_value(effect, FACTOR);
    double window = onda_value(effect, WINDOW);
    double shift =
        onda_is_given(effect, SHIFT) ? onda_value(effect, SHIFT) : (factor < 1 ? 1 : 0.8);
    double hop = shift * fmin(factor, 1);
    double fading = onda_is_given(effect, FADING) ? onda_value(effect, FADING) : fmin(1 - hop, 0.5);
    onda_segment_plan plan = {factor, hop * window, fading * window,
                              .is_linear = onda_value(effect, FADE) == 1};
    effect->idle = factor == 1;
    return effect->idle ? ONDA_OK : onda_segments_start(effect, plan, error);
}

const onda_effect_handler onda_stretch_effect = {
    .name = "stretch",
    .summary = "Changes the length, and not the pitch, without searching for good joins. tempo "
               "nearly always sounds better.",
    .example = "1.3",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .start = start,
    ONDA_SEGMENT_ROUTINES,
};
