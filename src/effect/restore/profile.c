#include "effect/restore/profile.h"

#include "effect/support/numbers.h"

#include <stdlib.h>
#include <string.h>

void onda_profile_write(const onda_profile *profile, onda_report *out)
{
    for (int c = 0; c < profile->channels; c++) {
        onda_report_add(out, "Channel %d: ", c);
        for (int k = 0; k < ONDA_PROFILE_BINS; k++) {
            onda_report_add(out, "%f%s", profile->levels[c][k],
                            k + 1 < ONDA_PROFILE_BINS ? ", " : "\n");
        }
    }
}

static const char *skip_space(const char *text)
{
    return text + strspn(text, " \t\n");
}

/* Returns what follows the mark and the number after it; NULL if they are not there. */
static const char *scan_after(const char *text, const char *mark, double *number)
{
    if (!text || !onda_starts_with(skip_space(text), mark)) {
        return NULL;
    }
    return onda_scan_number(skip_space(skip_space(text) + strlen(mark)), number);
}

static const char *scan_channel(const char *text, int channel, double *levels)
{
    double number = 0;
    text = scan_after(text, "Channel", &number);
    for (int k = 0; k < ONDA_PROFILE_BINS; k++) {
        text = scan_after(text, k == 0 ? ":" : ",", &levels[k]);
    }
    return text && number == channel && *skip_space(text) != ',' ? skip_space(text) : NULL;
}

static onda_status parse(onda_profile *profile, const onda_effect *effect, const char *path,
                         const char *text, onda_error *error)
{
    do {
        void *more =
            realloc(profile->levels, (size_t)(profile->channels + 1) * sizeof *profile->levels);
        if (!more) {
            return onda_fail_memory(error);
        }
        profile->levels = more;
        text = scan_channel(text, profile->channels, profile->levels[profile->channels]);
        if (!text) {
            return onda_fail_argument(
                error, effect,
                "'%.400s' is not a profile from noiseprof: it lacks 'Channel %d:' "
                "with %d numbers between commas",
                path, profile->channels, ONDA_PROFILE_BINS);
        }
        profile->channels++;
    } while (*text);
    return ONDA_OK;
}

onda_status onda_profile_read(onda_profile *profile, const onda_effect *effect, const char *path,
                              onda_error *error)
{
    char *text = NULL;
    onda_status status = onda_read_text(effect, path, &text, error);
    profile->channels = 0;
    status = status ? status : parse(profile, effect, path, text, error);
    profile->channels = status ? 0 : profile->channels;
    free(text);
    return status;
}
