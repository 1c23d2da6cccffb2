/* Metadata: what each type keeps, how a chain moves positions, and tags as their specifications lay
 * them out. */
#include "format/io/writer.h"
#include "support/support.h"

enum {
    FRAMES = 48000,
    PICTURES = 1,
    CUES = 2,
    REGIONS = 4,
    LOOPS = 8,
    INSTRUMENT = 16,
    BROADCAST = 32,
    LAYOUT = 64,
};

static const char png[] = "\x89PNG\r\n\x1a\n\0\xff\0\xff\xfe not much of a picture";
static const char *const tags[][2] = {{"Title", "Gr\xc3\xbc\xc3\x9f"
                                                "e \xf0\x9f\x8e\xb5=1"},
                                      {"Artist", "A"},
                                      {"Artist", "B"},
                                      {"Date", "2001-02-03"},
                                      {"Lyrics", "one\ntwo"},
                                      {"MY_KEY", "mine"}};
static const onda_picture picture = {png, sizeof png, "image/png", "", ONDA_FRONT_COVER};
static const onda_cue cues[] = {{480, 0, "caf\xc3\xa9"}, {9600, 4800, "verse"}};
static const onda_loop loop = {1200, 24000, ONDA_LOOP_FORWARD, 0};
static const onda_instrument instrument = {57, -12, 40, 70, 10, 100, -3};
static const onda_broadcast broadcast = {
    "news", "desk", "ref",  "2020-01-02", "03:04:05", "A=PCM\r\n", 6 * INT64_C(1000000000),
    {1, 2}, true,   {-2300}};
static const onda_metadata all = {sizeof all, &picture,    1,          cues, 2, &loop,
                                  1,          &instrument, &broadcast, NULL, 0};

static onda_status write_all(const char *path, onda_layout layout, onda_error *error)
{
    static const int16_t silence[3 * FRAMES];
    onda_tags *list = NULL;
    onda_writer *writer = NULL;
    onda_status status = onda_tags_create(&list, error);
    for (size_t i = 0; !status && i < COUNT(tags); i++) {
        status = onda_tags_add(list, tags[i][0], tags[i][1], error);
    }
    onda_writer_options options = {
        .size = sizeof options,
        .signal = {48000, onda_layout_channels(layout), 0, layout, FRAMES},
        .tags = list,
        .metadata = &all};
    status = status ? status : onda_writer_open(&writer, path, &options, error);
    status = status ? status : onda_writer_write(writer, ONDA_S16, silence, FRAMES, error);
    onda_tags_free(list);
    if (status) {
        onda_writer_discard(writer);
    }
    return status ? status : onda_writer_close(writer, error);
}

/* All the values of a key, with a bar before each. */
static const char *values_of(const onda_file_info *info, const char *key)
{
    static char text[256];
    size_t size = 0;
    text[0] = 0;
    for (size_t i = 0; i < onda_tags_count(info->tags); i++) {
        if (strcmp(onda_tags_key(info->tags, i), key) == 0 && size < sizeof text) {
            size += (size_t)snprintf(text + size, sizeof text - size, "|%s",
                                     onda_tags_value(info->tags, i));
        }
    }
    return text;
}

static void check_parts(const onda_metadata *got, unsigned parts)
{
    assert_int_equal(got->picture_count, parts & PICTURES ? 1 : 0);
    assert_int_equal(got->cue_count, parts & CUES ? 2 : 0);
    assert_int_equal(got->loop_count, parts & LOOPS ? 1 : 0);
    for (size_t i = 0; i < got->picture_count; i++) {
        assert_int_equal(got->pictures[i].kind, ONDA_FRONT_COVER);
        assert_string_equal(got->pictures[i].media_type, "image/png");
        assert_int_equal(got->pictures[i].byte_count, sizeof png);
        assert_memory_equal(got->pictures[i].bytes, png, sizeof png);
    }
    for (size_t i = 0; i < got->cue_count && i < COUNT(cues); i++) {
        assert_int_equal(got->cues[i].frame, cues[i].frame);
        assert_string_equal(got->cues[i].label, cues[i].label);
        assert_true(!(parts & REGIONS) || i == 0 || got->cues[i].frames == cues[i].frames);
    }
    if (parts & LOOPS) {
        assert_memory_equal(got->loops, &loop, sizeof loop);
    }
    if (parts & INSTRUMENT) {
        assert_memory_equal(got->instrument, &instrument, sizeof instrument);
    }
    if (parts & BROADCAST) {
        assert_string_equal(got->broadcast->time, broadcast.time);
        assert_string_equal(got->broadcast->coding_history, broadcast.coding_history);
        assert_int_equal(got->broadcast->time_reference, broadcast.time_reference);
        assert_int_equal(got->broadcast->loudness[0], broadcast.loudness[0]);
        assert_memory_equal(got->broadcast->umid, broadcast.umid, sizeof broadcast.umid);
    }
}

static const struct {
    const char *path;
    unsigned parts;
} types[] = {{"t.wav", ~0U},
             {"t.w64", ~0U},
             {"t.rf64", ~0U},
             {"t.aiff", PICTURES | CUES | LOOPS | INSTRUMENT | LAYOUT},
             {"t.caf", CUES | REGIONS | LOOPS | INSTRUMENT | LAYOUT},
             {"t.flac", PICTURES | CUES | LOOPS | LAYOUT},
             {"t.oga", PICTURES | CUES | LOOPS | LAYOUT},
             {"t.ogg", PICTURES | CUES | LOOPS | LAYOUT},
             {"t.opus", PICTURES | CUES | LOOPS | LAYOUT},
             {"t.mp3", PICTURES | CUES | REGIONS},
             {"t.wv", PICTURES | LAYOUT}};

static void each_type_keeps_all_that_it_can_hold(void **state)
{
    (void)state;
    onda_error error;
    for (size_t i = 0; i < COUNT(types); i++) {
        if (!can_test_writing(types[i].path, NULL)) {
            continue;
        }
        onda_layout layout =
            ONDA_LAYOUT_STEREO | (types[i].parts & LAYOUT ? ONDA_LOW_FREQUENCY : 0);
        onda_reader *reader = NULL;
        assert_ok(write_all(types[i].path, layout, &error));
        assert_ok(onda_reader_open(&reader, types[i].path, NULL, &error));
        const onda_file_info *info = onda_reader_info(reader);
        size_t positions = *values_of(info, "LOOPSTART") ? 2 + 2 * COUNT(cues) : 0;
        require(onda_tags_count(info->tags) == COUNT(tags) + positions, "%s has other tags",
                types[i].path);
        assert_string_equal(values_of(info, "Title") + 1, tags[0][1]);
        assert_string_equal(values_of(info, "Artist"), "|A|B");
        assert_string_equal(values_of(info, "Date"), "|2001-02-03");
        assert_string_equal(values_of(info, "Lyrics"), "|one\ntwo");
        assert_string_equal(values_of(info, "MY_KEY"), "|mine");
        assert_int_equal(info->signal.layout, layout);
        check_parts(info->metadata, types[i].parts);
        onda_reader_close(reader);
    }
}

static onda_status open_and_close(const char *path, onda_error *error)
{
    onda_reader *reader = NULL;
    onda_status status = onda_reader_open(&reader, path, NULL, error);
    onda_reader_close(reader);
    return status;
}

static void metadata_is_never_lost_silently_for_want_of_memory(void **state)
{
    (void)state;
    onda_error error;
    for (size_t i = 0; i < COUNT(types); i++) {
        if (!can_test_writing(types[i].path, NULL)) {
            continue;
        }
        assert_ok(write_all(types[i].path, ONDA_LAYOUT_MONO, &error));
        size_t before = allocation_count();
        assert_ok(open_and_close(types[i].path, &error));
        for (long left = (long)(allocation_count() - before); left-- > 0;) {
            fail_allocation(left);
            assert_fails(open_and_close(types[i].path, &error), ONDA_ERROR_MEMORY, "memory");
        }
    }
}

static void count_warning(void *user, const char *message)
{
    *(int *)user += strstr(message, "untrue") != NULL;
}

/* Runs effects on a file that has all the metadata, and returns a reader of the output. */
static onda_reader *run_chain(int argc, const char *const *argv, int *warnings)
{
    onda_chain_options options = {.size = sizeof options, .log = {count_warning, warnings}};
    onda_chain *chain = NULL;
    onda_reader *reader = NULL;
    onda_error error;
    assert_ok(write_all("in.wav", ONDA_LAYOUT_MONO, &error));
    assert_ok(onda_reader_open(&reader, "in.wav", NULL, &error));
    assert_ok(onda_chain_create(&chain, &options, &error));
    assert_ok(onda_chain_add_input(chain, reader, 1, &error));
    assert_ok(onda_chain_add_effects(chain, argc, argv, &error));
    assert_ok(onda_chain_open_output(chain, "out.wav", NULL, &error));
    assert_ok(onda_chain_run(chain, &error));
    onda_chain_free(chain);
    onda_reader_close(reader);
    assert_ok(onda_reader_open(&reader, "out.wav", NULL, &error));
    return reader;
}

static void positions_follow_a_change_of_rate(void **state)
{
    (void)state;
    int warnings = 0;
    onda_reader *reader = run_chain(4, (const char *[]){"vol", "0.5", "rate", "16k"}, &warnings);
    const onda_metadata *got = onda_reader_info(reader)->metadata;
    assert_int_equal(warnings, 0);
    assert_int_equal(got->cue_count + got->loop_count, 3);
    assert_int_equal(got->cues[1].frame, cues[1].frame / 3);
    assert_int_equal(got->cues[1].frames, cues[1].frames / 3);
    assert_int_equal(got->loops[0].frame, loop.frame / 3);
    assert_int_equal(got->loops[0].frames, loop.frames / 3);
    assert_int_equal(got->broadcast->time_reference, broadcast.time_reference / 3);
    onda_reader_close(reader);
}

static void positions_that_an_effect_makes_untrue_are_dropped_with_a_warning(void **state)
{
    (void)state;
    int warnings = 0;
    onda_reader *reader = run_chain(1, (const char *[]){"reverse"}, &warnings);
    const onda_metadata *got = onda_reader_info(reader)->metadata;
    assert_int_equal(warnings, 1);
    check_parts(got, PICTURES | INSTRUMENT);
    assert_int_equal(got->broadcast->time_reference, 0);
    onda_reader_close(reader);
}

static void cues_and_the_time_reference_follow_a_cut(void **state)
{
    (void)state;
    static const struct {
        const char *words[6];
        int word_count;
        int64_t start; /* The input's frame at which the output begins. */
        size_t cue_count;
        onda_cue last_cue;
        size_t loop_count;
    } cuts[] = {
        {{"trim", "480s"}, 2, 480, 2, {9120, 4800, ""}, 1},
        {{"trim", "481s"}, 2, 481, 1, {9119, 4800, ""}, 1},
        {{"trim", "12000s"}, 2, 12000, 1, {0, 2400, ""}, 0},
        {{"trim", "0", "9600s"}, 3, 0, 1, {480, 0, ""}, 0},
        {{"trim", "100s", "=1000s", "=1100s"}, 4, 100, 2, {9400, 4800, ""}, 1},
        {{"trim", "100s", "trim", "200s"}, 4, 300, 2, {9300, 4800, ""}, 1},
        {{"pad", "100s", "50s@14400s"}, 3, -100, 2, {9700, 4800, ""}, 0},
        {{"fade", "0", "10000s"}, 3, 0, 2, {9600, 400, ""}, 0},
    };
    for (size_t i = 0; i < COUNT(cuts); i++) {
        int warnings = 0;
        onda_reader *reader = run_chain(cuts[i].word_count, cuts[i].words, &warnings);
        const onda_metadata *got = onda_reader_info(reader)->metadata;
        assert_int_equal(warnings, 0);
        assert_int_equal(got->broadcast->time_reference, broadcast.time_reference + cuts[i].start);
        assert_false(got->broadcast->has_loudness);
        assert_int_equal(got->cue_count, cuts[i].cue_count);
        assert_int_equal(got->cues[got->cue_count - 1].frame, cuts[i].last_cue.frame);
        assert_int_equal(got->cues[got->cue_count - 1].frames, cuts[i].last_cue.frames);
        assert_int_equal(got->loop_count, cuts[i].loop_count);
        onda_reader_close(reader);
    }
}

static void a_writer_refuses_a_raw_item_that_would_break_the_file(void **state)
{
    (void)state;
    static const onda_raw_item items[] = {{ONDA_RAW_RIFF_CHUNK, "data", "x", 1},
                                          {ONDA_RAW_RIFF_CHUNK, "longer", "x", 1},
                                          {ONDA_RAW_RIFF_CHUNK, "iXML", NULL, 1},
                                          {ONDA_RAW_ID3_FRAME, "priv", "x", 1},
                                          {0, "PRIV", "x", 1}};
    for (size_t i = 0; i < COUNT(items); i++) {
        onda_metadata bad = {.size = sizeof bad, .raw_items = &items[i], .raw_item_count = 1};
        onda_writer_options options = {
            .size = sizeof options, .signal = {.rate = 8000, .channels = 1}, .metadata = &bad};
        onda_writer *writer = NULL;
        onda_error error;
        assert_fails(onda_writer_open(&writer, "bad.wav", &options, &error), ONDA_ERROR_ARGUMENT,
                     "raw item");
    }
}

static void a_recording_has_its_tags_before_it_is_closed(void **state)
{
    (void)state;
    static const int16_t silence[FRAMES];
    onda_writer_options options = {
        .size = sizeof options, .signal = {.rate = 48000, .channels = 1}, .metadata = &all};
    onda_writer *writer = NULL;
    onda_error error;
    assert_ok(onda_writer_open(&writer, "live.wav", &options, &error));
    onda_writer_keep_current(writer);
    for (int64_t quarters = 1; quarters <= 2; quarters++) {
        onda_reader *reader = NULL;
        assert_ok(onda_writer_write(writer, ONDA_S16, silence, 12000, &error));
        assert_ok(onda_reader_open(&reader, "live.wav", NULL, &error));
        assert_null(onda_reader_damage(reader));
        assert_int_equal(onda_reader_info(reader)->signal.frames, quarters * 12000);
        check_parts(onda_reader_info(reader)->metadata, ~0U);
        onda_reader_close(reader);
    }
    assert_ok(onda_writer_close(writer, &error));
}

static void a_writer_refuses_an_impossible_position(void **state)
{
    (void)state;
    onda_metadata bad = {.size = sizeof bad, .cues = &(onda_cue){-1, 0, NULL}, .cue_count = 1};
    onda_writer_options options = {
        .size = sizeof options, .signal = {.rate = 8000, .channels = 1}, .metadata = &bad};
    onda_writer *writer = NULL;
    onda_error error;
    assert_fails(onda_writer_open(&writer, "bad.wav", &options, &error), ONDA_ERROR_ARGUMENT,
                 "cue");
}

typedef struct sample {
    const char *key;
    const char *values;
    const char *bytes;
    size_t size;
} sample;
#define SAMPLE(key, values, bytes)                                                                 \
    {                                                                                              \
        key, values, bytes, sizeof(bytes) - 1                                                      \
    }

static void check_sample(const sample *s, const char *path)
{
    onda_reader *reader = NULL;
    onda_error error;
    assert_ok(onda_reader_open(&reader, path, NULL, &error));
    assert_string_equal(values_of(onda_reader_info(reader), s->key), s->values);
    assert_int_equal(onda_reader_info(reader)->signal.frames, 800);
    onda_reader_close(reader);
}

static void every_version_and_charset_of_id3_becomes_utf8(void **state)
{
    (void)state;
    static const sample samples[] = {
        SAMPLE("Title", "|\xc3\xa9", "ID3\2\0\0\0\0\0\10TT2\0\0\2\0\xe9"),
        SAMPLE("Artist", "|\xc3\xa9\xf0\x9f\x8e\xb5",
               "ID3\3\0\0\0\0\0\23TPE1\0\0\0\11\0\0\1\xff\xfe\xe9\0\x3c\xd8\xb5\xdf"),
        SAMPLE("Album", "|\xef\xbf\xbdz", "ID3\4\0\0\0\0\0\17TALB\0\0\0\5\0\0\2\xd8\0\0z"),
        SAMPLE("Title", "|\xc3\xbfz", "ID3\3\0\x80\0\0\0\16TIT2\0\0\0\3\0\0\0\xff\0z"),
        SAMPLE("Title", "|\xc3\xbfz", "ID3\4\0\0\0\0\0\22TIT2\0\0\0\10\0\3\0\0\0\3\0\xff\0z"),
        SAMPLE("Genre", "|Rock", "ID3\3\0\0\0\0\0\17TCON\0\0\0\5\0\0\0(17)"),
        SAMPLE("Genre", "|Dance Hall|x", "ID3\4\0\0\0\0\0\20TCON\0\0\0\6\0\0\003125\0x"),
        SAMPLE("Year", "|1999", "ID3\3\0\x40\0\0\0\31\0\0\0\6\0\0\0\0\0\0TYER\0\0\0\5\0\0\0001999"),
        SAMPLE("Title", "|cut", "ID3\3\0\0\0\0\0\16TIT2\x7f\xff\xff\xff\0\0\0cut"),
    };
    assert_runs("sox -r 8k -n -b 16 plain.wav synth 0.1 vol 0.5");
    for (size_t i = 0; i < COUNT(samples); i++) {
        write_file("tagged", samples[i].bytes, samples[i].size);
        append_file("tagged", "plain.wav");
        check_sample(&samples[i], "tagged");
    }
}

static void tags_that_end_a_file_are_read_and_are_not_audio(void **state)
{
    (void)state;
    char id3v1[128] = "TAGcaf\xe9   ";
    id3v1[126] = 7;
    id3v1[127] = 8;
    write_file("id3v1", id3v1, sizeof id3v1);
    static const sample ape =
        SAMPLE("Album", "|x|y",
               "\3\0\0\0\0\0\0\0ALBUM\0x\0yAPETAGEX\xd0\7\0\0\x31\0\0\0\1\0\0\0"
               "\0\0\0\0\0\0\0\0\0\0\0\0LYRICSBEGIN000011LYRICS200");
    write_file("ape", ape.bytes, ape.size);
    if (!can_test_writing("t.mp3", NULL)) {
        skip();
    }
    assert_runs("onda -r 8k -n -t mp3 t synth 0.1 vol 0.5");
    append_file("t", "ape");
    append_file("t", "id3v1");
    check_sample(&ape, "t");
    check_sample(&(sample){.key = "Title", .values = "|caf\xc3\xa9"}, "t");
    check_sample(&(sample){.key = "Tracknumber", .values = "|7"}, "t");
    check_sample(&(sample){.key = "Genre", .values = "|Jazz"}, "t");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_keeps_all_that_it_can_hold),
        cmocka_unit_test(metadata_is_never_lost_silently_for_want_of_memory),
        cmocka_unit_test(positions_follow_a_change_of_rate),
        cmocka_unit_test(positions_that_an_effect_makes_untrue_are_dropped_with_a_warning),
        cmocka_unit_test(cues_and_the_time_reference_follow_a_cut),
        cmocka_unit_test(a_writer_refuses_a_raw_item_that_would_break_the_file),
        cmocka_unit_test(a_recording_has_its_tags_before_it_is_closed),
        cmocka_unit_test(a_writer_refuses_an_impossible_position),
        cmocka_unit_test(every_version_and_charset_of_id3_becomes_utf8),
        cmocka_unit_test(tags_that_end_a_file_are_read_and_are_not_audio),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
