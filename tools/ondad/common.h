/* Limits and small helpers that all of ondad's parts use. */
#ifndef ONDAD_COMMON_H
#define ONDAD_COMMON_H

#include "message.h"

#include <onda/onda.h>

#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    MAX_CLIENTS = 256,
    MAX_STREAMS = 128,
    MAX_CONTROLLERS = 32,
    MAX_MIDI_CLIENTS = 64,
    MAX_CARDS = ONDA_WIRE_NUMBERS,
    MAX_PORTS = ONDA_WIRE_NUMBERS,
    MAX_SUBDEVICES = 2 * MAX_CARDS + 32,
    MAX_LISTENERS = 16,
    MAX_EFFECTS = 32,
    MAX_CHANNELS = ONDA_WIRE_MAX_CHANNELS,
    CONTROL_COUNT = 1 + MAX_CARDS + MAX_STREAMS, /* Master volume, card choices, programs. */
    MIDI_MESSAGE_BYTES = 256,                    /* A longer MIDI message is forwarded in pieces. */
    /* Hub FIRST_REMOTE_HUB + n is the remote control of sub-device n. The lower hubs have the
     * protocol's device numbers for thru ports and hardware ports. */
    FIRST_REMOTE_HUB = 64,
    MODE_MONITOR = 0x1000, /* A sub-device mode, like ONDA_PLAY and ONDA_RECORD. */
};

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t frame_bytes(onda_sample_format format, int channels)
{
    return ONDA_SAMPLE_BYTES(format) * (size_t)channels;
}

#endif
