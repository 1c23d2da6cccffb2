/* mp3: times Onda's reader beside mpg123 on MP3 files in memory, from opening to the last float.
 * With arguments it times those files; without, files that it encodes itself. */
#include "race.h"

#include <math.h>
#include <mpg123.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BLOCK_FRAMES = 4608,
    MAX_BYTES = 64 << 20,
    ROUNDS = 15,
    PARTIALS = 12,
};

typedef struct job {
    const void *bytes;
    size_t size;
    size_t samples[2]; /* How many Onda and mpg123 decoded. */
    float block[2][BLOCK_FRAMES];
} job;

static void decode_with_onda(void *user)
{
    job *self = user;
    onda_error error;
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options};
    check(!onda_stream_open_memory(&options.stream, "clip", self->bytes, self->size, &error) &&
              !onda_reader_open(&reader, NULL, &options, &error),
          error.message);
    float *planes[] = {self->block[0], self->block[1]};
    self->samples[0] = 0;
    for (size_t got = 1; got > 0;) {
        check(!onda_reader_read(reader, ONDA_F32 | ONDA_PLANAR, planes, BLOCK_FRAMES, &got, &error),
              error.message);
        self->samples[0] += got * (size_t)onda_reader_info(reader)->signal.channels;
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
}

/* This takes each frame from mpg123's own buffer, which is its fastest way. */
static void decode_with_mpg123(void *user)
{
    job *self = user;
    mpg123_handle *handle = mpg123_new(NULL, NULL);
    check(handle && !mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_FORCE_FLOAT | MPG123_QUIET, 0) &&
              !mpg123_open_feed(handle) && !mpg123_feed(handle, self->bytes, self->size),
          "mpg123 cannot start");
    self->samples[1] = 0;
    for (int result = MPG123_OK; result == MPG123_OK || result == MPG123_NEW_FORMAT;) {
        unsigned char *audio = NULL;
        size_t bytes = 0;
        result = mpg123_decode_frame(handle, NULL, &audio, &bytes);
        self->samples[1] += bytes / sizeof(float);
    }
    mpg123_delete(handle);
}

static void measure(const char *name, const void *bytes, size_t size)
{
    job self = {.bytes = bytes, .size = size};
    racer racers[] = {{decode_with_onda, &self, 0}, {decode_with_mpg123, &self, 0}};
    race(racers, 2, ROUNDS);
    check(self.samples[0] == self.samples[1], "the decoders give different lengths");
    printf("%-44s %8.3f %8.3f %6.1fx\n", name, 1e3 * racers[0].seconds, 1e3 * racers[1].seconds,
           racers[1].seconds / racers[0].seconds);
}

/* Plucked notes over noise. The attacks make the encoder use short blocks. */
static float *make_music(const onda_signal *signal)
{
    size_t channels = (size_t)signal->channels;
    size_t note_frames = (size_t)(signal->rate / 3);
    float *audio = malloc((size_t)signal->frames * channels * sizeof *audio);
    check(audio != NULL, "out of memory");
    uint32_t seed = 1;
    for (size_t i = 0; i < (size_t)signal->frames * channels; i++) {
        size_t note = i / channels / note_frames;
        double time = (double)(i / channels % note_frames) / signal->rate;
        double pitch = 110 * exp2((double)((note * 7 + i % channels * 4) % 24) / 12);
        seed = seed * 1664525 + 1013904223;
        double sample = 0.1 * ((double)seed / UINT32_MAX - 0.5);
        for (int partial = 1; partial <= PARTIALS; partial++) {
            sample += 0.25 / partial * sin(2 * M_PI * pitch * partial * time);
        }
        audio[i] = (float)(sample * exp(-8 * time));
    }
    return audio;
}

static void encode_and_measure(int seconds, double rate, int channels, double kbps)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options,
                                   .type = "mp3",
                                   .signal = {rate, channels, 16, 0, (int64_t)rate * seconds},
                                   .compression = &kbps};
    float *audio = make_music(&options.signal);
    check(!onda_stream_open_buffer(&options.stream, "clip", &error) &&
              !onda_writer_open(&writer, NULL, &options, &error) &&
              !onda_writer_write(writer, ONDA_F32, audio, (size_t)options.signal.frames, &error) &&
              !onda_writer_close(writer, &error),
          error.message);
    char name[64];
    (void)snprintf(name, sizeof name, "%2d s, %5.0f Hz, %d channel(s), %3.0f kbit/s", seconds, rate,
                   channels, kbps);
    size_t size = 0;
    const void *bytes = onda_stream_bytes(options.stream, &size);
    measure(name, bytes, size);
    onda_stream_close(options.stream);
    free(audio);
}

static void load_and_measure(const char *path)
{
    FILE *file = fopen(path, "rb");
    void *bytes = malloc(MAX_BYTES);
    check(file && bytes, "the file cannot be read");
    measure(path, bytes, fread(bytes, 1, MAX_BYTES, file));
    (void)fclose(file);
    free(bytes);
}

int main(int count, char **arguments)
{
    mpg123_init();
    printf("%-44s %8s %8s %7s\n", "MP3 to floats (ms)", "Onda", "mpg123", "ratio");
    for (int i = 1; i < count; i++) {
        load_and_measure(arguments[i]);
    }
    if (count == 1) {
        encode_and_measure(5, 48000, 1, 64);
        encode_and_measure(30, 16000, 1, 32);
        encode_and_measure(30, 44100, 2, 128);
        encode_and_measure(30, 44100, 2, 192);
        encode_and_measure(30, 44100, 2, 320);
    }
    return EXIT_SUCCESS;
}
