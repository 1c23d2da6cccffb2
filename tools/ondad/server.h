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
    MAX_MIDI_ENDS = 64,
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

typedef struct server server;
typedef struct client client;

typedef struct range {
    int first;
    int count;
} range;

/* One block of a card, from when it is mixed until it has sounded and been recorded. */
typedef struct period {
    bool has_stream[MAX_STREAMS]; /* By the index of its program. */
} period;

/* What a card has only while it is open. */
typedef struct workspace {
    onda_converter *exact;
    onda_converter *dithered;
    double **mix;
    period *periods;
    uint8_t *played; /* A block for each period. */
    uint8_t *input;
    uint8_t *silence;
    size_t period_count;
    size_t unwritten_frames; /* Of the newest period. */
    size_t input_frames;
} workspace;

typedef struct card {
    const char *names[2]; /* The second, if any, is tried if the first fails. */
    int group;            /* Those of a group stand in for each other. */
    onda_device_parameters asked;
    bool stays_open;
    bool shares_volume;
    int volume;

    onda_device *device; /* NULL while closed. */
    onda_device_parameters granted;
    workspace work;
    int depth; /* The blocks that the device holds. */
    bool is_running;
    bool is_lost;
    int64_t lost_at_ms;
    int64_t tried_at_ms;
    int64_t xruns;
    int64_t watched; /* The count of periods mixed, when it last changed. */
    int64_t watched_at_ms;

    /* Counts of periods since it started. */
    int64_t mixed;
    int64_t sounded;
    int64_t captured;
    int64_t needed; /* Up to the last that has sound in it. */

    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    size_t descriptor_count;
} card;

typedef struct effects {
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
} effects;

typedef struct subdevice {
    char name[ONDA_WIRE_NAME_BYTES];
    card *card;
    bool is_pinned; /* It is a card's own, and never moves. */
    unsigned mode;
    range play;
    range record;
    bool joins;
    bool obeys_transport;
    int volume;
    effects effects;
} subdevice;

/* A name and a volume, which outlive the stream. */
typedef struct program {
    char name[8];
    int unit;
    int volume;
    int64_t serial; /* Changes with the name; 0 if never used. */
    int64_t left_at;
    const subdevice *subdevice;
    client *client; /* NULL while free. */
} program;

typedef enum stream_state {
    STREAM_IDLE,
    STREAM_WAITING, /* For its queue to fill, or for the transport. */
    STREAM_RUNNING,
    STREAM_DRAINING,
    STREAM_STOPPED, /* The client has yet to be told. */
} stream_state;

/* Frames are the client's, except where they are said to be the card's. */
typedef struct stream {
    stream_state state;
    program *program;
    onda_wire_parameters parameters;
    int told_volume;
    bool is_attached; /* What follows suits the parameters and the card. */

    onda_ring queue;
    onda_converter *player;
    double **ready; /* The card's frames, converted. */
    size_t ready_frames;
    size_t ready_capacity;
    range outputs;
    double gain; /* At the end of the last block; negative before the first. */
    int64_t late_card_frames;

    onda_ring recorded;
    onda_converter *recorder;
    int64_t periods_to_record;
    int64_t lost_periods;

    int64_t announced; /* By DATA messages. */
    int64_t consumed;
    int64_t granted;
    int64_t heard;
    int64_t heard_remainder;
    int64_t told_position; /* -1 before the first. */
    int64_t first_period;  /* -1 before it. */
    int64_t sent;
    int64_t xruns;
    bool is_in_xrun;
} stream;

typedef struct controller {
    bool wants_descriptions;
    bool wants_values;
    bool owes_sync;
    int64_t version;                /* Of the controls, when it last knew all. */
    int64_t serials[CONTROL_COUNT]; /* As it was told; 0 for one that it does not have. */
    int values[CONTROL_COUNT];
    bool was_known[CONTROL_COUNT];
} controller;

typedef struct midi_end {
    struct midi_end *next;
    int hub;
    bool is_port;
    onda_ring out; /* With no capacity if it does not receive. */
    int64_t moved_at_ms;
    size_t credit;
    uint8_t status;
    uint8_t message[MIDI_MESSAGE_BYTES];
    size_t length;
} midi_end;

typedef struct midi_port {
    const char *name;
    int group;
    bool stays_open;
    int64_t tried_at_ms;
    onda_port *port; /* NULL while closed. */
    midi_end end;
} midi_port;

typedef enum transport_state {
    TRANSPORT_STOPPED,
    TRANSPORT_STARTING,
    TRANSPORT_RUNNING,
} transport_state;

typedef struct transport {
    transport_state state;
    subdevice *subdevice; /* Its card is the clock. NULL if none obeys the transport. */
    double origin_seconds;
    int frame_rate;
    int64_t first_period;
    int64_t card_frames;
    int64_t quarters;
} transport;

struct client {
    server *server;
    int mode; /* 0 until the handshake is over. */
    bool is_root;
    bool is_admitted;
    bool is_dead;
    bool is_due; /* Its socket, or what was left in its buffer, needs looking at. */
    int64_t connected_at_ms;
    short interest;
    char name[ONDA_WIRE_NAME_BYTES];
    subdevice *subdevice;
    stream stream;
    controller controller;
    midi_end midi;
    onda_wire wire;
};

struct server {
    int verbosity; /* Above 0, it stays in the foreground. */
    int unit;
    const char *hosts[MAX_LISTENERS];
    size_t host_count;
    card cards[MAX_CARDS];
    size_t card_count;
    subdevice subdevices[MAX_SUBDEVICES];
    size_t subdevice_count;
    midi_port ports[MAX_PORTS];
    size_t port_count;

    int events; /* The epoll of listeners and clients. */
    int listeners[MAX_LISTENERS];
    size_t listener_count;
    struct sockaddr_un address; /* To remove at the end, if there is a path. */
    client *clients[MAX_CLIENTS];
    size_t client_count;
    uint8_t cookie[ONDA_WIRE_COOKIE_BYTES];
    program programs[MAX_STREAMS];
    midi_end *midi_ends;
    const midi_end *remote_sender; /* Whose message is being obeyed. */
    transport transport;
    int64_t version; /* Counts the changes to the controls. */

    int64_t now_ms;
    size_t turns;
    bool has_worked_hard; /* In this turn. */
    bool awaits_time;     /* Something has a deadline. */
    bool is_in_background;
    int64_t log_second;
    int log_lines;
};

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t frame_bytes(onda_sample_format format, int channels)
{
    return ONDA_SAMPLE_BYTES(format) * (size_t)channels;
}

/* log.c. Level 0 is always said, and level 1 with -dd. It never waits: it drops lines instead. */
void say(server *self, int level, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* arguments.c. False, having said why, for bad ones. The words are kept. */
bool read_arguments(server *self, int argc, char **argv);
void put_usage(void);

/* listen.c. False, having said why, on failure. */
bool start_listening(server *self);
void stop_listening(server *self);

/* loop.c. Opening returns false, having said why. Close also after that. */
bool server_open(server *self);
void server_close(server *self);
void server_adopt(server *self, int descriptor);
/* Waits, if it may, with the given signal mask, and does all that is then due. */
void server_turn(server *self, bool may_wait, const sigset_t *mask);

/* client.c */
void client_serve(client *self);
void client_flush(client *self);
void client_free(client *self);
/* Marks it for the end of the turn. Without a reason, it has left by itself. Returns false. */
bool client_drop(client *self, const char *reason);

/* stream.c: the audio messages. Those that return false have dropped the client. */
bool stream_open(client *self);
bool stream_obey(client *self, const onda_message *message);
void stream_take_audio(client *self, const uint8_t *bytes, size_t count);
void stream_flush(client *self);
void stream_end(client *self);
void stream_close(client *self);

/* route.c: a stream's audio to and from its card. Only attaching allocates. */
bool route_attach(client *self);
void route_release(stream *own);
/* Converts what is queued, and returns whether a block of the card's frames is ready. */
bool route_fill(client *self);
void route_drop_block(client *self);
bool route_can_record(const client *self);
/* `block` is what the card played, or recorded, in a period. */
bool route_record(client *self, const uint8_t *block);
void route_make_up_losses(client *self);
/* The part of a range that a card has. */
range range_within(range wanted, int channels);

/* mixer.c: the cycle. It neither allocates nor waits. */
bool workspace_make(card *own);
void workspace_release(workspace *work);
onda_status mixer_run(server *self, card *own, onda_error *error);
/* Ends the periods that are under way as if they had sounded, and recorded silence. */
void mixer_settle(server *self, card *own);
/* Takes a stream out of them. */
void mixer_forget(client *self);

/* cards.c: opening, starting, stopping and losing them. */
/* Sees that the sub-device has an open card, which may be a stand-in. */
bool cards_provide(server *self, subdevice *sub);
bool cards_move(server *self, subdevice *sub, card *to);
void cards_serve(server *self, card *own);
void cards_tend(server *self);
void cards_reopen(server *self);
void card_close(server *self, card *own);

/* planes.c. Planes are zeroed, and for one free(). */
double **planes_make(int channels, size_t frames);
void planes_clear(double *const *planes, int channels, size_t frames);
/* Moves the `left` frames that follow the first `frames` to the start. */
void planes_shift(double *const *planes, int channels, size_t frames, size_t left);
void planes_point(double **pointers, double *const *planes, int channels, size_t offset);
/* Adds, with a gain that goes evenly from one value to the other. */
void planes_add(double *const *to, double *const *from, int channels, size_t frames,
                double first_gain, double last_gain);

/* effects.c */
onda_status effects_create(effects *own, onda_error *error);
onda_status effects_start(effects *own, int rate, int channels, size_t block, onda_error *error);
/* Adds the next block to the mix, and clears the bus. */
void effects_run(effects *own, double *const *mix);
void effects_release(effects *own);

/* controls.c: programs, volumes and the control messages. */
program *program_claim(client *self);
void program_set_volume(server *self, program *own, int volume);
void card_set_volume(server *self, card *own, int volume);
bool controls_obey(client *self, const onda_message *message);
void controls_flush(client *self);

/* midi.c */
bool midi_join(server *self, midi_end *end, int hub, bool receives);
void midi_leave(server *self, midi_end *end);
void midi_take(server *self, midi_end *from, const uint8_t *bytes, size_t count);
/* A whole message, or nothing if there is no room for it. */
void midi_send(server *self, midi_end *to, const uint8_t *message, size_t length);
void midi_flush(client *self);

/* ports.c: MIDI hardware. */
bool ports_provide(server *self, size_t index);
void ports_tend(server *self);
void ports_close(server *self);

/* remote.c: volumes and the transport by MIDI. */
void remote_obey(server *self, midi_end *from, const uint8_t *message, size_t length);
void remote_tell_program(server *self, const program *own, bool is_new);
void remote_tell_card(server *self, const card *own);
void remote_tell_time(server *self, const uint8_t *message, size_t length);

/* transport.c */
void transport_obey(server *self, const uint8_t *command, size_t length);
/* Starts the streams that may start. */
void transport_tend(server *self);
/* When the period with this index has sounded. */
void transport_tick(server *self, const card *clock, int64_t index);

#endif
