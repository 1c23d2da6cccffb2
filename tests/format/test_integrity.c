/* The rule for every type that a test can make: damage gives the same audio or a warning, wherever
 * the format can tell; and the stated length, decoding and seeking agree. */
#include "format/kinds.h"

enum {
    LENGTH = 24000,
    CAPACITY = 9 * LENGTH, /* In frames: twice the audio, at four times the rate. */
    MAX_WIDTH = 4,         /* In channels. */
    SECTOR_BYTES = 512,
    PLACES = 5,
    SEEKS = 4,
    SEEK_FRAMES = 64,
};

/* The kinds of harm, which are also the flags of what a format can tell. */
enum {
    CUT = 1,
    FLIP = 2,
    HOLE = 4,
    JOIN = 8, /* A second copy follows. */
    ALL = CUT | FLIP | HOLE | JOIN
};

typedef struct row {
    const char *types; /* Each name has a space before and after it. */
    unsigned tells;
    double seek_error;   /* The largest difference of a sample after a seek. */
    const char *encoder; /* FFmpeg's arguments, for a type that Onda does not write. */
} row;

static const row rows[] = {
    /* These have a length, and checksums throughout. */
    {" flac oga wv ", ALL, 0, NULL},
    {" vorbis ", ALL, 1e-6, NULL},
    {" opus ", ALL, 0.01, NULL},
    {" tta ", CUT | FLIP | HOLE, 0, "-c:a tta"},
    {" mka ", CUT | FLIP | HOLE, 0, "-c:a flac"},
    /* These have a length, but no checksum that is always verified. */
    {" wav amb bw64 rf64 wavpcm wav49 w64 aiff aifc caf au sox sph htk gsrt dvms smp maud 8svx "
     "sndt wve hcom voc ",
     CUT | JOIN, 0, NULL},
    {" mp3 ", CUT | JOIN, 1e-6, NULL},
    {" m4a ", CUT, 0.1, NULL},
    {" webm ", CUT, 0.01, "-c:a libopus"},
    {" prc ", CUT, 0, NULL},
    /* These have frames with checksums, but no length: a cut between frames cannot be seen. */
    {" ac3 ", FLIP | JOIN, 0.01, "-ar 32k"},
    /* These have neither, or libsndfile does not pass on what it finds. */
    {" mp2 ", JOIN, 1e-4, NULL},
    {" aac ", JOIN, 0.1, "-c:a aac"},
    {" ts ", 0, 1e-4, "-ar 32k -c:a mp2"},
    {" wma ", 0, 1e-6, "-c:a wmav2 -b:a 32k"},
    {" cdda dat f32 ulaw gsm g722 lpc10 vox ima cvu cvsd amr-nb amr-wb sf avr txw sndr fap mat4 "
     "mat5 paf pvf sds xi ",
     0, 0, NULL},
};

typedef struct specimen {
    kind kind;
    const row *row;
    uint8_t *bytes;
    size_t size;
} specimen;

static specimen specimens[MAX_KINDS];
static size_t specimen_count;

/* What came of reading a file to its end. */
typedef struct outcome {
    bool failed;
    bool warned;
    onda_signal signal;
    int64_t frames;
    double samples[CAPACITY * MAX_WIDTH];
} outcome;

static outcome intact;
static outcome harmed;
static int failures;

/* Goes on after a failure, so that one run lists every type that breaks the rule. */
#define expect(condition, ...) ((condition) ? (void)0 : (failures++, print_error(__VA_ARGS__)))

static const row *row_of(const kind *k)
{
    for (size_t i = 0; i < COUNT(rows); i++) {
        if (is_one_of(k, rows[i].types)) {
            return &rows[i];
        }
    }
    fail_at(__FILE__, __LINE__, "the table has no row for %s", k->format->names[0]);
}

/* Writes tones with some noise, so that no two blocks are alike. */
static void write_specimen(const kind *k, const char *path)
{
    onda_writer_options options = {
        .size = sizeof options, .type = k->type, .signal = k->signal, .encoding = k->encoding};
    onda_writer *writer = NULL;
    onda_error error;
    size_t channels = (size_t)k->signal.channels;
    for (size_t i = 0; i < LENGTH * channels; i++) {
        size_t frame = i / channels;
        double cycles = (double)((300 + 170 * (i % channels)) * frame) / k->signal.rate;
        intact.samples[i] = 0.3 * sin(2 * M_PI * cycles) + 0.02 * random_sample(&seed);
    }
    assert_works(k, onda_writer_open(&writer, path, &options, &error));
    assert_works(k, onda_writer_write(writer, ONDA_F64, intact.samples, LENGTH, &error));
    assert_works(k, onda_writer_close(writer, &error));
}

static void add_specimen(const kind *k, const row *own, const char *path)
{
    specimen *s = &specimens[specimen_count++];
    *s = (specimen){.kind = *k, .row = own};
    s->bytes = (uint8_t *)read_file(path, &s->size);
}

static void make_specimens(void)
{
    if (specimen_count > 0) {
        return;
    }
    needs_program("ffmpeg");
    FOR_EACH_KIND (k) {
        bool is_codec = !onda_pcm_has(&k->encoding) && !is_one_of(k, " amb bw64 rf64 wavpcm ");
        if (k->is_first || is_codec) {
            write_specimen(k, "file");
            add_specimen(k, row_of(k), "file");
        }
    }
    kind source = {.type = "wav", .signal = {.rate = 8000, .channels = 2}};
    write_specimen(&source, "source.wav");
    for (const row *each = rows; each < rows + COUNT(rows); each++) {
        if (each->encoder &&
            (HAS_LIBRARIES || strstr(each->types, "flac") || strstr(each->types, "mp3"))) {
            kind made = {0};
            assert_int_equal(sscanf(each->types, "%15s", made.name), 1);
            made.format = onda_format_named(made.name, &made.type);
            assert_runs("ffmpeg -v error -y -i source.wav %s -fflags +bitexact made.%s",
                        each->encoder, made.name);
            char path[sizeof "made." + sizeof made.name];
            snprintf(path, sizeof path, "made.%s", made.name);
            add_specimen(&made, each, path);
        }
    }
}

/* A copy of a specimen that has come to harm at a seeded place. */
typedef struct copy {
    const specimen *of;
    uint8_t *bytes;
    size_t size;
    size_t at; /* How far a pipe has read. */
    char name[160];
} copy;

static copy make_copy(const specimen *s, unsigned harm, uint64_t *random)
{
    static const char *const names[] = {
        "whole", [CUT] = "cut", [FLIP] = "flipped", [HOLE] = "zeroed", [JOIN] = "joined"};
    copy c = {s, allocate(2, s->size), s->size, 0, ""};
    size_t place = random_below(random, s->size);
    memcpy(c.bytes, s->bytes, s->size);
    memcpy(c.bytes + s->size, s->bytes, s->size);
    if (harm == FLIP) {
        c.bytes[place] ^= (uint8_t)(1U << random_below(random, 8));
    } else if (harm == HOLE) {
        place -= place % SECTOR_BYTES;
        memset(c.bytes + place, 0, onda_min(SECTOR_BYTES, s->size - place));
    }
    c.size = harm == CUT ? place : (harm == JOIN ? 2 * s->size : s->size);
    snprintf(c.name, sizeof c.name, "%s, %s at %zu of %zu", s->kind.name, names[harm], place,
             s->size);
    return c;
}

static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    copy *c = user;
    count = onda_min(onda_min(count, 4096), c->size - c->at);
    memcpy(bytes, c->bytes + c->at, count);
    c->at += count;
    return (int64_t)count;
}

static void note_warning(void *user, const char *message)
{
    (void)message;
    *(bool *)user = true;
}

typedef struct source {
    onda_stream *stream;
    onda_reader *reader; /* NULL if the file is refused. */
} source;

static source open_copy(copy *c, bool is_pipe, bool *warned)
{
    const kind *k = &c->of->kind;
    onda_stream_callbacks callbacks = {sizeof callbacks, read_pipe, NULL, NULL};
    source opened = {0};
    onda_error error;
    c->at = 0;
    assert_ok(is_pipe ? onda_stream_open_callbacks(&opened.stream, "pipe", &callbacks, c, &error)
                      : onda_stream_open_memory(&opened.stream, "file", c->bytes, c->size, &error));
    onda_reader_options options = {.size = sizeof options,
                                   .stream = opened.stream,
                                   .type = k->type,
                                   .log = {note_warning, warned}};
    if (!k->format->probe) {
        options.rate = k->signal.rate;
        options.channels = k->signal.channels;
    }
    (void)onda_reader_open(&opened.reader, NULL, &options, &error);
    return opened;
}

static void close_source(source opened)
{
    onda_reader_close(opened.reader);
    onda_stream_close(opened.stream);
}

static void decode(copy *c, bool is_pipe, outcome *result)
{
    result->warned = false;
    result->frames = 0;
    source opened = open_copy(c, is_pipe, &result->warned);
    result->failed = !opened.reader;
    if (opened.reader) {
        size_t got = 0;
        result->signal = onda_reader_info(opened.reader)->signal;
        size_t room = COUNT(result->samples) / (size_t)result->signal.channels;
        result->failed =
            onda_reader_read(opened.reader, ONDA_F64, result->samples, room, &got, NULL) != ONDA_OK;
        result->frames = (int64_t)got;
    }
    close_source(opened);
}

static bool is_same_audio(const outcome *a, const outcome *b)
{
    size_t size = (size_t)a->frames * (size_t)a->signal.channels * sizeof(double);
    return a->frames == b->frames && a->signal.rate == b->signal.rate &&
           a->signal.channels == b->signal.channels && memcmp(a->samples, b->samples, size) == 0;
}

static void check_rule(const specimen *s, bool is_pipe)
{
    const char *way = is_pipe ? "pipe" : "file";
    uint64_t random = 1;
    copy c = make_copy(s, 0, &random);
    decode(&c, is_pipe, &intact);
    expect(!intact.failed && !intact.warned && intact.frames > 0,
           "%s, %s: it is not read cleanly\n", c.name, way);
    free(c.bytes);
    for (unsigned harm = CUT; harm <= JOIN; harm *= 2) {
        for (int i = 0; i < (harm == JOIN ? 1 : PLACES) && s->row->tells & harm; i++) {
            c = make_copy(s, harm, &random);
            decode(&c, is_pipe, &harmed);
            bool is_whole =
                harm == JOIN ? harmed.frames >= 2 * intact.frames : is_same_audio(&harmed, &intact);
            expect(harmed.failed || harmed.warned || is_whole,
                   "%s, %s: other audio, of %lld frames, and no warning\n", c.name, way,
                   (long long)harmed.frames);
            free(c.bytes);
        }
    }
}

static void damage_gives_the_same_audio_or_a_warning(void **state)
{
    (void)state;
    make_specimens();
    failures = 0;
    for (size_t i = 0; i < specimen_count; i++) {
        check_rule(&specimens[i], false);
        check_rule(&specimens[i], true);
    }
    assert_int_equal(failures, 0);
}

static void check_seek(const copy *c, onda_reader *reader, int64_t frame)
{
    double samples[SEEK_FRAMES * MAX_WIDTH];
    size_t channels = (size_t)harmed.signal.channels;
    size_t got = 0;
    bool works = onda_reader_seek(reader, frame, NULL) == ONDA_OK &&
                 onda_reader_tell(reader) == frame &&
                 onda_reader_read(reader, ONDA_F64, samples, SEEK_FRAMES, &got, NULL) == ONDA_OK &&
                 got == onda_min_left(SEEK_FRAMES, harmed.frames - frame);
    const double *wanted = harmed.samples + (size_t)frame * channels;
    for (size_t i = 0; works && i < got * channels; i++) {
        works = !(fabs(samples[i] - wanted[i]) > c->of->row->seek_error);
    }
    expect(works, "%s: a seek to %lld of %lld frames gives other audio than decoding\n", c->name,
           (long long)frame, (long long)harmed.frames);
}

/* Opening does not read all of a file, so damage may make the stated length wrong, with a warning.
 * Seeks must agree with decoding in any case. */
static void check_agreement(copy *c, bool is_damaged, uint64_t *random)
{
    decode(c, false, &harmed);
    if (harmed.failed || harmed.signal.channels > MAX_WIDTH || harmed.frames >= CAPACITY) {
        expect(is_damaged, "%s: it cannot be read\n", c->name);
        return;
    }
    int64_t stated = harmed.signal.frames;
    expect(stated < 0 || stated == harmed.frames || (is_damaged && harmed.warned),
           "%s: it states %lld frames, and has %lld\n", c->name, (long long)stated,
           (long long)harmed.frames);
    bool warned = false;
    source opened = open_copy(c, false, &warned);
    assert_non_null(opened.reader);
    for (int i = 0; i < SEEKS; i++) {
        size_t frame = random_below(random, (size_t)harmed.frames + 1);
        check_seek(c, opened.reader, i == 1 ? harmed.frames : (int64_t)frame);
    }
    close_source(opened);
}

static void the_length_decoding_and_seeking_agree(void **state)
{
    (void)state;
    static const unsigned harms[] = {0, JOIN, CUT, FLIP, HOLE};
    make_specimens();
    failures = 0;
    for (const specimen *s = specimens; s < specimens + specimen_count; s++) {
        uint64_t random = 2;
        for (size_t i = 0; i < COUNT(harms); i++) {
            copy c = make_copy(s, harms[i], &random);
            check_agreement(&c, harms[i] != 0 && !(harms[i] & s->row->tells & JOIN), &random);
            free(c.bytes);
        }
    }
    assert_int_equal(failures, 0);
}

static int free_specimens(void **state)
{
    while (specimen_count > 0) {
        free(specimens[--specimen_count].bytes);
    }
    return leave_scratch_folder(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damage_gives_the_same_audio_or_a_warning),
        cmocka_unit_test(the_length_decoding_and_seeking_agree),
    };
    return cmocka_run_group_tests(tests, list_kinds, free_specimens);
}
