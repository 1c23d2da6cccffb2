/* The levels come from the effect `stats`, so that they agree with it. */
#include "job/measure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_FRAMES ((size_t)2048)

typedef struct meter {
    onda_effect *stats;
    onda_stream *report;
    size_t channels;
    double *samples;
    double **planes; /* The planes that go into stats, and then those that come out. */
    double max_sample;
    uint64_t clipped;
} meter;

static onda_status start_meter(meter *self, const onda_signal *signal, onda_error *error)
{
    static const char *const words[] = {"-l", "-j"};
    for (size_t i = 0; i < 2 * self->channels; i++) {
        self->planes[i] = self->samples + i * BLOCK_FRAMES;
    }
    if (onda_stream_open_buffer(&self->report, NULL, error) ||
        onda_effect_create(&self->stats, "stats", COUNT(words), words, error)) {
        return error->status;
    }
    onda_effect_options options = {.size = sizeof options, .in = *signal, .report = self->report};
    return onda_effect_start(self->stats, &options, NULL, error);
}

static onda_status run_meter(meter *self, onda_chain *chain, onda_error *error)
{
    for (size_t got = BLOCK_FRAMES; got == BLOCK_FRAMES;) {
        if (onda_chain_read(chain, ONDA_F64 | ONDA_PLANAR, (void *)self->planes, BLOCK_FRAMES, &got,
                            error)) {
            return error->status;
        }
        for (size_t c = 0; c < self->channels; c++) {
            for (size_t i = 0; i < got; i++) {
                double sample = self->planes[c][i];
                self->clipped += sample >= self->max_sample || sample <= -1;
            }
        }
        /* stats gives a frame for each frame, so it takes the whole block. */
        onda_flow flow = {.in = (const double *const *)self->planes,
                          .in_frames = got,
                          .out = self->planes + self->channels,
                          .out_frames = BLOCK_FRAMES};
        if (got > 0 && onda_effect_process(self->stats, &flow, error)) {
            return error->status;
        }
    }
    return onda_effect_conclude(self->stats, error);
}

/* Finds the first number after `key` in the report, which is the one for all channels. */
static double find_level(const meter *self, const char *key)
{
    size_t size = 0;
    const char *report = onda_stream_bytes(self->report, &size);
    const char *found = report ? memmem(report, size, key, strlen(key)) : NULL;
    double decibels = 0;
    return found && scan_number(found + strlen(key), &decibels) ? decibels : (double)NAN;
}

int measure_chain(const arguments *args, onda_chain *chain, const onda_file_info *first,
                  onda_signal *signal, levels *measured)
{
    onda_error error;
    onda_signal target = {.rate = output_of(args)->rate, .channels = output_of(args)->channels};
    if (onda_chain_start(chain, &target, signal, &error)) {
        return fail_with_error(args->logger, &error);
    }
    /* The greatest sample of an integer file is one step below full scale. */
    int bits = first->signal.precision;
    meter self = {.channels = (size_t)signal->channels,
                  .max_sample = bits >= 8 ? 1 - ldexp(1, 1 - bits) : 1};
    self.samples = malloc(2 * self.channels * BLOCK_FRAMES * sizeof *self.samples);
    self.planes = malloc(2 * self.channels * sizeof *self.planes);
    int status = self.samples && self.planes ? 0 : out_of_memory(args->logger);
    if (status == 0 && (start_meter(&self, signal, &error) || run_meter(&self, chain, &error))) {
        status = fail_with_error(args->logger, &error);
    }
    if (status == 0) {
        *measured = (levels){find_level(&self, "\"peak_level_db\": "),
                             find_level(&self, "\"rms_level_db\": "),
                             find_level(&self, "\"loudness_lufs\": "), self.clipped};
    }
    onda_effect_free(self.stats);
    onda_stream_close(self.report);
    free(self.samples);
    free((void *)self.planes);
    return status;
}
