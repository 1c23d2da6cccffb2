/* Fuzzes ondad. An input is a series of records, each of which one of a few clients sends. A record
 * is a control byte, a length byte, and the data. The control byte holds the client's number, the
 * flags below, and in its top 3 bits the choice of HELLO message. */
#include "server.h"
#include "arguments.h"

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#define CLIENTS 4
#define TICK_BYTES (4 * 48)

enum {
    /* Send the data as it is. Otherwise it is the start of a message, and a new client first does
     * the handshake. */
    RAW = 4,
    TICK = 8,  /* Then advance the sound card by one block. */
    READS = 16 /* Then have the client read what it was sent. */
};

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

static char device[64];

static int listen_as_card(void)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "card-%d", (int)getpid());
    snprintf(device, sizeof device, "socket/%.40s", address.sun_path);
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    if (bind(listener, (struct sockaddr *)&address, sizeof address) != 0 || listen(listener, 8)) {
        abort();
    }
    return listener;
}

static void drain(int descriptor)
{
    static uint8_t sink[1 << 18];
    recv(descriptor, sink, sizeof sink, MSG_DONTWAIT);
}

static void send_message(int descriptor, const uint8_t *record, size_t length)
{
    uint8_t message[ONDA_WIRE_MESSAGE_BYTES + UINT8_MAX];
    memset(message, 0xff, sizeof message);
    memset(message, 0, 3);
    message[3] = length > 0 ? record[0] % (ONDA_WIRE_XRUN + 1) : ONDA_WIRE_START;
    size_t size = ONDA_WIRE_MESSAGE_BYTES;
    if (length > 1 && message[3] == ONDA_WIRE_DATA) {
        onda_message_encode(message, &(onda_message){ONDA_WIRE_DATA, .value = (int)length - 1});
        memcpy(message + size, record + 1, length - 1);
        size += length - 1;
    } else if (length > 1) {
        memcpy(message + 8, record + 1, length - 1);
    }
    send(descriptor, message, size, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static int connect_client(ondad_server *host, uint8_t control)
{
    static const onda_wire_hello hellos[] = {
        {1, 7, 0, 0, "default", "a"},   {3, 7, 255, 0, "default", "a"},
        {3, 7, 255, 0, "mon", "b"},     {2, 7, 255, 0, "default", "c"},
        {12, 7, 255, 0, "mon", "d"},    {12, 7, 16, 0, "", "e"},
        {0x300, 7, 255, 0, "mon", "f"}, {0x300, 7, 255, 0, "default", "g"}};
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) {
        abort();
    }
    server_add_client(host, ends[0]);
    if (!(control & RAW)) {
        uint8_t both[2][ONDA_WIRE_MESSAGE_BYTES];
        onda_message_encode(both[0], &(onda_message){.command = ONDA_WIRE_AUTH});
        onda_message_encode(both[1],
                            &(onda_message){ONDA_WIRE_HELLO, .hello = hellos[control >> 5]});
        send(ends[1], both, sizeof both, MSG_NOSIGNAL);
        server_run_once(host, false, NULL);
    }
    return ends[1];
}

static void tick(int listener, int *connection)
{
    static const uint8_t block[TICK_BYTES] = {1, 2, 3};
    for (int next = 0; (next = accept(listener, NULL, NULL)) >= 0; *connection = next) {
        close(*connection);
    }
    drain(*connection);
    send(*connection, block, sizeof block, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static ondad_server *make_server(void)
{
    static char words[][16] = {"ondad", "-z",       "48",   "-f",    "",       "-s",  "default",
                               "-m",    "play,mon", "-t",   "slave", "-s",     "mon", "-r",
                               "8000",  "-F",       "null", "-q",    "rmidi//"};
    char *argv[COUNT(words) + 1] = {0};
    for (size_t i = 0; i < COUNT(words); i++) {
        argv[i] = words[i][0] ? words[i] : device;
    }
    ondad_server *host = calloc(1, sizeof *host);
    if (!host || !parse_arguments(host, COUNT(words), argv) || !server_open(host)) {
        abort();
    }
    return host;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    int listener = listen_as_card();
    int connection = -1;
    int clients[CLIENTS] = {-1, -1, -1, -1};
    ondad_server *host = make_server();
    for (size_t at = 0, length = 0; at + 2 <= count; at += 2 + length) {
        uint8_t control = bytes[at];
        int *client_socket = &clients[control % CLIENTS];
        length = min_size(bytes[at + 1], count - at - 2);
        *client_socket = *client_socket < 0 ? connect_client(host, control) : *client_socket;
        if (control & RAW) {
            send(*client_socket, bytes + at + 2, length, MSG_DONTWAIT | MSG_NOSIGNAL);
        } else {
            send_message(*client_socket, bytes + at + 2, length);
        }
        if (control & TICK) {
            tick(listener, &connection);
        }
        server_run_once(host, false, NULL);
        if (control & READS) {
            drain(*client_socket);
        }
    }
    server_close(host);
    free(host);
    for (int i = 0; i < CLIENTS; i++) {
        close(clients[i]);
    }
    close(connection);
    close(listener);
    unlink(device + strlen("socket/"));
    return 0;
}
