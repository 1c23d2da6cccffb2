#include "wire/connect.h"

#include "base/error.h"
#include "os/events.h"
#include "wire/cookie.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DISCONNECT_TIMEOUT_MS 1000
#define MAX_DISCONNECT_READS 256

typedef struct target {
    char host[NI_MAXHOST];
    int unit;
    onda_wire_hello hello;
} target;

const char *onda_name_after_type(const char *name, const char *type)
{
    size_t length = strlen(type);
    if (strncmp(name, type, length) != 0 || (name[length] && name[length] != '/')) {
        return NULL;
    }
    return name + length + (name[length] == '/');
}

bool onda_wire_address(struct sockaddr_un *address, bool is_shared, int unit)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    onda_text text = onda_text_in(address->sun_path, sizeof address->sun_path);
    const char *folder = onda_os_getenv("ONDA_SOCKET_FOLDER");
    onda_text_add(&text, "%s", folder ? folder : "/tmp/sndio");
    if (!folder && !is_shared) {
        onda_text_add(&text, "-%u", (unsigned)geteuid());
    }
    onda_text_add(&text, "/sock%d", unit);
    return text.length < sizeof address->sun_path;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The scan functions return the text after what they matched, or NULL if nothing matched. */
static const char *scan_index(const char *text, int *index)
{
    *index = 0;
    const char *at = text;
    while (is_digit(*at) && *index < ONDA_WIRE_NUMBERS) {
        *index = *index * 10 + *at++ - '0';
    }
    return at > text && *index < ONDA_WIRE_NUMBERS ? at : NULL;
}

static const char *scan_word(const char *text, const char *delimiters, char *word, size_t capacity)
{
    size_t length = strcspn(text, delimiters);
    if (length == 0 || length >= capacity) {
        return NULL;
    }
    memcpy(word, text, length);
    word[length] = '\0';
    return text + length;
}

static bool parse_rest(const char *type, const char *rest, onda_wire_hello *hello)
{
    if (strcmp(type, "snd") != 0) {
        bool is_thru = strcmp(type, "midithru") == 0;
        rest = scan_index(rest, &hello->device);
        hello->device += is_thru ? ONDA_WIRE_FIRST_THRU : ONDA_WIRE_FIRST_PORT;
        return rest && !*rest && (is_thru || strcmp(type, "midi") == 0);
    }
    hello->device = ONDA_WIRE_BY_NAME;
    if (is_digit(*rest)) {
        rest = scan_index(rest, &hello->device);
        if (!rest || (*rest && *rest != '.')) {
            return false;
        }
        rest = *rest ? rest + 1 : "default";
    }
    return scan_word(rest, "", hello->option, sizeof hello->option) != NULL;
}

static bool parse_name(const char *name, target *to)
{
    char type[sizeof "midithru"];
    const char *at = scan_word(name, "@,/", type, sizeof type);
    if (at && *at == '@') {
        at = scan_word(at + 1, ",/", to->host, sizeof to->host);
    }
    if (at && *at == ',') {
        at = scan_index(at + 1, &to->unit);
    }
    return at && *at == '/' && parse_rest(type, at + 1, &to->hello);
}

/* This and the next three functions return a descriptor, or a negated errno. */
static int connect_to(const struct sockaddr *address, socklen_t size)
{
    int descriptor = onda_os_socket(address->sa_family, true);
    if (descriptor < 0) {
        return -errno;
    }
    struct timeval timeout = {ONDA_WIRE_TIMEOUT_MS / 1000, 0};
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    int result = 0;
    do {
        result = connect(descriptor, address, size) == 0 || errno == EISCONN ? descriptor : -errno;
    } while (result == -EINTR);
    if (result < 0) {
        close(descriptor);
    }
    return result == -EINPROGRESS ? -ETIMEDOUT : result;
}

/* Anyone can make a folder in /tmp, so check that the server runs as this user or as root. */
static int check_owner(int descriptor)
{
    uid_t owner = 0;
    if (descriptor < 0 ||
        (onda_os_peer_user(descriptor, &owner) && (owner == geteuid() || owner == 0))) {
        return descriptor;
    }
    close(descriptor);
    return -EPERM;
}

static int connect_local(int unit)
{
    struct sockaddr_un address;
    if (!onda_wire_address(&address, false, unit)) {
        return -ENAMETOOLONG;
    }
    int per_user = check_owner(connect_to((struct sockaddr *)&address, sizeof address));
    if (per_user >= 0) {
        return per_user;
    }
    onda_wire_address(&address, true, unit);
    int shared = connect_to((struct sockaddr *)&address, sizeof address);
    return shared == -ENOENT ? per_user : shared;
}

static int connect_tcp(const target *to)
{
    char port[8];
    onda_text text = onda_text_in(port, sizeof port);
    onda_text_add(&text, "%d", ONDA_WIRE_PORT + to->unit);
    struct addrinfo *addresses = NULL;
    int descriptor = -EHOSTUNREACH;
    if (getaddrinfo(to->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &addresses) !=
        0) {
        return descriptor;
    }
    for (const struct addrinfo *candidate = addresses; candidate && descriptor < 0;
         candidate = candidate->ai_next) {
        descriptor = connect_to(candidate->ai_addr, candidate->ai_addrlen);
    }
    freeaddrinfo(addresses);
    if (descriptor >= 0) {
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    }
    return descriptor;
}

static onda_status handshake(onda_wire *wire, const char *name, const onda_wire_hello *hello,
                             onda_error *error)
{
    onda_message message = {.command = ONDA_WIRE_AUTH};
    ONDA_TRY(onda_cookie_get(message.cookie, error));
    onda_wire_put(wire, &message);
    onda_wire_put(wire, &(onda_message){.command = ONDA_WIRE_HELLO, .hello = *hello});
    while (!onda_wire_take(wire, &message)) {
        if (!onda_wire_wait(wire, ONDA_WIRE_TIMEOUT_MS)) {
            break;
        }
    }
    if (message.command == ONDA_WIRE_ACK) {
        return ONDA_OK;
    }
    bool was_refused = wire->ended || wire->broken;
    wire->broken = true;
    return onda_fail(error, ONDA_ERROR_IO, "'%.400s': %s", name,
                     was_refused ? "the server refused: it has no such device, cannot open it, is "
                                   "full, or is in use by another user"
                                 : "the other end does not answer as a sndio server");
}

onda_status onda_wire_connect(onda_wire *wire, const char *name, int mode, onda_error *error)
{
    target to = {.hello = {.mode = mode, .version = ONDA_WIRE_VERSION, .process = getpid()}};
    memset(wire, 0, offsetof(onda_wire, in));
    wire->descriptor = -1;
    if (!parse_name(name, &to)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "'%.400s' is not a sndio name, such as snd/default, snd,1/0.rear or "
                         "midithru/0",
                         name);
    }
    const char *program = onda_os_program_name();
    memcpy(to.hello.program, program, strnlen(program, sizeof to.hello.program - 1));
    int descriptor = to.host[0] ? connect_tcp(&to) : connect_local(to.unit);
    if (descriptor < 0) {
        return onda_fail_io(error, -descriptor, "'%.400s': cannot reach a sndio server", name);
    }
    wire->descriptor = descriptor;
    return handshake(wire, name, &to.hello, error);
}

void onda_wire_disconnect(onda_wire *wire)
{
    if (wire->descriptor < 0) {
        return;
    }
    onda_wire_put_number(wire, ONDA_WIRE_BYE, 0);
    for (int reads = 0; reads < MAX_DISCONNECT_READS; reads++) {
        wire->in_start = wire->in_end;
        if (!onda_wire_wait(wire, DISCONNECT_TIMEOUT_MS)) {
            break;
        }
    }
    close(wire->descriptor);
    wire->descriptor = -1;
}
