/* What a file carries beside its audio and its tags. A reader shows it in onda_file_info, and a
 * writer copies it from its options and keeps what the file's type can hold. Text is UTF-8; a
 * reader's is never NULL, and a writer takes NULL as empty. */
#ifndef ONDA_METADATA_H
#define ONDA_METADATA_H

#include <onda/base.h>

#define ONDA_FRONT_COVER 3
#define ONDA_BACK_COVER 4

typedef struct onda_picture {
    const void *bytes;
    size_t byte_count;
    const char *media_type; /* Such as "image/png". */
    const char *description;
    int kind; /* What it shows, from 0 to 20 as in ID3v2 and FLAC, such as ONDA_FRONT_COVER. */
} onda_picture;

/* A marker, a region or a chapter. */
typedef struct onda_cue {
    int64_t frame;
    int64_t frames; /* 0 for a point. */
    const char *label;
} onda_cue;

typedef enum onda_loop_mode {
    ONDA_LOOP_FORWARD = 0,
    ONDA_LOOP_ALTERNATING,
    ONDA_LOOP_BACKWARD,
} onda_loop_mode;

typedef struct onda_loop {
    int64_t frame;
    int64_t frames;
    onda_loop_mode mode;
    int plays; /* 0 for as long as the note lasts. */
} onda_loop;

/* How a sampler plays the audio. Notes and velocities are MIDI's, from 0 to 127. */
typedef struct onda_instrument {
    int note;
    int cents; /* The recording is this much above the note: from -50 to 50. */
    int low_note;
    int high_note;
    int low_velocity;
    int high_velocity;
    int gain_db;
} onda_instrument;

/* The broadcast chunk of EBU Tech 3285. */
typedef struct onda_broadcast {
    const char *description;
    const char *originator;
    const char *originator_reference;
    const char *date; /* yyyy-mm-dd */
    const char *time; /* hh:mm:ss */
    const char *coding_history;
    int64_t time_reference; /* Frames from midnight to the first frame. */
    uint8_t umid[64];
    bool has_loudness;
    /* In hundredths: the integrated loudness, its range, and the greatest true peak, momentary
     * loudness and short-term loudness. */
    int16_t loudness[5];
} onda_broadcast;

typedef struct onda_metadata {
    size_t size; /* As in an options struct. */
    const onda_picture *pictures;
    size_t picture_count;
    const onda_cue *cues;
    size_t cue_count;
    const onda_loop *loops;
    size_t loop_count;
    const onda_instrument *instrument; /* May be NULL. */
    const onda_broadcast *broadcast;   /* May be NULL. */
} onda_metadata;

#endif
