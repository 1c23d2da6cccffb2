#include "effect/dynamics/follower.h"

#include "dsp/approximate.h"
#include "effect/support/delay_line.h"

/* Choosing attack or decay by direction equals taking the maximum of both results, or the minimum
 * if the decay is faster, which needs no branch. The input terms are computed first, so each frame
 * waits for only a multiply-add and a comparison. */
static void follow(onda_follower *follower, double *levels, size_t count)
{
    const onda_follower own = *follower;
    double by_attack[ONDA_CHUNK];
    double by_decay[ONDA_CHUNK];
    for (size_t i = 0; i < count; i++) {
        by_attack[i] = own.attack * levels[i];
        by_decay[i] = own.decay * levels[i];
    }
    double level = own.level;
    for (size_t i = 0; own.attack >= own.decay && i < count; i++) {
        level = onda_fmax(by_attack[i] + (1 - own.attack) * level,
                          by_decay[i] + (1 - own.decay) * level);
        levels[i] = level;
    }
    for (size_t i = 0; own.attack < own.decay && i < count; i++) {
        level = onda_fmin(by_attack[i] + (1 - own.attack) * level,
                          by_decay[i] + (1 - own.decay) * level);
        levels[i] = level;
    }
    follower->level = level;
}

const onda_follower_kernel OWN_KERNEL(follower) = {follow};
