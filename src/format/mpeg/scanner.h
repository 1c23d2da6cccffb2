/* Divides the bytes of an MP3 file into frames and the gaps between them. It steps over tags. */
#ifndef ONDA_FORMAT_MPEG_SCANNER_H
#define ONDA_FORMAT_MPEG_SCANNER_H

#include "codec/mp3/header.h"
#include "format/core/file.h"

typedef struct onda_mp3_scanner {
    int64_t offset;        /* The position in the stream. */
    onda_mpeg_header last; /* The last frame's header, with its size. The next should be like it. */
    size_t free_bytes;     /* The size of an unpadded frame in the free format; else 0. */
    bool varies;           /* The bit rate is known to vary. */
    bool has_layer_2;      /* A gap held Layer II frames. */
} onda_mp3_scanner;

typedef enum onda_mp3_item_kind {
    ONDA_MP3_AUDIO_FRAME,
    ONDA_MP3_INFO_FRAME,
    ONDA_MP3_GAP,
    ONDA_MP3_END,
} onda_mp3_item_kind;

typedef struct onda_mp3_item {
    onda_mp3_item_kind kind;
    int64_t size;

    /* For a frame. The bytes last until the stream is next used. */
    onda_mpeg_header header;
    const uint8_t *bytes;

    /* For a gap. */
    bool has_broken_frame; /* It begins with a header. */
    bool is_last;          /* The end or an info frame follows it. */
} onda_mp3_item;

/* Finds the next item. It moves past a gap, but stays at a frame until that is taken. */
onda_status onda_mp3_scan(onda_mp3_scanner *scanner, onda_file *file, onda_mp3_item *item,
                          onda_error *error);
void onda_mp3_scanner_take(onda_mp3_scanner *scanner, const onda_mpeg_header *header);

#endif
