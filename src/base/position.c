#include "base/position.h"

#include "base/size.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

static const char *scan_clock_time(const char *text, double rate, double *frames)
{
    if (count_digits(text) == 0 && *text != '.') {
        return NULL;
    }
    double seconds = 0;
    for (int colons = 0;; colons++, text++) {
        double field = 0;
        for (; count_digits(text) > 0; text++) {
            field = field * 10 + (*text - '0');
        }
        seconds = seconds * 60 + field;
        if (*text != ':' || colons == 2) {
            break;
        }
    }
    double part = 0;
    if (*text == '.') {
        const char *end = text + 1 + count_digits(text + 1);
        if (onda_scan_number(text, &part) != end) {
            return NULL;
        }
        text = end;
    }
    *frames = floor(seconds * rate) + floor(part * rate + 0.5);
    return text + (*text == 't');
}

static const char *scan_term(const char *text, double rate, double *frames)
{
    const char *end =
        count_digits(text) > 0 || *text == '.' ? onda_scan_number(text, frames) : NULL;
    if (end && *end == 's') {
        return *frames == floor(*frames) ? end + 1 : NULL;
    }
    if (end && strcspn(text, "eE") < (size_t)(end - text)) {
        *frames = floor(*frames * rate + 0.5);
        return end + (*end == 't');
    }
    return scan_clock_time(text, rate, frames);
}

static const char *scan_sum(const char *text, double rate, char sign, int64_t *frames)
{
    for (*frames = 0;; sign = *text++) {
        double term = 0;
        text = scan_term(text, rate, &term);
        double sum = (double)*frames + (sign == '-' ? -term : term);
        if (!text || !(fabs(sum) <= (double)ONDA_MAX_FRAMES)) {
            return NULL;
        }
        *frames = (int64_t)sum;
        if (*text != '+' && *text != '-') {
            return text;
        }
    }
}

const char *onda_scan_duration(const char *text, double rate, int64_t *frames)
{
    text = scan_sum(text, rate, '+', frames);
    *frames = *frames > 0 ? *frames : 0;
    return text;
}

const char *onda_scan_position(const char *text, double rate, char default_anchor,
                               onda_position *position)
{
    position->anchor = default_anchor;
    if (*text == '=' || *text == '+' || *text == '-') {
        position->anchor = *text++;
    }
    return scan_sum(text, rate, position->anchor, &position->offset);
}

int64_t onda_position_frame(onda_position position, int64_t previous, int64_t length)
{
    int64_t base = position.anchor == '+' ? previous : 0;
    if (position.anchor == '-' || base == ONDA_ENDLESS) {
        if (position.offset >= 0) {
            return ONDA_ENDLESS;
        }
        base = onda_is_count(length) ? length : ONDA_UNKNOWN_LENGTH;
    }
    if (base == ONDA_UNKNOWN_LENGTH) {
        return base;
    }
    int64_t frame = base + position.offset;
    return frame < 0 ? 0 : (frame < ONDA_MAX_FRAMES ? frame : ONDA_MAX_FRAMES);
}
