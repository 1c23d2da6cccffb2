/* The rig for tests of devices and the server. It gives private sockets and settings, child
 * processes that end with the test, and sound hardware whose clock the test drives. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "support/support.h"
#include "wire/connect.h"

#include <poll.h>
#include <pthread.h>
#include <sys/types.h>
#include <time.h>

enum {
    BLOCK = 480
};

/* How long a test waits before it fails: a minute, or $ONDA_TEST_TIMEOUT_MS. */
int timeout_ms(void);

typedef struct frame {
    int16_t left;
    int16_t right;
} frame;

/* The hardware behind the device "socket/NAME". Each frame that it records holds the time. */
typedef struct hardware {
    char name[32];
    int listener;
    int connection;
    size_t clock; /* The time, as the count of frames sent to the device. */
    frame *played;
    size_t played_bytes;
    pthread_t thread;
    int pause_ms;                /* The pause between the ticks of run_freely. */
    _Atomic size_t frames_heard; /* The frames that run_freely has received so far. */
} hardware;

/* Runs tests in a scratch folder, with settings that keep them from the machine's own devices. */
int run_in_rig(const struct CMUnitTest *tests, size_t count);
/* A cmocka test's tear-down: ends what was started, and fails if ondad did not end cleanly. */
int clear_rig(void **state);
#define RIG_TEST(test) cmocka_unit_test_teardown(test, clear_rig)

/* Starts a plain command (see command.h), which clear_rig ends. Its standard output and standard
 * error go to the files `output` and `errors`, unless those are NULL. */
pid_t spawn(const char *output, const char *errors, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Returns the exit status of a process that spawn started. */
int wait_for_exit(pid_t process);

/* Evaluates a condition again and again until it is true. */
#define wait_until(condition)                                                                      \
    for (time_t deadline = time(NULL) + timeout_ms() / 1000; !(condition); poll(NULL, 0, 20)) {    \
        require(time(NULL) < deadline, "this never became true: %s", #condition);                  \
    }

/* Reserves a sndio unit that no server on this machine has, for TCP or for programs that only know
 * /tmp/sndio. Until the test ends, the usual socket folders are used, and $AUDIODEVICE names the
 * unit. */
int claim_unit(void);
/* Starts ondad, with its log in the file "log", a buffer of 2 blocks and the flags. */
pid_t start_server(const char *flags);
/* Returns when ondad has handled every message sent to it, and has sent its replies. */
void sync_with_server(void);
#define wait_for_log(words) wait_until(count_in_file("log", words) > 0)

/* Creates the hardware for the device "socket/NAME". It lasts until the test ends. */
hardware *plug_in(const char *name);
void unplug(hardware *card);
void unplug_all(void);
/* Advances the clock by some frames, without waiting for the device to notice. */
void advance_clock(hardware *card, size_t frames);
/* Receives what the device played in that time. Returns false if the device has been closed. */
bool receive_played(hardware *card);
/* Advances the clock of ondad's card by one block, receives what it played, and waits for ondad. */
void tick(hardware *card);
/* Advances the clock in a thread until the device has played something and is closed. Silence is
 * left out of what was played. */
void run_freely(hardware *card);
void wait_for_close(hardware *card);

static inline size_t frames_played(const hardware *card)
{
    return card->played_bytes / sizeof(frame);
}

/* Encodes a number, such as the time or a stream's index, as a frame that is not silent. number_of
 * decodes it. */
frame numbered(size_t number);
size_t number_of(frame one);
static inline bool is_silent(frame one)
{
    return one.left == 0 && one.right == 0;
}

/* The index of the first played frame that is not silent. */
size_t first_sound(const hardware *card);
/* Asserts that the frames played, apart from silence, are those numbered from 0 to count - 1. */
void assert_played_in_order(const hardware *card, size_t count);
/* Writes a raw file of the frames numbered from 0 to count - 1. */
void write_numbered_file(const char *path, size_t count);

/* Opens, configures and starts a non-blocking stream, which lasts until the test ends. By default
 * it is 16-bit stereo at 48 kHz, with a buffer of 4 blocks. */
onda_device *start_stream(const char *name, unsigned mode, onda_device_parameters parameters,
                          const onda_device_options *options);
void end_stream(onda_device *stream);
/* These write as many frames as fit: numbered frames up to `end`, or a steady level. */
void feed_numbered(onda_device *stream, size_t end);
void feed_level(onda_device *stream, int16_t level);

/* These connect to ondad, without and with the handshake. The connection lasts until the test
 * ends. */
onda_wire *connect_raw(void);
onda_wire *connect_as(const char *name, int mode);
/* Sends the queued messages, and waits for one. Returns false if the connection is closed
 * instead. */
bool next_message(onda_wire *wire, onda_message *message);
void assert_dropped(onda_wire *wire);

#endif
