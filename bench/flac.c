/* flac [FILE...]: times Onda's FLAC decoder at each instruction set beside libFLAC, on one core.
 * Each run opens a file that is in memory, checks every frame's CRC, and converts all the audio to
 * planar floats. Without files it encodes some of its own. */
#include "race.h"

#include <FLAC/stream_decoder.h>
#include <math.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_CHANNELS = 8,
    MAX_BLOCK_FRAMES = 65536,
    READ_FRAMES = 4096,
    LEVELS = 3
};

static const char *const levels[LEVELS] = {"avx512", "avx2", "baseline"};
static float floats[MAX_CHANNELS][MAX_BLOCK_FRAMES];

typedef struct job {
    const uint8_t *bytes;
    size_t size;
    const char *level;
    size_t at;
    size_t samples; /* Of all channels, in the last run. */
} job;

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *user)
{
    (void)handle;
    job *self = user;
    *count = *count < self->size - self->at ? *count : self->size - self->at;
    memcpy(bytes, self->bytes + self->at, *count);
    self->at += *count;
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    float scale = ldexpf(1, 1 - (int)frame->header.bits_per_sample);
    size_t count = frame->header.blocksize;
    for (size_t c = 0; c < frame->header.channels; c++) {
        for (size_t i = 0; i < count; i++) {
            floats[c][i] = scale * (float)samples[c][i];
        }
        ((job *)user)->samples += count;
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void on_error(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                     void *user)
{
    (void)handle;
    (void)user;
    check(0, FLAC__StreamDecoderErrorStatusString[status]);
}

static void decode_with_libflac(void *user)
{
    job *self = user;
    self->at = self->samples = 0;
    FLAC__StreamDecoder *handle = FLAC__stream_decoder_new();
    check(handle &&
              !FLAC__stream_decoder_init_stream(handle, on_read, NULL, NULL, NULL, NULL, on_frame,
                                                NULL, on_error, self) &&
              FLAC__stream_decoder_process_until_end_of_stream(handle),
          "libFLAC cannot decode the file");
    FLAC__stream_decoder_delete(handle);
}

static void decode_with_onda(void *user)
{
    job *self = user;
    float *planes[MAX_CHANNELS];
    for (size_t c = 0; c < MAX_CHANNELS; c++) {
        planes[c] = floats[c];
    }
    setenv("ONDA_CPU", self->level, 1);
    onda_error error;
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options};
    int failed =
        onda_stream_open_memory(&options.stream, "memory", self->bytes, self->size, &error) ||
        onda_reader_open(&reader, NULL, &options, &error);
    self->samples = 0;
    for (size_t got = 1; !failed && got > 0;) {
        failed = onda_reader_read(reader, ONDA_F32 | ONDA_PLANAR, planes, READ_FRAMES, &got,
                                  &error) != ONDA_OK;
        self->samples += got * (size_t)onda_reader_info(reader)->signal.channels;
    }
    check(!failed, error.message);
    onda_reader_close(reader);
    onda_stream_close(options.stream);
}

static void measure(const char *name, const char *path)
{
    FILE *file = fopen(path, "rb");
    check(file && fseek(file, 0, SEEK_END) == 0, "a file cannot be opened");
    size_t size = (size_t)ftell(file);
    uint8_t *bytes = malloc(size);
    rewind(file);
    check(bytes && fread(bytes, 1, size, file) == size && !fclose(file), "a file cannot be read");

    job jobs[1 + LEVELS] = {{.bytes = bytes, .size = size}};
    racer racers[1 + LEVELS] = {{decode_with_libflac, jobs, 0}};
    size_t count = 1;
    for (size_t i = 0; i < LEVELS; i++) {
        setenv("ONDA_CPU", levels[i], 1);
        if (i + 1 == LEVELS || strcmp(onda_cpu(), levels[i]) == 0) {
            jobs[count] = (job){.bytes = bytes, .size = size, .level = levels[i]};
            racers[count] = (racer){decode_with_onda, &jobs[count], 0};
            count++;
        }
    }
    race(racers, count, size < 1000000 ? 100 : 10);
    printf("%-34s %5.2f", name, 1e9 * racers[0].seconds / (double)jobs[0].samples);
    for (size_t i = 1; i < count; i++) {
        check(jobs[i].samples == jobs[0].samples, "the decoders disagree about the length");
        printf("   %s %4.2f %4.1fx", jobs[i].level,
               1e9 * racers[i].seconds / (double)jobs[i].samples,
               racers[0].seconds / racers[i].seconds);
    }
    printf("\n");
    free(bytes);
}

/* Noise through two resonances, with a level that swells. It compresses about as music does. */
static void write_music(const char *path, onda_signal signal, double level)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options,
                                   .type = "flac",
                                   .signal = signal,
                                   .encoding.bits = signal.precision,
                                   .compression = &level};
    check(!onda_writer_open(&writer, path, &options, &error), error.message);
    double state[MAX_CHANNELS][4] = {{0}};
    uint32_t seed = 1;
    for (int64_t i = 0; i < signal.frames; i++) {
        double frame[MAX_CHANNELS];
        for (int c = 0; c < signal.channels; c++) {
            double *y = state[c];
            seed = seed * 1664525 + 1013904223;
            double noise = (int32_t)seed * 0x1p-31 * (1.2 + sin(9 * (double)i / signal.rate));
            double low = 0.002 * noise + 1.9 * y[0] - 0.92 * y[1];
            double high = low + 0.6 * y[2] - 0.5 * y[3];
            memcpy(y, (double[]){low, y[0], high, y[2]}, sizeof state[c]);
            frame[c] = c == 0 ? high + 0.002 * noise : 0.7 * frame[0] + 0.5 * high;
        }
        check(!onda_writer_write(writer, ONDA_F64, frame, 1, &error), error.message);
    }
    check(!onda_writer_close(writer, &error), error.message);
}

int main(int argc, char **argv)
{
    static const struct {
        int seconds, rate, channels, bits, level;
    } own[] = {{30, 44100, 2, 16, 5}, {30, 44100, 2, 16, 8}, {15, 96000, 2, 24, 5},
               {15, 96000, 2, 24, 8}, {5, 48000, 6, 24, 5},  {12, 16000, 1, 16, 5},
               {5, 16000, 1, 16, 5},  {2, 16000, 1, 16, 5}};
    printf("FLAC to floats: nanoseconds a sample for libFLAC, and then for Onda\n");
    for (int i = 1; i < argc; i++) {
        measure(argv[i], argv[i]);
    }
    for (size_t i = 0; argc == 1 && i < sizeof own / sizeof *own; i++) {
        char path[] = "/tmp/onda-flac-XXXXXX";
        int descriptor = mkstemp(path);
        check(descriptor >= 0 && close(descriptor) == 0, "a temporary file cannot be made");
        write_music(path,
                    (onda_signal){own[i].rate, own[i].channels, own[i].bits, 0,
                                  (int64_t)own[i].seconds * own[i].rate},
                    own[i].level);
        char name[64];
        (void)snprintf(name, sizeof name, "%2d s, %d Hz, %d x %d bits, -C %d", own[i].seconds,
                       own[i].rate, own[i].channels, own[i].bits, own[i].level);
        measure(name, path);
        unlink(path);
    }
    return EXIT_SUCCESS;
}
