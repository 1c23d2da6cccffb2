/* Runs ondad within this process, so that its allocations can be counted. */
#include "support/rig.h"

#include "arguments.h"
#include "server.h"

#include <sys/socket.h>
#include <unistd.h>

static void the_cycle_does_not_allocate(void **state)
{
    (void)state;
    hardware *outside = plug_in("card");
    char words[][32] = {"ondad", "-z", "480", "-f", "socket/card", "-E", "bass 3 limiter"};
    char *argv[COUNT(words) + 1] = {0};
    for (size_t i = 0; i < COUNT(words); i++) {
        argv[i] = words[i];
    }
    ondad_server *host = allocate(1, sizeof *host);
    onda_wire *wire = allocate(1, sizeof *wire);
    int ends[2];
    assert_true(parse_arguments(host, COUNT(words), argv) && server_open(host));
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    server_add_client(host, ends[0]);
    wire->descriptor = ends[1];
    onda_message setting = {ONDA_WIRE_SETPAR, .parameters = onda_wire_no_parameters()};
    setting.parameters.rate = 44100;
    onda_wire_put_number(wire, ONDA_WIRE_AUTH, 0);
    onda_wire_put(wire, &(onda_message){ONDA_WIRE_HELLO, .hello = {3, 7, 0, 0, "default", "test"}});
    onda_wire_put(wire, &setting);
    onda_wire_put_number(wire, ONDA_WIRE_START, 0);
    onda_wire_send(wire);
    server_run_once(host, false, NULL);
    server_run_once(host, false, NULL);
    const ondad_stream *own = &host->clients[0]->stream;
    size_t before = allocation_count();
    for (int block = 0; block < 20; block++) {
        memset(onda_wire_put_data(wire, 441 * 8), 1, 441 * 8);
        onda_wire_send(wire);
        advance_clock(outside, BLOCK);
        server_run_once(host, false, NULL);
    }
    assert_int_equal(allocation_count(), before);
    assert_true(host->client_count == 1 && own->sent >= 10 * 441 && receive_played(outside));
    assert_true(first_sound(outside) < frames_played(outside));
    server_close(host);
    close(ends[1]);
    free(wire);
    free(host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {RIG_TEST(the_cycle_does_not_allocate)};
    return run_in_rig(tests, COUNT(tests));
}
