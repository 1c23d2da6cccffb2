/* A noise profile, in SoX's form: for each channel a line "Channel N: " and then, between commas,
 * the mean natural logarithm of the power in each bin of an unwindowed transform. */
#ifndef ONDA_EFFECT_RESTORE_PROFILE_H
#define ONDA_EFFECT_RESTORE_PROFILE_H

#include "effect/support/report.h"

enum {
    ONDA_PROFILE_WINDOW = 2048,
    ONDA_PROFILE_BINS = ONDA_PROFILE_WINDOW / 2 + 1,
};

typedef struct onda_profile {
    double (*levels)[ONDA_PROFILE_BINS]; /* The owner frees them, even if reading fails. */
    int channels;
} onda_profile;

void onda_profile_write(const onda_profile *profile, onda_report *out);

/* "-" is the effect's standard input. */
onda_status onda_profile_read(onda_profile *profile, const onda_effect *effect, const char *path,
                              onda_error *error);

#endif
