/* The rig's sound hardware, and the audio that it is tested with. */
#include "support/rig.h"

#include <sys/socket.h>
#include <unistd.h>

#define MAX_FRAMES ((size_t)1 << 20)
#define NUMBER_BASE 10000 /* One sample holds this many values of a frame's number. */

static hardware cards[4];
static size_t card_count;

frame numbered(size_t number)
{
    return (frame){(int16_t)(number % NUMBER_BASE + 1),
                   (int16_t)(number / NUMBER_BASE % NUMBER_BASE + 1)};
}

size_t number_of(frame one)
{
    return (size_t)(one.left - 1) + (size_t)(one.right - 1) * NUMBER_BASE;
}

hardware *plug_in(const char *name)
{
    require(card_count < COUNT(cards), "too many cards");
    hardware *card = &cards[card_count++];
    *card =
        (hardware){.connection = -1, .pause_ms = 1, .played = allocate(MAX_FRAMES, sizeof(frame))};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(card->name, sizeof card->name, "%s", name);
    snprintf(address.sun_path, sizeof address.sun_path, "%s", name);
    card->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    require(bind(card->listener, (struct sockaddr *)&address, sizeof address) == 0 &&
                listen(card->listener, 64) == 0,
            "cannot listen on %s", name);
    return card;
}

static void hang_up(hardware *card)
{
    if (card->connection >= 0) {
        close(card->connection);
    }
    card->connection = -1;
    card->clock = frames_played(card);
}

void unplug(hardware *card)
{
    if (card->thread) {
        /* The devices are closed by now, so this ends the thread. */
        shutdown(card->listener, SHUT_RDWR);
        pthread_join(card->thread, NULL);
        card->thread = 0;
    }
    if (card->listener >= 0) {
        unlink(card->name);
        close(card->listener);
    }
    card->listener = -1;
    hang_up(card);
}

void unplug_all(void)
{
    while (card_count > 0) {
        unplug(&cards[--card_count]);
        free(cards[card_count].played);
    }
}

static bool is_readable(int descriptor)
{
    return poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, timeout_ms()) == 1;
}

/* Sends the recording for that many frames. It skips the connections of devices that were opened
 * and closed again. */
static bool send_time(hardware *card, size_t frames)
{
    frame times[16 * BLOCK];
    while (frames <= COUNT(times)) {
        if (card->connection < 0 && is_readable(card->listener)) {
            card->connection = accept4(card->listener, NULL, NULL, SOCK_CLOEXEC);
        }
        if (card->connection < 0) {
            break;
        }
        for (size_t i = 0; i < frames; i++) {
            times[i] = numbered(card->clock + i);
        }
        if (send(card->connection, times, frames * sizeof(frame), MSG_NOSIGNAL) >= 0) {
            card->clock += frames;
            return card->clock <= MAX_FRAMES;
        }
        hang_up(card);
        if (card->thread && card->played_bytes > 0) {
            break;
        }
    }
    return false;
}

void advance_clock(hardware *card, size_t frames)
{
    require(send_time(card, frames), "no device is open on %s", card->name);
}

bool receive_played(hardware *card)
{
    while (frames_played(card) < card->clock) {
        size_t wanted = card->clock * sizeof(frame) - card->played_bytes;
        ssize_t count =
            is_readable(card->connection)
                ? read(card->connection, (char *)card->played + card->played_bytes, wanted)
                : 0;
        if (count <= 0) {
            hang_up(card);
            return false;
        }
        card->played_bytes += (size_t)count;
    }
    return true;
}

void tick(hardware *card)
{
    sync_with_server();
    advance_clock(card, BLOCK);
    require(receive_played(card), "%s was closed", card->name);
    sync_with_server();
}

static void *keep_ticking(void *user)
{
    hardware *card = user;
    for (int ticks = 0; ticks < timeout_ms(); ticks++) {
        size_t kept = card->clock;
        if (!send_time(card, BLOCK) || (!receive_played(card) && kept > 0)) {
            break;
        }
        for (size_t i = kept; i < card->clock; i++) {
            card->played[kept] = card->played[i];
            kept += !is_silent(card->played[i]);
        }
        card->clock = kept;
        card->played_bytes = kept * sizeof(frame);
        card->frames_heard = kept;
        poll(NULL, 0, card->pause_ms);
    }
    return NULL;
}

void run_freely(hardware *card)
{
    assert_int_equal(pthread_create(&card->thread, NULL, keep_ticking, card), 0);
}

void wait_for_close(hardware *card)
{
    assert_int_equal(pthread_join(card->thread, NULL), 0);
    card->thread = 0;
}

size_t first_sound(const hardware *card)
{
    size_t at = 0;
    while (at < frames_played(card) && is_silent(card->played[at])) {
        at++;
    }
    return at;
}

void assert_played_in_order(const hardware *card, size_t count)
{
    size_t next = 0;
    for (size_t i = 0; i < frames_played(card); i++) {
        frame one = card->played[i];
        require(is_silent(one) || number_of(one) == next++, "frame %zu was played in place of %zu",
                number_of(one), next - 1);
    }
    assert_int_equal(next, count);
}

void write_numbered_file(const char *path, size_t count)
{
    frame *frames = allocate(count, sizeof *frames);
    for (size_t i = 0; i < count; i++) {
        frames[i] = numbered(i);
    }
    write_file(path, frames, count * sizeof *frames);
    free(frames);
}

static void feed(onda_device *stream, size_t end, int16_t level)
{
    onda_error error;
    const onda_device_facts *info = onda_device_info(stream);
    for (size_t done = 1; done > 0 && (size_t)info->written < end;) {
        frame block[BLOCK];
        size_t first = (size_t)info->written;
        for (size_t i = 0; i < BLOCK; i++) {
            block[i] = level ? (frame){level, level} : numbered(first + i);
        }
        size_t count = end - first < BLOCK ? end - first : BLOCK;
        assert_ok(onda_device_write(stream, block, count, &done, &error));
    }
}

void feed_numbered(onda_device *stream, size_t end)
{
    feed(stream, end, 0);
}

void feed_level(onda_device *stream, int16_t level)
{
    feed(stream, SIZE_MAX, level);
}
