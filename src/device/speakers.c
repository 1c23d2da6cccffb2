#include "device/speakers.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* The speakers that the standard mix can move to others. It would drop the rest. */
static const onda_layout mixable =
    ONDA_LAYOUT_7_1 | ONDA_BACK_CENTER | ONDA_FRONT_LEFT_OF_CENTER | ONDA_FRONT_RIGHT_OF_CENTER;

onda_speaker_map onda_speaker_map_of(onda_layout layout, int channels)
{
    onda_speaker_map map = {.channels = channels};
    for (int c = 0; c < channels; c++, layout &= layout - 1) {
        map.speakers[c] = layout & (0 - layout);
    }
    return map;
}

static onda_layout known_speakers(const onda_speaker_map *map)
{
    onda_layout layout = 0;
    for (int c = 0; c < map->channels; c++) {
        layout |= map->speakers[c];
    }
    return layout;
}

onda_layout onda_speaker_map_layout(const onda_speaker_map *map)
{
    onda_layout layout = known_speakers(map);
    return onda_layout_channels(layout) == map->channels ? layout : 0;
}

bool onda_speaker_map_is_sorted(const onda_speaker_map *map)
{
    onda_speaker_map sorted = onda_speaker_map_of(onda_speaker_map_layout(map), map->channels);
    return memcmp(sorted.speakers, map->speakers, (size_t)map->channels * sizeof(onda_layout)) == 0;
}

static int index_in(onda_layout layout, onda_layout speaker)
{
    return onda_layout_channels(layout & (speaker - 1));
}

/* Applies the standard mix in the maps' orders. Returns false if there is none for the layouts. */
static bool mix_by_layout(const onda_speaker_map *in, const onda_speaker_map *out, double *sorted,
                          double *matrix)
{
    onda_layout from = onda_speaker_map_layout(in);
    onda_layout to = known_speakers(out);
    if (from & ~to & ~mixable || onda_layout_matrix(from, to, NULL, sorted, NULL) != ONDA_OK) {
        return false;
    }
    for (int o = 0; o < out->channels; o++) {
        for (int i = 0; out->speakers[o] && i < in->channels; i++) {
            matrix[o * in->channels + i] = sorted[index_in(to, out->speakers[o]) * in->channels +
                                                  index_in(from, in->speakers[i])];
        }
    }
    return true;
}

/* Gives each channel the output of its own speaker if there is one, and else the first output that
 * has the fewest channels so far. Channels that share an output are averaged. */
static void assign_channels(const onda_speaker_map *in, const onda_speaker_map *out, double *matrix)
{
    int outputs[ONDA_DEVICE_MAX_CHANNELS];
    int counts[ONDA_DEVICE_MAX_CHANNELS] = {0};
    for (int i = 0; i < in->channels; i++) {
        outputs[i] = -1;
        for (int o = 0; o < out->channels && outputs[i] < 0; o++) {
            if (in->speakers[i] && in->speakers[i] == out->speakers[o] && counts[o] == 0) {
                outputs[i] = o;
                counts[o]++;
            }
        }
    }
    for (int i = 0; i < in->channels; i++) {
        if (outputs[i] < 0) {
            outputs[i] = 0;
            for (int o = 1; o < out->channels; o++) {
                outputs[i] = counts[o] < counts[outputs[i]] ? o : outputs[i];
            }
            counts[outputs[i]]++;
        }
    }
    for (int i = 0; i < in->channels; i++) {
        matrix[outputs[i] * in->channels + i] = 1.0 / counts[outputs[i]];
    }
}

onda_status onda_speaker_matrix(const onda_speaker_map *in, const onda_speaker_map *out,
                                double *matrix, onda_error *error)
{
    size_t weights = (size_t)in->channels * (size_t)out->channels;
    double *sorted = calloc(weights, sizeof *sorted);
    if (!sorted) {
        return onda_fail_memory(error);
    }
    memset(matrix, 0, weights * sizeof *matrix);
    if (!mix_by_layout(in, out, sorted, matrix)) {
        assign_channels(in, out, matrix);
    }
    free(sorted);
    return ONDA_OK;
}
