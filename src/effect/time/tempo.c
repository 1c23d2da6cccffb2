/* tempo and pitch, by WSOLA. pitch changes the tempo, and then the rate to restore the duration. */
#include "effect/time/segments.h"

enum {
    QUICK,
    AMOUNT,
    SEGMENT,
    SEARCH,
    OVERLAP,
    PROFILE,
};

#define SHARED_PARAMETERS                                                                          \
    [QUICK] = {"quick", ONDA_SWITCH, "q", .help = "search at half the resolution"},                \
    [SEGMENT] = {"segment", ONDA_NUMBER, .unit = "ms",                                             \
                 .min = 10, .max = 120,  .help = "the length of the segments; usually 90"},        \
    [SEARCH] = {"search",                                                                          \
                ONDA_NUMBER,                                                                       \
                .unit = "ms",                                                                      \
                .max = 30,                                                                         \
                .default_value = -1,                                                               \
                .help = "the range searched for each segment's best match; usually 28"},           \
    [OVERLAP] = {"overlap",           ONDA_NUMBER,                                                 \
                 .unit = "ms",        .max = 30,                                                   \
                 .default_value = -1, .help = "the cross-fade between segments; usually 20"}

static const onda_parameter tempo_parameters[] = {
    SHARED_PARAMETERS,
    [AMOUNT] = {"factor", ONDA_NUMBER, .min = 0.1, .max = 100, .required = true,
                .help = "the new tempo over the old"},
    [PROFILE] = {"profile", ONDA_SWITCH, "msl",
                 .help = "choose the lengths for music, for speech, or to join without searching"},
};

static const onda_parameter pitch_parameters[] = {
    SHARED_PARAMETERS,
    [AMOUNT] = {"shift", ONDA_NUMBER, .unit = "cents", .min = -7972, .max = 3986, .required = true,
                .help = "the pitch shift; 100 cents are a semitone"},
};

/* When speeding up, the segment is divided by factor^power. The search and overlap are fractions of
 * the segment. The steps from one segment to the next match SoX's. The search is wider than
 * SoX's, since the notes of a chord come back into phase only every 20 ms or so. */
static const struct {
    double segment_ms;
    double power;
    double search_ratio;
    double overlap_ratio;
} profiles[] = {{90, 0, 28 / 90.0, 20 / 90.0},
                {90, 1, 28 / 90.0, 20 / 90.0},
                {35, 0.33, 22 / 35.0, 1 / 2.5},
                {20, 1, 0, 1 / 2.0}};

static double given_or(const onda_effect *effect, size_t index, double default_value)
{
    return onda_is_given(effect, index) ? onda_value(effect, index) : default_value;
}

static onda_status begin(onda_effect *effect, double factor, size_t profile, onda_error *error)
{
    double default_ms =
        profiles[profile].segment_ms / fmax(pow(factor, profiles[profile].power), 1);
    double segment = given_or(effect, SEGMENT, fmax(default_ms, 10));
    double search = given_or(effect, SEARCH, segment * profiles[profile].search_ratio);
    double overlap =
        fmin(given_or(effect, OVERLAP, segment * profiles[profile].overlap_ratio), segment / 2);
    onda_segment_plan plan = {
        1 / factor, segment - overlap, overlap, search, onda_value(effect, QUICK) != 0, false};
    effect->idle = factor == 1;
    return effect->idle ? ONDA_OK : onda_segments_start(effect, plan, error);
}

static onda_status start_tempo(onda_effect *effect, onda_error *error)
{
    return begin(effect, onda_value(effect, AMOUNT), (size_t)onda_value(effect, PROFILE), error);
}

static onda_status start_pitch(onda_effect *effect, onda_error *error)
{
    /* To six figures, as in SoX, so that the length rounds as it does there. That is within 0.01
     * cent. */
    double factor = exp2(-onda_value(effect, AMOUNT) / 1200);
    double scale = pow(10, 5 - floor(log10(factor)));
    factor = round(factor * scale) / scale;
    effect->out.rate /= factor;
    return begin(effect, factor, 0, error);
}

const onda_effect_handler onda_tempo_effect = {
    .name = "tempo",
    .summary = "Changes the speed, and not the pitch.",
    .example = "-s 1.25",
    ONDA_PARAMETERS(tempo_parameters),
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .start = start_tempo,
    ONDA_SEGMENT_ROUTINES,
};

const onda_effect_handler onda_pitch_effect = {
    .name = "pitch",
    .summary = "Changes the pitch, and not the speed. It leaves the audio at another rate, which a "
               "chain converts back.",
    .example = "300",
    ONDA_PARAMETERS(pitch_parameters),
    .changes = ONDA_CHANGES_RATE | ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
    .is_provisional = true,
    .start = start_pitch,
    ONDA_SEGMENT_ROUTINES,
};
