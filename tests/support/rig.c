/* The rig's processes and connections. */
#include "support/rig.h"

#include "support/unix/process.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_TRACKED 600
#define POLL_INTERVAL_MS 10

static char folder[64];
static pid_t processes[MAX_TRACKED];
static onda_wire *wires[MAX_TRACKED];
static onda_device *streams[MAX_TRACKED];
static size_t process_count, wire_count, stream_count;
static pid_t server;
static onda_wire *barrier;
static int unit;
static int unit_lock = -1;

int timeout_ms(void)
{
    const char *text = getenv("ONDA_TEST_TIMEOUT_MS");
    return text ? (int)strtol(text, NULL, 10) : 60000;
}

static int set_path(const char *variable, const char *prefix, const char *name)
{
    char value[128];
    snprintf(value, sizeof value, "%s%s%s", prefix, folder, name);
    return setenv(variable, value, 1);
}

static int enter_rig(void **state)
{
    const char *const unwanted[] = {"AUDIODEVICE", "AUDIOPLAYDEVICE", "AUDIORECDEVICE",
                                    "MIDIDEVICE",  "AUDIODEV",        "AUDIODRIVER",
                                    "DISPLAY",     "SNDIO_DEBUG"};
    for (size_t i = 0; i < COUNT(unwanted); i++) {
        unsetenv(unwanted[i]);
    }
    if (enter_scratch_folder(state) || !getcwd(folder, sizeof folder)) {
        return 1;
    }
    write_file("alsa.conf", "\n", 1);
    return set_path("HOME", "", "") || set_path("XDG_RUNTIME_DIR", "", "") ||
           set_path("XDG_CONFIG_HOME", "", "") || set_path("ONDA_SOCKET_FOLDER", "", "/sockets") ||
           set_path("PULSE_SERVER", "unix:", "/pulse.socket") ||
           set_path("ALSA_CONFIG_PATH", "", "/alsa.conf") ||
           set_path("DBUS_SESSION_BUS_ADDRESS", "unix:path=", "/no-bus") ||
           set_path("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=", "/no-bus");
}

int run_in_rig(const struct CMUnitTest *tests, size_t count)
{
    void *scratch = NULL; /* As a cmocka group's state, it would replace each test's own. */
    int failed = enter_rig(&scratch) || _cmocka_run_group_tests("tests", tests, count, NULL, NULL);
    return leave_scratch_folder(&scratch) || failed;
}

pid_t spawn(const char *output, const char *errors, const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    require(process_count < COUNT(processes), "too many processes");
    pid_t child = start_command(line, output, errors);
    processes[process_count++] = child;
    return child;
}

int wait_for_exit(pid_t process)
{
    int status = 0;
    for (int waited = 0; waitpid(process, &status, WNOHANG) == 0; waited += POLL_INTERVAL_MS) {
        if (waited >= timeout_ms()) {
            kill(process, SIGKILL);
        }
        poll(NULL, 0, POLL_INTERVAL_MS);
    }
    for (size_t i = 0; i < process_count; i++) {
        processes[i] = processes[i] == process ? 0 : processes[i];
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int clear_rig(void **state)
{
    (void)state;
    while (stream_count > 0) {
        onda_device_close(streams[--stream_count]);
    }
    while (wire_count > 0) {
        close(wires[--wire_count]->descriptor);
        free(wires[wire_count]);
    }
    int failed = 0;
    while (process_count > 0) {
        pid_t process = processes[--process_count];
        if (process > 0 && kill(process, SIGTERM) == 0 && wait_for_exit(process) != 0 &&
            process == server) {
            char *log = read_file("log", NULL);
            fputs(log, stderr);
            free(log);
            failed = 1;
        }
    }
    unplug_all();
    if (unit > 0) { /* sndiod drops the privilege that it needs to remove its socket. */
        struct sockaddr_un address;
        onda_wire_address(&address, geteuid() == 0, unit);
        unlink(address.sun_path);
        close(unit_lock);
    }
    unit = server = 0;
    barrier = NULL;
    return failed || unsetenv("AUDIODEVICE") || set_path("ONDA_SOCKET_FOLDER", "", "/sockets");
}

/* Returns a socket bound to the address, or -1. */
static int try_to_bind(const void *address, socklen_t size)
{
    int family = ((const struct sockaddr *)address)->sa_family;
    int held = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(held, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(held, address, size) != 0) {
        close(held);
        return -1;
    }
    return held;
}

static bool is_unused(int number)
{
    struct sockaddr_un own;
    struct sockaddr_un shared;
    struct sockaddr_in port = {.sin_family = AF_INET,
                               .sin_port = htons((uint16_t)(ONDA_WIRE_PORT + number)),
                               .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    onda_wire_address(&own, false, number);
    onda_wire_address(&shared, true, number);
    int held = try_to_bind(&port, sizeof port);
    return held >= 0 && close(held) == 0 && access(own.sun_path, F_OK) != 0 &&
           access(shared.sun_path, F_OK) != 0;
}

int claim_unit(void)
{
    unsetenv("ONDA_SOCKET_FOLDER");
    for (unit = ONDA_WIRE_NUMBERS - 1; unit > 0; unit--) {
        struct sockaddr_un lock = {.sun_family = AF_UNIX}; /* An abstract address leaves no file. */
        snprintf(lock.sun_path + 1, sizeof lock.sun_path - 1, "onda-test-unit-%d", unit);
        unit_lock = try_to_bind(&lock, sizeof lock);
        if (unit_lock >= 0 && is_unused(unit)) {
            char name[32];
            snprintf(name, sizeof name, "snd,%d/default", unit);
            setenv("AUDIODEVICE", name, 1);
            return unit;
        }
        if (unit_lock >= 0) {
            close(unit_lock);
        }
    }
    fail_at(__FILE__, __LINE__, "no sndio unit is free");
}

pid_t start_server(const char *flags)
{
    unlink("log");
    server = spawn(NULL, "log", "ondad -dd -U %d -z %d %s", unit, BLOCK, flags);
    wait_for_log("listening on");
    return server;
}

static onda_wire *new_wire(void)
{
    require(wire_count < MAX_TRACKED, "too many connections");
    return wires[wire_count++] = allocate(1, sizeof(onda_wire));
}

onda_wire *connect_raw(void)
{
    onda_wire *wire = new_wire();
    struct sockaddr_un address;
    onda_wire_address(&address, geteuid() == 0, unit);
    wire->descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(connect(wire->descriptor, (struct sockaddr *)&address, sizeof address), 0);
    return wire;
}

onda_wire *connect_as(const char *name, int mode)
{
    onda_wire *wire = new_wire();
    onda_error error;
    assert_ok(onda_wire_connect(wire, name, mode, &error));
    return wire;
}

bool next_message(onda_wire *wire, onda_message *message)
{
    for (;;) {
        size_t count = 0;
        onda_wire_payload(wire, &count);
        onda_wire_take_payload(wire, count);
        if (onda_wire_take(wire, message)) {
            return true;
        }
        if (!onda_wire_wait(wire, timeout_ms())) {
            require(wire->ended || wire->broken, "the server says nothing");
            return false;
        }
    }
}

void assert_dropped(onda_wire *wire)
{
    onda_message message;
    for (int count = 0; next_message(wire, &message); count++) {
        require(count < 1000, "the server goes on");
    }
}

/* Each reply takes one turn of the server's loop, in which the server reads once from every
 * client. */
void sync_with_server(void)
{
    char name[32];
    snprintf(name, sizeof name, "snd,%d/0", unit);
    barrier = barrier ? barrier : connect_as(name, ONDA_WIRE_CONTROL_READ);
    for (int turn = 0; turn < 3; turn++) {
        onda_message message = {.command = ONDA_WIRE_CTLSUB, .address = 1};
        onda_wire_put(barrier, &message);
        while (message.command != ONDA_WIRE_CTLSYNC) {
            require(next_message(barrier, &message), "the server has gone");
        }
        onda_wire_put(barrier, &(onda_message){.command = ONDA_WIRE_CTLSUB});
    }
}

onda_device *start_stream(const char *name, unsigned mode, onda_device_parameters parameters,
                          const onda_device_options *options)
{
    onda_error error;
    onda_device **stream = &streams[stream_count++];
    assert_ok(onda_device_open(stream, name, mode | ONDA_NONBLOCKING, options, &error));
    parameters.size = sizeof parameters;
    parameters.format = parameters.format ? parameters.format : ONDA_S16;
    parameters.rate = parameters.rate ? parameters.rate : 48000;
    parameters.block_frames = parameters.rate / 100;
    if (parameters.buffer_frames == 0) {
        parameters.buffer_frames = 4 * parameters.block_frames;
    }
    assert_ok(onda_device_configure(*stream, &parameters, &error));
    assert_ok(onda_device_start(*stream, &error));
    return *stream;
}

void end_stream(onda_device *stream)
{
    for (size_t i = 0; i < stream_count; i++) {
        streams[i] = streams[i] == stream ? NULL : streams[i];
    }
    onda_device_close(stream);
}
