/* What ondad does to the sound. */
#include "server/common.h"

#define MAX_STREAMS 128

static void the_max_streams_sum_exactly_and_one_more_is_refused(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_device *streams[MAX_STREAMS + 1];
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        streams[i] = start_player("snd/0");
    }
    assert_fails(onda_device_open(&streams[MAX_STREAMS], "snd/0", ONDA_PLAY, NULL, &error),
                 ONDA_ERROR_IO, "refused");
    play_level(card, streams, MAX_STREAMS, 100);
    for (size_t i = frames_played(card) - BLOCK; i < frames_played(card); i++) {
        assert_int_equal(card->played[i].left, 100 * MAX_STREAMS);
    }
}

static void with_many_clients_a_long_buffer_gets_fewer_messages_and_misses_nothing(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    for (int i = 0; i < 20; i++) {
        start_player("snd/0");
    }
    onda_device *stream = start_stream("snd/0", ONDA_PLAY,
                                       (onda_device_parameters){.buffer_frames = 24 * BLOCK}, NULL);
    const onda_device_facts *facts = onda_device_info(stream);
    play_numbered(card, stream, 12);
    int moves = 0;
    for (int i = 0; i < 24; i++) {
        int64_t before = facts->position;
        play_numbered(card, stream, 1);
        moves += facts->position > before;
        int64_t sounded = (int64_t)(frames_played(card) - first_sound(card));
        assert_in_range(sounded - facts->position, BLOCK, 4 * BLOCK);
    }
    assert_int_equal(moves, 6);
    assert_unbroken(card);
    for (int i = 0; i < 32; i++) {
        tick(card);
    }
    assert_ok(onda_device_update(stream, &(int){0}, &error));
    assert_int_equal(facts->position, facts->written);
}

static void only_the_sum_clips(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_device *streams[] = {start_player("snd/0"), start_player("snd/0"), start_player("snd/0")};
    assert_int_equal(play_level(card, streams, 2, 30000).left, INT16_MAX);
    for (int block = 0; block < 12; block++) {
        feed_level(streams[0], 30000);
        feed_level(streams[1], 30000);
        feed_level(streams[2], -30001);
        tick(card);
    }
    assert_int_equal(last_played(card).left, 29999);
}

/* Plays half a second of a tone at half of full scale. */
static void play_tone(hardware *card, const char *name, int rate, double hertz)
{
    onda_device *stream = start_stream(
        name, ONDA_PLAY,
        (onda_device_parameters){.rate = rate, .play_channels = 1, .buffer_frames = 1}, NULL);
    const onda_device_facts *info = onda_device_info(stream);
    for (int block = 0; block < 50; block++) {
        for (size_t done = 1; done > 0;) {
            int16_t tone[BLOCK];
            for (int i = 0; i < BLOCK; i++) {
                tone[i] = (int16_t)lround(
                    16384 * sin(2 * M_PI * hertz * (double)(info->written + i) / rate));
            }
            assert_ok(onda_device_write(stream, tone, BLOCK, &done, &error));
        }
        tick(card);
    }
}

/* The tone's amplitude in the last quarter of a second, which holds whole cycles. Also sets its
 * ratio to noise and distortion, in dB. */
static double amplitude_of(const hardware *card, double hertz, double *purity_db)
{
    const size_t count = 12000;
    const frame *last = card->played + frames_played(card) - count;
    double sums[3] = {0};
    for (size_t i = 0; i < count; i++) {
        double angle = 2 * M_PI * hertz * (double)i / 48000;
        sums[0] += last[i].right * sin(angle) * 2 / (double)count;
        sums[1] += last[i].right * cos(angle) * 2 / (double)count;
        sums[2] += last[i].right * last[i].right / (double)count;
    }
    double power = (sums[0] * sums[0] + sums[1] * sums[1]) / 2;
    *purity_db = 10 * log10(power / fabs(sums[2] - power));
    return sqrt(2 * power);
}

/* This uses the smallest buffer that the server grants. */
static void resampling_is_clean_and_in_tune(void **state)
{
    const int cases[][2] = {{44100, 15000}, {22050, 1000},  {11025, 3000}, {4000, 440},
                            {8001, 1000},   {96000, 15000}, {192000, 1000}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        hardware *card = serve_card("-f socket/card");
        double purity_db = 0;
        play_tone(card, "snd/0", cases[i][0], cases[i][1]);
        double amplitude = amplitude_of(card, cases[i][1], &purity_db);
        require(purity_db >= 80, "%.1f dB from %d Hz", purity_db, cases[i][0]);
        assert_near(amplitude, 16384, cases[i][0] < 44100 ? 250 : 10);
        assert_int_equal(clear_rig(state), 0);
    }
}

static void effects_work_on_their_sub_device_alone(void **state)
{
    const struct {
        const char *name;
        double amplitude;
    } cases[] = {{"snd/default", 16384},
                 {"snd/room", 16384 * pow(10, -6 / 20.0) / 2},
                 {"snd/late", 16384},
                 {"snd/safe", 32768 * pow(10, -12.1 / 20)}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        hardware *card =
            serve_card("-f socket/card -s default -E 'equalizer 1000 1q -6 vol 0.5' -s "
                       "room -E 'sinc -4k' -s late -E 'limiter -12' -s safe");
        double purity_db = 0;
        play_tone(card, cases[i].name, 48000, 1000);
        assert_near(amplitude_of(card, 1000, &purity_db), cases[i].amplitude, 20);
        require(purity_db >= 60, "%.1f dB on %s", purity_db, cases[i].name);
        assert_int_equal(clear_rig(state), 0);
    }
}

static void sub_devices_have_their_own_channels_and_volumes(void **state)
{
    const struct {
        const char *flags;
        int channels;
        frame wanted;
    } cases[] = {{"-c 1:1", 2, {0, 8000}}, {"-c 0:0", 1, {8000, 0}}, {"", 1, {8000, 8000}},
                 {"-j off", 1, {8000, 0}}, {"", 4, {8000, 8000}},    {"-v 109", 2, {4000, 4000}},
                 {"-c 1:3", 1, {0, 8000}}, {"-c 2:3", 2, {0, 0}},    {"-m rec", 2, {0, 0}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char flags[80];
        snprintf(flags, sizeof flags, "-f socket/card -s default %s -s sub", cases[i].flags);
        hardware *card = serve_card(flags);
        onda_device_parameters asked = {.play_channels = cases[i].channels};
        onda_device *stream = start_stream("snd/0.sub", ONDA_PLAY, asked, NULL);
        int16_t level[4 * 4 * BLOCK];
        size_t done = 0;
        for (size_t n = 0; n < COUNT(level); n++) {
            level[n] = 8000;
        }
        assert_ok(onda_device_write(stream, level, 4 * BLOCK, &done, &error));
        for (int block = 0; block < 5; block++) {
            tick(card);
        }
        frame got = last_played(card);
        require(!memcmp(&got, &cases[i].wanted, sizeof got), "%s gives %d and %d", flags, got.left,
                got.right);
        assert_int_equal(clear_rig(state), 0);
    }
}

static void streams_can_share_full_scale(void **state)
{
    (void)state;
    hardware *card = serve_card("-w on -f socket/card");
    onda_device *streams[] = {start_player("snd/0"), start_player("snd/0")};
    assert_int_equal(play_level(card, streams, 1, 30000).left, 30000);
    assert_int_equal(play_level(card, streams, 2, 30000).left, 30000);
}

static frame last_recorded(onda_device *stream)
{
    frame block[BLOCK];
    frame last = {-1, -1};
    for (size_t done = 1; done > 0; last = done > 0 ? block[done - 1] : last) {
        assert_ok(onda_device_read(stream, block, BLOCK, &done, &error));
    }
    return last;
}

static void each_mode_records_its_own_source(void **state)
{
    (void)state;
    hardware *card = serve_card(
        "-f socket/card -s default -m mon -s mon -m play -s deaf -m rec -C 1:1 -s right");
    const char *const names[] = {"snd/default", "snd/mon", "snd/deaf", "snd/right"};
    onda_device *recorders[COUNT(names)];
    for (size_t i = 0; i < COUNT(names); i++) {
        recorders[i] = start_stream(names[i], ONDA_RECORD,
                                    (onda_device_parameters){.record_channels = 2}, NULL);
    }
    play_numbered(card, start_player("snd/default"), 8);
    frame input = numbered(card->clock - 1);
    const frame wanted[] = {input, last_played(card), {0, 0}, {input.right, input.right}};
    for (size_t i = 0; i < COUNT(names); i++) {
        frame got = last_recorded(recorders[i]);
        assert_memory_equal(&got, &wanted[i], sizeof got);
    }
    assert_unbroken(card);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_max_streams_sum_exactly_and_one_more_is_refused),
        RIG_TEST(with_many_clients_a_long_buffer_gets_fewer_messages_and_misses_nothing),
        RIG_TEST(only_the_sum_clips),
        RIG_TEST(resampling_is_clean_and_in_tune),
        RIG_TEST(effects_work_on_their_sub_device_alone),
        RIG_TEST(sub_devices_have_their_own_channels_and_volumes),
        RIG_TEST(streams_can_share_full_scale),
        RIG_TEST(each_mode_records_its_own_source),
    };
    return run_in_rig(tests, COUNT(tests));
}
