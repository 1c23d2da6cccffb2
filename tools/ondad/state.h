/* ondad is one loop (loop.c) around these parts:
 *
 *     client -> stream -> sub-device [-> effects] -> card -> an onda_device
 *            -> controls
 *            -> MIDI end -> thru port, hardware port, or the sub-device's remote control
 *
 * Nothing waits for a client. What is due to one is kept as counts and in bounded rings, and is
 * turned into messages when its socket has room. */
#ifndef ONDAD_STATE_H
#define ONDAD_STATE_H

#include "common.h"
#include "effects.h"
#include "port.h"
#include "ring.h"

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

#endif
