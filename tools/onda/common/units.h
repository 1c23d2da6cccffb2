/* Formatting durations and large numbers for people to read, as SoX does. */
#ifndef ONDA_TOOL_COMMON_UNITS_H
#define ONDA_TOOL_COMMON_UNITS_H

typedef struct figure {
    char text[40];
} figure;

/* As hh:mm:ss.ff, and to three significant figures with k, M and so on. */
figure as_clock(double seconds);
figure as_rounded(double number);

#endif
