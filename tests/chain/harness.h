/* What the tests of the chain share: inputs in memory, and a chain's whole result. */
#ifndef TESTS_CHAIN_HARNESS_H
#define TESTS_CHAIN_HARNESS_H

#include "support/support.h"

/* Interleaved doubles, for free(). */
typedef struct audio {
    onda_signal signal;
    double *samples;
} audio;

static inline size_t sample_count(audio sound)
{
    return (size_t)sound.signal.frames * (size_t)sound.signal.channels;
}

/* Noise at a quarter of full scale, whose samples fit 16 bits exactly. */
static inline audio make_noise(double rate, int channels, int64_t frames, uint64_t seed)
{
    audio sound = {{rate, channels, 16, 0, frames}, NULL};
    sound.samples = allocate(sample_count(sound) + 1, sizeof(double));
    for (size_t i = 0; i < sample_count(sound); i++) {
        sound.samples[i] = round(8192 * random_sample(&seed)) / 32768;
    }
    return sound;
}

static inline onda_reader *open_audio(audio sound)
{
    onda_error error;
    onda_reader *reader = NULL;
    assert_ok(onda_reader_open_samples(&reader, ONDA_F64, sound.samples, &sound.signal, &error));
    return reader;
}

static inline void save(audio sound, const char *path)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options, .signal = sound.signal};
    assert_ok(onda_writer_open(&writer, path, &options, &error));
    assert_ok(
        onda_writer_write(writer, ONDA_F64, sound.samples, (size_t)sound.signal.frames, &error));
    assert_ok(onda_writer_close(writer, &error));
}

static inline onda_reader *open_file(const char *path)
{
    onda_error error;
    onda_reader *reader = NULL;
    assert_ok(onda_reader_open(&reader, path, NULL, &error));
    return reader;
}

/* Adds the effects of a line of words. */
static inline void add_line(onda_chain *chain, const char *line)
{
    onda_error error;
    char copy[256];
    const char *words[32];
    int count = 0;
    (void)snprintf(copy, sizeof copy, "%s", line);
    for (char *word = strtok(copy, " "); word; word = strtok(NULL, " ")) {
        words[count++] = word;
    }
    assert_ok(onda_chain_add_effects(chain, count, words, &error));
}

/* `options` and `reader` may be NULL. */
static inline onda_chain *make_chain(const onda_chain_options *options, onda_reader *reader,
                                     const char *effects)
{
    onda_error error;
    onda_chain *chain = NULL;
    assert_ok(onda_chain_create(&chain, options, &error));
    if (reader) {
        assert_ok(onda_chain_add_input(chain, reader, 1, &error));
    }
    add_line(chain, effects);
    return chain;
}

/* Starts the chain, reads all of it in pieces of `step` frames, and frees it. */
static inline audio read_chain(onda_chain *chain, const onda_signal *target, size_t step)
{
    onda_error error;
    audio result = {0};
    assert_ok(onda_chain_start(chain, target, &result.signal, &error));
    size_t frame_bytes = (size_t)result.signal.channels * sizeof(double);
    size_t frames = 0;
    size_t capacity = 0;
    for (size_t got = step; got == step; frames += got) {
        if (frames + step > capacity) {
            capacity = 2 * (frames + step);
            char *grown = realloc(result.samples, capacity * frame_bytes);
            require(grown, "out of memory");
            result.samples = (double *)grown;
        }
        assert_ok(onda_chain_read(chain, ONDA_F64, (char *)result.samples + frames * frame_bytes,
                                  step, &got, &error));
    }
    result.signal.frames = (int64_t)frames;
    onda_chain_free(chain);
    return result;
}

/* The result of a line of effects on a reader, which is then closed. */
static inline audio apply(onda_reader *reader, const char *effects)
{
    audio result = read_chain(make_chain(NULL, reader, effects), NULL, 4096);
    onda_reader_close(reader);
    return result;
}

/* The largest difference between two sounds; infinite if their shapes differ or they are empty. */
static inline double distance(audio a, audio b)
{
    if (a.signal.frames != b.signal.frames || a.signal.channels != b.signal.channels ||
        a.signal.frames == 0) {
        return HUGE_VAL;
    }
    double largest = 0;
    for (size_t i = 0; i < sample_count(a); i++) {
        double difference = fabs(a.samples[i] - b.samples[i]);
        largest = isnan(difference) ? HUGE_VAL : fmax(largest, difference);
    }
    return largest;
}

#define assert_same_audio(got, wanted, tolerance, what)                                            \
    require(distance(got, wanted) <= (tolerance), "%s: %lld frames for %lld, which differ by %g",  \
            what, (long long)(got).signal.frames, (long long)(wanted).signal.frames,               \
            distance(got, wanted))

/* Frames of a sound, which share its memory. */
static inline audio slice(audio sound, int64_t first, int64_t frames)
{
    sound.samples += first * sound.signal.channels;
    sound.signal.frames = frames;
    return sound;
}

/* A file read through callbacks that count its bytes. */
typedef struct counted_file {
    FILE *file;
    size_t bytes_read;
    onda_stream *stream;
    onda_reader *reader;
} counted_file;

static inline int64_t read_counted(void *user, void *bytes, size_t count)
{
    counted_file *self = user;
    count = fread(bytes, 1, count, self->file);
    self->bytes_read += count;
    return (int64_t)count;
}

static inline int64_t seek_counted(void *user, int64_t offset, int whence)
{
    const counted_file *self = user;
    return fseeko(self->file, offset, whence) == 0 ? ftello(self->file) : -1;
}

/* Without `seeks` it is like a pipe. */
static inline void open_counted(counted_file *self, const char *path, bool seeks)
{
    onda_error error;
    onda_stream_callbacks callbacks = {sizeof callbacks, read_counted, NULL,
                                       seeks ? seek_counted : NULL};
    *self = (counted_file){.file = fopen(path, "rb")};
    require(self->file, "%s cannot be opened", path);
    assert_ok(onda_stream_open_callbacks(&self->stream, path, &callbacks, self, &error));
    onda_reader_options options = {.size = sizeof options, .stream = self->stream};
    assert_ok(onda_reader_open(&self->reader, NULL, &options, &error));
}

static inline void close_counted(counted_file *self)
{
    onda_reader_close(self->reader);
    onda_stream_close(self->stream);
    (void)fclose(self->file);
}

#endif
