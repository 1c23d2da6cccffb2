#include "job/status.h"

#include "common/process.h"
#include "common/units.h"

#include <math.h>

status_line begin_status(double delay, bool is_real_time)
{
    double now = seconds_now();
    return (status_line){.is_real_time = is_real_time, .began = now, .due = now + delay};
}

/* Half a mark for every 2 dB from -25 dB, growing out from the middle; "!" from -1 dB. */
static figure meter(double peak, bool is_left)
{
    enum {
        MARKS = 6
    };
    figure made = {""};
    int halves = (int)fmin(fmax(floor((20 * log10(peak) + 27) / 2), 0), 2 * MARKS + 1);
    for (int i = 0; i < MARKS; i++) {
        made.text[is_left ? MARKS - 1 - i : i] =
            (char)(halves > 2 * i + 1 ? '=' : (halves > 2 * i ? '-' : ' '));
    }
    if (halves > 2 * MARKS) {
        made.text[is_left ? 0 : MARKS - 1] = '!';
    }
    return made;
}

static void show(status_line *line, const onda_progress *progress, double now)
{
    const double hold_seconds = 3;
    bool has_end = progress->frames_expected > 0 && progress->frames_expected != ONDA_ENDLESS;
    double seconds = (double)progress->frames_read / progress->rate;
    double share =
        has_end ? fmin((double)progress->frames_read / (double)progress->frames_expected, 1) : 0;
    double left =
        has_end ? fmax((double)progress->frames_expected / progress->rate - seconds, 0) : 0;
    double peak = fmax(line->peaks[0], line->peaks[1]);
    if (peak >= line->held_peak || now > line->held_until) {
        line->held_peak = peak;
        line->held_until = now + hold_seconds;
    }
    char percent[16];
    char headroom[16] = "";
    char pace[64] = "";
    snprintf(percent, sizeof percent, "%.*f%%", share >= 0.9995 ? 0 : (share >= 0.09995 ? 1 : 2),
             100 * share);
    if (line->held_peak > 0.5) {
        snprintf(headroom, sizeof headroom, "Hd:%.1f", 20 * log10(1 / fmin(line->held_peak, 1)));
    }
    double speed = (seconds + progress->pass * (seconds + left)) / (now - line->began);
    if (!line->is_real_time && speed > 0 && now > line->began + 0.5) {
        int size = snprintf(pace, sizeof pace, "%.*fx", speed < 10, speed);
        snprintf(pace + size, has_end ? sizeof pace - (size_t)size : 0, " %.0fs left",
                 ceil(left / speed));
    }
    char text[320];
    /* The pace takes the meters' place, to fit 80 columns. */
    char middle[112];
    snprintf(middle, sizeof middle, "[%s|%s] %-6s", meter(line->peaks[0], true).text,
             meter(line->peaks[1], false).text, headroom);
    snprintf(text, sizeof text, "In:%-5s %s [%s] Out:%-5s %-22s Clip:%-5s", percent,
             as_clock(seconds).text, as_clock(left).text,
             as_rounded((double)progress->frames_written).text, *pace ? pace : middle,
             as_rounded((double)progress->clipped).text);
    show_status(text);
    line->is_shown = true;
    line->peaks[0] = line->peaks[1] = 0;
}

void update_status(status_line *line, const onda_progress *progress, double now)
{
    const double interval = 0.1;
    line->peaks[0] = fmax(line->peaks[0], progress->peaks[0]);
    line->peaks[1] = fmax(line->peaks[1], progress->peaks[1]);
    if (now >= line->due) {
        show(line, progress, now);
        line->due = now + interval;
    }
}

void end_status(status_line *line, const onda_progress *progress)
{
    if (line->is_shown) {
        show(line, progress, seconds_now());
        show_status(NULL);
    }
}
