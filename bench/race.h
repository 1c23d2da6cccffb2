/* Times several ways of doing one job, in one process and on one core. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include <stdio.h>
#include <stdlib.h>

typedef struct racer {
    void (*run)(void *user); /* Does the job once. */
    void *user;
    double seconds; /* Set by `race`: the processor time of its quickest run. */
} racer;

/* The racers take turns, so that other load on the machine affects them all alike. */
void race(racer *racers, size_t count, int rounds);

/* The processor time that this thread has used, in seconds. */
double thread_seconds(void);

/* Prints the message and exits, if `succeeded` is 0. */
static inline void check(int succeeded, const char *message)
{
    if (!succeeded) {
        (void)fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

#endif
