/* What the libsndio drop-in adds to the device API: bytes, fatal errors, and the interface. */
#include "support/rig.h"

#include <sndio.h>

static hardware *card;

static struct sio_hdl *open_card(unsigned mode)
{
    card = plug_in("card");
    struct sio_hdl *handle = sio_open("socket/card", mode, 1);
    struct sio_par par;
    sio_initpar(&par);
    par.appbufsz = 2 * BLOCK;
    par.round = BLOCK;
    require(handle && sio_setpar(handle, &par), "cannot open the card");
    return handle;
}

static int wait_for(struct sio_hdl *handle, int events)
{
    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    int count = sio_pollfd(handle, descriptors, events);
    assert_in_range(count, 1, sio_nfds(handle));
    assert_true(poll(descriptors, (nfds_t)count, timeout_ms()) > 0);
    return sio_revents(handle, descriptors);
}

static void calls_may_cut_frames_anywhere(void **state)
{
    (void)state;
    enum {
        FRAMES = 6 * BLOCK,
        BYTES = FRAMES * sizeof(frame)
    };
    struct sio_hdl *handle = open_card(SIO_PLAY | SIO_REC);
    write_numbered_file("audio", FRAMES);
    char *audio = read_file("audio", NULL);
    char recorded[BYTES];
    uint64_t seed = 1;
    assert_true(sio_start(handle));
    for (size_t sent = 0, got = 0; got < BYTES;) {
        for (size_t count = 1; count > 0 && sent < BYTES; sent += count) {
            count = 1 + random_below(&seed, 23);
            count = sio_write(handle, audio + sent, count < BYTES - sent ? count : BYTES - sent);
        }
        advance_clock(card, BLOCK);
        for (size_t end = got + BLOCK * sizeof(frame); got < end;) {
            assert_int_equal(wait_for(handle, POLLIN), POLLIN);
            got += sio_read(handle, recorded + got, 1 + random_below(&seed, 9));
        }
        assert_int_equal(sio_read(handle, recorded, 1), 0);
    }
    assert_true(receive_played(card) && sio_flush(handle) && !sio_eof(handle));
    assert_played_in_order(card, FRAMES);
    assert_memory_equal(recorded, audio, BYTES);
    sio_close(handle);
    free(audio);
}

static void parameters_are_granted_and_kept(void **state)
{
    (void)state;
    struct sio_hdl *handle = open_card(SIO_PLAY);
    struct sio_cap cap;
    struct sio_par par;
    assert_true(sio_getcap(handle, &cap) && cap.nconf == 1);
    for (size_t i = 0; i < SIO_NENC; i++) {
        sio_initpar(&par);
        memcpy(&par, &cap.enc[i], sizeof cap.enc[i]);
        par.rate = cap.rate[2 * i];
        par.pchan = cap.pchan[i];
        assert_true(sio_setpar(handle, &par));
        sio_initpar(&par);
        par.xrun = SIO_SYNC;
        assert_true(sio_setpar(handle, &par) && sio_getpar(handle, &par));
        assert_memory_equal(&par, &cap.enc[i], sizeof cap.enc[i]);
        assert_true(par.rate == cap.rate[2 * i] && par.pchan == cap.pchan[i] &&
                    par.xrun == SIO_SYNC);
        assert_true(par.appbufsz % par.round == 0 && par.bufsz >= par.appbufsz);
    }
    sio_initpar(&par);
    par.bits = 17;
    assert_true(sio_setpar(handle, &par) && sio_getpar(handle, &par) && par.bps == 4);
    sio_close(handle);
}

static void record_volume(void *calls, unsigned volume)
{
    unsigned *list = calls;
    list[++list[0]] = volume;
}

static void the_volume_is_reported_at_once_and_at_every_request(void **state)
{
    (void)state;
    struct sio_hdl *handle = open_card(SIO_PLAY);
    unsigned calls[8] = {0};
    assert_true(sio_onvol(handle, NULL, NULL) && sio_onvol(handle, record_volume, calls));
    assert_true(sio_setvol(handle, 1) && sio_setvol(handle, 1) && sio_setvol(handle, 0));
    assert_memory_equal(calls, ((unsigned[]){4, 127, 1, 1, 0}), 5 * sizeof *calls);
    sio_close(handle);
}

static void count_xrun(void *count)
{
    ++*(int *)count;
}

static void each_xrun_is_reported_once(void **state)
{
    (void)state;
    static const frame audio[2 * BLOCK];
    struct sio_hdl *handle = open_card(SIO_PLAY);
    int xruns = 0;
    sio_onxrun(handle, count_xrun, &xruns);
    for (int starts = 0; starts < 2; starts++) {
        assert_true(sio_start(handle));
        assert_int_equal(sio_write(handle, audio, sizeof audio), sizeof audio);
        advance_clock(card, BLOCK);
        wait_for(handle, POLLOUT);
        assert_int_equal(xruns, starts);
        advance_clock(card, 2 * BLOCK);
        sio_revents(handle, NULL);
        sio_revents(handle, NULL);
        assert_true(sio_flush(handle));
        assert_int_equal(xruns, starts + 1);
    }
    sio_close(handle);
}

static void closing_plays_what_is_queued(void **state)
{
    (void)state;
    struct sio_hdl *handle = open_card(SIO_PLAY);
    const frame frames[] = {numbered(0), numbered(1)};
    assert_true(sio_start(handle) && sio_write(handle, frames, sizeof frames) == sizeof frames);
    run_freely(card);
    sio_close(handle);
    wait_for_close(card);
    assert_played_in_order(card, 2);
}

static int misuse(struct sio_hdl *handle, int way)
{
    struct sio_par par = {0};
    frame one = {0};
    switch (way) {
    case 0:
        return sio_setpar(handle, &par);
    case 1:
        sio_initpar(&par);
        par.bits = 33;
        return sio_setpar(handle, &par);
    case 2:
        return (int)sio_write(handle, &one, sizeof one);
    case 3:
        return sio_stop(handle);
    case 4:
        return sio_start(handle) && sio_read(handle, &one, sizeof one);
    case 5:
        return sio_start(handle) && sio_getpar(handle, &par);
    default:
        return sio_start(handle) ? sio_start(handle) : 1;
    }
}

static void after_any_misuse_everything_fails(void **state)
{
    (void)state;
    for (int way = 0; way < 7; way++) {
        struct sio_hdl *handle = sio_open("null", SIO_PLAY, 0);
        struct sio_par par;
        struct sio_cap cap;
        struct pollfd descriptor;
        sio_initpar(&par);
        require(handle && !misuse(handle, way) && sio_eof(handle), "way %d is allowed", way);
        assert_false(sio_setpar(handle, &par) || sio_getpar(handle, &par) ||
                     sio_getcap(handle, &cap) || sio_start(handle) || sio_stop(handle) ||
                     sio_flush(handle) || sio_write(handle, &par, 4) || sio_read(handle, &par, 4) ||
                     sio_setvol(handle, 1) || sio_onvol(handle, NULL, NULL) ||
                     sio_pollfd(handle, &descriptor, POLLOUT));
        assert_int_equal(sio_revents(handle, &descriptor), POLLHUP);
        sio_close(handle);
    }
    assert_null(sio_open("null", MIO_IN, 0));
    assert_null(sio_open(SIO_DEVANY, SIO_PLAY, 0));
}

static void count_description(void *counts, struct sioctl_desc *description, int value)
{
    ((int *)counts)[description != NULL] += description ? value : 1;
}

static void midi_and_controls_do_not_block_and_notice_the_end(void **state)
{
    (void)state;
    pid_t server = start_server("-f null");
    struct mio_hdl *midi = mio_open(MIO_PORTANY, MIO_IN | MIO_OUT, 1);
    struct sioctl_hdl *controls = sioctl_open(SIO_DEVANY, SIOCTL_READ, 1);
    struct pollfd descriptor;
    char bytes[2000] = {0};
    int counts[2] = {0};
    require(midi && controls, "cannot connect");
    assert_true(sioctl_ondesc(controls, count_description, counts));
    sync_with_server();
    assert_int_equal(mio_read(midi, bytes, 1), 0);
    assert_int_equal(mio_write(midi, bytes, sizeof bytes), 1562);
    assert_int_equal(sioctl_pollfd(controls, &descriptor, POLLOUT), sioctl_nfds(controls));
    assert_int_equal(sioctl_revents(controls, &descriptor), POLLOUT);
    assert_true(counts[0] == 1 && counts[1] == 127 + 1);
    assert_true(!sioctl_setval(controls, 0, 0) && sioctl_eof(controls) && !mio_eof(midi));
    kill(server, SIGTERM);
    assert_int_equal(wait_for_exit(server), 0);
    assert_int_equal(mio_pollfd(midi, &descriptor, POLLIN), mio_nfds(midi));
    mio_revents(midi, &descriptor);
    assert_true(mio_revents(midi, &descriptor) == POLLHUP && mio_eof(midi));
    mio_close(midi);
    sioctl_close(controls);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(calls_may_cut_frames_anywhere),
        RIG_TEST(parameters_are_granted_and_kept),
        RIG_TEST(the_volume_is_reported_at_once_and_at_every_request),
        RIG_TEST(each_xrun_is_reported_once),
        RIG_TEST(closing_plays_what_is_queued),
        RIG_TEST(after_any_misuse_everything_fails),
        RIG_TEST(midi_and_controls_do_not_block_and_notice_the_end),
    };
    return run_in_rig(tests, COUNT(tests));
}
