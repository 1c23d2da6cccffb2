/* Private PulseAudio and PipeWire servers for the rig. Each has a null sink named n, and answers at
 * $PULSE_SERVER until the test ends. */
#ifndef TESTS_DEVICE_SERVERS_H
#define TESTS_DEVICE_SERVERS_H

#include "support/rig.h"

/* `channels` has the sink's arguments for them, such as "channels=2". */
pid_t start_pulse(const char *channels);
void start_pipewire(void);

/* Starts recording the sink into "heard.raw", as 16-bit samples, and returns once that has begun.
 */
pid_t start_listening(int channels);
/* Waits a limited time for "heard.raw" to have the frame with this number, and ends the recording.
 * Returns whether it has all the frames up to that one, in order. A busy machine can add silence,
 * which is ignored. */
bool has_heard_up_to(pid_t listener, size_t last, int limit_ms);

#endif
