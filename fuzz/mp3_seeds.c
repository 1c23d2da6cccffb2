/* Writes the first inputs for fuzz/mp3.c into the working folder. */
#include "codec/mp3_builder.h"

#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    FRAMES = 5000
};

static void save(const char *kind, int number, const void *bytes, size_t size, int copies)
{
    char name[32];
    (void)snprintf(name, sizeof name, "%s-%d", kind, number);
    FILE *file = fopen(name, "wb");
    while (file && copies > 0 && fwrite(bytes, size, 1, file) == 1) {
        copies--;
    }
    if (!file || copies > 0 || fclose(file) != 0) {
        perror(name);
        exit(EXIT_FAILURE);
    }
}

/* Encodes a sweep with an info frame, and saves it alone or joined to itself. */
static void save_encoded(int number, double rate, int channels)
{
    static float audio[2 * FRAMES];
    for (int i = 0; i < 2 * FRAMES; i++) {
        audio[i] = 0.4F * sinf(1e-4F * (float)(i * i));
    }
    onda_error error;
    onda_writer *writer = NULL;
    double compression = number % 4 < 2 ? 32 : -7;
    onda_writer_options options = {.size = sizeof options,
                                   .type = "mp3",
                                   .signal = {rate, channels, 16, 0, FRAMES},
                                   .compression = &compression};
    if (onda_stream_open_buffer(&options.stream, "seed", &error) ||
        onda_writer_open(&writer, NULL, &options, &error) ||
        onda_writer_write(writer, ONDA_F32, audio, FRAMES, &error) ||
        onda_writer_close(writer, &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
    size_t size = 0;
    const void *bytes = onda_stream_bytes(options.stream, &size);
    save("encoded", number, bytes, size, 1 + number % 2);
    onda_stream_close(options.stream);
}

int main(void)
{
    static mp3_builder builder;
    for (int i = 0; i < 18; i++) {
        build_mp3(&builder, (uint64_t)i);
        size_t size = 0;
        for (int frame = 0; frame < 4; frame++) {
            size += builder.headers[frame].bytes;
        }
        save("number", i, &(uint8_t){(uint8_t)i}, 1, 1);
        save("built", i, builder.bytes, size, 1);
        save_encoded(i, builder.rate, builder.channels);
    }
    return EXIT_SUCCESS;
}
