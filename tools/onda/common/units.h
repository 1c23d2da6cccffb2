/* Formatting durations and large numbers for people to read, as SoX does. */
#ifndef ONDA_TOOL_COMMON_UNITS_H
#define ONDA_TOOL_COMMON_UNITS_H

typedef struct short_text {
    char text[40];
} short_text;

/* Formats a duration as hh:mm:ss.ff. */
short_text format_time(double seconds);

/* Formats a number to three significant figures, with an SI suffix such as k or M. */
short_text format_si(double number);

#endif
