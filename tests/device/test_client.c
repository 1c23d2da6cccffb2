/* Names, the search for a default, the cookie, and servers that misbehave. */
#include "support/rig.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static onda_error error;

static void assert_finds(const char *name, unsigned mode, const char *wanted)
{
    onda_device *device = NULL;
    assert_ok(onda_device_open(&device, name, mode, NULL, &error));
    assert_string_equal(onda_device_info(device)->name, wanted);
    onda_device_close(device);
}

static void the_environment_overrides_the_default(void **state)
{
    (void)state;
    start_server("-f null");
    assert_finds(NULL, ONDA_PLAY, "snd/default");
    setenv("AUDIODEVICE", "loop", 1);
    setenv("AUDIORECDEVICE", "null", 1);
    assert_finds("default", ONDA_PLAY, "loop");
    assert_finds(NULL, ONDA_RECORD, "null");
    assert_finds(NULL, ONDA_PLAY | ONDA_RECORD, "loop");
    assert_finds("snd/0", ONDA_PLAY, "snd/0");
    unsetenv("AUDIORECDEVICE");
}

static void bad_names_and_modes_are_refused_with_a_reason(void **state)
{
    (void)state;
    const char *const names[] = {"",           "hw:0",   "snd",    "snd/",   "snd/16",
                                 "snd,16/0",   "snd,/0", "snd/0x", "snd@/0", "snd/longer_than_11",
                                 "midithru/0", "null/x", "socket"};
    onda_device *device = NULL;
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_fails(onda_device_open(&device, names[i], ONDA_PLAY, NULL, &error),
                     ONDA_ERROR_ARGUMENT, names[i]);
        assert_null(device);
    }
    assert_fails(onda_device_open(&device, "null", 0, NULL, &error), ONDA_ERROR_ARGUMENT, "mode");
    assert_fails(onda_device_open(&device, "snd/0", ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "reach");
    start_server("-f null");
    assert_fails(onda_device_open(&device, "snd/other", ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "refused");
}

static void a_cookie_is_kept_unless_others_could_read_it(void **state)
{
    (void)state;
    start_server("-f null");
    assert_finds(NULL, ONDA_PLAY, "snd/default");
    assert_string_equal(command_output("stat -c %%a .sndio/cookie"), "600");
    assert_int_equal(file_size(".sndio/cookie"), 16);
    assert_runs("cp .sndio/cookie old");
    assert_finds(NULL, ONDA_PLAY, "snd/default");
    assert_runs("cmp old .sndio/cookie");
    assert_runs("chmod g+r .sndio/cookie");
    assert_finds(NULL, ONDA_PLAY, "snd/default");
    assert_int_equal(run_command("cmp old .sndio/cookie"), 1);
    assert_string_equal(command_output("stat -c %%a .sndio/cookie"), "600");
}

static void without_conversion_the_device_chooses_the_parameters(void **state)
{
    (void)state;
    plug_in("card");
    onda_device_parameters asked = {.format = ONDA_F32, .rate = 8000, .play_channels = 1};
    onda_device *stream = start_stream("socket/card", ONDA_PLAY | ONDA_NO_CONVERSION, asked, NULL);
    const onda_device_parameters *granted = onda_device_info(stream)->parameters;
    assert_int_equal(granted->format, ONDA_S16);
    assert_int_equal(granted->rate, 48000);
    assert_int_equal(granted->play_channels, 2);
    assert_int_equal(granted->record_channels, 0);
    onda_device_capabilities can = {0};
    assert_fails(onda_device_get_capabilities(stream, &can, &error), ONDA_ERROR_ARGUMENT, "size");
    can.size = sizeof can;
    assert_ok(onda_device_get_capabilities(stream, &can, &error));
    assert_true(can.formats[0] == ONDA_S16 && !can.formats[1] && can.rates[0] == 48000);
    assert_true(can.rate_range[1] == 0 && can.play_channels[0] == 2 && can.play_channels[1] == 2);
}

static void the_loop_records_what_it_plays(void **state)
{
    (void)state;
    onda_device *stream =
        start_stream("loop", ONDA_PLAY | ONDA_RECORD, (onda_device_parameters){0}, NULL);
    const onda_device_facts *info = onda_device_info(stream);
    for (int turns = 0; info->read < 10 * BLOCK; turns++) {
        struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
        frame block[BLOCK];
        size_t first = (size_t)info->read;
        size_t done = 0;
        feed_numbered(stream, SIZE_MAX);
        size_t count = onda_device_descriptors(stream, POLLIN, descriptors);
        assert_true(turns < 1000 && poll(descriptors, count, timeout_ms()) > 0);
        assert_ok(onda_device_read(stream, block, BLOCK, &done, &error));
        for (size_t i = 0; i < done; i++) {
            assert_int_equal(number_of(block[i]), first + i);
        }
    }
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    plug_in("card");
    onda_device_parameters asked = {.size = sizeof asked, .format = ONDA_F32, .rate = 44100};
    onda_status status = ONDA_ERROR_MEMORY;
    for (long index = 0; status != ONDA_OK; index++) {
        onda_device *device = NULL;
        assert_true(status == ONDA_ERROR_MEMORY && index < 500);
        fail_allocation(index);
        status = onda_device_open(&device, "null", ONDA_PLAY | ONDA_RECORD, NULL, &error);
        status = status != ONDA_OK ? status : onda_device_configure(device, &asked, &error);
        fail_allocation(-1);
        onda_device_close(device);
    }
}

typedef struct mock {
    int listener;
    onda_message script[4];
} mock;

/* A mock server. It answers the handshake and two requests for parameters, and after START sends
 * the messages of its script. */
static void *serve(void *user)
{
    const mock *self = user;
    onda_wire *wire = calloc(1, sizeof *wire);
    if (!wire) {
        return NULL;
    }
    wire->descriptor = accept(self->listener, NULL, NULL);
    for (onda_message message; onda_wire_wait(wire, timeout_ms());) {
        while (onda_wire_take(wire, &message)) {
            if (message.command == ONDA_WIRE_HELLO) {
                onda_wire_put_number(wire, ONDA_WIRE_ACK, 0);
            } else if (message.command == ONDA_WIRE_GETPAR) {
                onda_wire_put(wire, &self->script[0]);
            }
            for (size_t i = 1; message.command == ONDA_WIRE_START && i < COUNT(self->script); i++) {
                onda_wire_put(wire, &self->script[i]);
            }
        }
    }
    close(wire->descriptor);
    free(wire);
    return NULL;
}

static onda_status start_on(mock *server, unsigned mode)
{
    pthread_t thread;
    onda_device *device = NULL;
    assert_int_equal(pthread_create(&thread, NULL, serve, server), 0);
    onda_status status = onda_device_open(&device, "snd/0", mode, NULL, &error);
    status = status != ONDA_OK ? status : onda_device_start(device, &error);
    onda_device_close(device);
    pthread_join(thread, NULL);
    return status;
}

static void assert_server_is_refused(mock *server)
{
    assert_fails(start_on(server, ONDA_PLAY), ONDA_ERROR_IO, "broke the protocol");
}

static void nonsense_from_a_server_is_an_error(void **state)
{
    (void)state;
    const onda_message good = {.command = ONDA_WIRE_GETPAR,
                               .parameters = {{16, 2, 1, 1, 1}, 1, 0, 2, -1, 48000, 960, 480, 480}};
    const onda_message bad[] = {{.command = ONDA_WIRE_DATA, .value = 4},
                                {.command = ONDA_WIRE_FLOWCTL, .value = -1},
                                {.command = ONDA_WIRE_SETVOL, .value = 128},
                                {.command = ONDA_WIRE_STOP},
                                {.command = 99}};
    struct sockaddr_un address;
    mkdir("sockets", 0700);
    onda_wire_address(&address, false, 0);
    mock server = {socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), {good}};
    assert_int_equal(bind(server.listener, (struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(listen(server.listener, 1), 0);
    for (size_t i = 0; i < COUNT(bad); i++) {
        server.script[1] = bad[i];
        server.script[2] = server.script[3] = (onda_message){.command = ONDA_WIRE_MOVE};
        assert_server_is_refused(&server);
    }
    onda_wire_parameters *told = &server.script[0].parameters;
    int *const fields[] = {&told->encoding.bits, &told->encoding.bytes, &told->play_channels,
                           &told->rate,          &told->block_frames,   &told->total_frames};
    for (size_t i = 0; i < 2 * COUNT(fields); i++) {
        server.script[0] = good;
        server.script[1] = (onda_message){.command = ONDA_WIRE_FLOWCTL, .value = 480};
        *fields[i / 2] = i % 2 ? 0 : 0x7f7f7f7f;
        assert_server_is_refused(&server);
    }
    /* Flow-control credit cannot arrive from behind unread recorded audio, so the client must not
     * wait for it. */
    server.script[0] = good;
    told->record_channels = 2;
    server.script[1] = (onda_message){.command = ONDA_WIRE_DATA, .value = 1 << 30};
    assert_ok(start_on(&server, ONDA_PLAY | ONDA_RECORD));
    close(server.listener);
    unlink(address.sun_path);
}

static void a_server_that_dies_is_noticed(void **state)
{
    (void)state;
    plug_in("card");
    pid_t server = start_server("-f socket/card");
    onda_device *stream = start_stream("snd/0", ONDA_PLAY, (onda_device_parameters){0}, NULL);
    feed_numbered(stream, SIZE_MAX);
    kill(server, SIGKILL);
    wait_for_exit(server);
    assert_fails(onda_device_drain(stream, &error), ONDA_ERROR_IO, "closed the connection");
    /* The dead server's socket does not stop a new server from starting. */
    start_server("-f null");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_environment_overrides_the_default),
        RIG_TEST(bad_names_and_modes_are_refused_with_a_reason),
        RIG_TEST(a_cookie_is_kept_unless_others_could_read_it),
        RIG_TEST(without_conversion_the_device_chooses_the_parameters),
        RIG_TEST(the_loop_records_what_it_plays),
        RIG_TEST(any_allocation_may_fail),
        RIG_TEST(nonsense_from_a_server_is_an_error),
        RIG_TEST(a_server_that_dies_is_noticed),
    };
    return run_in_rig(tests, COUNT(tests));
}
