/* Every encoding of every format that can be written, taken from the library's own list, and a disk
 * to keep one on. */
#ifndef TESTS_FORMAT_KINDS_H
#define TESTS_FORMAT_KINDS_H

#include "format/core/list.h"
#include "format/io/writer_plan.h"
#include "support/support.h"

#include <errno.h>

enum {
    FRAMES = 9001,
    MAX_FRAMES = 2 * FRAMES, /* A codec may fill its last block. */
    MAX_CHANNELS = 3,
    MAX_KINDS = 512,
    MAX_BYTES = 1 << 20
};

typedef struct kind {
    const onda_format *format;
    const char *type;
    onda_encoding encoding;
    onda_signal signal;
    bool is_first; /* This is the first encoding of its format. */
    char name[80];
} kind;

typedef struct sound {
    double samples[MAX_FRAMES * MAX_CHANNELS];
    size_t frames;
} sound;

static kind kinds[MAX_KINDS];
static size_t kind_count;
static uint64_t seed;

#define FOR_EACH_KIND(k) for (const kind *k = kinds; k < kinds + kind_count; k++)

/* As assert_ok, but it names the kind. */
#define assert_works(k, call) require((call) == ONDA_OK, "%s: %s", (k)->name, error.message)

/* A file in memory that moves a random number of bytes a call, and can be made to fail. */
static struct disk {
    uint8_t bytes[MAX_BYTES];
    size_t size;
    size_t at;
    long calls_left; /* A call fails when this has counted down to 0. */
} disk;

static inline int64_t move_bytes(void *bytes, size_t count, bool writing)
{
    if (disk.calls_left-- == 0) {
        return -EIO;
    }
    size_t most = 1 + random_below(&seed, disk.at < 100 ? 7 : 30000);
    size_t end = writing ? MAX_BYTES : disk.size;
    count = count < most ? count : most;
    count = disk.at >= end ? 0 : (count < end - disk.at ? count : end - disk.at);
    if (count > 0) {
        memcpy(writing ? disk.bytes + disk.at : bytes, writing ? bytes : disk.bytes + disk.at,
               count);
    }
    disk.at += count;
    disk.size = writing && disk.at > disk.size ? disk.at : disk.size;
    return (int64_t)count;
}

static inline int64_t on_read(void *user, void *bytes, size_t count)
{
    (void)user;
    return move_bytes(bytes, count, false);
}

static inline int64_t on_write(void *user, const void *bytes, size_t count)
{
    (void)user;
    return move_bytes((void *)bytes, count, true);
}

static inline int64_t on_seek(void *user, int64_t offset, int whence)
{
    (void)user;
    disk.at =
        (size_t)offset + (whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? disk.at : disk.size));
    return (int64_t)disk.at;
}

static inline onda_stream *open_disk(bool seekable, bool empty, long failing_call)
{
    onda_stream_callbacks callbacks = {sizeof callbacks, on_read, on_write,
                                       seekable ? on_seek : NULL};
    onda_stream *stream = NULL;
    onda_error error;
    disk.at = 0;
    disk.size = empty ? 0 : disk.size;
    disk.calls_left = failing_call;
    assert_ok(onda_stream_open_callbacks(&stream, "disk", &callbacks, NULL, &error));
    return stream;
}

/* `types` is a list in which each name has a space before and after it. */
static inline bool is_one_of(const kind *k, const char *types)
{
    char word[32];
    snprintf(word, sizeof word, " %s ", k->format->names[0]);
    return strstr(types, word) != NULL;
}

static inline void add_kind(const onda_format *format, const char *type, onda_encoding encoding)
{
    onda_writer_options options = {.size = sizeof options, .type = type, .encoding = encoding};
    onda_writer_plan plan;
    onda_error error;
    options.encoding.flags = 0;
    assert_ok(onda_writer_plan_make(&plan, "file", &options, NULL, 16, &error));
    bool is_first = kind_count == 0 || kinds[kind_count - 1].format != format;
    for (size_t i = kind_count; i-- > 0 && kinds[i].format == format;) {
        if (memcmp(&kinds[i].encoding, &plan.encoding, sizeof encoding) == 0) {
            return;
        }
    }
    require(kind_count < MAX_KINDS, "there are too many kinds");
    kind *k = &kinds[kind_count++];
    int channels = onda_is_lossy(encoding.coding) ? 2 : MAX_CHANNELS;
    onda_signal signal = {encoding.coding == ONDA_CODING_OPUS ? 48000 : 8000, channels, 0, 0, 0};
    *k = (kind){format, type, plan.encoding, onda_writer_plan_fit(&plan, signal), is_first, ""};
    snprintf(k->name, sizeof k->name, "%s, %d-bit %s%s", type, plan.encoding.bits,
             onda_coding_name(plan.encoding.coding), encoding.byte_order ? ", swapped" : "");
    options.signal = k->signal;
    kind_count -= !can_test_writing("file", &options);
}

/* A cmocka group fixture that fills `kinds`. */
static inline int list_kinds(void **state)
{
    const onda_format *format = NULL;
    for (size_t i = 0; (format = onda_format_at(i)); i++) {
        /* The type "sndfile" is no format: it hands the file to libsndfile, by its extension. */
        bool is_real = !format->has_no_stream && strcmp(format->names[0], "sndfile") != 0;
        const onda_encoding *encoding = is_real ? format->encodings : NULL;
        for (const char *const *type = format->names; encoding && *type; type++) {
            for (size_t e = 0; encoding[e].coding; e++) {
                add_kind(format, *type, encoding[e]);
            }
        }
        if (encoding && kinds[kind_count - 1].format == format &&
            is_one_of(&kinds[kind_count - 1], " wav aifc au sox caf ")) {
            add_kind(format, format->names[0],
                     (onda_encoding){ONDA_CODING_SIGNED, 32, ONDA_ORDER_OPPOSITE, 0});
        }
    }
    return enter_scratch_folder(state);
}

/* Makes a tone for each channel, using every bit that the encoding has. */
static inline void make_audio(const kind *k, sound *audio, size_t frames)
{
    int precision = onda_encoding_precision(&k->encoding);
    double steps = ldexp(1, (precision == 25 || precision > 32 ? 24 : precision) - 1);
    size_t channels = (size_t)k->signal.channels;
    for (size_t i = 0; i < frames * channels; i++) {
        size_t frame = i / channels;
        double cycles = (double)(300 + 170 * (i % channels)) * (double)frame / k->signal.rate;
        audio->samples[i] = round(0.3 * sin(2 * M_PI * cycles) * steps) / steps;
    }
    audio->frames = frames;
}

/* Writes in blocks of random sizes, with a tag, and without saying how long it will be. */
static inline onda_status write_audio(const kind *k, const char *path, onda_stream *stream,
                                      const sound *audio, onda_error *error)
{
    onda_tags *tags = NULL;
    onda_writer *writer = NULL;
    onda_status status = onda_tags_create(&tags, error);
    status = status ? status : onda_tags_add(tags, "Title", "Gr\xc3\xbc\xc3\x9f=e", error);
    onda_writer_options options = {sizeof options, stream,      k->type,
                                   k->signal,      k->encoding, .tags = tags};
    status = status ? status : onda_writer_open(&writer, path, &options, error);
    for (size_t done = 0, count = 0; !status && done < audio->frames; done += count) {
        count = 1 + random_below(&seed, audio->frames - done);
        status = onda_writer_write(
            writer, ONDA_F64, audio->samples + done * (size_t)k->signal.channels, count, error);
    }
    onda_tags_free(tags);
    if (status) {
        onda_writer_discard(writer);
    }
    return status ? status : onda_writer_close(writer, error);
}

/* Opens a reader, with no options if the format can be recognised by its content. */
static inline onda_status open_reader(onda_reader **reader, const kind *k, const char *path,
                                      onda_stream *stream, onda_error *error)
{
    onda_reader_options options = {.size = sizeof options, .stream = stream};
    if (!k->format->probe || k->format->probe == onda_probe_never) {
        options.type = k->type;
    }
    if (!k->format->probe) {
        options.rate = k->signal.rate;
        options.channels = k->signal.channels;
        options.encoding = onda_pcm_has(&k->encoding) ? k->encoding : options.encoding;
    }
    return onda_reader_open(reader, path, &options, error);
}

/* Reads to the end, in blocks of random sizes. */
static inline onda_status read_audio(const kind *k, const char *path, onda_stream *stream,
                                     sound *audio, onda_error *error)
{
    onda_reader *reader = NULL;
    onda_status status = open_reader(&reader, k, path, stream, error);
    size_t channels = (size_t)k->signal.channels;
    require(status || onda_reader_info(reader)->signal.channels == k->signal.channels,
            "%s has other channels", k->name);
    audio->frames = 0;
    for (size_t got = 1; !status && got > 0; audio->frames += got) {
        require(audio->frames < MAX_FRAMES, "%s is too long", k->name);
        status = onda_reader_read(reader, ONDA_F64, audio->samples + audio->frames * channels,
                                  1 + random_below(&seed, MAX_FRAMES - audio->frames), &got, error);
    }
    onda_reader_close(reader);
    return status;
}

/* The samples must be equal, except that a floating-point decoder may round differently after a
 * seek, and text has few digits. */
static inline void require_same(const kind *k, const double *got, const double *wanted,
                                size_t frames)
{
    double tolerance = k->format->takes_floats ? 1e-6 : 0;
    tolerance = k->encoding.coding == ONDA_CODING_TEXT ? 1e-10 : tolerance;
    for (size_t i = 0; i < frames * (size_t)k->signal.channels; i++) {
        require(fabs(got[i] - wanted[i]) <= tolerance, "%s: sample %zu is %.12g, not %.12g",
                k->name, i, got[i], wanted[i]);
    }
}

#endif
