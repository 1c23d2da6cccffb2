/* remix: makes each output channel from a list of input channels and volumes. */
#include "base/text.h"
#include "effect/channel/mixing.h"

#include <string.h>

enum {
    SCALING,
    POWER,
};
enum {
    AUTOMATIC = 1,
    MANUAL,
};

static const onda_parameter parameters[] = {
    [SCALING] = {"scaling", ONDA_SWITCH, "am",
                 .help = "always (-a) or never (-m) scale a mix of n channels by 1/n; by default "
                         "it is scaled unless it states a volume"},
    [POWER] = {"power", ONDA_SWITCH, "p", .help = "scale by 1/sqrt(n) instead of 1/n"},
};

/* One entry of a list: [first][-[last]][v|p|i[volume]]. Channels count from 1. */
typedef struct entry {
    int first;
    int last;
    bool has_volume;
    double volume;
} entry;

static const char *scan_channel(const char *text, int *channel)
{
    if (*text >= '0' && *text <= '9') {
        for (*channel = 0; *text >= '0' && *text <= '9' && *channel <= ONDA_MAX_CHANNELS; text++) {
            *channel = *channel * 10 + (*text - '0');
        }
    }
    return text;
}

static const char *scan_volume(const char *text, entry *found)
{
    char letter = *text++;
    double number = letter == 'v' ? 1 : 0;
    if (*text && *text != ',') {
        text = onda_scan_number(text, &number);
    }
    found->has_volume = true;
    found->volume = letter == 'v' ? number : onda_from_db(number) * (letter == 'i' ? -1 : 1);
    return isfinite(found->volume) ? text : NULL;
}

/* Returns the start of the next entry; NULL if this one is malformed. */
static const char *scan_entry(const char *text, int in_channels, entry *found)
{
    *found = (entry){.first = 1};
    const char *rest = scan_channel(text, &found->first);
    found->last = found->first;
    if (*rest == '-') {
        found->last = in_channels > found->first ? in_channels : found->first;
        rest = scan_channel(rest + 1, &found->last);
    }
    if (found->first > found->last) {
        *found = (entry){.first = found->last, .last = found->first};
    }
    if (rest == text || found->first < 1 || found->last > ONDA_MAX_CHANNELS) {
        return NULL;
    }
    if (*rest && strchr("vpi", *rest)) {
        rest = scan_volume(rest, found);
    }
    return !rest || (*rest && *rest != ',') ? NULL : rest + (*rest == ',');
}

/* Checks a list, and sets *default_volume to the volume of entries that do not state one. */
static onda_status check_list(const onda_effect *effect, const char *list, int in_channels,
                              double *default_volume, onda_error *error)
{
    double count = 0;
    bool any_volume = false;
    const char *text = list;
    do {
        entry found;
        text = scan_entry(text, in_channels, &found);
        if (!text) {
            return onda_fail_argument(
                error, effect,
                "'%.200s' is not 0 or a list of channels from 1 to %d, such as "
                "1,3-4v0.5",
                list, ONDA_MAX_CHANNELS);
        }
        if (found.last > in_channels) {
            return onda_fail_argument(error, effect,
                                      "'%.200s' uses channel %d, but the audio has only %d", list,
                                      found.last, in_channels);
        }
        count += found.last - found.first + 1;
        any_volume |= found.has_volume;
    } while (*text);
    int scaling = (int)onda_value(effect, SCALING);
    bool scales = scaling == AUTOMATIC || (scaling != MANUAL && !any_volume);
    *default_volume = scales ? 1 / (onda_value(effect, POWER) != 0 ? sqrt(count) : count) : 1;
    return ONDA_OK;
}

/* Checks all the lists and, if there is a matrix, fills it. */
static onda_status read_lists(const onda_effect *effect, int in_channels, double *matrix,
                              onda_error *error)
{
    for (size_t out = 0; out < effect->word_count; out++) {
        const char *text = effect->words[out];
        if (strcmp(text, "0") == 0) {
            continue;
        }
        double default_volume = 0;
        ONDA_TRY(check_list(effect, text, in_channels, &default_volume, error));
        while (matrix && text && *text) {
            entry found;
            text = scan_entry(text, in_channels, &found);
            for (int in = found.first - 1; in < found.last; in++) {
                matrix[out * (size_t)in_channels + (size_t)in] +=
                    found.has_volume ? found.volume : default_volume;
            }
        }
    }
    return ONDA_OK;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (effect->word_count < 1 || effect->word_count > ONDA_MAX_CHANNELS) {
        return onda_fail_argument(error, effect,
                                  "give a list of input channels for each of 1 to %d outputs",
                                  ONDA_MAX_CHANNELS);
    }
    return read_lists(effect, ONDA_MAX_CHANNELS, NULL, error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    onda_mixer *mixer = onda_mixer_of(effect);
    int in_channels = effect->in.channels;
    ONDA_TRY(onda_mixer_init(mixer, effect->kernels, in_channels, (int)effect->word_count, error));
    ONDA_TRY(read_lists(effect, in_channels, mixer->matrix, error));
    return onda_mixing_ready(effect, 0, -1, error);
}

static void state_signals(const onda_effect *effect, onda_signal *in, onda_signal *out)
{
    (void)in;
    out->channels = (int)effect->word_count;
}

const onda_effect_handler onda_remix_effect = {
    .name = "remix",
    .summary = "Makes an output channel from each list, such as 1,3-4v0.5; 0 is silence. After v "
               "comes a ratio, after p decibels, and after i decibels with the signal inverted.",
    .example = "1,2v0.5 0 2i",
    ONDA_PARAMETERS(parameters),
    .more_words = "<0|[first][-[last]][v|p|i[volume]]{,...}>",
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .changes = ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .options = options,
    .state_signals = state_signals,
    .start = start,
    ONDA_MIXING_ROUTINES,
};
