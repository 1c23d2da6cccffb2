/* ondad is one loop (loop.c) around these parts:
 *
 *     client -> stream -> sub-device [-> effects] -> card -> an onda_device
 *            -> controls
 *            -> MIDI end -> thru port, hardware port, or the sub-device's remote control
 *
 * Nothing waits for a client. What is due to one is kept as counts and in bounded rings, and is
 * turned into messages when its socket has room. */
#ifndef ONDAD_SERVER_H
#define ONDAD_SERVER_H

#include "port.h"
#include "ring.h"

#include <onda/onda.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    MAX_CLIENTS = 256,
    MAX_STREAMS = 128,
    MAX_CONTROLLERS = 32,
    MAX_MIDI_CLIENTS = 64,
    MAX_CARDS = ONDA_WIRE_NUMBERS,
    MAX_PORTS = ONDA_WIRE_NUMBERS,
    MAX_SUBDEVICES = 2 * MAX_CARDS + 32,
    MAX_LISTENERS = 16,
    MAX_EFFECTS = 32,
    MAX_CHANNELS = ONDA_WIRE_MAX_CHANNELS,
    CONTROL_COUNT = 1 + MAX_CARDS + MAX_STREAMS,
    MIDI_MESSAGE_BYTES = 256, /* A longer one is passed on in pieces. */
    FIRST_REMOTE_HUB = 64,    /* Lower hubs are numbered as the protocol's devices. */
    MODE_MONITOR = 0x1000,    /* Beside ONDA_PLAY and ONDA_RECORD. */
};

typedef struct ondad_server ondad_server;
typedef struct ondad_client ondad_client;

typedef struct ondad_range {
    int first;
    int count;
} ondad_range;

/* One block of a card, from when it is mixed until it has sounded and been recorded. */
typedef struct ondad_period {
    bool has_stream[MAX_STREAMS]; /* By the index of its program. */
} ondad_period;

/* What a card has only while it is open. */
typedef struct ondad_buffers {
    onda_converter *exact;
    onda_converter *dithered;
    double **mix;
    ondad_period *periods;
    uint8_t *played; /* A block for each period. */
    uint8_t *input;
    uint8_t *silence;
    size_t period_count;
    size_t unwritten_frames; /* Of the newest period. */
    size_t input_frames;
} ondad_buffers;

typedef struct ondad_card {
    const char *names[2]; /* The second, if any, is tried if the first fails. */
    int group;            /* Those of a group stand in for each other. */
    onda_device_parameters asked;
    bool stays_open;
    bool shares_volume;
    int volume;

    onda_device *device; /* NULL while closed. */
    onda_device_parameters granted;
    ondad_buffers buffers;
    int buffer_blocks; /* The blocks that the device holds. */
    bool is_running;
    bool is_lost;
    int64_t lost_at_ms;
    int64_t tried_at_ms;
    int64_t xruns;
    int64_t watchdog_periods; /* The count of periods mixed, when it last changed. */
    int64_t watchdog_at_ms;

    /* Counts of periods since it started. */
    int64_t periods_mixed;
    int64_t periods_played;
    int64_t periods_captured;
    int64_t periods_needed; /* Up to the last that has sound in it. */

    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    size_t descriptor_count;
} ondad_card;

typedef struct ondad_effects {
    const char *text; /* NULL if there are none. */
    char *words;
    onda_effect *chain[MAX_EFFECTS];
    size_t count;
    bool is_started;
    onda_signal signal;
    size_t block_frames;
    size_t capacity;
    double **bus;       /* The sum of the sub-device's streams. */
    double **stages[2]; /* Between one effect and the next. */
    double **output;
    size_t output_frames;
    int64_t tail_frames; /* For which it runs on with no stream. */
} ondad_effects;

typedef struct ondad_subdevice {
    char name[ONDA_WIRE_NAME_BYTES];
    ondad_card *card;
    bool is_pinned; /* It is a card's own, and never moves. */
    unsigned mode;
    ondad_range play;
    ondad_range record;
    bool joins_channels;
    bool follows_transport;
    int volume;
    ondad_effects effects;
} ondad_subdevice;

/* A name and a volume, which outlive the stream. */
typedef struct ondad_program {
    char name[8];
    int unit;
    int volume;
    int64_t serial; /* Changes with the name; 0 if never used. */
    int64_t left_at;
    const ondad_subdevice *subdevice;
    ondad_client *client; /* NULL while free. */
} ondad_program;

typedef enum stream_state {
    STREAM_IDLE,
    STREAM_WAITING, /* For its queue to fill, or for the transport. */
    STREAM_RUNNING,
    STREAM_DRAINING,
    STREAM_STOPPED, /* The client has yet to be told. */
} stream_state;

/* Frames are the client's, except where they are said to be the card's. */
typedef struct ondad_stream {
    stream_state state;
    ondad_program *program;
    onda_wire_parameters parameters;
    int reported_volume;
    bool is_attached; /* What follows suits the parameters and the card. */

    onda_ring queue;
    onda_converter *play_converter;
    double **ready; /* The card's frames, converted. */
    size_t ready_frames;
    size_t ready_capacity;
    ondad_range outputs;
    double gain; /* At the end of the last block; negative before the first. */
    int64_t late_card_frames;

    onda_ring recorded;
    onda_converter *record_converter;
    int64_t periods_to_record;
    int64_t lost_periods;

    int64_t announced; /* By DATA messages. */
    int64_t consumed;
    int64_t credited;
    int64_t frames_played;
    int64_t played_remainder;
    int64_t reported_position; /* -1 before the first. */
    int64_t first_period;      /* -1 before it. */
    int64_t sent;
    int64_t xruns;
    bool is_in_xrun;
} ondad_stream;

typedef struct ondad_controller {
    bool wants_descriptions;
    bool wants_values;
    bool needs_sync;
    int64_t version;                /* Of the controls, when it last knew all. */
    int64_t serials[CONTROL_COUNT]; /* As it was told; 0 for one that it does not have. */
    int values[CONTROL_COUNT];
    bool was_known[CONTROL_COUNT];
} ondad_controller;

typedef struct ondad_endpoint {
    struct ondad_endpoint *next;
    int hub;
    bool is_port;
    onda_ring out; /* With no capacity if it does not receive. */
    int64_t drained_at_ms;
    size_t credit;
    uint8_t status;
    uint8_t message[MIDI_MESSAGE_BYTES];
    size_t length;
} ondad_endpoint;

typedef struct ondad_port {
    const char *name;
    int group;
    bool stays_open;
    int64_t tried_at_ms;
    onda_port *port; /* NULL while closed. */
    ondad_endpoint end;
} ondad_port;

typedef enum transport_state {
    TRANSPORT_STOPPED,
    TRANSPORT_STARTING,
    TRANSPORT_RUNNING,
} transport_state;

typedef struct ondad_transport {
    transport_state state;
    ondad_subdevice *subdevice; /* Its card is the clock. NULL if none obeys the transport. */
    double origin_seconds;
    int frame_rate;
    int64_t first_period;
    int64_t card_frames;
    int64_t quarter_frames;
} ondad_transport;

struct ondad_client {
    ondad_server *server;
    int mode; /* 0 until the handshake is over. */
    bool is_root;
    bool is_authenticated;
    bool is_dead;
    bool is_due; /* Its socket, or what was left in its buffer, needs looking at. */
    int64_t connected_at_ms;
    short poll_events;
    char name[ONDA_WIRE_NAME_BYTES];
    ondad_subdevice *subdevice;
    ondad_stream stream;
    ondad_controller controller;
    ondad_endpoint midi;
    onda_wire wire;
};

struct ondad_server {
    int verbosity; /* Above 0, it stays in the foreground. */
    int unit;
    const char *hosts[MAX_LISTENERS];
    size_t host_count;
    ondad_card cards[MAX_CARDS];
    size_t card_count;
    ondad_subdevice subdevices[MAX_SUBDEVICES];
    size_t subdevice_count;
    ondad_port ports[MAX_PORTS];
    size_t port_count;

    int events; /* The epoll of listeners and clients. */
    int listeners[MAX_LISTENERS];
    size_t listener_count;
    struct sockaddr_un address; /* To remove at the end, if there is a path. */
    ondad_client *clients[MAX_CLIENTS];
    size_t client_count;
    uint8_t cookie[ONDA_WIRE_COOKIE_BYTES];
    ondad_program programs[MAX_STREAMS];
    ondad_endpoint *midi_endpoints;
    const ondad_endpoint *remote_sender; /* Whose message is being obeyed. */
    ondad_transport transport;
    int64_t version; /* Counts the changes to the controls. */

    int64_t now_ms;
    size_t iterations;
    bool did_expensive_work; /* In this turn. */
    bool has_deadline;       /* Something has a deadline. */
    bool is_in_background;
    int64_t log_second;
    int log_lines;
};

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t frame_bytes(onda_sample_format format, int channels)
{
    return ONDA_SAMPLE_BYTES(format) * (size_t)channels;
}

/* log.c. Level 0 is always said, and level 1 with -dd. It never waits: it drops lines instead. */
void log_message(ondad_server *server, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* arguments.c. False, having said why, for bad ones. The words are kept. */
bool parse_arguments(ondad_server *server, int argc, char **argv);
void print_usage(void);

/* listen.c. False, having said why, on failure. */
bool start_listening(ondad_server *server);
void stop_listening(ondad_server *server);

/* loop.c. Opening returns false, having said why. Close also after that. */
bool server_open(ondad_server *server);
void server_close(ondad_server *server);
void server_add_client(ondad_server *server, int descriptor);
/* Waits, if it may, with the given signal mask, and does all that is then due. */
void server_run_once(ondad_server *server, bool may_wait, const sigset_t *mask);

/* client.c */
void client_serve(ondad_client *client);
void client_flush(ondad_client *client);
void client_free(ondad_client *client);
/* Marks it for the end of the turn. Without a reason, it has left by itself. Returns false. */
bool client_drop(ondad_client *client, const char *reason);

/* stream.c: the audio messages. Those that return false have dropped the client. */
bool stream_open(ondad_client *client);
bool stream_handle_message(ondad_client *client, const onda_message *message);
void stream_receive_audio(ondad_client *client, const uint8_t *bytes, size_t count);
void stream_flush(ondad_client *client);
void mixer_end_stream(ondad_client *client);
void stream_close(ondad_client *client);

/* route.c: a stream's audio to and from its card. Only attaching allocates. */
bool route_attach(ondad_client *client);
void route_release(ondad_stream *stream);
/* Converts what is queued, and returns whether a block of the card's frames is ready. */
bool route_fill(ondad_client *client);
void route_drop_block(ondad_client *client);
bool route_can_record(const ondad_client *client);
/* `block` is what the card played, or recorded, in a period. */
bool route_record(ondad_client *client, const uint8_t *block);
void route_fill_lost_periods(ondad_client *client);
/* The part of a range that a card has. */
ondad_range range_clip(ondad_range wanted, int channels);

/* mixer.c: the cycle. It neither allocates nor waits. */
bool mixer_allocate_buffers(ondad_card *card);
void mixer_free_buffers(ondad_buffers *buffers);
onda_status mixer_run(ondad_server *server, ondad_card *card, onda_error *error);
/* Ends the periods that are under way as if they had sounded, and recorded silence. */
void mixer_finalize_periods(ondad_server *server, ondad_card *card);
/* Takes a stream out of them. */
void mixer_remove_stream(ondad_client *client);

/* cards.c: opening, starting, stopping and losing them. */
/* Sees that the sub-device has an open card, which may be a stand-in. */
bool cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice);
bool cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to);
void cards_serve(ondad_server *server, ondad_card *card);
void cards_poll(ondad_server *server);
void cards_reopen(ondad_server *server);
void card_close(ondad_server *server, ondad_card *card);

/* planes.c. Planes are zeroed, and for one free(). */
double **planes_allocate(int channels, size_t frames);
void planes_clear(double *const *planes, int channels, size_t frames);
/* Moves the `left` frames that follow the first `frames` to the start. */
void planes_shift(double *const *planes, int channels, size_t frames, size_t left);
void planes_offset(double **pointers, double *const *planes, int channels, size_t offset);
/* Adds, with a gain that goes evenly from one value to the other. */
void planes_add(double *const *to, double *const *from, int channels, size_t frames,
                double first_gain, double last_gain);

/* effects.c */
onda_status effects_create(ondad_effects *effects, onda_error *error);
onda_status effects_start(ondad_effects *effects, int rate, int channels, size_t block,
                          onda_error *error);
/* Adds the next block to the mix, and clears the bus. */
void effects_run(ondad_effects *effects, double *const *mix);
void effects_release(ondad_effects *effects);

/* controls.c: programs, volumes and the control messages. */
ondad_program *program_claim(ondad_client *client);
void program_set_volume(ondad_server *server, ondad_program *program, int volume);
void card_set_volume(ondad_server *server, ondad_card *card, int volume);
bool controls_handle_message(ondad_client *client, const onda_message *message);
void controls_flush(ondad_client *client);

/* midi.c */
bool hub_join(ondad_server *server, ondad_endpoint *endpoint, int hub, bool receives);
void hub_leave(ondad_server *server, ondad_endpoint *endpoint);
void midi_receive(ondad_server *server, ondad_endpoint *from, const uint8_t *bytes, size_t count);
/* A whole message, or nothing if there is no room for it. */
void hub_send(ondad_server *server, ondad_endpoint *to, const uint8_t *message, size_t length);
void midi_flush(ondad_client *client);

/* ports.c: MIDI hardware. */
bool ports_ensure_open(ondad_server *server, size_t index);
void ports_poll(ondad_server *server);
void ports_close(ondad_server *server);

/* remote.c: volumes and the transport by MIDI. */
void remote_handle_message(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                           size_t length);
void notify_program(ondad_server *server, const ondad_program *program, bool is_new);
void notify_master_volume(ondad_server *server, const ondad_card *card);
void notify_time_code(ondad_server *server, const uint8_t *message, size_t length);

/* transport.c */
void transport_handle_command(ondad_server *server, const uint8_t *command, size_t length);
/* Starts the streams that may start. */
void transport_poll(ondad_server *server);
/* When the period with this index has sounded. */
void time_code_tick(ondad_server *server, const ondad_card *clock, int64_t index);

#endif
