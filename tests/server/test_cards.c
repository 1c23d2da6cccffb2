/* ondad's flags, and devices that come and go. */
#include "server/common.h"

#include <sys/socket.h>

static onda_wire_parameters negotiate(onda_wire *wire, int rate, int buffer_frames)
{
    onda_message message = {ONDA_WIRE_SETPAR, .parameters = onda_wire_no_parameters()};
    message.parameters.rate = rate;
    message.parameters.buffer_frames = buffer_frames;
    onda_wire_put(wire, &message);
    onda_wire_put_number(wire, ONDA_WIRE_GETPAR, 0);
    assert_true(next_message(wire, &message));
    assert_int_equal(message.command, ONDA_WIRE_GETPAR);
    return message.parameters;
}

static void each_device_has_the_flags_before_it(void **state)
{
    (void)state;
    start_server("-b 1920 -f null -r 8000 -z 100 -b 300 -e s24le3 -f loop -c 0:5 -s wide -w on");
    wait_for_log("-w has no effect");
    onda_wire *wire = connect_as("snd/0", ONDA_WIRE_PLAY);
    const onda_wire_parameters initial = {
        {24, 4, 1, ONDA_LITTLE_ENDIAN == 0, 0}, 1, 0, 2 + 4, -1, 48000, 3840, 480, 1920};
    onda_wire_parameters got = negotiate(wire, -1, -1);
    assert_memory_equal(&got, &initial, sizeof got);
    assert_int_equal(negotiate(wire, -1, 1199).buffer_frames, 960);
    assert_int_equal(negotiate(wire, -1, 0).buffer_frames, 480);
    assert_int_equal(negotiate(wire, -1, INT32_MAX).buffer_frames <= 101 * 480, 1);
    got = negotiate(wire, 1, -1);
    assert_true(got.rate == 4000 && got.block_frames == 40 && got.buffer_frames == 160);
    got = negotiate(connect_as("snd/wide", ONDA_WIRE_PLAY), -1, -1);
    assert_true(got.rate == 8000 && got.block_frames == 100 && got.total_frames == 600);
    wait_for_log("'loop': 8000 Hz, 24 bits, 6 channels out");
    onda_device *device = NULL;
    assert_fails(onda_device_open(&device, "snd/0.wide", ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "refused");
}

static void a_device_is_open_only_while_it_is_needed(void **state)
{
    (void)state;
    start_server("-f null -a on -f loop");
    wait_for_log("opened 'loop'");
    assert_int_equal(count_in_file("log", "null"), 0);
    end_stream(start_player("snd/0"));
    end_stream(start_player("snd/1"));
    wait_for_log("closed 'null'");
    sync_with_server();
    assert_int_equal(count_in_file("log", "closed 'loop'"), 0);
}

/* Asserts that playing continued on the second device, and lost only what the first had taken. */
static void assert_carries_on(const hardware *first, const hardware *second)
{
    size_t at = first_sound(second);
    assert_true(at + 4 * BLOCK < frames_played(second));
    size_t resumed = number_of(second->played[at]);
    assert_int_equal(resumed, number_of(last_played(first)) + 1 + 2 * BLOCK);
    assert_int_equal(number_of(last_played(second)), resumed + frames_played(second) - 1 - at);
}

static void streams_move_on_when_a_device_vanishes(void **state)
{
    (void)state;
    hardware *built_in = plug_in("card");
    hardware *preferred = plug_in("usb");
    start_server("-f socket/card -F socket/usb");
    onda_device *stream = start_player("snd/default");
    play_numbered(preferred, stream, 10);
    unplug(preferred);
    wait_for_log("lost the device: 'socket/usb'");
    play_numbered(built_in, stream, 10);
    assert_carries_on(preferred, built_in);
}

static void streams_wait_for_a_device_to_come_back(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_device *stream = start_player("snd/default");
    play_numbered(card, stream, 10);
    unplug(card);
    wait_for_log("lost the device");
    hardware *again = plug_in("card");
    play_numbered(again, stream, 10);
    assert_carries_on(card, again);
}

static void a_missing_device_is_refused_or_replaced(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card -F socket/missing");
    onda_device *device = NULL;
    assert_fails(onda_device_open(&device, "snd/1", ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "refused");
    wait_for_log("cannot open 'socket/missing'");
    play_numbered(card, start_player("snd/default"), 8);
    assert_unbroken(card);
}

static void a_stream_moves_to_a_device_of_another_rate(void **state)
{
    (void)state;
    hardware *card = serve_card("-r 44100 -z 441 -f null -z 480 -f socket/card");
    onda_device *stream = start_stream("snd/default", ONDA_PLAY | ONDA_RECORD,
                                       (onda_device_parameters){.rate = 44100}, NULL);
    feed_level(stream, 1000);
    onda_wire *controls = connect_as("snd/default", ONDA_WIRE_CONTROL);
    onda_wire_put(controls, &(onda_message){ONDA_WIRE_CTLSET, .address = 2, .value = 1});
    onda_wire_send(controls);
    wait_for_log("now uses 'socket/card'");
    assert_near(play_level(card, &stream, 1, 1000).left, 1000, 2);
}

static onda_wire *say_hello(onda_wire_hello hello)
{
    onda_wire *wire = connect_raw();
    onda_wire_put_number(wire, ONDA_WIRE_AUTH, 0);
    onda_wire_put(wire, &(onda_message){ONDA_WIRE_HELLO, .hello = hello});
    onda_wire_send(wire);
    return wire;
}

/* The slow device and port belong to a second server, which is stopped. */
static void a_device_or_port_that_is_slow_to_open_holds_up_no_other(void **state)
{
    (void)state;
    pid_t slow = spawn(NULL, "slow", "ondad -dd -U 1 -f null");
    wait_until(count_in_file("slow", "listening on") > 0);
    kill(slow, SIGSTOP);
    hardware *card = serve_card("-f socket/card -f snd,1/0 -q midithru,1/0");
    onda_device *stream = start_player("snd/0");
    onda_wire *waiting[] = {
        say_hello((onda_wire_hello){ONDA_WIRE_PLAY, 7, 1, 0, "default", "a"}),
        say_hello((onda_wire_hello){ONDA_WIRE_MIDI, 7, ONDA_WIRE_FIRST_PORT, 0, "", "b"})};
    play_numbered(card, stream, 6);
    /* A loop that waited would have got here only once the attempts had timed out. */
    size_t dropped = (size_t)count_in_file("log", "dropped");
    size_t timed_out = (size_t)count_in_file("log", "does not answer");
    kill(slow, SIGCONT);
    assert_unbroken(card);
    assert_true(dropped <= timed_out);
    for (size_t i = 0; i < COUNT(waiting); i++) {
        onda_message message;
        bool is_accepted = next_message(waiting[i], &message) && message.command == ONDA_WIRE_ACK;
        assert_true(is_accepted || count_in_file("log", "does not answer") > 0);
    }
}

static void a_hang_up_reopens_the_devices(void **state)
{
    (void)state;
    pid_t server = start_server("-a on -f null");
    wait_for_log("opened");
    kill(server, SIGHUP);
    wait_until(count_in_file("log", "opened") == 2);
}

static void without_d_it_goes_into_the_background(void **state)
{
    (void)state;
    assert_runs("ondad -f socket/card");
    hardware *card = plug_in("card");
    connect_as("snd/0", ONDA_WIRE_PLAY);
    advance_clock(card, 1);
    /* The daemon has a new process id, which the device's socket reveals. */
    struct ucred server = {0};
    getsockopt(card->connection, SOL_SOCKET, SO_PEERCRED, &server, &(socklen_t){sizeof server});
    assert_true(server.pid > 0 && kill(server.pid, SIGTERM) == 0);
    wait_until(file_size("sockets/sock0") < 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(each_device_has_the_flags_before_it),
        RIG_TEST(a_device_is_open_only_while_it_is_needed),
        RIG_TEST(streams_move_on_when_a_device_vanishes),
        RIG_TEST(streams_wait_for_a_device_to_come_back),
        RIG_TEST(a_missing_device_is_refused_or_replaced),
        RIG_TEST(a_stream_moves_to_a_device_of_another_rate),
        RIG_TEST(a_device_or_port_that_is_slow_to_open_holds_up_no_other),
        RIG_TEST(a_hang_up_reopens_the_devices),
        RIG_TEST(without_d_it_goes_into_the_background),
    };
    return run_in_rig(tests, COUNT(tests));
}
