#include "common/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

figure as_clock(double seconds)
{
    figure made;
    double minutes = floor(seconds / 60);
    snprintf(made.text, sizeof made.text, "%02.0f:%02.0f:%05.2f", floor(minutes / 60),
             fmod(minutes, 60), seconds - 60 * minutes);
    return made;
}

figure as_rounded(double number)
{
    figure made;
    snprintf(made.text, sizeof made.text, "%.2e", number);
    long exponent = strtol(strchr(made.text, 'e') + 1, NULL, 10);
    if (exponent < 3 || exponent > 20) {
        snprintf(made.text, sizeof made.text, number == floor(number) ? "%.0f" : "%#.3g", number);
    } else {
        long thousands = exponent / 3;
        double rest = strtod(made.text, NULL) / pow(1000, (double)thousands);
        snprintf(made.text, sizeof made.text, "%.*f%c", (int)(2 - exponent % 3), rest,
                 "kMGTPE"[thousands - 1]);
    }
    return made;
}
