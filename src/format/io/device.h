/* What readers and writers do for a device, beyond what they do for a file. */
#ifndef ONDA_FORMAT_IO_DEVICE_H
#define ONDA_FORMAT_IO_DEVICE_H

#include "format/io/writer_plan.h"

/* If the plan is for a device, queries its capabilities and restricts the plan to them. Without
 * this call, a writer accepts any signal and the device's own converter adapts it. */
onda_status onda_plan_for_device(onda_writer_plan *plan, const char *path, onda_error *error);

/* Shortens the blocks of a recording that has not begun, as max_block_bytes does for playing. */
void onda_limit_recording_block(onda_file *file, size_t max_block_bytes);

/* Takes the place of a device's `start_writing`. */
onda_status onda_start_playing(onda_file *file, onda_play_options options, onda_error *error);

/* Waits for input on a descriptor, for the length of the device's buffer. If none comes, it adds
 * the silence that the device needs in order to play all that has been written. */
void onda_play_until_input(onda_file *file, int descriptor);

#endif
