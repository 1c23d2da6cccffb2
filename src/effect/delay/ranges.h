/* The ranges that the delay effects share. They are as wide as sox_ng's, which only sense limits.
 */
#ifndef ONDA_EFFECT_DELAY_RANGES_H
#define ONDA_EFFECT_DELAY_RANGES_H

#define ONDA_MAX_DELAY_MS 3600000
#define ONDA_MAX_SWEEP_HZ 192000

/* The kind and range of a gain or a decay, for a table of parameters. */
#define ONDA_ANY_GAIN ONDA_NUMBER, .min = -1e6, .max = 1e6

#endif
