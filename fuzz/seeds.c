/* fuzz_seeds [TYPE...]: fills the working directory with the fuzzer's first inputs. They are short
 * files of those types, or of all, in each encoding, with and without metadata. */
#include "input.h"

#include <onda/onda.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    FRAMES = 400,
    MAX_CHANNELS = 2
};

static const onda_encoding encodings[] = {{.coding = ONDA_CODING_DEFAULT},
                                          {.bits = 8},
                                          {.bits = 24},
                                          {.coding = ONDA_CODING_FLOAT},
                                          {.coding = ONDA_CODING_MU_LAW},
                                          {.coding = ONDA_CODING_IMA_ADPCM},
                                          {.coding = ONDA_CODING_MS_ADPCM},
                                          {.coding = ONDA_CODING_GSM},
                                          {.byte_order = ONDA_ORDER_OPPOSITE}};

/* Headers for the types and encodings that Onda can read but not write. */
#define HEADER(type, text)                                                                         \
    {                                                                                              \
        type, text, sizeof text - 1                                                                \
    }
static const struct {
    const char *type;
    const char *bytes;
    size_t size;
} headers[] = {
    HEADER("xa", "XAI\0\0\1\0\0\1\0\2\0\x22\x56\0\0\0\0\0\0\4\0\x10\0"),
    HEADER("nsp", "FORMDS16\0\0\0\0HEDR\x20\0\0\0Jan 01 00:00:00 1970\x40\x1f\0\0\0\1\0\0\0\0\0\0"
                  "NOTE\2\0\0\0hiSDA_\0\1\0\0"),
    HEADER("au", ".snd\0\0\0\x18\0\0\0\0\0\0\0\x17\0\0\x1f\x40\0\0\0\1"),
    HEADER("au", ".snd\0\0\0\x20\0\0\0\0\0\0\0\x1a\0\0\x1f\x40\0\0\0\1"),
    HEADER("aifc", "FORM\0\0\1\0AIFCCOMM\0\0\0\x16\0\2\0\0\0\2\0\x10\x40\x0b\xfa\0\0\0\0\0\0\0ima4"
                   "SSND\0\0\1\0\0\0\0\0\0\0\0\0"),
    HEADER("aiff", "FORM\0\0\1\0AIFFCOMM\0\0\0\x12\0\3\0\0\0\2\0\x10\x40\x0b\xfa\0\0\0\0\0\0\0"
                   "CHAN\0\0\0\x0c\0\x72\0\3\0\0\0\0\0\0\0\0SSND\0\0\1\0\0\0\0\0\0\0\0\0"),
    HEADER("voc", "Creative Voice File\x1a\x1a\0\x0a\1\x29\x11\5\2\0\0hi\3\3\0\0\x10\0\x83"
                  "\1\4\0\0\x83\2\x80\x77\2\0\1\0"),
};

static void on_warning(void *user, const char *message)
{
    *(bool *)user |= strstr(message, "encoding") || strstr(message, "order");
}

static bool save(const char *type, const void *bytes, size_t size, const void *more,
                 size_t more_size)
{
    static unsigned count;
    char path[64];
    snprintf(path, sizeof path, "%s-%u", type, count);
    FILE *out = fopen(path, "wb");
    if (!out) {
        return false;
    }
    fprintf(out, "%c%c%s%c", count % 3 == 2 ? THROUGH_PIPE : 0, count % 256, type, 0);
    count++;
    fwrite(bytes, 1, size, out);
    fwrite(more, 1, more_size, out);
    return fclose(out) == 0;
}

/* Returns false if the type cannot hold that signal in that encoding. */
static bool write_seed(onda_writer_options options, const float *samples)
{
    bool is_replaced = false;
    options.log = (onda_log){on_warning, &is_replaced};
    onda_writer *writer = NULL;
    bool ok = onda_stream_open_buffer(&options.stream, "seed", NULL) == ONDA_OK &&
              onda_writer_open(&writer, NULL, &options, NULL) == ONDA_OK &&
              onda_writer_write(writer, ONDA_F32, samples, FRAMES, NULL) == ONDA_OK;
    ok = onda_writer_close(writer, NULL) == ONDA_OK && ok && !is_replaced;
    size_t size = 0;
    const void *bytes = onda_stream_bytes(options.stream, &size);
    ok = ok && size > 0 && save(options.type, bytes, size, "", 0);
    onda_stream_close(options.stream);
    return ok;
}

static void write_type(const char *type, const onda_tags *tags, const float *samples)
{
    static const double rates[] = {8000, 16000, 22050, 44100, 48000, 50000};
    const onda_metadata metadata = {
        .size = sizeof metadata,
        .pictures = &(onda_picture){"\x89PNG", 4, "image/png", "Front", ONDA_FRONT_COVER},
        .picture_count = 1,
        .cues = (onda_cue[]){{10, 0, "Point"}, {20, 100, "R\xc3\xa9gion"}},
        .cue_count = 2,
        .loops = &(onda_loop){30, 200, ONDA_LOOP_ALTERNATING, 2},
        .loop_count = 1,
        .instrument = &(onda_instrument){60, 10, 0, 127, 1, 127, 0},
        .broadcast = &(onda_broadcast){.description = "Take", .coding_history = "A=PCM"}};
    for (size_t i = 0; i < 2 * sizeof encodings / sizeof *encodings; i++) {
        onda_writer_options options = {.size = sizeof options,
                                       .type = type,
                                       .signal.channels = 1 + (int)(i % MAX_CHANNELS),
                                       .encoding = encodings[i / 2],
                                       .tags = i == 0 || i == 3 ? tags : NULL,
                                       .metadata = i == 0 || i == 3 ? &metadata : NULL};
        bool ok = false;
        for (size_t rate = 0; !ok && rate < sizeof rates / sizeof *rates; rate++) {
            options.signal.rate = rates[rate];
            ok = write_seed(options, samples);
        }
    }
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        if (strcmp(headers[i].type, type) == 0) {
            save(type, headers[i].bytes, headers[i].size, samples, FRAMES);
        }
    }
}

int main(int count, char **words)
{
    static const char *const entries[][2] = {
        {"Title", "Caf\xc3\xa9"}, {"Artist", "One"}, {"Artist", "Two"}, {"Genre", "Blues"},
        {"Tracknumber", "1"},     {"Own_key", "x"},  {"", "A comment"}};
    float samples[FRAMES * MAX_CHANNELS];
    for (size_t i = 0; i < FRAMES * MAX_CHANNELS; i++) {
        samples[i] = sinf((float)i / 7) / 2;
    }
    onda_tags *tags = NULL;
    onda_status status = onda_tags_create(&tags, NULL);
    for (size_t i = 0; status == ONDA_OK && i < sizeof entries / sizeof *entries; i++) {
        status = onda_tags_add(tags, entries[i][0], entries[i][1], NULL);
    }
    for (size_t i = 0; status == ONDA_OK && (count > 1 ? words[i + 1] : onda_file_type(i)); i++) {
        write_type(count > 1 ? words[i + 1] : onda_file_type(i), tags, samples);
    }
    onda_tags_free(tags);
    return status != ONDA_OK;
}
