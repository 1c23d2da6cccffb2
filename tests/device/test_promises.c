/* What sndio's manual promises of a stream, on a card and through ondad. */
#include "support/rig.h"

#define MAX_RECORDED ((size_t)200 * BLOCK)

static struct {
    bool is_served;
    const char *name;
    hardware *card;
    onda_device *stream;
    const onda_device_facts *info;
    frame recorded[MAX_RECORDED];
    size_t moves;
    int64_t first_move;
    int64_t moved;
    size_t volume_calls;
    double volume;
} rig;
static onda_error error;

static void on_move(void *user, int64_t frames)
{
    (void)user;
    rig.first_move = rig.moves++ == 0 ? frames : rig.first_move;
    rig.moved += frames;
}

static void on_volume(void *user, double volume)
{
    (void)user;
    rig.volume_calls++;
    rig.volume = volume;
}

static int set_up(void **state)
{
    memset(&rig, 0, sizeof rig);
    rig.is_served = *state != NULL;
    rig.name = rig.is_served ? "snd/default" : "socket/card";
    rig.card = plug_in("card");
    if (rig.is_served) {
        start_server("-f socket/card");
    }
    return 0;
}

static void begin(unsigned mode, onda_device_parameters parameters)
{
    onda_device_options options = {sizeof options, on_move, on_volume, NULL, NULL};
    rig.stream = start_stream(rig.name, mode, parameters, &options);
    rig.info = onda_device_info(rig.stream);
}

static int update(void)
{
    int ready = 0;
    assert_ok(onda_device_update(rig.stream, &ready, &error));
    return ready;
}

/* Time passes while the program does nothing. */
static void stall(size_t blocks)
{
    for (size_t i = 0; i < blocks; i++) {
        rig.is_served ? tick(rig.card) : advance_clock(rig.card, BLOCK);
    }
}

static void step(void)
{
    stall(1);
    update();
    receive_played(rig.card);
}

static void read_all(void)
{
    for (size_t done = 1; done > 0;) {
        size_t at = (size_t)rig.info->read;
        assert_ok(
            onda_device_read(rig.stream, rig.recorded + at, MAX_RECORDED - at, &done, &error));
    }
}

static void keep_up(size_t blocks)
{
    const onda_device_parameters *granted = rig.info->parameters;
    for (size_t i = 0; i < blocks; i++) {
        if (granted->record_channels) {
            read_all();
        }
        if (granted->play_channels) {
            feed_numbered(rig.stream, SIZE_MAX);
            assert_true(rig.info->written - rig.info->position <= granted->total_frames);
        }
        step();
    }
}

/* How many frames late the stream is: the time at which its last frame played, minus that frame's
 * number. */
static size_t late_frames(void)
{
    size_t last = frames_played(rig.card) - 1;
    assert_false(is_silent(rig.card->played[last]));
    return last - number_of(rig.card->played[last]);
}

static void playing_begins_when_the_buffer_is_full(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    size_t buffer = (size_t)rig.info->parameters->buffer_frames;
    feed_numbered(rig.stream, buffer - 1);
    stall(rig.is_served ? 8 : 0);
    update();
    assert_int_equal(rig.moves, 0);
    assert_int_equal(first_sound(rig.card), frames_played(rig.card));
    feed_numbered(rig.stream, buffer);
    for (int i = 0; i < 8; i++) {
        step();
    }
    assert_played_in_order(rig.card, buffer);
}

static void the_position_is_what_has_sounded(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    for (int i = 0; i < 30; i++) {
        keep_up(1);
        assert_int_equal(rig.info->position, frames_played(rig.card) - first_sound(rig.card));
        assert_int_equal(rig.moved, rig.info->position);
    }
    assert_true(rig.moved > 20 * BLOCK);
    assert_int_equal(rig.first_move, 0);
    assert_int_equal(rig.info->xruns, 0);
    assert_played_in_order(rig.card, (size_t)rig.moved);
}

static void draining_plays_all_even_before_playing_began(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    feed_numbered(rig.stream, 700);
    run_freely(rig.card);
    assert_ok(onda_device_drain(rig.stream, &error));
    end_stream(rig.stream);
    wait_for_close(rig.card);
    assert_played_in_order(rig.card, 700);
}

static void flushing_discards_and_a_new_start_counts_from_zero(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    feed_level(rig.stream, 77);
    assert_ok(onda_device_flush(rig.stream, &error));
    assert_ok(onda_device_start(rig.stream, &error));
    assert_int_equal(rig.info->written, 0);
    keep_up(12);
    assert_true(rig.info->position > 0);
    assert_played_in_order(rig.card, (size_t)rig.info->position);
}

static void a_blocking_write_takes_everything(void **state)
{
    (void)state;
    const size_t count = 20011;
    write_numbered_file("audio", count);
    char *audio = read_file("audio", NULL);
    onda_device *stream = NULL;
    onda_device_parameters asked = {.size = sizeof asked, .format = ONDA_S16};
    size_t done = 0;
    run_freely(rig.card);
    assert_ok(onda_device_open(&stream, rig.name, ONDA_PLAY, NULL, &error));
    assert_ok(onda_device_configure(stream, &asked, &error));
    assert_ok(onda_device_start(stream, &error));
    assert_ok(onda_device_write(stream, audio, count, &done, &error));
    assert_int_equal(done, count);
    assert_ok(onda_device_drain(stream, &error));
    onda_device_close(stream);
    wait_for_close(rig.card);
    assert_played_in_order(rig.card, count);
    free(audio);
}

static void recording_is_sample_for_sample(void **state)
{
    (void)state;
    begin(ONDA_RECORD, (onda_device_parameters){0});
    keep_up(30);
    read_all();
    assert_true(rig.info->read >= 25 * BLOCK);
    assert_int_equal(rig.info->read, rig.info->position);
    assert_int_equal(rig.first_move, 0);
    for (size_t i = 0; i < (size_t)rig.info->read; i++) {
        assert_int_equal(number_of(rig.recorded[i]), number_of(rig.recorded[0]) + i);
    }
}

/* Asserts that each frame was recorded while the frame with the same index played. A recorded frame
 * holds the time at which it was sampled. Returns how many frames an xrun lost. */
static size_t assert_in_step(void)
{
    size_t lost = 0;
    for (size_t i = 0; i < (size_t)rig.info->read; i++) {
        frame one = rig.recorded[i];
        frame sounding = is_silent(one) ? one : rig.card->played[number_of(one)];
        require(is_silent(sounding) || number_of(sounding) == i,
                "frame %zu was recorded as frame %zu sounded", i, number_of(sounding));
        lost += is_silent(sounding);
    }
    assert_true((size_t)rig.info->read - lost >= 25 * BLOCK);
    return lost;
}

static void duplex_is_in_step(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){0});
    keep_up(35);
    assert_int_equal(assert_in_step(), 0);
}

static void duplex_pauses_in_step(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){0});
    keep_up(15);
    stall(12);
    keep_up(30);
    assert_int_equal(assert_in_step(), 0);
    assert_int_equal(rig.info->xruns, 1);
    assert_played_in_order(rig.card, (size_t)rig.info->position);
}

static void duplex_keeps_time_in_step(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){.xrun_policy = ONDA_XRUN_KEEP_TIME});
    keep_up(15);
    stall(12);
    keep_up(30);
    assert_true(assert_in_step() > 0);
    assert_int_equal(late_frames(), first_sound(rig.card));
}

static void a_duplex_program_that_does_not_read_loses_nothing(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){0});
    for (int i = 0; i < 50; i++) {
        feed_numbered(rig.stream, SIZE_MAX);
        step();
    }
    keep_up(40);
    assert_int_equal(assert_in_step(), 0);
}

static void an_underrun_pauses_the_position(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    keep_up(10);
    for (int i = 0; i < 25; i++) {
        step();
    }
    assert_int_equal(rig.info->position, rig.info->written);
    keep_up(15);
    assert_true(late_frames() > first_sound(rig.card));
    assert_played_in_order(rig.card, (size_t)rig.info->position);
    assert_int_equal(rig.info->xruns, 1);
}

static void an_underrun_can_keep_time(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){.xrun_policy = ONDA_XRUN_KEEP_TIME});
    keep_up(10);
    stall(30); /* Stall for 300 ms, which sndio's own library does not survive. */
    step();
    assert_true(rig.info->position > rig.info->written);
    keep_up(25);
    assert_int_equal(late_frames(), first_sound(rig.card));
    assert_int_equal(rig.info->position, frames_played(rig.card) - first_sound(rig.card));
    assert_int_equal(rig.info->xruns, 1);
}

static void an_overrun_can_keep_time(void **state)
{
    (void)state;
    begin(ONDA_RECORD, (onda_device_parameters){.xrun_policy = ONDA_XRUN_KEEP_TIME});
    keep_up(5);
    /* ondad's socket buffers a second of audio, so that stall is longer. */
    stall(rig.is_served ? 170 : 40);
    keep_up(20);
    size_t lost = 0;
    for (size_t i = 0; i < (size_t)rig.info->read; i++) {
        lost += is_silent(rig.recorded[i]);
        assert_true(is_silent(rig.recorded[i]) ||
                    number_of(rig.recorded[i]) == number_of(rig.recorded[0]) + i);
    }
    assert_true(lost > 0);
    assert_false(is_silent(rig.recorded[rig.info->read - 1]));
}

static void an_xrun_can_be_fatal(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){.xrun_policy = ONDA_XRUN_FAIL});
    keep_up(10);
    assert_int_equal(rig.info->xruns, 0);
    stall(5);
    int ready = 0;
    /* The hang-up comes after the messages already sent. */
    for (int i = 0; i < 3 && ready != POLLHUP; i++) {
        onda_device_update(rig.stream, &ready, &error);
    }
    assert_int_equal(ready, POLLHUP);
    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    assert_true(poll(descriptors, onda_device_descriptors(rig.stream, 0, descriptors), 0) > 0);
    size_t done = 1;
    assert_fails(onda_device_write(rig.stream, rig.recorded, 1, &done, &error), ONDA_ERROR_IO,
                 "xrun");
    assert_int_equal(done, 0);
    assert_fails(onda_device_flush(rig.stream, &error), ONDA_ERROR_IO, rig.name);
}

static void the_volume_is_reported_and_applied(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    assert_int_equal(rig.volume_calls, 1);
    assert_near(rig.volume, 1, 0);
    assert_ok(onda_device_set_volume(rig.stream, 0.5, &error));
    assert_fails(onda_device_set_volume(rig.stream, 1.5, &error), ONDA_ERROR_ARGUMENT, "1.5");
    for (int i = 0; i < 10; i++) {
        feed_level(rig.stream, 10000);
        step();
    }
    assert_int_equal(rig.volume_calls, 2);
    assert_near(rig.volume, 0.5, 0);
    assert_near(rig.card->played[frames_played(rig.card) - 1].left, 5000, 1);
}

static int poll_now(int events)
{
    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    size_t count = onda_device_descriptors(rig.stream, events, descriptors);
    assert_true(count <= rig.info->most_descriptors);
    return poll(descriptors, count, 0);
}

static void poll_wakes_when_there_is_work_and_only_then(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){0});
    assert_true(poll_now(POLLOUT) > 0);
    assert_int_equal(update(), POLLOUT);
    keep_up(10);
    assert_true(poll_now(POLLIN) > 0);
    read_all();
    feed_numbered(rig.stream, SIZE_MAX);
    assert_int_equal(update(), 0);
    assert_int_equal(poll_now(POLLIN | POLLOUT), 0);
    stall(1);
    assert_true(poll_now(POLLIN | POLLOUT) > 0);
    assert_int_equal(update(), POLLIN | POLLOUT);
}

/* Encodes a value of `bits` bits without the library's help. */
static void put_sample(uint8_t *to, int64_t value, int bits, int bytes, unsigned flags)
{
    uint64_t word = (uint64_t)(flags & ONDA_UNSIGNED ? value + (INT64_C(1) << (bits - 1)) : value);
    word <<= flags & ONDA_LOW_ALIGNED ? 0 : 8 * bytes - bits;
    bool is_big = (flags & ONDA_SWAPPED) == ONDA_BIG_ENDIAN;
    for (int i = 0; i < bytes; i++) {
        to[is_big ? bytes - 1 - i : i] = (uint8_t)(word >> 8 * i);
    }
}

static void play_format(int bits, int bytes, unsigned flags)
{
    onda_device_parameters asked = {.size = sizeof asked,
                                    .format = ONDA_INTEGER(bits, bytes) | flags,
                                    .play_channels = 1,
                                    .block_frames = BLOCK,
                                    .buffer_frames = 2 * BLOCK};
    assert_ok(onda_device_flush(rig.stream, &error));
    assert_ok(onda_device_configure(rig.stream, &asked, &error));
    assert_int_equal(rig.info->parameters->format, asked.format);
    assert_ok(onda_device_start(rig.stream, &error));
    int64_t value = bits > 2 ? -3 * (INT64_C(1) << (bits - 3)) : -1;
    _Alignas(int32_t) uint8_t audio[2 * BLOCK * 4];
    for (int i = 0; i < 2 * BLOCK; i++) {
        put_sample(audio + i * bytes, value, bits, bytes, flags);
    }
    size_t done = 0;
    assert_ok(onda_device_write(rig.stream, audio, 2 * BLOCK, &done, &error));
    while (rig.info->position == 0) {
        step();
    }
    frame last = rig.card->played[frames_played(rig.card) - 1];
    require(fabs(last.right - ldexp((double)value, 16 - bits)) <= 1,
            "%d bits in %d bytes, with flags %#x, played as %d", bits, bytes, flags, last.right);
}

static void any_width_sign_order_and_alignment_plays(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    unsigned kind = 0;
    for (int bits = 1; bits <= 32; bits++) {
        for (int bytes = (bits + 7) / 8; bytes <= 4; bytes++, kind++) {
            play_format(bits, bytes,
                        (kind % 2 ? ONDA_UNSIGNED : 0) | (kind % 3 ? ONDA_SWAPPED : 0) |
                            (kind % 5 < 2 ? ONDA_LOW_ALIGNED : 0));
        }
    }
}

static void floats_at_another_rate_play_in_tune_and_in_time(void **state)
{
    (void)state;
    begin(ONDA_PLAY,
          (onda_device_parameters){.format = ONDA_F32, .rate = 22050, .play_channels = 1});
    for (int i = 0; i < 60; i++) {
        float tone[2048];
        for (size_t done = 1; done > 0;) {
            for (size_t n = 0; n < COUNT(tone); n++) {
                tone[n] =
                    (float)(0.5 * sin(2 * M_PI * (double)((size_t)rig.info->written + n) / 22.05));
            }
            assert_ok(onda_device_write(rig.stream, tone, COUNT(tone), &done, &error));
        }
        assert_true(rig.info->written - rig.info->position <= rig.info->parameters->total_frames);
        step();
    }
    size_t start = first_sound(rig.card) / BLOCK * BLOCK;
    for (size_t n = BLOCK; start + n < frames_played(rig.card); n++) {
        assert_near(rig.card->played[start + n].right, 16384 * sin(2 * M_PI * (double)n / 48), 2.5);
    }
    assert_near(rig.info->position, (double)(frames_played(rig.card) - start) * 22050 / 48000,
                rig.is_served ? 221 : 1);
    assert_int_equal(rig.info->xruns, 0);
}

/* This follows sndio's manual: fill the whole buffer, then read a block and write a block in
 * turn. */
static void resampled_duplex_never_waits_on_itself(void **state)
{
    (void)state;
    const int rates[] = {4000, 11025, 44100, 191999};
    run_freely(rig.card);
    onda_device *stream = NULL;
    assert_ok(onda_device_open(&stream, rig.name, ONDA_PLAY | ONDA_RECORD, NULL, &error));
    const onda_device_facts *info = onda_device_info(stream);
    for (size_t i = 0; i < COUNT(rates); i++) {
        onda_device_parameters asked = {sizeof asked, ONDA_S16, rates[i],
                                        .buffer_frames = rates[i] / 30};
        assert_ok(onda_device_configure(stream, &asked, &error));
        assert_ok(onda_device_start(stream, &error));
        size_t block = (size_t)info->parameters->block_frames;
        size_t done = 0;
        assert_ok(onda_device_write(stream, rig.recorded, (size_t)info->parameters->total_frames,
                                    &done, &error));
        while (info->read < 40 * (int64_t)block) {
            for (size_t got = 0; got < block; got += done) {
                assert_ok(onda_device_read(stream, rig.recorded + got, block - got, &done, &error));
            }
            assert_ok(onda_device_write(stream, rig.recorded, block, &done, &error));
        }
        assert_ok(onda_device_drain(stream, &error));
    }
    onda_device_close(stream);
    wait_for_close(rig.card);
}

static void calls_out_of_turn_change_nothing(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    size_t done = 0;
    assert_fails(onda_device_start(rig.stream, &error), ONDA_ERROR_STATE, "drained");
    assert_fails(onda_device_configure(rig.stream, NULL, &error), ONDA_ERROR_STATE, "drained");
    assert_fails(onda_device_read(rig.stream, rig.recorded, 1, &done, &error), ONDA_ERROR_STATE,
                 "recording");
    keep_up(8);
    assert_played_in_order(rig.card, (size_t)rig.info->position);
    assert_ok(onda_device_flush(rig.stream, &error));
    assert_fails(onda_device_drain(rig.stream, &error), ONDA_ERROR_STATE, "started");
    onda_device_parameters asked = {.size = sizeof asked, .play_channels = 65};
    assert_fails(onda_device_configure(rig.stream, &asked, &error), ONDA_ERROR_ARGUMENT, "65");
    assert_ok(onda_device_start(rig.stream, &error));
}

static void a_layout_sets_the_channels_and_must_match_them(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){.play_layout = ONDA_LAYOUT_5_1_SIDE});
    assert_int_equal(rig.info->parameters->play_channels, 6);
    assert_int_equal(rig.info->parameters->play_layout, ONDA_LAYOUT_5_1_SIDE);
    assert_int_equal(rig.info->native_play_layout, 0);
    assert_ok(onda_device_flush(rig.stream, &error));
    onda_device_parameters asked = {
        .size = sizeof asked, .play_channels = 2, .play_layout = ONDA_LAYOUT_QUAD};
    assert_fails(onda_device_configure(rig.stream, &asked, &error), ONDA_ERROR_ARGUMENT,
                 "4 speakers");
}

static void granted_parameters_fit_a_struct_without_layouts(void **state)
{
    (void)state;
    begin(ONDA_PLAY, (onda_device_parameters){0});
    assert_ok(onda_device_flush(rig.stream, &error));
    assert_ok(onda_device_configure(rig.stream, NULL, &error));
    onda_device_parameters asked;
    memset(&asked, 0xff, sizeof asked);
    memcpy(&asked, rig.info->parameters, offsetof(onda_device_parameters, play_layout));
    asked.play_channels = 1;
    assert_ok(onda_device_configure(rig.stream, &asked, &error));
    assert_int_equal(rig.info->parameters->play_channels, 1);
}

static void streaming_does_not_allocate(void **state)
{
    (void)state;
    begin(ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){.rate = 44100});
    keep_up(1);
    size_t before = allocation_count();
    keep_up(10);
    stall(12);
    keep_up(10);
    assert_int_equal(allocation_count(), before);
}

#define BOTH(test)                                                                                 \
    {#test " on a card", test, set_up, clear_rig, NULL},                                           \
    {                                                                                              \
#test " through ondad", test, set_up, clear_rig, &rig                                      \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(playing_begins_when_the_buffer_is_full),
        BOTH(the_position_is_what_has_sounded),
        BOTH(draining_plays_all_even_before_playing_began),
        BOTH(flushing_discards_and_a_new_start_counts_from_zero),
        BOTH(a_blocking_write_takes_everything),
        BOTH(recording_is_sample_for_sample),
        BOTH(duplex_is_in_step),
        BOTH(duplex_pauses_in_step),
        BOTH(duplex_keeps_time_in_step),
        BOTH(a_duplex_program_that_does_not_read_loses_nothing),
        BOTH(an_underrun_pauses_the_position),
        BOTH(an_underrun_can_keep_time),
        BOTH(an_overrun_can_keep_time),
        BOTH(an_xrun_can_be_fatal),
        BOTH(the_volume_is_reported_and_applied),
        BOTH(poll_wakes_when_there_is_work_and_only_then),
        BOTH(any_width_sign_order_and_alignment_plays),
        BOTH(floats_at_another_rate_play_in_tune_and_in_time),
        BOTH(resampled_duplex_never_waits_on_itself),
        BOTH(calls_out_of_turn_change_nothing),
        BOTH(a_layout_sets_the_channels_and_must_match_them),
        BOTH(granted_parameters_fit_a_struct_without_layouts),
        BOTH(streaming_does_not_allocate),
    };
    return run_in_rig(tests, COUNT(tests));
}
