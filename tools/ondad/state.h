/* The data that ondad's parts share. server.h has the map of the parts. */
#ifndef ONDAD_STATE_H
#define ONDAD_STATE_H

#include "bridge.h"
#include "common.h"
#include "effects.h"
#include "job.h"
#include "port.h"
#include "ring.h"

typedef struct ondad_server ondad_server;
typedef struct ondad_client ondad_client;

/* A run of consecutive channels. */
typedef struct ondad_range {
    int first;
    int count;
} ondad_range;

/* One block of a card, from when it is mixed until it has been played and recorded. */
typedef struct ondad_period {
    bool has_stream[MAX_STREAMS]; /* Indexed like the server's programs. */
} ondad_period;

/* The mixer's buffers and converters, which a card has only while it is open. */
typedef struct ondad_buffers {
    onda_converter *exact;    /* Packs the mix without dither. NULL if the card does not play. */
    onda_converter *dithered; /* Packs the mix with dither. */
    double **mix;             /* The sum of the streams, for one block. */
    ondad_period *periods;    /* A ring of the periods in progress. */
    uint8_t *played;          /* The packed output of each period in the ring. */
    uint8_t *input;           /* The block that is being recorded. */
    uint8_t *silence;
    size_t period_count;
    size_t unwritten_frames; /* Frames of the newest period that the device has yet to take. */
    size_t input_frames;     /* Frames in `input` so far. */
} ondad_buffers;

typedef enum open_result {
    OPEN_DONE,
    OPEN_PENDING,
    OPEN_FAILED,
} open_result;

typedef enum device_call_kind {
    DEVICE_OPEN,
    DEVICE_START,
    DEVICE_STOP,
    DEVICE_CLOSE,
} device_call_kind;

/* What a card's job does, and its outcome. */
typedef struct ondad_device_call {
    device_call_kind kind;
    onda_device *device;
    onda_status status;
    onda_error error;
} ondad_device_call;

/* An audio device, as added by -f or -F. A device that plays and records is usually split into two
 * cards, which open and run independently: this one plays, and its `input` records. */
typedef struct ondad_card {
    const char *names[2]; /* The second name, if any, is tried if the first fails. */
    int group;            /* Cards in the same group fall back on each other. */
    onda_device_parameters asked;
    struct ondad_card *input; /* The card's microphone, or the card itself if it is not split. */
    bool is_microphone;
    bool stays_open;
    bool shares_volume; /* -w: streams are turned down so that their sum cannot clip. */
    int volume;

    onda_device *device; /* NULL while closed. It belongs to the job while that is active. */
    ondad_job job;
    ondad_device_call call;
    onda_device_parameters granted;
    ondad_buffers buffers;
    int buffer_blocks; /* The number of blocks that the device holds. */
    bool is_running;
    bool is_lost;     /* The device failed while in use, and is being retried. */
    bool is_retrying; /* An attempt to open the card, or else a fallback, is in progress. */
    bool must_reopen;
    bool has_bridges;      /* The card clocks or feeds a stream that has a bridge. */
    int64_t retry_since;   /* The server's open_failures when that attempt began. */
    int64_t last_failure;  /* The server's open_failures after this card last failed. */
    int64_t held_until_ms; /* Until then, the card stays open without a stream. */
    int64_t lost_at_ms;
    int64_t tried_at_ms;
    int64_t xruns;
    int64_t watchdog_periods; /* The value of periods_mixed at watchdog_at_ms. */
    int64_t watchdog_at_ms;

    /* These count periods since the card started. */
    int64_t periods_mixed;
    int64_t periods_played;
    int64_t periods_captured;
    int64_t periods_needed; /* The count up to the last period that has sound in it. */

    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    size_t descriptor_count;
} ondad_card;

/* What a client opens: some channels of a card, with a mode, a volume and effects. Added by -s. */
typedef struct ondad_subdevice {
    char name[ONDA_WIRE_NAME_BYTES];
    ondad_card *card;
    ondad_card *input; /* The card that it records from. */
    bool is_pinned;    /* This is snd/N, which never moves to another card. */
    unsigned mode;
    ondad_range play;
    ondad_range record;
    bool joins_channels;
    bool follows_transport;
    int volume;
    ondad_effects effects;
} ondad_subdevice;

/* A client program's name and volume, which are remembered after its stream has closed. */
typedef struct ondad_program {
    char name[8];
    int unit; /* Tells programs of the same name apart, as in app/NAME0. */
    int volume;
    int64_t serial;  /* Changes when another name takes the slot; 0 if never used. */
    int64_t left_at; /* The server's version when the last stream closed. */
    const ondad_subdevice *subdevice;
    ondad_client *client; /* NULL while free. */
} ondad_program;

typedef enum stream_state {
    STREAM_IDLE,
    STREAM_WAITING, /* Waiting for its queue to fill, or for the transport. */
    STREAM_RUNNING,
    STREAM_DRAINING,
    STREAM_STOPPED, /* The STOP reply has yet to be sent. */
} stream_state;

/* A client's audio stream. Frames are at the client's rate, unless a name or comment says card. */
typedef struct ondad_stream {
    stream_state state;
    ondad_program *program;
    onda_wire_parameters parameters;
    int reported_volume;
    bool is_attached; /* The converters match the parameters and the card. */

    onda_ring queue; /* Audio to play, in the client's format. */
    onda_converter *play_converter;
    double **ready; /* Converted audio at the card's rate, ready to mix. */
    size_t ready_frames;
    size_t ready_capacity;
    ondad_range outputs; /* The card's channels that the stream plays on. */
    double gain;         /* The gain at the end of the last block; negative before the first. */
    int64_t late_card_frames; /* Frames to skip after an underrun, to keep time. */

    onda_ring recorded; /* Audio to send, in the client's format. */
    onda_converter *record_converter;
    ondad_bridge *bridge; /* NULL unless the stream records from another card than its clock. */
    int64_t periods_to_record; /* Periods mixed, but not yet recorded. */
    int64_t lost_periods;      /* Periods lost to an overrun, to be replaced with silence. */

    int64_t announced; /* Frames that the client's DATA messages have announced. */
    int64_t consumed;  /* Frames taken from the queue. */
    int64_t credited;  /* Frames that FLOWCTL messages have allowed the client to send. */
    int64_t frames_played;
    int64_t played_remainder;  /* The fraction of a frame, times the card's rate. */
    int64_t reported_position; /* The sum of the MOVE messages; -1 before the first. */
    int64_t first_period;      /* The card's first period with this stream; -1 until then. */
    int64_t sent;              /* Recorded frames sent to the client. */
    int64_t xruns;
    int64_t reported_xruns;
    bool is_in_xrun;
    bool wants_xruns; /* The client has asked for an XRUN message at each xrun. */
} ondad_stream;

/* What a control client has subscribed to, and what it has been sent. Arrays go by address. */
typedef struct ondad_controller {
    bool wants_descriptions;
    bool wants_values;
    size_t record_bytes; /* The size of a description, which depends on how it subscribed. */
    bool needs_sync;     /* A CTLSYNC message must follow the descriptions. */
    int64_t version;     /* The server's version when the client was last up to date. */
    int64_t serials[CONTROL_COUNT]; /* The serials last sent; 0 if the client lacks the control. */
    int values[CONTROL_COUNT];
    bool was_known[CONTROL_COUNT]; /* The control has been described to the client at some time. */
} ondad_controller;

/* A MIDI client or hardware port, as a member of a hub. */
typedef struct ondad_endpoint {
    struct ondad_endpoint *next;
    int hub;
    bool is_port;
    onda_ring out;         /* Bytes to deliver. Its capacity is 0 if the endpoint only sends. */
    int64_t drained_at_ms; /* When `out` was last empty, or was last read from. */
    size_t credit;         /* Bytes that the client may still send. */
    uint8_t status;        /* The running status; 0 if there is none. */
    uint8_t message[MIDI_MESSAGE_BYTES]; /* The message that is being parsed. */
    size_t length;
} ondad_endpoint;

/* A MIDI port, as added by -q or -Q. Ports in the same group fall back on each other. */
typedef struct ondad_port {
    const char *name;
    int group;
    bool stays_open;
    int64_t tried_at_ms;
    onda_port *port; /* NULL while closed. */
    ondad_endpoint end;
    ondad_job job;
    onda_port *in_job; /* The port that the job is opening or closing. */
    onda_error error;  /* Why the job could not open it. */
    bool is_retrying;  /* These three are as in a card. */
    int64_t retry_since;
    int64_t last_failure;
} ondad_port;

typedef enum transport_state {
    TRANSPORT_STOPPED,
    TRANSPORT_STARTING,
    TRANSPORT_RUNNING,
} transport_state;

/* The state of MIDI machine control and time code. */
typedef struct ondad_transport {
    transport_state state;
    /* This sub-device's card is the clock. NULL if no sub-device follows the transport. */
    ondad_subdevice *subdevice;
    double origin_seconds; /* The position set by the last LOCATE command. */
    int frame_rate;        /* Time-code frames per second. */
    int64_t open_since; /* The server's open_failures when the transport became ready to start. */
    int64_t first_period;
    int64_t card_frames;    /* Audio frames since the transport started. */
    int64_t quarter_frames; /* Quarter-frame messages sent since then. */
} ondad_transport;

struct ondad_client {
    ondad_server *server;
    int mode; /* Bits of onda_wire_mode; 0 until the handshake is over. */
    bool is_root;
    bool is_authenticated;
    bool is_dead; /* The client has been dropped, and will be freed by the main loop. */
    bool is_due;  /* Its socket is ready, or its buffer has unhandled messages. */
    bool
        is_waiting; /* `request` waits for a device to open, and is handled again each iteration. */
    onda_message request;
    int64_t request_since; /* The server's open_failures when the request arrived. */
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
    int verbosity; /* The number of -d flags. Above 0, ondad stays in the foreground. */
    int unit;
    const char *hosts[MAX_LISTENERS];
    size_t host_count;
    ondad_card cards[2 * MAX_CARDS]; /* Those of -f and -F, and then their microphones. */
    size_t card_count;               /* This count leaves the microphones out. */
    size_t all_card_count;
    int64_t open_failures; /* Counts the failures to open a card or port. */
    ondad_subdevice subdevices[MAX_SUBDEVICES];
    size_t subdevice_count;
    ondad_port ports[MAX_PORTS];
    size_t port_count;

    onda_os_poll_set *sockets; /* The listeners and clients. */
    onda_os_wakeup job_done;   /* Signals the end of a job. */
    int listeners[MAX_LISTENERS];
    size_t listener_count;
    int64_t listen_at_ms; /* If not 0, accepting has failed, and is suspended until this time. */
    bool is_accept_failing;
    struct sockaddr_un address; /* The unix socket, which is unlinked on exit if its path is set. */
    ondad_client *clients[MAX_CLIENTS];
    size_t client_count;
    uint8_t cookie[ONDA_WIRE_COOKIE_BYTES];
    ondad_program programs[MAX_STREAMS];
    ondad_endpoint *midi_endpoints;
    /* The sender of the remote-control message that is being handled, else NULL. */
    const ondad_endpoint *remote_sender;
    ondad_transport transport;
    int64_t version; /* Counts the changes to the controls. */

    int64_t now_ms;
    size_t iterations;
    bool did_expensive_work; /* A client had an expensive operation in this iteration. */
    bool has_deadline;       /* The main loop must wake soon, even if no descriptor is ready. */
    bool is_in_background;
    int64_t log_second; /* The second in which log_lines were counted. */
    int log_lines;
};

static inline bool is_started(const ondad_stream *stream)
{
    return stream->state != STREAM_IDLE && stream->state != STREAM_STOPPED;
}

/* The card that is the clock of a stream in this mode. */
static inline ondad_card *card_for(const ondad_subdevice *subdevice, int mode)
{
    bool only_records =
        mode == ONDA_WIRE_RECORD && subdevice->mode & ONDA_RECORD && !subdevice->follows_transport;
    return only_records ? subdevice->input : subdevice->card;
}

static inline ondad_card *card_of(const ondad_client *client)
{
    return card_for(client->subdevice, client->stream.parameters.mode);
}

/* The card whose input the client's stream records, or NULL if there is none. */
static inline ondad_card *input_of(const ondad_client *client)
{
    bool records =
        client->stream.parameters.mode & ONDA_WIRE_RECORD && client->subdevice->mode & ONDA_RECORD;
    return records ? client->subdevice->input : NULL;
}

#endif
