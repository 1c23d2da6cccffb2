#include "common/process.h"

#include "os/system.h"

volatile sig_atomic_t stop_requested;
volatile sig_atomic_t skip_requested;

static bool skip_enabled;
static unsigned stop_limit_seconds; /* 0 if there is no limit. */

double seconds_now(void)
{
    return (double)onda_os_monotonic_ns() / 1e9;
}

static void on_stop(int number)
{
    static volatile double last_skip = -1e9;
    if (stop_requested) {
        onda_os_end_by_signal(number);
    } else if (skip_enabled && number == SIGINT && seconds_now() - last_skip > 1) {
        last_skip = seconds_now();
        skip_requested = 1;
    } else {
        stop_requested = number;
        if (stop_limit_seconds > 0) {
            onda_os_end_by_signal_later(number, stop_limit_seconds);
        }
    }
}

void limit_time_to_stop(void)
{
    stop_limit_seconds = 3;
}

void prepare_process(bool can_skip)
{
    skip_enabled = can_skip;
    onda_os_catch_stop_signals(on_stop);
    onda_os_prepare_for_files(); /* All the inputs are open at once, and may be many. */
}
