/* Writes small FLAC files into the working folder for fuzz/flac.c to start from. Their blocks are
 * short, so that a few kilobytes fill every lane of the decoder. */
#include <FLAC/stream_encoder.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SEEDS = 60,
    SAMPLES = 1500 /* Of all channels. */
};

static int write_seed(uint32_t number)
{
    static const uint32_t channel_counts[] = {1, 2, 2, 3, 8};
    static const uint32_t depths[] = {16, 24, 8, 16, 12, 32};
    static const uint32_t orders[] = {8, 0, 12, 4, 32, 8, 1};
    uint32_t channels = channel_counts[number % 5];
    uint32_t bits = depths[number % 6];
    FLAC__int32 samples[SAMPLES];
    for (uint32_t i = 0, noise = number; i < SAMPLES; i++) {
        noise = noise * 1664525 + 1013904223;
        double sample = 0.5 * sin(0.2 * i / channels) + ldexp(noise, -35 - (int)(number % 11));
        samples[i] = (FLAC__int32)ldexp(sample, (int)bits - 1);
    }
    char name[32];
    (void)snprintf(name, sizeof name, "seed-%u", number);
    FLAC__StreamEncoder *encoder = FLAC__stream_encoder_new();
    int is_written =
        encoder && FLAC__stream_encoder_set_streamable_subset(encoder, false) &&
        FLAC__stream_encoder_set_channels(encoder, channels) &&
        FLAC__stream_encoder_set_bits_per_sample(encoder, bits) &&
        FLAC__stream_encoder_set_blocksize(encoder, 40U << number % 4) &&
        FLAC__stream_encoder_set_max_lpc_order(encoder, orders[number % 7]) &&
        !(number % 13 == 12 ? FLAC__stream_encoder_init_ogg_file
                            : FLAC__stream_encoder_init_file)(encoder, name, NULL, NULL) &&
        FLAC__stream_encoder_process_interleaved(encoder, samples, SAMPLES / channels) &&
        FLAC__stream_encoder_finish(encoder);
    FLAC__stream_encoder_delete(encoder);
    return is_written;
}

int main(void)
{
    for (uint32_t number = 0; number < SEEDS; number++) {
        if (!write_seed(number)) {
            (void)fprintf(stderr, "libFLAC cannot write seed %u\n", number);
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
