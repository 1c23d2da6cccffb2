/* Carries a microphone's audio to a stream that runs on another card's clock.
 *
 * The microphone puts in audio as it comes, and the stream is owed one block for each period that
 * its card has played. A block that is too late is replaced with silence, so the stream never waits
 * long for the microphone. Audio passes bit for bit until the two clocks are seen to drift apart.
 * From then on it is resampled, at the ratio that keeps the backlog steady.
 *
 * Only bridge_create allocates. */
#ifndef ONDAD_BRIDGE_H
#define ONDAD_BRIDGE_H

#include "common.h"

typedef struct ondad_bridge ondad_bridge;

/* Blocks have the format and the record_channels of `input`, and the rate and block_frames of
 * `clock`. A block may come up to `max_lag` periods late. Returns NULL if out of memory. */
ondad_bridge *bridge_create(const onda_device_parameters *input,
                            const onda_device_parameters *clock, int max_lag);

void bridge_free(ondad_bridge *bridge);

/* The microphone's parameters, as they were given to bridge_create. */
const onda_device_parameters *bridge_input(const ondad_bridge *bridge);

/* A block of silence. */
const uint8_t *bridge_silence(const ondad_bridge *bridge);

/* Adds one of the microphone's blocks. */
void bridge_put(ondad_bridge *bridge, const uint8_t *block);

/* Notes that a period has been played. Its audio is discarded unless `is_wanted`. Afterwards, call
 * bridge_take until it returns NULL. */
void bridge_add_period(ondad_bridge *bridge, bool is_wanted);

/* Returns the block of the next wanted period, which is valid until the next call, or NULL if there
 * is none yet. Unless `may_wait`, missing audio is replaced with silence at once. */
const uint8_t *bridge_take(ondad_bridge *bridge, bool may_wait);

#endif
