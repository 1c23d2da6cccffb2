#include "job/status.h"

#include "common/process.h"
#include "common/units.h"

#include <math.h>

status_line begin_status(double delay, bool is_real_time)
{
    double now = seconds_now();
    return (status_line){
        .is_real_time = is_real_time, .start_time = now, .next_update = now + delay};
}

/* Draws a level meter that grows outwards from the middle, by half a mark for every 2 dB above -25
 * dB. It ends in "!" from -1 dB. */
static short_text draw_meter(double peak, bool is_left)
{
    enum {
        MARKS = 6
    };
    short_text result = {""};
    int halves = (int)fmin(fmax(floor((20 * log10(peak) + 27) / 2), 0), 2 * MARKS + 1);
    for (int i = 0; i < MARKS; i++) {
        result.text[is_left ? MARKS - 1 - i : i] =
            (char)(halves > 2 * i + 1 ? '=' : (halves > 2 * i ? '-' : ' '));
    }
    if (halves > 2 * MARKS) {
        result.text[is_left ? 0 : MARKS - 1] = '!';
    }
    return result;
}

static void draw(status_line *line, const onda_progress *progress, double now)
{
    const double hold_seconds = 3;
    bool has_end = progress->frames_expected > 0 && progress->frames_expected != ONDA_ENDLESS;
    double seconds = (double)progress->frames_read / progress->rate;
    double fraction =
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
    char speed_text[64] = "";
    snprintf(percent, sizeof percent, "%.*f%%",
             fraction >= 0.9995 ? 0 : (fraction >= 0.09995 ? 1 : 2), 100 * fraction);
    if (line->held_peak > 0.5) {
        snprintf(headroom, sizeof headroom, "Hd:%.1f", 20 * log10(1 / fmin(line->held_peak, 1)));
    }
    double speed = (seconds + progress->pass * (seconds + left)) / (now - line->start_time);
    if (!line->is_real_time && speed > 0 && now > line->start_time + 0.5) {
        int size = snprintf(speed_text, sizeof speed_text, "%.*fx", speed < 10, speed);
        snprintf(speed_text + size, has_end ? sizeof speed_text - (size_t)size : 0, " %.0fs left",
                 ceil(left / speed));
    }
    char text[320];
    /* The speed replaces the meters, so that the line fits in 80 columns. */
    char middle[112];
    snprintf(middle, sizeof middle, "[%s|%s] %-6s", draw_meter(line->peaks[0], true).text,
             draw_meter(line->peaks[1], false).text, headroom);
    snprintf(text, sizeof text, "In:%-5s %s [%s] Out:%-5s %-22s Clip:%-5s", percent,
             format_time(seconds).text, format_time(left).text,
             format_si((double)progress->frames_written).text, *speed_text ? speed_text : middle,
             format_si((double)progress->clipped).text);
    show_status(text);
    line->is_shown = true;
    line->peaks[0] = line->peaks[1] = 0;
}

void update_status(status_line *line, const onda_progress *progress, double now)
{
    const double interval = 0.1;
    line->peaks[0] = fmax(line->peaks[0], progress->peaks[0]);
    line->peaks[1] = fmax(line->peaks[1], progress->peaks[1]);
    if (now >= line->next_update) {
        draw(line, progress, now);
        line->next_update = now + interval;
    }
}

void end_status(status_line *line, const onda_progress *progress)
{
    if (line->is_shown) {
        draw(line, progress, seconds_now());
        show_status(NULL);
    }
}
