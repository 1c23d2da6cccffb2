#include "common/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

short_text format_time(double seconds)
{
    short_text result;
    double minutes = floor(seconds / 60);
    snprintf(result.text, sizeof result.text, "%02.0f:%02.0f:%05.2f", floor(minutes / 60),
             fmod(minutes, 60), seconds - 60 * minutes);
    return result;
}

short_text format_si(double number)
{
    short_text result;
    snprintf(result.text, sizeof result.text, "%.2e", number);
    long exponent = strtol(strchr(result.text, 'e') + 1, NULL, 10);
    if (exponent < 3 || exponent > 20) {
        snprintf(result.text, sizeof result.text, number == floor(number) ? "%.0f" : "%#.3g",
                 number);
    } else {
        long thousands = exponent / 3;
        double rest = strtod(result.text, NULL) / pow(1000, (double)thousands);
        snprintf(result.text, sizeof result.text, "%.*f%c", (int)(2 - exponent % 3), rest,
                 "kMGTPE"[thousands - 1]);
    }
    return result;
}
