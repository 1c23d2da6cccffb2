/* For tests of devices and the server: a private world of sockets and settings, child processes
 * that end with the test, and sound hardware whose clock is the test's. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "support/support.h"
#include "wire/connect.h"

#include <poll.h>
#include <pthread.h>
#include <sys/types.h>
#include <time.h>

enum {
    BLOCK = 480,
    /* Only a test that has already failed waits this long. */
    PATIENCE_MS = 60000,
};

typedef struct frame {
    int16_t left;
    int16_t right;
} frame;

/* The other end of the device "socket/NAME". What it records tells the time. */
typedef struct hardware {
    char name[32];
    int listener;
    int connection;
    size_t clock; /* Frames sent. */
    frame *played;
    size_t played_bytes;
    pthread_t thread;
    int pause_ms;                /* Between the ticks of the thread. */
    _Atomic size_t frames_heard; /* By the thread, so far. */
} hardware;

/* Runs tests in a scratch folder, out of which no default device leads. */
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
    for (time_t deadline = time(NULL) + PATIENCE_MS / 1000; !(condition); poll(NULL, 0, 20)) {     \
        require(time(NULL) < deadline, "this never became true: %s", #condition);                  \
    }

/* A unit that no server on this machine has, for programs that only know /tmp/sndio, or for TCP.
 * Until the test ends, the usual folders are in use, and $AUDIODEVICE names it. */
int claim_unit(void);
/* Starts ondad, with its log in the file "log", a buffer of 2 blocks and the flags. */
pid_t start_server(const char *flags);
/* Returns when ondad has acted on all that was sent to it, and has sent what follows from that. */
void settle(void);
#define wait_for_log(words) wait_until(count_in_file("log", words) > 0)

/* Lasts until the test ends. */
hardware *plug_in(const char *name);
void unplug(hardware *card);
void unplug_all(void);
/* Lets frames of time pass, without waiting for the device to notice. */
void pass_time(hardware *card, size_t frames);
/* Gathers what was played in that time. False if the device has been closed. */
bool gather(hardware *card);
/* Both for one block, on ondad's card, and then settles. */
void tick(hardware *card);
/* Ticks in a thread until the device has played something and is closed; silence is left out. */
void run_freely(hardware *card);
void wait_for_close(hardware *card);

static inline size_t frames_played(const hardware *card)
{
    return card->played_bytes / sizeof(frame);
}

/* A frame that is not silent and tells its number, for the hardware's time or a stream's index. */
frame numbered(size_t number);
size_t number_of(frame one);
static inline bool is_silent(frame one)
{
    return one.left == 0 && one.right == 0;
}

/* Where the first frame that is not silent was played. */
size_t first_sound(const hardware *card);
/* That the frames played, silence aside, are those numbered from 0 to count - 1. */
void assert_played_in_order(const hardware *card, size_t count);
/* A raw file of those. */
void write_numbered_file(const char *path, size_t count);

/* Opens, configures and starts a stream that does not wait. It lasts until the test ends. By
 * default it is 16-bit stereo at 48 kHz, with a buffer of 4 blocks. */
onda_device *start_stream(const char *name, unsigned mode, onda_device_parameters parameters,
                          const onda_device_options *options);
void end_stream(onda_device *stream);
/* Writes what fits of the numbered frames up to `end`, or of a steady level. */
void feed_numbered(onda_device *stream, size_t end);
void feed_level(onda_device *stream, int16_t level);

/* A connection to ondad that has said nothing, or has done the handshake. It lasts as a stream. */
onda_wire *connect_raw(void);
onda_wire *connect_as(const char *name, int mode);
/* Sends what was put, and waits for a message. False if the connection is closed instead. */
bool next_message(onda_wire *wire, onda_message *message);
void assert_dropped(onda_wire *wire);

#endif
