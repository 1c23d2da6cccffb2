#include "device/pulse_speakers.h"

static const onda_layout speakers[PA_CHANNEL_POSITION_MAX] = {
    [PA_CHANNEL_POSITION_FRONT_LEFT] = ONDA_FRONT_LEFT,
    [PA_CHANNEL_POSITION_FRONT_RIGHT] = ONDA_FRONT_RIGHT,
    [PA_CHANNEL_POSITION_FRONT_CENTER] = ONDA_FRONT_CENTER,
    [PA_CHANNEL_POSITION_LFE] = ONDA_LOW_FREQUENCY,
    [PA_CHANNEL_POSITION_REAR_LEFT] = ONDA_BACK_LEFT,
    [PA_CHANNEL_POSITION_REAR_RIGHT] = ONDA_BACK_RIGHT,
    [PA_CHANNEL_POSITION_FRONT_LEFT_OF_CENTER] = ONDA_FRONT_LEFT_OF_CENTER,
    [PA_CHANNEL_POSITION_FRONT_RIGHT_OF_CENTER] = ONDA_FRONT_RIGHT_OF_CENTER,
    [PA_CHANNEL_POSITION_REAR_CENTER] = ONDA_BACK_CENTER,
    [PA_CHANNEL_POSITION_SIDE_LEFT] = ONDA_SIDE_LEFT,
    [PA_CHANNEL_POSITION_SIDE_RIGHT] = ONDA_SIDE_RIGHT,
    [PA_CHANNEL_POSITION_TOP_CENTER] = ONDA_TOP_CENTER,
    [PA_CHANNEL_POSITION_TOP_FRONT_LEFT] = ONDA_TOP_FRONT_LEFT,
    [PA_CHANNEL_POSITION_TOP_FRONT_CENTER] = ONDA_TOP_FRONT_CENTER,
    [PA_CHANNEL_POSITION_TOP_FRONT_RIGHT] = ONDA_TOP_FRONT_RIGHT,
    [PA_CHANNEL_POSITION_TOP_REAR_LEFT] = ONDA_TOP_BACK_LEFT,
    [PA_CHANNEL_POSITION_TOP_REAR_CENTER] = ONDA_TOP_BACK_CENTER,
    [PA_CHANNEL_POSITION_TOP_REAR_RIGHT] = ONDA_TOP_BACK_RIGHT,
};

onda_speaker_map onda_pulse_speakers(const pa_channel_map *map)
{
    onda_speaker_map result = {.channels = map->channels};
    for (int c = 0; c < map->channels; c++) {
        bool is_valid = map->map[c] >= 0 && map->map[c] < PA_CHANNEL_POSITION_MAX;
        result.speakers[c] = is_valid ? speakers[map->map[c]] : 0;
    }
    return result;
}

static pa_channel_position_t position_of(onda_layout speaker, int channel)
{
    /* A file that has only a downmix is stereo. */
    speaker = speaker == ONDA_DOWNMIX_LEFT && channel == 0 ? ONDA_FRONT_LEFT : speaker;
    speaker = speaker == ONDA_DOWNMIX_RIGHT && channel == 1 ? ONDA_FRONT_RIGHT : speaker;
    for (int position = 0; speaker && position < PA_CHANNEL_POSITION_MAX; position++) {
        if (speakers[position] == speaker) {
            return (pa_channel_position_t)position;
        }
    }
    return (pa_channel_position_t)(PA_CHANNEL_POSITION_AUX0 + channel);
}

pa_channel_map onda_pulse_map(const onda_speaker_map *map)
{
    pa_channel_map result = {.channels = (uint8_t)map->channels};
    for (int c = 0; c < map->channels; c++) {
        result.map[c] =
            map->channels == 1 ? PA_CHANNEL_POSITION_MONO : position_of(map->speakers[c], c);
    }
    return result;
}
