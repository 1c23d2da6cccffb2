/* Thru ports, hardware ports, and control of the server by MIDI. */
#include "server/common.h"

#include "wire/port.h"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#define SEND(port, text) send_bytes(port, text, sizeof(text) - 1)
#define EXPECT(port, text) expect_bytes(port, text, sizeof(text) - 1)

static onda_port ports[4];
static size_t port_count;

static onda_port *open_port(const char *name)
{
    onda_port *port = &ports[port_count++];
    assert_ok(onda_port_open(port, name, ONDA_WIRE_MIDI, &error));
    return port;
}

static int close_ports(void **state)
{
    while (port_count > 0) {
        onda_port_close(&ports[--port_count]);
    }
    return clear_rig(state);
}

static void send_bytes(onda_port *port, const char *bytes, size_t count)
{
    sync_with_server();
    assert_int_equal(onda_port_write(port, bytes, count), count);
    sync_with_server();
}

static size_t take_all(onda_port *port, char *bytes, size_t capacity)
{
    size_t count = 0;
    sync_with_server();
    for (size_t got = 1; got > 0; count += got) {
        got = onda_port_read(port, bytes + count, capacity - count);
    }
    return count;
}

static void expect_bytes(onda_port *port, const char *wanted, size_t count)
{
    char got[256];
    assert_int_equal(take_all(port, got, sizeof got), count);
    assert_memory_equal(got, wanted, count);
}

static void a_thru_port_relays_whole_messages_to_the_others(void **state)
{
    (void)state;
    start_server("-f null");
    onda_port *first = open_port("midithru/3");
    onda_port *second = open_port("midithru/3");
    onda_port *listener = open_port("midithru/3");
    onda_port *elsewhere = open_port("midithru/4");
    SEND(first, "\x05\x90\x3c");
    SEND(second, "\xc1\x07\x08\xf0\x01");
    SEND(first, "\xfe\x40\x3e\xf8\x41");
    SEND(second, "\x02\xf7\x09\xf6");
    EXPECT(listener, "\xc1\x07\xc1\x08\x90\x3c\x40\xf8\x90\x3e\x41\xf0\x01\x02\xf7\xf6");
    EXPECT(second, "\x90\x3c\x40\xf8\x90\x3e\x41");
    EXPECT(elsewhere, "");
}

static void a_receiver_that_stalls_costs_the_others_nothing(void **state)
{
    (void)state;
    const size_t total = 900000;
    start_server("-f null");
    onda_port *sender = open_port("midithru/0");
    onda_port *listener = open_port("midithru/0");
    open_port("midithru/0");
    uint8_t *bytes = allocate(2, total);
    for (size_t i = 0; i < total; i++) {
        bytes[i] = (uint8_t)(i % 1000 == 0 ? 0xf0 : (i % 1000 == 999 ? 0xf7 : i % 127));
    }
    for (size_t sent = 0, got = 0, turns = 0; got < total; turns++) {
        struct pollfd both[] = {onda_port_pollfd(sender, sent < total ? POLLOUT : 0),
                                onda_port_pollfd(listener, POLLIN)};
        require(turns < total && poll(both, 2, timeout_ms()) > 0, "%zu sent, %zu got", sent, got);
        onda_port_update(sender);
        sent += onda_port_write(sender, bytes + sent, total - sent);
        got += onda_port_read(listener, bytes + total + got, total - got);
    }
    assert_memory_equal(bytes, bytes + total, total);
    free(bytes);
}

/* A pseudo-terminal takes the place of a MIDI port. */
static void a_hardware_port_is_shared_and_has_a_fallback(void **state)
{
    (void)state;
    int cable = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios settings;
    require(cable >= 0 && !unlockpt(cable) && !tcgetattr(cable, &settings), "there is no terminal");
    cfmakeraw(&settings);
    assert_int_equal(tcsetattr(cable, TCSANOW, &settings), 0);
    char flags[80];
    snprintf(flags, sizeof flags, "-f null -q rmidi/%s -Q rmidi//missing", ptsname(cable));
    start_server(flags);
    onda_port *first = open_port("midi/0");
    onda_port *second = open_port("midi/0");
    char got[3];
    SEND(first, "\x90\x3c\x40");
    assert_int_equal(read(cable, got, sizeof got), 3);
    assert_memory_equal(got, "\x90\x3c\x40", 3);
    assert_int_equal(write(cable, "\xc0\x01", 2), 2);
    onda_port_update(second);
    struct pollfd interest = onda_port_pollfd(second, POLLIN);
    assert_int_equal(poll(&interest, 1, timeout_ms()), 1);
    EXPECT(second, "\xc0\x01");
    EXPECT(first, "\xc0\x01");
    close(cable);
    wait_for_log("its MIDI port has gone");
}

static void volumes_are_set_and_reported(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_port *fader = open_port("snd/0");
    onda_device *stream = start_player("snd/0");
    EXPECT(fader, "\xf0\x7d\x7f\x23\x01\0\0serverm0\0\0\xf7\xb0\x07\x7f");
    SEND(fader, "\xb0\x07\x6d");
    assert_int_equal(play_level(card, &stream, 1, 8000).left, 4000);
    assert_near(onda_device_info(stream)->volume, 0.5, 0);
    SEND(fader, "\xf0\x7f\x7f\x04\x01\0\x5b\xf7");
    assert_int_equal(play_level(card, &stream, 1, 8000).left, 1000);
    assert_ok(onda_device_set_volume(stream, 0, &error));
    EXPECT(fader, "\xb0\x07\0");
    SEND(fader, "\xf0\x7d\x7f\x23\x02\xf7");
    EXPECT(fader, "\xf0\x7f\x7f\x04\x01\0\x5b\xf7\xf0\x7d\x7f\x23\x01\0\0serverm0\0\0\xf7\xb0\x07\0"
                  "\xf0\x7d\x7f\x23\x03\xf7");
}

static void the_transport_starts_streams_together_and_tells_the_time(void **state)
{
    (void)state;
    hardware *card =
        serve_card("-f socket/card -s default -t slave -c 0:0 -s left -c 1:1 -s right");
    onda_device *left = start_player("snd/left");
    onda_device *right = start_player("snd/right");
    assert_int_equal(onda_device_info(left)->parameters->xrun_policy, ONDA_XRUN_KEEP_TIME);
    onda_port *sequencer = open_port("snd/left");
    assert_true(is_silent(play_level(card, &left, 1, 500)));
    SEND(sequencer, "\xf0\x7f\x7f\x06\x44\x06\x01\x21\x02\x13\x04\0\xf7");
    EXPECT(sequencer, "\xf0\x7f\x7f\x01\x01\x21\x02\x13\x04\xf7");
    SEND(sequencer, "\xf0\x7f\x7f\x06\x02\xf7");
    assert_true(is_silent(play_level(card, &left, 1, 500)));
    play_level(card, (onda_device *[]){left, right}, 2, 500);
    frame first = card->played[first_sound(card)];
    assert_true(first.left == 500 && first.right == 500);
    /* MIDI time code sends a quarter frame at the start, and one for each block played since. */
    char got[256];
    size_t blocks = (frames_played(card) - first_sound(card)) / BLOCK;
    assert_int_equal(take_all(sequencer, got, sizeof got), 10 + 2 * (blocks + 1));
    assert_memory_equal(
        got + 10, "\xf1\x04\xf1\x10\xf1\x23\xf1\x31\xf1\x42\xf1\x50\xf1\x61\xf1\x72\xf1\x06", 18);
    SEND(sequencer, "\xf0\x7f\x7f\x06\x01\xf7");
    assert_int_equal(play_level(card, &left, 1, 500).left, 500);
    EXPECT(sequencer, "");
}

#define TEST(test) cmocka_unit_test_teardown(test, close_ports)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_thru_port_relays_whole_messages_to_the_others),
        TEST(a_receiver_that_stalls_costs_the_others_nothing),
        TEST(a_hardware_port_is_shared_and_has_a_fallback),
        TEST(volumes_are_set_and_reported),
        TEST(the_transport_starts_streams_together_and_tells_the_time),
    };
    return run_in_rig(tests, COUNT(tests));
}
