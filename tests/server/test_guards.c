/* A client that misbehaves does not affect the others. */
#include "server/common.h"

#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#define MAX_CLIENTS 256
#define COMMAND(name, number)                                                                      \
    {                                                                                              \
        .command = ONDA_WIRE_##name, .value = (number)                                             \
    }

static void send_all(onda_wire *wire, const onda_message *messages, size_t count)
{
    for (size_t i = 0; i < count && messages[i].command != ONDA_WIRE_ACK; i++) {
        onda_wire_put(wire, &messages[i]);
        onda_wire_send(wire);
        sync_with_server();
    }
}

static void each_violation_drops_only_its_client(void **state)
{
    (void)state;
    const onda_wire_parameters none = onda_wire_no_parameters();
    onda_message bits = {ONDA_WIRE_SETPAR, .parameters = none};
    onda_message policy = bits;
    bits.parameters.encoding.bits = 33;
    policy.parameters.xrun_policy = 3;
    const struct {
        int mode;
        onda_message messages[2];
    } cases[] = {
        {ONDA_WIRE_PLAY, {{.command = 8}}},
        {ONDA_WIRE_PLAY, {COMMAND(DATA, 8)}},
        {ONDA_WIRE_PLAY, {COMMAND(STOP, 1)}},
        {ONDA_WIRE_PLAY, {COMMAND(SETVOL, 128)}},
        {ONDA_WIRE_PLAY, {COMMAND(AUTH, 0)}},
        {ONDA_WIRE_PLAY, {COMMAND(CTLSUB, 0)}},
        {ONDA_WIRE_PLAY, {bits}},
        {ONDA_WIRE_PLAY, {policy}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(START, 0)}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(GETPAR, 0)}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(DATA, 0)}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(DATA, 7)}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(DATA, -8)}},
        {ONDA_WIRE_PLAY, {COMMAND(START, 0), COMMAND(DATA, 8 * (BLOCK + 1))}},
        {ONDA_WIRE_RECORD, {COMMAND(START, 0), COMMAND(DATA, 8)}},
        {ONDA_WIRE_MIDI_OUT, {COMMAND(DATA, 1563)}},
        {ONDA_WIRE_MIDI_IN, {COMMAND(DATA, 1)}},
        {ONDA_WIRE_MIDI, {COMMAND(START, 0)}},
        {ONDA_WIRE_CONTROL_READ, {COMMAND(CTLSET, 1)}},
        {ONDA_WIRE_CONTROL, {COMMAND(CTLSET, 128)}},
        {ONDA_WIRE_CONTROL, {{ONDA_WIRE_CTLSET, .address = 65535}}},
    };
    hardware *card = serve_card("-f socket/card");
    onda_device *stream = start_player("snd/0");
    for (size_t i = 0; i < COUNT(cases); i++) {
        onda_wire *wire = connect_as("snd/0", cases[i].mode);
        send_all(wire, cases[i].messages, COUNT(cases[i].messages));
        assert_dropped(wire);
        play_numbered(card, stream, 1);
    }
    assert_unbroken(card);
}

static void a_bad_handshake_is_refused(void **state)
{
    (void)state;
    const onda_wire_hello bad[] = {{1, 6, 0, 0, "default", "a"},    {0, 7, 0, 0, "default", "a"},
                                   {5, 7, 0, 0, "default", "a"},    {1, 7, 1, 0, "default", "a"},
                                   {1, 7, 16, 0, "", "a"},          {1, 7, 255, 0, "", "a"},
                                   {4, 7, 48, 0, "", "a"},          {4, 7, 9, 0, "default", "a"},
                                   {0x101, 7, 0, 0, "default", "a"}};
    start_server("-f null");
    for (size_t i = 0; i <= COUNT(bad); i++) {
        onda_wire *wire = connect_raw();
        onda_message message = {ONDA_WIRE_HELLO, .hello = {1, 7, 0, 0, "default", "a"}};
        if (i < COUNT(bad)) {
            onda_wire_put_number(wire, ONDA_WIRE_AUTH, 0);
            message.hello = bad[i];
        }
        onda_wire_put(wire, &message);
        assert_false(next_message(wire, &message));
    }
}

static void flood(onda_wire *wire, const onda_message *messages, size_t count)
{
    for (int round = 0; round < 40; round++) {
        while (onda_wire_space(wire) > 0) {
            for (size_t i = 0; i < count; i++) {
                onda_wire_put(wire, &messages[i]);
            }
        }
        onda_wire_send(wire);
    }
}

static void stalls_deaths_and_floods_cost_others_no_frame(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_device *stream = start_player("snd/0");
    onda_wire *deaf = connect_as("snd/0", ONDA_WIRE_RECORD);
    onda_wire *dying = connect_as("snd/0", ONDA_WIRE_PLAY);
    onda_wire *asking = connect_as("snd/0", ONDA_WIRE_PLAY);
    onda_wire *restless = connect_as("snd/0", ONDA_WIRE_PLAY);
    onda_wire *watching = connect_as("snd/0", ONDA_WIRE_CONTROL);
    send_all(deaf, &(onda_message)COMMAND(START, 0), 1);
    send_all(dying, (onda_message[]){COMMAND(START, 0), COMMAND(DATA, 800)}, 2);
    onda_message odd_rate = {ONDA_WIRE_SETPAR, .parameters = onda_wire_no_parameters()};
    odd_rate.parameters.rate = 44101;
    for (int block = 0; block < 100; block++) {
        flood(asking, &(onda_message)COMMAND(GETPAR, 0), 1);
        flood(restless, (onda_message[]){odd_rate, COMMAND(START, 0), COMMAND(STOP, 0)}, 3);
        flood(watching, (onda_message[]){{ONDA_WIRE_CTLSUB, .address = 1}, COMMAND(CTLSUB, 0)}, 2);
        if (block == 10) {
            shutdown(dying->descriptor, SHUT_RDWR);
        }
        play_numbered(card, stream, 1);
    }
    assert_unbroken(card);
}

static void silent_connections_are_bounded_in_number_and_time(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    onda_wire *first = connect_raw();
    onda_wire *last = NULL;
    for (int i = 0; i < MAX_CLIENTS; i++) {
        last = connect_raw();
    }
    play_numbered(card, start_player("snd/0"), 6);
    assert_unbroken(card);
    assert_dropped(first);
    assert_dropped(last);
    wait_for_log("did not finish the handshake");
}

static double processor_seconds(pid_t process)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    assert_true(clock_getcpuclockid(process, &clock) == 0 && clock_gettime(clock, &used) == 0);
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

static void out_of_descriptors_it_rests_and_then_recovers(void **state)
{
    (void)state;
    pid_t server = start_server("-f null");
    struct rlimit usual;
    assert_int_equal(prlimit(server, RLIMIT_NOFILE, NULL, &usual), 0);
    assert_int_equal(prlimit(server, RLIMIT_NOFILE, &(struct rlimit){4, usual.rlim_max}, NULL), 0);
    connect_raw();
    wait_for_log("new clients have to wait");
    double before = processor_seconds(server);
    poll(NULL, 0, 1000);
    assert_true(processor_seconds(server) - before < 0.04);
    assert_int_equal(prlimit(server, RLIMIT_NOFILE, &usual, NULL), 0);
    start_player("snd/0");
    assert_int_equal(count_in_file("log", "have to wait"), 1);
}

static void a_stream_gets_no_more_than_its_share_of_memory(void **state)
{
    (void)state;
    start_server("-f null");
    onda_device_parameters greedy = {
        .format = ONDA_S32, .rate = 192000, .play_channels = 64, .buffer_frames = INT32_MAX};
    onda_device *stream = start_stream("snd/0", ONDA_PLAY, greedy, NULL);
    assert_in_range(onda_device_info(stream)->parameters->buffer_frames * 64 * 4, 1, 2 << 20);
}

/* This uses TCP, because root is always admitted on the local socket. */
static void one_cookie_holds_the_server_at_a_time(void **state)
{
    (void)state;
    char name[40];
    snprintf(name, sizeof name, "snd@127.0.0.1,%d/0", claim_unit());
    start_server("-L 127.0.0.1 -f null");
    onda_device *first = start_player(name);
    onda_device *second = start_player(name);
    onda_device *stranger = NULL;
    assert_int_equal(unlink(".sndio/cookie"), 0);
    end_stream(first);
    assert_fails(onda_device_open(&stranger, name, ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "refused");
    wait_for_log("another cookie");
    end_stream(second);
    start_player(name);
}

static void there_is_no_tcp_unless_asked_for(void **state)
{
    (void)state;
    char name[40];
    snprintf(name, sizeof name, "snd@127.0.0.1,%d/0", claim_unit());
    start_server("-f null");
    onda_device *device = NULL;
    assert_fails(onda_device_open(&device, name, ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "cannot reach");
}

static void a_name_stays_text(void **state)
{
    (void)state;
    start_server("-f null");
    onda_wire *wire = connect_raw();
    onda_message hello = {ONDA_WIRE_HELLO, .hello = {1, 7, 0, 0, "default", ""}};
    memcpy(hello.hello.program, "A\n%s\x1b[\x9b%nZyx", sizeof hello.hello.program);
    send_all(wire, (onda_message[]){COMMAND(AUTH, 0), hello, {.command = 8}}, 3);
    wait_for_log("dropped 'A?%s?[?%nZy'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(each_violation_drops_only_its_client),
        RIG_TEST(a_bad_handshake_is_refused),
        RIG_TEST(stalls_deaths_and_floods_cost_others_no_frame),
        RIG_TEST(silent_connections_are_bounded_in_number_and_time),
        RIG_TEST(out_of_descriptors_it_rests_and_then_recovers),
        RIG_TEST(a_stream_gets_no_more_than_its_share_of_memory),
        RIG_TEST(one_cookie_holds_the_server_at_a_time),
        RIG_TEST(there_is_no_tcp_unless_asked_for),
        RIG_TEST(a_name_stays_text),
    };
    return run_in_rig(tests, COUNT(tests));
}
