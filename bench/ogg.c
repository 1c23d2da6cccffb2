/* ogg: times Vorbis and Opus files read into floats, beside libvorbisfile and libopusfile:
 * the whole file, and five seconds from its middle. Each time includes opening the file. */
#include "race.h"

#include <math.h>
#include <onda/onda.h>
#include <opusfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define OV_EXCLUDE_STATIC_CALLBACKS
#include <vorbis/vorbisfile.h>

enum {
    RATE = 48000,
    BLOCK_FRAMES = 5760,
    ROUNDS = 9
};

typedef struct job {
    const char *path;
    int channels;
    int64_t first_frame;
    int64_t frames;
    float samples[2 * BLOCK_FRAMES];
} job;

typedef struct row {
    const char *type;
    int channels;
    double compression;
    int seconds;
    void (*read_with_peer)(void *user);
} row;

/* Swelling tones over noise. */
static void write_file(job *self, const row *of)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options,
                                   .type = of->type,
                                   .signal = {.rate = RATE, .channels = of->channels},
                                   .compression = &of->compression};
    check(!onda_writer_open(&writer, self->path, &options, &error), error.message);
    const size_t channels = (size_t)of->channels;
    const size_t frames = RATE / 10;
    uint32_t noise = 1;
    for (size_t done = 0; done < (size_t)self->frames; done += frames) {
        for (size_t i = 0; i < frames * channels; i++) {
            size_t frame = done + i / channels;
            double t = (double)frame / RATE;
            double pitch = 2 * M_PI * (220 + 110 * (double)(i % channels));
            noise = noise * 1664525 + 1013904223;
            self->samples[i] = (float)(0.2 * sin(pitch * t) * sin(3 * t) +
                                       0.1 * sin(5.1 * pitch * t) + 0.04 * (int32_t)noise / 0x1p31);
        }
        check(!onda_writer_write(writer, ONDA_F32, self->samples, frames, &error), error.message);
    }
    check(!onda_writer_close(writer, &error), error.message);
}

static void read_with_onda(void *user)
{
    job *self = user;
    onda_error error = {.message = "Onda finds the file short"};
    onda_reader *reader = NULL;
    check(!onda_reader_open(&reader, self->path, NULL, &error) &&
              !onda_reader_seek(reader, self->first_frame, &error),
          error.message);
    for (size_t done = 0, got = 0; done < (size_t)self->frames; done += got) {
        check(!onda_reader_read(reader, ONDA_F32, self->samples, BLOCK_FRAMES, &got, &error) &&
                  got > 0,
              error.message);
    }
    onda_reader_close(reader);
}

static void read_with_vorbisfile(void *user)
{
    const job *self = user;
    OggVorbis_File file;
    check(ov_fopen(self->path, &file) == 0 &&
              (self->first_frame == 0 || ov_pcm_seek(&file, self->first_frame) == 0),
          "libvorbisfile cannot open the file");
    for (long done = 0, got = 0; done < self->frames; done += got) {
        float **planes = NULL;
        got = ov_read_float(&file, &planes, BLOCK_FRAMES, NULL);
        check(got > 0, "libvorbisfile finds the file short");
    }
    ov_clear(&file);
}

static void read_with_opusfile(void *user)
{
    job *self = user;
    OggOpusFile *file = op_open_file(self->path, NULL);
    if (!file || (self->first_frame > 0 && op_pcm_seek(file, self->first_frame) != 0)) {
        check(0, "libopusfile cannot open the file");
        return;
    }
    for (long done = 0, got = 0; done < self->frames; done += got) {
        got = op_read_float(file, self->samples, BLOCK_FRAMES * self->channels, NULL);
        check(got > 0, "libopusfile finds the file short");
    }
    op_free(file);
}

static void measure(job *self, const row *of, const char *part)
{
    racer racers[] = {{read_with_onda, self, 0}, {of->read_with_peer, self, 0}};
    race(racers, 2, ROUNDS);
    printf("%-6s %d channel(s), %2d s, %-8s %8.2f %8.2f %7.2fx\n", of->type, of->channels,
           of->seconds, part, 1e3 * racers[0].seconds, 1e3 * racers[1].seconds,
           racers[1].seconds / racers[0].seconds);
}

int main(void)
{
    static const row rows[] = {
        {"opus", 1, 24, 3, read_with_opusfile},     {"opus", 1, 32, 30, read_with_opusfile},
        {"opus", 2, 128, 30, read_with_opusfile},   {"vorbis", 1, 3, 3, read_with_vorbisfile},
        {"vorbis", 2, 3, 30, read_with_vorbisfile},
    };
    static job self;
    char path[] = "/tmp/onda-ogg-XXXXXX";
    int descriptor = mkstemp(path);
    check(descriptor >= 0, "a temporary file cannot be made");
    close(descriptor);
    printf("%-35s %8s %8s %8s\n", "Ogg to floats (ms)", "Onda", "Xiph", "ratio");
    for (const row *of = rows; of < rows + sizeof rows / sizeof *rows; of++) {
        self = (job){.path = path, .channels = of->channels, .frames = (int64_t)of->seconds * RATE};
        write_file(&self, of);
        measure(&self, of, "whole");
        if (of->seconds > 10) {
            self.first_frame = self.frames / 2;
            self.frames = (int64_t)5 * RATE;
            measure(&self, of, "5 s");
        }
    }
    return unlink(path) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
