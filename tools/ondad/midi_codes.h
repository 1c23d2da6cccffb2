/* The byte values of the MIDI messages that ondad parses and sends. */
#ifndef ONDAD_MIDI_CODES_H
#define ONDAD_MIDI_CODES_H

enum {
    MIDI_CHANNELS = 16,
    MIDI_VOLUME = 7, /* The number of the channel volume controller. */

    /* Status bytes. */
    MIDI_FIRST_STATUS = 0x80,
    MIDI_CONTROL_CHANGE = 0xb0,
    MIDI_SYSEX = 0xf0,
    MIDI_END_OF_SYSEX = 0xf7,
    MIDI_FIRST_REAL_TIME = 0xf8,
    MIDI_ACTIVE_SENSING = 0xfe,

    /* A system-exclusive message starts with its ID, a device, and two sub-IDs. */
    SYSEX_REAL_TIME = 0x7f,
    SYSEX_EDUCATIONAL = 0x7d,
    SYSEX_ANY_DEVICE = 0x7f,

    /* Sub-IDs under SYSEX_REAL_TIME. */
    SYSEX_DEVICE_CONTROL = 4,
    SYSEX_MASTER_VOLUME = 1,
    SYSEX_MACHINE_CONTROL = 6,

    /* Sub-IDs under SYSEX_EDUCATIONAL, for sndio's own messages. */
    SYSEX_SNDIO = 0x23,
    SNDIO_LABEL = 1,
    SNDIO_DUMP = 2,
    SNDIO_END_OF_DUMP = 3,
};

#endif
