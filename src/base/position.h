/* Lengths of time and positions in audio, as SoX writes them: [[hours:]minutes:]seconds[.part][t],
 * or a count of frames followed by "s", or several of those joined by + and -. Plain seconds may
 * also have an exponent, as other languages print them. */
#ifndef ONDA_BASE_POSITION_H
#define ONDA_BASE_POSITION_H

#include <onda/base.h>

#define ONDA_TIME_EXAMPLES "such as 1.5, 2:30 or 8000s"

typedef struct onda_position {
    char anchor; /* '=' for the start, '+' for the previous position, '-' for the end. */
    int64_t offset;
} onda_position;

/* Each of these parses a time, and returns the text that follows it. The result is NULL if the time
 * is malformed or exceeds ONDA_MAX_FRAMES. */
const char *onda_scan_duration(const char *text, double rate, int64_t *frames);
const char *onda_scan_position(const char *text, double rate, char default_anchor,
                               onda_position *position);

/* Resolves a position to a frame number, which is never negative. The end of the audio is returned
 * as ONDA_ENDLESS, whatever the length. Any other position that counts from the end gives
 * ONDA_UNKNOWN_LENGTH if the length is unknown. */
int64_t onda_position_frame(onda_position position, int64_t previous, int64_t length);

#endif
