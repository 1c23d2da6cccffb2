/** @file
 * What a file carries besides its audio and its tags: pictures, cues, loops, and sampler and
 * broadcast information. A reader provides it in onda_file_info. A writer copies it from its
 * options, and stores as much as the file type can hold.
 *
 * All text is UTF-8. A reader never gives a NULL string, and a writer treats NULL as empty. */
#ifndef ONDA_METADATA_H
#define ONDA_METADATA_H

#include <onda/base.h>

#define ONDA_FRONT_COVER 3 /**< The `kind` of a picture of the front cover. */
#define ONDA_BACK_COVER 4  /**< The `kind` of a picture of the back cover. */

/** An embedded picture, such as cover art. */
typedef struct onda_picture {
    const void *bytes;       /**< The contents of the image file. */
    size_t byte_count;       /**< The size of `bytes`. */
    const char *media_type;  /**< The MIME type, such as "image/png". */
    const char *description; /**< A caption, which may be empty. */
    int kind;                /**< What it shows: a picture type of ID3v2 and FLAC, from 0 to 20. */
} onda_picture;

/** A marker, a region or a chapter. */
typedef struct onda_cue {
    int64_t frame;     /**< The position of its first frame, counting from 0. */
    int64_t frames;    /**< Its length, or 0 for a marker of one point. */
    const char *label; /**< Its name, which may be empty. */
} onda_cue;

/** The direction in which a sampler plays a loop. */
typedef enum onda_loop_mode {
    ONDA_LOOP_FORWARD = 0, /**< From start to end each time. */
    ONDA_LOOP_ALTERNATING, /**< Forwards and backwards in turn. */
    ONDA_LOOP_BACKWARD,    /**< From end to start each time. */
} onda_loop_mode;

/** A part of the audio that a sampler repeats. */
typedef struct onda_loop {
    int64_t frame;       /**< The position of its first frame, counting from 0. */
    int64_t frames;      /**< Its length. */
    onda_loop_mode mode; /**< The direction in which it is played. */
    int plays;           /**< How many times it is played, or 0 for as long as the note lasts. */
} onda_loop;

/** How a sampler plays the audio. Notes and velocities are MIDI's, from 0 to 127. */
typedef struct onda_instrument {
    int note;          /**< The note that the recording sounds at its own rate. */
    int cents;         /**< How far the recording is above that note, from -50 to 50 cents. */
    int low_note;      /**< The lowest note that this recording is used for. */
    int high_note;     /**< The highest note that it is used for. */
    int low_velocity;  /**< The lowest velocity that it is used for. */
    int high_velocity; /**< The highest velocity that it is used for. */
    int gain_db;       /**< The gain to play it with. */
} onda_instrument;

/** The `bext` chunk of a Broadcast Wave file, as EBU Tech 3285 defines it. */
typedef struct onda_broadcast {
    const char *description;          /**< A description of the recording. */
    const char *originator;           /**< The name of its producer. */
    const char *originator_reference; /**< The producer's own identifier for it. */
    const char *date;                 /**< The date of its creation, as yyyy-mm-dd. */
    const char *time;                 /**< The time of its creation, as hh:mm:ss. */
    const char *coding_history; /**< The processes that it has been through, one on each line. */
    int64_t time_reference;     /**< The number of frames from midnight to the first frame. */
    uint8_t umid[64];           /**< The SMPTE unique material identifier, or zeros. */
    bool has_loudness;          /**< True if `loudness` is valid. */
    /** In hundredths of their units: the integrated loudness (LUFS), the loudness range (LU), the
     * maximum true peak (dBTP), the maximum momentary loudness (LUFS) and the maximum short-term
     * loudness (LUFS). */
    int16_t loudness[5];
} onda_broadcast;

/** The scheme that an onda_raw_item belongs to. Later versions may add schemes. */
typedef enum onda_raw_kind {
    ONDA_RAW_RIFF_CHUNK = 1, /**< A chunk of a little-endian WAV file, such as "iXML". */
    ONDA_RAW_ID3_FRAME,      /**< A frame of ID3v2.4, such as "PRIV". */
} onda_raw_kind;

/** Metadata that Onda does not interpret. It is written only to a file that has its scheme. Opening
 * a writer fails with ONDA_ERROR_ARGUMENT if the kind is unknown or the ID is not valid for it. */
typedef struct onda_raw_item {
    onda_raw_kind kind; /**< Its scheme. */
    const char *id;     /**< Its name in that scheme, which has four characters. */
    const void *bytes;  /**< Its contents, without the header or padding. */
    size_t byte_count;  /**< The size of `bytes`. */
} onda_raw_item;

/** All the metadata of one file, apart from its tags. */
typedef struct onda_metadata {
    size_t size;                       /**< Set this to sizeof(onda_metadata). */
    const onda_picture *pictures;      /**< An array of pictures. */
    size_t picture_count;              /**< The number of pictures. */
    const onda_cue *cues;              /**< An array of cues. */
    size_t cue_count;                  /**< The number of cues. */
    const onda_loop *loops;            /**< An array of loops. */
    size_t loop_count;                 /**< The number of loops. */
    const onda_instrument *instrument; /**< The sampler settings, or NULL if there are none. */
    const onda_broadcast *broadcast;   /**< The broadcast chunk, or NULL if there is none. */
    /** An array of uninterpreted items. An ID3 comment or lyrics frame here only gives a language
     * and a description to the tag with the same text, and is not written without that tag. */
    const onda_raw_item *raw_items;
    size_t raw_item_count; /**< The number of those items. */
} onda_metadata;

#endif
