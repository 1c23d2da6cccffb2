/* Converts between PulseAudio's channel maps and ours. */
#ifndef ONDA_DEVICE_PULSE_SPEAKERS_H
#define ONDA_DEVICE_PULSE_SPEAKERS_H

#include "device/speakers.h"

#include <pulse/channelmap.h>

onda_speaker_map onda_pulse_speakers(const pa_channel_map *map);
/* A speaker that PulseAudio lacks becomes an auxiliary channel, and a single channel is mono. */
pa_channel_map onda_pulse_map(const onda_speaker_map *map);

#endif
