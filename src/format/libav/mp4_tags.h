/* The tags of MP4 files, which are the items of iTunes's `ilst` box. */
#ifndef ONDA_FORMAT_LIBAV_MP4_TAGS_H
#define ONDA_FORMAT_LIBAV_MP4_TAGS_H

#include "format/core/file.h"

/* The items that describe the coded audio. They do not become tags. */
typedef struct onda_mp4_notes {
    int64_t delay; /* These three are iTunSMPB's. It is absent if `frames` is 0. */
    int64_t padding;
    int64_t frames;
    onda_layout layout;
    bool has_layout;
} onda_mp4_notes;

/* Stores the tags in the contents of `ilst`. Pictures are left to libavformat. */
onda_mp4_notes onda_mp4_read_tags(onda_file *file, onda_cursor list);

/* Adds the contents of `ilst` to a big-endian builder: the tags, the pictures and the notes. */
void onda_mp4_put_tags(onda_builder *out, const onda_file *file, const onda_mp4_notes *notes);

/* Begins a box, and returns what onda_mp4_end_box needs to fill in its size. */
static inline size_t onda_mp4_begin_box(onda_builder *out, const char *name)
{
    size_t start = out->size;
    onda_put(out, 0, 4);
    onda_put_bytes(out, name, 4);
    return start;
}

static inline void onda_mp4_end_box(onda_builder *out, size_t start)
{
    onda_put_at(out, start, out->size - start, 4);
}

#endif
