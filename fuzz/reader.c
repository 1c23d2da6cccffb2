/* A libFuzzer target: opens a file of any type, reads it, seeks in it, and copies its metadata. */
#include "input.h"

#include <onda/onda.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_SAMPLES = 1 << 12,
    PIPE_BYTES = 61 /* The size of each read from the pipe: small, and prime. */
};

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker gives the names. */
void *__real_dlopen(const char *file, int flags);
void *__wrap_dlopen(const char *file, int flags);

/* Hides FFmpeg's libraries and libsndfile, unless FUZZ_LAST_RESORTS is set. As fallback decoders
 * they would get every input that Onda does not recognize, and they are not Onda's code. */
void *__wrap_dlopen(const char *file, int flags)
{
    bool is_fallback = strstr(file, "libav") || strstr(file, "libsndfile");
    return is_fallback && !getenv("FUZZ_LAST_RESORTS") ? NULL : __real_dlopen(file, flags);
}
/* NOLINTEND(bugprone-reserved-identifier) */

typedef struct source {
    const uint8_t *bytes;
    size_t left;
} source;

static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    source *file = user;
    count = count < PIPE_BYTES ? count : PIPE_BYTES;
    count = count < file->left ? count : file->left;
    memcpy(bytes, file->bytes, count);
    file->bytes += count;
    file->left -= count;
    return (int64_t)count;
}

static void copy_metadata(const onda_file_info *info, size_t choice)
{
    static const char *const types[] = {"wav", "w64",  "aiff", "caf", "au", "sf",
                                        "smp", "8svx", "flac", "sox", "wv", "mp3"};
    onda_writer_options options = {.size = sizeof options,
                                   .type = types[choice % (sizeof types / sizeof *types)],
                                   .signal = {.rate = 8000, .channels = 1},
                                   .tags = info->tags,
                                   .metadata = info->metadata};
    const onda_metadata *metadata = info->metadata;
    if (onda_tags_count(info->tags) + metadata->picture_count + metadata->cue_count +
                metadata->loop_count ==
            0 &&
        !metadata->instrument && !metadata->broadcast) {
        return;
    }
    onda_writer *writer = NULL;
    if (onda_stream_open_buffer(&options.stream, "copy", NULL) == ONDA_OK &&
        onda_writer_open(&writer, NULL, &options, NULL) == ONDA_OK) {
        onda_writer_close(writer, NULL);
    }
    onda_stream_close(options.stream);
}

static void exercise(onda_reader *reader)
{
    static float samples[MAX_SAMPLES];
    size_t frames = MAX_SAMPLES / (size_t)onda_reader_info(reader)->signal.channels;
    size_t got = 0;
    onda_reader_read(reader, ONDA_F32, samples, frames, &got, NULL);
    if (got > frames || onda_reader_tell(reader) != (int64_t)got) {
        abort();
    }
    const int64_t positions[] = {(int64_t)got / 3, 0, (int64_t)got + 1000};
    for (size_t i = 0; i < sizeof positions / sizeof *positions; i++) {
        onda_reader_seek(reader, positions[i], NULL);
        onda_reader_read(reader, ONDA_S16, samples, frames / 4, &got, NULL);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const uint8_t *end =
        size > EXTENSION_AT ? memchr(bytes + EXTENSION_AT, 0, size - EXTENSION_AT) : NULL;
    if (!end) {
        return 0;
    }
    unsigned flags = bytes[0];
    const char *extension = (const char *)bytes + EXTENSION_AT;
    char name[16];
    snprintf(name, sizeof name, "f.%s", extension);
    source file = {end + 1, size - (size_t)(end + 1 - bytes)};
    onda_reader_options options = {
        .size = sizeof options,
        .type = flags & WITH_TYPE ? extension : NULL,
        .rate = flags & WITH_RATE ? 32000 : 0,
        .channels = flags & WITH_CHANNELS ? 3 : 0,
        .ignore_length = flags & IGNORING_LENGTH,
        .encoding = {.coding = flags & WITH_ENCODING ? ONDA_CODING_SIGNED : ONDA_CODING_DEFAULT,
                     .bits = flags & WITH_ENCODING ? 24 : 0,
                     .flags = flags & WITH_REVERSED_BITS ? ONDA_REVERSED_BITS : 0}};
    onda_stream_callbacks pipe = {.size = sizeof pipe, .read = read_pipe};
    onda_status status =
        flags & THROUGH_PIPE
            ? onda_stream_open_callbacks(&options.stream, name, &pipe, &file, NULL)
            : onda_stream_open_memory(&options.stream, name, file.bytes, file.left, NULL);
    onda_reader *reader = NULL;
    onda_error error = {0};
    if (status == ONDA_OK && onda_reader_open(&reader, name, &options, &error) == ONDA_OK) {
        exercise(reader);
        copy_metadata(onda_reader_info(reader), bytes[1]);
    } else if (error.message[0] == 0) {
        abort();
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
    return 0;
}
