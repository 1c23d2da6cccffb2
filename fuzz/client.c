/* Fuzzes the clients of sndio's protocol. An input's first byte chooses the kind of handle. The
 * rest is what the server sends, as records that begin with a length byte. A record overwrites the
 * start of a valid message, so that most inputs are nearly valid. If the length's top bit is set,
 * the record is sent as raw bytes instead. */
#include "connect.h"

#include <sndio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define STEPS 16

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);
// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name for it.
int __wrap_connect(int descriptor, const void *address, socklen_t size);

static uint8_t script[65536];
static size_t script_bytes;
static int server_end;

/* Replaces connect, so that no real server is reached. The descriptor becomes one end of a socket
 * pair, whose other end has already sent the whole script. */
int __wrap_connect(int descriptor, const void *address, socklen_t size)
{
    (void)address, (void)size;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0 || dup2(ends[0], descriptor) < 0) {
        abort();
    }
    close(ends[0]);
    server_end = ends[1];
    send(server_end, script, script_bytes, MSG_DONTWAIT);
    shutdown(server_end, SHUT_WR);
    return 0;
}

static void add_message(const onda_message *message)
{
    onda_message_encode(script + script_bytes, message);
    script_bytes += ONDA_WIRE_MESSAGE_BYTES;
}

static void write_script(const uint8_t *bytes, size_t count)
{
    const onda_wire_parameters good = {{16, 2, 1, 1, 1}, 3, 0, 2, 2, 48000, 96, 24, 48};
    script_bytes = 0;
    add_message(&(onda_message){.command = ONDA_WIRE_ACK});
    for (size_t at = 0, length = 0; at < count && script_bytes < sizeof script / 2; at += length) {
        bool is_raw = bytes[at] > INT8_MAX;
        length = bytes[at++] & INT8_MAX;
        length = length < count - at ? length : count - at;
        if (is_raw) {
            memcpy(script + script_bytes, bytes + at, length);
            script_bytes += length;
            continue;
        }
        uint8_t *body = script + script_bytes + 8;
        add_message(
            &(onda_message){length > 0 ? bytes[at] % 16 : ONDA_WIRE_GETPAR, .parameters = good});
        if (length > 1) {
            memcpy(body, bytes + at + 1, length - 1);
        }
    }
    /* Pad the script, so that the end of the stream does not arrive in the same read as its start.
     * The client would otherwise handle none of the messages. */
    while (script_bytes + ONDA_WIRE_MESSAGE_BYTES <= sizeof script) {
        add_message(&(onda_message){.command = ONDA_WIRE_FLOWCTL});
    }
}

static void use_audio(unsigned mode)
{
    static char audio[1000];
    struct sio_hdl *handle = sio_open("snd/0", mode, 1);
    if (!handle) {
        return;
    }
    sio_start(handle);
    for (int step = 0; step < STEPS && !sio_eof(handle); step++) {
        if (mode & SIO_PLAY) {
            sio_write(handle, audio, sizeof audio - 1);
        }
        if (mode & SIO_REC) {
            sio_read(handle, audio, sizeof audio - 1);
        }
    }
    sio_close(handle);
}

static void use_midi(void)
{
    char bytes[100] = {0};
    struct mio_hdl *handle = mio_open("midithru/0", MIO_IN | MIO_OUT, 1);
    for (int step = 0; handle && step < STEPS; step++) {
        mio_write(handle, bytes, mio_read(handle, bytes, sizeof bytes));
    }
    if (handle) {
        mio_close(handle);
    }
}

static void check_description(void *user, struct sioctl_desc *description, int value)
{
    (void)user, (void)value;
    if (description && (strlen(description->func) >= SIOCTL_NAMEMAX ||
                        strlen(description->node1.name) >= SIOCTL_NAMEMAX)) {
        abort();
    }
}

static void use_controls(void)
{
    struct sioctl_hdl *handle = sioctl_open("snd/0", SIOCTL_READ, 0);
    if (handle) {
        sioctl_ondesc(handle, check_description, NULL);
        sioctl_revents(handle, NULL);
        sioctl_close(handle);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    if (count == 0) {
        return 0;
    }
    unsetenv("HOME"); /* So that no cookie is read or left. */
    write_script(bytes + 1, count - 1);
    unsigned kind = bytes[0] % 5;
    if (kind == 0) {
        use_midi();
    } else if (kind == 4) {
        use_controls();
    } else {
        use_audio(kind);
    }
    close(server_end);
    return 0;
}
