/* A first-in, first-out queue of frames that grows as needed. Audio is passed as the converter
 * takes it: the samples themselves or, if planar, an array of pointers. */
#ifndef COMPAT_QUEUE_H
#define COMPAT_QUEUE_H

#include <onda/samples.h>
#include <stdbool.h>

typedef struct frame_shape {
    bool planar;
    size_t planes;
    size_t step_bytes; /* From one frame to the next within a plane. */
} frame_shape;

typedef struct frame_view {
    void *planes[ONDA_MAX_CHANNELS];
} frame_view;

/* A zeroed queue is empty, and needs only its shape. */
typedef struct frame_queue {
    frame_shape shape;
    char *bytes;
    size_t capacity; /* This, `start` and `count` are in frames. */
    size_t start;
    size_t count;
} frame_queue;

frame_shape frame_shape_of(onda_sample_format format, int channels);

/* Returns `audio` advanced by `offset` frames, or NULL for NULL. The result may point into
 * `view`. */
void *frames_from(const frame_shape *shape, const void *audio, size_t offset, frame_view *view);

/* Whether any plane of one buffer shares memory with any plane of the other. It may also return
 * true for planes that only alternate in memory, if there are many. */
bool frames_overlap(const frame_shape *a_shape, const void *a, size_t a_frames,
                    const frame_shape *b_shape, const void *b, size_t b_frames);

/* Returns the queue's audio from frame `offset`, likewise. The reserved space starts at offset
 * `count`: fill it, and then add to `count`. */
void *queue_at(const frame_queue *queue, size_t offset, frame_view *view);

/* The first reserves space for `frames` more, and the second appends them. If out of memory, they
 * return false and change nothing. */
bool queue_reserve(frame_queue *queue, size_t frames);
bool queue_write(frame_queue *queue, const void *audio, size_t frames);

/* Takes up to `frames` and returns how many. NULL `audio` discards them. */
size_t queue_read(frame_queue *queue, void *audio, size_t frames);

/* Frees the memory and leaves the queue empty. */
void queue_release(frame_queue *queue);

#endif
