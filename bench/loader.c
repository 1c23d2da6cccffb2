/* loader: times a WAV clip read into floats through a chain, beside the least that any loader must
 * do: one read() of the file, and one loop that converts its samples. */
#include "race.h"

#include <fcntl.h>
#include <math.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    HEADER_BYTES = 44,
    ROUNDS = 2000
};

typedef struct clip {
    const char *path;
    onda_signal signal;
    size_t samples;
    int16_t *bytes; /* Space for the whole file. */
    float *floats;
} clip;

static void write_clip(const clip *self)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options, .type = "wav", .signal = self->signal};
    for (size_t i = 0; i < self->samples; i++) {
        self->floats[i] = 0.5F * sinf(0.05F * (float)i);
    }
    int failed =
        onda_writer_open(&writer, self->path, &options, &error) ||
        onda_writer_write(writer, ONDA_F32, self->floats, (size_t)self->signal.frames, &error) ||
        onda_writer_close(writer, &error);
    check(!failed, error.message);
}

static void load_plainly(void *user)
{
    const clip *self = user;
    size_t size = HEADER_BYTES + self->samples * sizeof(int16_t);
    int descriptor = open(self->path, O_RDONLY);
    check(read(descriptor, self->bytes, size) == (ssize_t)size, "the clip cannot be read");
    close(descriptor);
    const int16_t *restrict in = self->bytes + HEADER_BYTES / sizeof(int16_t);
    float *restrict out = self->floats;
    for (size_t i = 0, count = self->samples; i < count; i++) {
        out[i] = (float)in[i] / 32768;
    }
}

static void load_through_chain(void *user)
{
    const clip *self = user;
    onda_error error = {.message = "the clip is short"};
    onda_reader *reader = NULL;
    onda_chain *chain = NULL;
    size_t frames = (size_t)self->signal.frames;
    size_t got = 0;
    int failed = onda_reader_open(&reader, self->path, NULL, &error) ||
                 onda_chain_create(&chain, NULL, &error) ||
                 onda_chain_add_input(chain, reader, 1, &error) ||
                 onda_chain_start(chain, NULL, NULL, &error) ||
                 onda_chain_read(chain, ONDA_F32, self->floats, frames, &got, &error);
    check(!failed && got == frames, error.message);
    onda_chain_free(chain);
    onda_reader_close(reader);
}

static void measure(const char *path, double rate, int channels, int seconds)
{
    clip self = {path, {rate, channels, 16, 0, (int64_t)rate * seconds}, 0, NULL, NULL};
    self.samples = (size_t)self.signal.frames * (size_t)channels;
    self.bytes = malloc(HEADER_BYTES + self.samples * sizeof *self.bytes);
    self.floats = malloc(self.samples * sizeof *self.floats);
    check(self.bytes && self.floats, "out of memory");
    write_clip(&self);
    racer racers[] = {{load_plainly, &self, 0}, {load_through_chain, &self, 0}};
    race(racers, 2, ROUNDS);
    printf("%2d s, %5.0f Hz, %d channel(s) %12.1f %10.1f %8.2f\n", seconds, rate, channels,
           1e6 * racers[0].seconds, 1e6 * racers[1].seconds, racers[1].seconds / racers[0].seconds);
    free(self.bytes);
    free(self.floats);
}

int main(void)
{
    char path[] = "/tmp/onda-clip-XXXXXX";
    int descriptor = mkstemp(path);
    check(descriptor >= 0, "a temporary file cannot be made");
    close(descriptor);
    printf("%-29s %12s %10s %8s\n", "WAV clip to floats (us)", "read + loop", "chain", "ratio");
    measure(path, 16000, 1, 3);
    measure(path, 16000, 1, 10);
    measure(path, 44100, 2, 10);
    return unlink(path) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
