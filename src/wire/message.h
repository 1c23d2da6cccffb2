/* The messages of sndio's protocol, version 7.
 *
 * The headers of this folder need only the public ones, as ondad and the libsndio drop-in use them
 * too: see docs/architecture.md. */
#ifndef ONDA_WIRE_MESSAGE_H
#define ONDA_WIRE_MESSAGE_H

#include <onda/samples.h>

enum {
    ONDA_WIRE_VERSION = 7,
    ONDA_WIRE_PORT = 11025, /* The TCP port of unit 0. */
    ONDA_WIRE_NUMBERS = 16, /* The number of units, of devices, of thru ports and of MIDI ports. */
    ONDA_WIRE_FIRST_THRU = 16, /* The device number of midithru/0. */
    ONDA_WIRE_FIRST_PORT = 32, /* The device number of midi/0. */
    ONDA_WIRE_BY_NAME = 255,   /* As a device number: the option names the sub-device. */
    ONDA_WIRE_MESSAGE_BYTES = 40,
    ONDA_WIRE_CONTROL_BYTES = 92,
    ONDA_WIRE_LONG_CONTROL_BYTES = 128,
    ONDA_WIRE_DISPLAY_BYTES = 32,
    ONDA_WIRE_MAX_CONTROLS = 16, /* The maximum in one payload. */
    ONDA_WIRE_MAX_PAYLOAD = 4096,
    ONDA_WIRE_COOKIE_BYTES = 16,
    ONDA_WIRE_NAME_BYTES = 12,
    ONDA_WIRE_LABEL_BYTES = 16,
    ONDA_WIRE_MAX_CHANNELS = 64,
    ONDA_WIRE_MIN_RATE = 4000,
    ONDA_WIRE_MAX_RATE = 192000,
    ONDA_WIRE_FULL_VOLUME = 127,
};

enum onda_wire_command {
    ONDA_WIRE_ACK = 0,
    ONDA_WIRE_GETPAR,
    ONDA_WIRE_SETPAR,
    ONDA_WIRE_START,
    ONDA_WIRE_STOP,
    ONDA_WIRE_DATA,
    ONDA_WIRE_FLOWCTL,
    ONDA_WIRE_MOVE,
    ONDA_WIRE_SETVOL = 9,
    ONDA_WIRE_HELLO,
    ONDA_WIRE_BYE,
    ONDA_WIRE_AUTH,
    ONDA_WIRE_CTLSUB,
    ONDA_WIRE_CTLSET,
    ONDA_WIRE_CTLSYNC,
    ONDA_WIRE_CTLSUB_LONG, /* Since sndio 1.10: as CTLSUB, for controls with a display string. */
    ONDA_WIRE_XRUN,        /* Sent only to a client whose START had the value 1. */
};

/* Directions are from the client's point of view. */
enum onda_wire_mode {
    ONDA_WIRE_PLAY = 1,
    ONDA_WIRE_RECORD = 2,
    ONDA_WIRE_MIDI_OUT = 4,
    ONDA_WIRE_MIDI_IN = 8,
    ONDA_WIRE_CONTROL_READ = 0x100,
    ONDA_WIRE_CONTROL_WRITE = 0x200,
    ONDA_WIRE_AUDIO = ONDA_WIRE_PLAY | ONDA_WIRE_RECORD,
    ONDA_WIRE_MIDI = ONDA_WIRE_MIDI_OUT | ONDA_WIRE_MIDI_IN,
    ONDA_WIRE_CONTROL = ONDA_WIRE_CONTROL_READ | ONDA_WIRE_CONTROL_WRITE,
};

/* In this struct and the next, a negative member means "not set". */
typedef struct onda_wire_encoding {
    int bits;
    int bytes;
    int is_signed;
    int is_little_endian;
    int is_high_aligned;
} onda_wire_encoding;

typedef struct onda_wire_parameters {
    onda_wire_encoding encoding;
    int mode;
    int xrun_policy;
    int play_channels;
    int record_channels;
    int rate;
    int total_frames;
    int block_frames;
    int buffer_frames;
} onda_wire_parameters;

typedef struct onda_wire_hello {
    int mode;
    int version;
    int device;
    int process;
    char option[ONDA_WIRE_NAME_BYTES];
    char program[ONDA_WIRE_NAME_BYTES];
} onda_wire_hello;

typedef struct onda_message {
    int command;
    int value;   /* The argument of most commands. For CTLSUB: whether values are wanted. */
    int address; /* For CTLSET: the control. For CTLSUB: whether descriptions are wanted. */
    onda_wire_parameters parameters;
    onda_wire_hello hello;
    uint8_t cookie[ONDA_WIRE_COOKIE_BYTES];
} onda_message;

enum onda_wire_control_type {
    ONDA_WIRE_REMOVED = 0,
    ONDA_WIRE_NUMBER = 2,
    ONDA_WIRE_CHOICE = 6,
};

typedef struct onda_wire_control {
    struct onda_wire_node {
        char name[ONDA_WIRE_LABEL_BYTES];
        int unit;
    } nodes[2];
    char function[ONDA_WIRE_LABEL_BYTES];
    char group[ONDA_WIRE_LABEL_BYTES];
    int type;
    int address;
    int max_value;
    int value;
    char display[ONDA_WIRE_DISPLAY_BYTES]; /* A name for people. Only a long control has it. */
} onda_wire_control;

/* A message takes ONDA_WIRE_MESSAGE_BYTES, and a control ONDA_WIRE_CONTROL_BYTES. Decoding accepts
 * any bytes, and always terminates the strings. */
void onda_message_encode(uint8_t *bytes, const onda_message *message);
void onda_message_decode(onda_message *message, const uint8_t *bytes);
void onda_wire_control_encode(uint8_t *bytes, const onda_wire_control *control);
void onda_wire_control_decode(onda_wire_control *control, const uint8_t *bytes);
/* Writes ONDA_WIRE_LONG_CONTROL_BYTES. */
void onda_wire_long_control_encode(uint8_t *bytes, const onda_wire_control *control);

/* Returns parameters with no member set. */
onda_wire_parameters onda_wire_no_parameters(void);

/* Applies the members of `given` that are set. Returns false, and changes nothing, if the result
 * would be invalid. */
bool onda_wire_encoding_merge(onda_wire_encoding *encoding, const onda_wire_encoding *given);
/* These convert between an encoding with every member set and an integer sample format. */
onda_sample_format onda_wire_format(const onda_wire_encoding *encoding);
onda_wire_encoding onda_wire_encoding_of(onda_sample_format format);

/* Fills with silence, which for unsigned formats is not zero bytes. */
void onda_fill_silence(void *audio, onda_sample_format format, size_t bytes);

/* These convert between a sndio volume, from 0 to 127, and a linear gain. */
double onda_wire_gain(int volume);
int onda_wire_volume(double gain);

#endif
