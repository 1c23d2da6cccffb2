/* Opus that is decoded on several threads has the very samples that one decoder gives. The streams
 * are made of random packets, since any bytes are valid codes. */
#include "format/io/reader.h"
#include "format/ogg/page_writer.h"
#include "support/support.h"

enum {
    PACKET_FRAMES = 960,
    PACKET_BYTES = 40,
    PACKETS = 1500,
    PAGE_PACKETS = 5,
    MAX_FRAMES = 2 * PACKETS * PACKET_FRAMES,
    /* The first bytes of mono packets of 20 ms (RFC 6716, section 3.1). */
    CELT = 0xf8,
    SILK = 0x48,
    COUNTED_FRAMES = 3, /* With this, a count of frames and a count of padding bytes follow. */
};

/* What is unusual about the packets from `first` up to `end`. */
typedef struct oddity {
    enum {
        NOTHING,
        GAPS,
        LOST_PAGES,
        EMPTY_FRAMES,
        SPEECH
    } kind;
    size_t first;
    size_t end;
} oddity;

typedef struct audio {
    float samples[MAX_FRAMES];
    size_t frames;
    char damage[200];
    bool is_parallel;
} audio;

static void write_page(onda_ogg_page_writer *pages, const char *bytes, size_t size)
{
    onda_error error;
    onda_cursor packet = {.bytes = (const uint8_t *)bytes, .left = size};
    assert_ok(onda_ogg_write_packet(pages, packet, 0, &error));
    assert_ok(onda_ogg_end_page(pages, false, &error));
}

/* A few packets take turns, so that the level stays far above the decoder's estimate of the
 * background, which then depends on how long the decoder has run. */
static void make_packet(uint8_t packet[PACKET_BYTES], size_t number, oddity odd)
{
    uint64_t seed = 1 + number % 3;
    for (size_t i = 0; i < PACKET_BYTES; i++) {
        packet[i] = (uint8_t)random_bits(&seed);
    }
    bool is_odd = number >= odd.first && number < odd.end;
    packet[0] = is_odd && odd.kind == SPEECH ? SILK : CELT;
    if (is_odd && odd.kind == EMPTY_FRAMES) {
        memcpy(packet, (uint8_t[]){CELT | COUNTED_FRAMES, 0x40 | 1, PACKET_BYTES - 3}, 3);
    }
}

static char *make_file(oddity odd, size_t *size)
{
    onda_error error;
    onda_stream *stream = NULL;
    static onda_ogg_page_writer pages;
    assert_ok(onda_stream_open_buffer(&stream, "m", &error));
    onda_ogg_page_writer_init(&pages, stream, 1);
    write_page(&pages, "OpusHead\1\1\0\0\0\0\0\0\0\0\0", 19);
    write_page(&pages, "OpusTags\0\0\0\0\0\0\0\0", 16);
    int64_t granule = 0;
    for (size_t i = 0; i < PACKETS; i++) {
        uint8_t packet[PACKET_BYTES];
        make_packet(packet, i, odd);
        if (i % PAGE_PACKETS == 0) {
            assert_ok(onda_ogg_end_page(&pages, false, &error));
            bool is_odd = i >= odd.first && i < odd.end;
            granule += is_odd && (odd.kind == GAPS || odd.kind == LOST_PAGES) ? PACKET_FRAMES : 0;
            pages.sequence += is_odd && odd.kind == LOST_PAGES;
        }
        granule += PACKET_FRAMES;
        onda_cursor bytes = {.bytes = packet, .left = sizeof packet};
        assert_ok(onda_ogg_write_packet(&pages, bytes, granule, &error));
    }
    assert_ok(onda_ogg_end_page(&pages, true, &error));
    onda_ogg_page_writer_release(&pages);
    assert_ok(onda_stream_flush(stream, &error));
    const void *written = onda_stream_bytes(stream, size);
    char *copy = memcpy(allocate(*size, 1), written, *size);
    onda_stream_close(stream);
    return copy;
}

/* A long file is only sampled when it is opened. To hide an oddity in the same way, `is_hidden` has
 * it appear after the file is opened. */
static void decode(audio *to, oddity odd, bool is_hidden, int64_t start, size_t threads)
{
    onda_error error;
    onda_stream *stream = NULL;
    onda_reader *reader = NULL;
    size_t size = 0;
    char *bytes = make_file(is_hidden ? (oddity){NOTHING, 0, 0} : odd, &size);
    char *later = make_file(odd, &size);
    assert_ok(onda_stream_open_memory(&stream, "m", bytes, size, &error));
    onda_reader_options options = {.size = sizeof options, .stream = stream};
    assert_ok(onda_reader_open(&reader, NULL, &options, &error));
    memcpy(bytes, later, size);
    onda_reader_allow_threads(reader, threads);
    to->is_parallel = onda_reader_traits_of(reader).decodes_in_parallel;
    assert_ok(onda_reader_seek(reader, start, &error));
    assert_ok(onda_reader_read(reader, ONDA_F32, to->samples, MAX_FRAMES, &to->frames, &error));
    const char *damage = onda_reader_damage(reader);
    (void)snprintf(to->damage, sizeof to->damage, "%s", damage ? damage : "");
    onda_reader_close(reader);
    onda_stream_close(stream);
    free(bytes);
    free(later);
}

/* Returns whether the reader meant to use threads. */
static bool assert_threads_agree(oddity odd, bool is_hidden, int64_t start)
{
    static audio one;
    static audio several;
    decode(&one, odd, is_hidden, start, 1);
    decode(&several, odd, is_hidden, start, 2);
    assert_true((int64_t)one.frames + start >= (int64_t)PACKETS * PACKET_FRAMES);
    assert_int_equal(several.frames, one.frames);
    assert_string_equal(several.damage, one.damage);
    assert_int_equal(*one.damage != 0, odd.kind == GAPS || odd.kind == LOST_PAGES);
    assert_true(memcmp((char *)several.samples, (char *)one.samples, one.frames * sizeof(float)) ==
                0);
    return several.is_parallel;
}

static void music_is_decoded_in_parallel(void **state)
{
    (void)state;
    assert_true(assert_threads_agree((oddity){NOTHING, 0, 0}, false, 0));
    assert_true(assert_threads_agree((oddity){LOST_PAGES, 700, 710}, false, 100000));
}

/* Each gap begins a run, so the runs between them are too short to be a lead-in. */
static void a_run_that_starts_from_a_wrong_state_is_decoded_again(void **state)
{
    (void)state;
    assert_true(assert_threads_agree((oddity){GAPS, 700, 710}, false, 0));
    assert_true(assert_threads_agree((oddity){GAPS, 700, 800}, false, 0));
}

static void speech_and_concealment_get_one_decoder(void **state)
{
    (void)state;
    assert_false(assert_threads_agree((oddity){SPEECH, 700, 702}, false, 0));
    assert_true(assert_threads_agree((oddity){EMPTY_FRAMES, 1300, 1400}, true, 0));
    assert_true(assert_threads_agree((oddity){EMPTY_FRAMES, 1300, 1400}, true, 100000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(music_is_decoded_in_parallel),
        cmocka_unit_test(a_run_that_starts_from_a_wrong_state_is_decoded_again),
        cmocka_unit_test(speech_and_concealment_get_one_decoder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
