#include "queue.h"

#include <stdlib.h>
#include <string.h>

frame_shape frame_shape_of(onda_sample_format format, int channels)
{
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    return format & ONDA_PLANAR ? (frame_shape){true, (size_t)channels, bytes}
                                : (frame_shape){false, 1, bytes * (size_t)channels};
}

static char *plane_of(const frame_shape *shape, const void *audio, size_t plane)
{
    return shape->planar ? ((char *const *)audio)[plane] : (char *)audio;
}

static char *frame_address(const frame_queue *queue, size_t plane, size_t offset)
{
    size_t frame = plane * queue->capacity + queue->start + offset;
    return queue->bytes + frame * queue->shape.step_bytes;
}

void *frames_from(const frame_shape *shape, const void *audio, size_t offset, frame_view *view)
{
    if (!audio || offset == 0) {
        return (void *)audio;
    }
    for (size_t plane = 0; plane < shape->planes; plane++) {
        view->planes[plane] = plane_of(shape, audio, plane) + offset * shape->step_bytes;
    }
    return shape->planar ? view->planes : view->planes[0];
}

typedef struct address_range {
    uintptr_t start;
    uintptr_t end;
} address_range;

/* The range that covers `count` planes from `first`. A capacity may be given as SIZE_MAX. */
static address_range range_of(const frame_shape *shape, const void *audio, size_t frames,
                              size_t first, size_t count)
{
    address_range range = {UINTPTR_MAX, 0};
    for (size_t plane = first; plane < first + count; plane++) {
        uintptr_t start = (uintptr_t)plane_of(shape, audio, plane);
        uintptr_t end = 0;
        if (__builtin_mul_overflow(frames, shape->step_bytes, &end) ||
            __builtin_add_overflow(end, start, &end)) {
            end = UINTPTR_MAX;
        }
        range.start = start < range.start ? start : range.start;
        range.end = end > range.end ? end : range.end;
    }
    return range;
}

bool frames_overlap(const frame_shape *a_shape, const void *a, size_t a_frames,
                    const frame_shape *b_shape, const void *b, size_t b_frames)
{
    const size_t max_planes_compared = 8;
    if (!a || !b || a_frames == 0 || b_frames == 0) {
        return false;
    }
    size_t group = b_shape->planes > max_planes_compared ? b_shape->planes : 1;
    for (size_t j = 0; j < b_shape->planes; j += group) {
        address_range other = range_of(b_shape, b, b_frames, j, group);
        for (size_t i = 0; i < a_shape->planes; i++) {
            address_range one = range_of(a_shape, a, a_frames, i, 1);
            if (one.start < other.end && other.start < one.end) {
                return true;
            }
        }
    }
    return false;
}

void *queue_at(const frame_queue *queue, size_t offset, frame_view *view)
{
    if (!queue->bytes) {
        return NULL;
    }
    for (size_t plane = 0; plane < queue->shape.planes; plane++) {
        view->planes[plane] = frame_address(queue, plane, offset);
    }
    return queue->shape.planar ? view->planes : view->planes[0];
}

bool queue_reserve(frame_queue *queue, size_t frames)
{
    if (frames <= queue->capacity - queue->start - queue->count) {
        return true;
    }
    size_t frame_bytes = queue->shape.planes * queue->shape.step_bytes;
    if (frames > SIZE_MAX / 2 / frame_bytes - queue->count) {
        return false;
    }
    /* With half the capacity free, each frame is moved a bounded number of times on average. */
    frame_queue moved = *queue;
    moved.start = 0;
    bool grows = 2 * (queue->count + frames) > queue->capacity;
    if (grows) {
        moved.capacity = 2 * (queue->count + frames);
        moved.bytes = malloc(moved.capacity * frame_bytes);
        if (!moved.bytes) {
            return false;
        }
    }
    for (size_t plane = 0; queue->count > 0 && plane < queue->shape.planes; plane++) {
        memmove(frame_address(&moved, plane, 0), frame_address(queue, plane, 0),
                queue->count * queue->shape.step_bytes);
    }
    if (grows) {
        free(queue->bytes);
    }
    queue->bytes = moved.bytes;
    queue->capacity = moved.capacity;
    queue->start = 0;
    return true;
}

bool queue_write(frame_queue *queue, const void *audio, size_t frames)
{
    if (!queue_reserve(queue, frames)) {
        return false;
    }
    for (size_t plane = 0; frames > 0 && plane < queue->shape.planes; plane++) {
        memcpy(frame_address(queue, plane, queue->count), plane_of(&queue->shape, audio, plane),
               frames * queue->shape.step_bytes);
    }
    queue->count += frames;
    return true;
}

size_t queue_read(frame_queue *queue, void *audio, size_t frames)
{
    frames = frames < queue->count ? frames : queue->count;
    for (size_t plane = 0; audio && frames > 0 && plane < queue->shape.planes; plane++) {
        memcpy(plane_of(&queue->shape, audio, plane), frame_address(queue, plane, 0),
               frames * queue->shape.step_bytes);
    }
    queue->count -= frames;
    queue->start = queue->count > 0 ? queue->start + frames : 0;
    return frames;
}

void queue_release(frame_queue *queue)
{
    free(queue->bytes);
    *queue = (frame_queue){.shape = queue->shape};
}
