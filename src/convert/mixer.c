#include "convert/mixer.h"

#include "base/planes.h"

#include <math.h>
#include <stdlib.h>

onda_status onda_mixer_init(onda_mixer *mixer, const onda_kernels *kernels, int in_channels,
                            int out_channels, onda_error *error)
{
    size_t weights = (size_t)in_channels * (size_t)out_channels;
    *mixer = (onda_mixer){.kernels = kernels,
                          .in_channels = in_channels,
                          .out_channels = out_channels,
                          .matrix = calloc(weights, sizeof *mixer->matrix),
                          .map = calloc((size_t)in_channels, sizeof *mixer->map),
                          .terms = calloc(weights, sizeof *mixer->terms),
                          .row_ends = calloc((size_t)out_channels, sizeof *mixer->row_ends)};
    if (!mixer->matrix || !mixer->map || !mixer->terms || !mixer->row_ends) {
        return onda_fail_memory(error);
    }
    for (int i = 0; i < in_channels; i++) {
        mixer->map[i] = i;
    }
    return ONDA_OK;
}

void onda_mixer_release(onda_mixer *mixer)
{
    free(mixer->matrix);
    free(mixer->map);
    free(mixer->terms);
    free(mixer->row_ends);
    *mixer = (onda_mixer){0};
}

void onda_mixer_set_round_robin(onda_mixer *mixer)
{
    int in_channels = mixer->in_channels;
    int out_channels = mixer->out_channels;
    for (int out = 0; out < out_channels; out++) {
        int sources = (in_channels - out % in_channels + out_channels - 1) / out_channels;
        for (int in = out % in_channels; in < in_channels; in += out_channels) {
            mixer->matrix[out * in_channels + in] = 1.0 / sources;
        }
    }
}

void onda_mixer_update(onda_mixer *mixer)
{
    size_t count = 0;
    mixer->is_identity = mixer->in_channels == mixer->out_channels;
    mixer->is_whole = true;
    for (int out = 0; out < mixer->out_channels; out++) {
        for (int in = 0; in < mixer->in_channels; in++) {
            onda_term term = {mixer->matrix[out * mixer->in_channels + in], mixer->map[in]};
            if (term.weight != 0 && term.channel >= 0) {
                mixer->terms[count++] = term;
                mixer->is_identity &= term.channel == out && term.weight == 1;
                mixer->is_whole &= term.weight == floor(term.weight);
            }
        }
        mixer->row_ends[out] = count;
        mixer->is_identity &= count == (size_t)out + 1;
    }
    mixer->is_even_downmix = mixer->in_channels == 2 && mixer->out_channels == 1 && count == 2 &&
                             mixer->terms[0].channel != mixer->terms[1].channel &&
                             mixer->terms[0].weight == mixer->terms[1].weight;
}

void onda_mixer_run(const onda_mixer *mixer, void *const *out, size_t out_offset,
                    const void *const *in, size_t in_offset, size_t frames)
{
    size_t first = 0;
    for (int c = 0; c < mixer->out_channels; c++) {
        mixer->kernels->vector->mix(onda_at(out[c], out_offset, mixer->kernels->real_bytes), in,
                                    in_offset, mixer->terms + first, mixer->row_ends[c] - first,
                                    frames);
        first = mixer->row_ends[c];
    }
}
