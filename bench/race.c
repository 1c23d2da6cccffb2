#include "race.h"

#include <time.h>

double thread_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void race(racer *racers, size_t count, int rounds)
{
    for (int round = 0; round < rounds; round++) {
        for (size_t i = 0; i < count; i++) {
            double start = thread_seconds();
            racers[i].run(racers[i].user);
            double seconds = thread_seconds() - start;
            if (round == 0 || seconds < racers[i].seconds) {
                racers[i].seconds = seconds;
            }
        }
    }
}
