#include "effect/source/sweep.h"

#include <math.h>

/* The phase is the integral of the frequency. */
void onda_sweep_start(onda_sweep *sweep, char law, double from, double to, double frames,
                      double rate)
{
    *sweep = (onda_sweep){.rate = rate, .first_hertz = from, .terms = {from}};
    if (!law || frames == 0 || from == to) {
        return;
    }
    sweep->law = law;
    if (law == ':') {
        sweep->terms[1] = (to - from) / frames / 2;
    } else if (law == '+') {
        sweep->terms[2] = (to - from) / (frames * frames) / 3;
    } else {
        sweep->terms[1] = log2(to / from) / frames;
        sweep->terms[0] = law == '/' ? from / (M_LN2 * sweep->terms[1] * rate) : from;
    }
}

void onda_sweep_retune(onda_sweep *sweep, double from, int64_t frame)
{
    double more_hertz = from - sweep->first_hertz;
    sweep->more_turns += (sweep->more_hertz - more_hertz) * ((double)frame / sweep->rate);
    sweep->more_turns -= floor(sweep->more_turns);
    sweep->more_hertz = more_hertz;
}

/* Turns frequencies into phases, each from the start of its own cycle. */
static void step_cycles(onda_sweep *sweep, double *values, int64_t first, int count)
{
    double start = sweep->cycle_start;
    double period = 1 / sweep->rate;
    for (int i = 0; i < count; i++) {
        double seconds = (double)(first + i) * period;
        if (values[i] * (seconds - start) >= 1) {
            start += 1 / values[i];
        }
        values[i] *= seconds - start;
    }
    sweep->cycle_start = start;
}

void onda_sweep_run(onda_sweep *sweep, const onda_waves_kernel *waves, double *phases,
                    int64_t first, int count)
{
    if (sweep->law == '/' || sweep->law == '-') {
        /* The kernel is precise only for a small exponent, so it gets only the part in the block.
         */
        int64_t within = first % ONDA_SWEEP_BLOCK;
        double scale = sweep->terms[0] * exp2(sweep->terms[1] * (double)(first - within));
        waves->exponential(phases, count, (double)within, scale, sweep->terms[1]);
    } else {
        waves->polynomial(phases, count, (double)first, sweep->rate, sweep->terms);
    }
    if (sweep->law == '-') {
        step_cycles(sweep, phases, first, count);
    }
    for (int i = 0; (sweep->more_hertz != 0 || sweep->more_turns != 0) && i < count; i++) {
        phases[i] += sweep->more_turns + sweep->more_hertz * ((double)(first + i) / sweep->rate);
    }
}
