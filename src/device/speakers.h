/* The speakers of a device's channels, and the matrix between them and the program's layout. */
#ifndef ONDA_DEVICE_SPEAKERS_H
#define ONDA_DEVICE_SPEAKERS_H

#include <onda/layout.h>

#include <stdbool.h>

#define ONDA_DEVICE_MAX_CHANNELS 64

/* The speaker of each channel. Unlike a layout, it can give the speakers in any order. */
typedef struct onda_speaker_map {
    int channels;
    onda_layout speakers[ONDA_DEVICE_MAX_CHANNELS]; /* 0 for a channel with no known position. */
} onda_speaker_map;

/* `layout` has `channels` speakers, or is 0. */
onda_speaker_map onda_speaker_map_of(onda_layout layout, int channels);
/* Returns the set of speakers, or 0 unless every channel has one of its own. */
onda_layout onda_speaker_map_layout(const onda_speaker_map *map);
/* Whether the channels are in the order of the map's layout. */
bool onda_speaker_map_is_sorted(const onda_speaker_map *map);

/* Fills in the matrix that takes each channel to its speaker, or mixes it into the nearest ones.
 * The weight of input i in output o is at [o * in->channels + i]. */
onda_status onda_speaker_matrix(const onda_speaker_map *in, const onda_speaker_map *out,
                                double *matrix, onda_error *error);

#endif
