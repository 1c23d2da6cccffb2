#include "common/block.h"

#include <stdlib.h>
#include <string.h>

block *block_create(size_t channels, bool is_planar)
{
    const size_t max_samples = 1 << 24;
    if (channels > ONDA_MAX_CHANNELS) {
        log_message(FAILURE, "there are %zu channels, and the most is %d", channels,
                    ONDA_MAX_CHANNELS);
        return NULL;
    }
    channels = channels ? channels : 1;
    block *audio = allocate(1, sizeof *audio + channels * sizeof audio->view[0]);
    if (!audio) {
        return NULL;
    }
    size_t frames = min_size(sox_globals.bufsiz, max_samples) / channels;
    audio->channels = channels;
    audio->is_planar = is_planar;
    audio->capacity = frames ? frames : 1;
    size_t samples = audio->capacity * channels;
    audio->doubles = lsx_realloc(NULL, samples * (sizeof(double) + sizeof(sox_sample_t)));
    if (!audio->doubles) {
        free(audio);
        return NULL;
    }
    audio->samples = (sox_sample_t *)(audio->doubles + samples);
    return audio;
}

void block_free(block *audio)
{
    if (audio) {
        onda_converter_free(audio->converter);
        free(audio->doubles);
        free(audio);
    }
}

static double *const *planes_at(block *audio, size_t frame)
{
    for (size_t c = 0; c < audio->channels; c++) {
        audio->view[c] = audio->doubles + c * audio->capacity + frame;
    }
    return audio->view;
}

static sox_sample_t *samples_at(const block *audio, size_t frame)
{
    return audio->samples + frame * audio->channels;
}

size_t block_compact(block *audio)
{
    if (audio->count > 0 && audio->is_planar) {
        double *const *planes = planes_at(audio, 0);
        for (size_t c = 0; c < audio->channels; c++) {
            memmove(planes[c], planes[c] + audio->at, audio->count * sizeof(double));
        }
    } else if (audio->count > 0) {
        memmove(audio->samples, samples_at(audio, audio->at),
                audio->count * audio->channels * sizeof(sox_sample_t));
    }
    audio->at = audio->converted = 0;
    return audio->capacity - audio->count;
}

double *const *block_write_planes(block *audio)
{
    return planes_at(audio, audio->at + audio->count);
}

sox_sample_t *block_write_samples(const block *audio)
{
    return samples_at(audio, audio->at + audio->count);
}

/* Converts the frames that have not yet been converted to the block's other form. */
static bool convert(block *audio, sox_uint64_t *clips)
{
    onda_converter_end planar = {PLANAR, (int)audio->channels, 0, 1};
    onda_converter_end interleaved = {ONDA_S32, (int)audio->channels, 0, 1};
    onda_converter_options options = {.size = sizeof options,
                                      .in = audio->is_planar ? planar : interleaved,
                                      .out = audio->is_planar ? interleaved : planar};
    onda_error error;
    if (!audio->converter && onda_converter_create(&audio->converter, &options, &error)) {
        log_message(FAILURE, "%s", error.message);
        return false;
    }
    size_t from = audio->converted > audio->at ? audio->converted : audio->at;
    audio->converted = audio->at + audio->count;
    size_t frames = audio->converted - from;
    void *forms[] = {samples_at(audio, from), (void *)planes_at(audio, from)};
    *clips -= onda_converter_clipped(audio->converter);
    onda_converter_process(audio->converter, forms[audio->is_planar], frames, NULL,
                           forms[!audio->is_planar], frames);
    *clips += onda_converter_clipped(audio->converter);
    return true;
}

const double *const *block_planes(block *audio)
{
    bool is_ready = audio->is_planar || convert(audio, &(sox_uint64_t){0});
    return is_ready ? (const double *const *)planes_at(audio, audio->at) : NULL;
}

const sox_sample_t *block_samples(block *audio, sox_uint64_t *clips)
{
    return !audio->is_planar || convert(audio, clips) ? samples_at(audio, audio->at) : NULL;
}
