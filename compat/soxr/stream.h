/* One stream through the converter, with what libsoxr's callers expect beyond it: input is taken
 * even while the output is full, the delay suits the size of their blocks, and a variable ratio has
 * no limit that is fixed in advance. */
#ifndef COMPAT_SOXR_STREAM_H
#define COMPAT_SOXR_STREAM_H

#include "queue.h"

#include <onda/converter.h>

/* The caller's output buffer, and how much of it is filled. */
typedef struct sink {
    void *audio;
    size_t frames;
    size_t done;
} sink;

/* Zero it, and set the first three members, before stream_open. */
typedef struct stream {
    onda_converter_options options;
    double scale;
    bool ratio_may_change;

    onda_converter *converter; /* NULL until the stream is open. */
    double ratio;              /* The latest input rate / output rate. */
    frame_shape out_shape;
    frame_queue input; /* Input that the converter has not taken yet. */
    bool has_started;
    bool is_replaced; /* The converter is no longer the one that stream_open made. */
    uint64_t clips_seen;

    /* If the ratio may change: the latest input that the converter took. When a new ratio needs a
     * new converter, that one is given this input again, and its first output is dropped. */
    frame_queue history;
    size_t frames_to_drop;
    double drop_step;  /* The ratio while output is dropped. */
    double ramp_start; /* Once it has been, the ratio ramps from this value to `ratio`. */
    size_t ramp_frames;
} stream;

/* Opens the stream with these rates and channels, or opens it again if it has not started. A
 * failure changes nothing. */
onda_status stream_open(stream *self, double in_rate, double out_rate, int channels);
void stream_release(stream *self);

/* Discards all audio, and returns to the rates of stream_open. */
onda_status stream_reset(stream *self);

/* Ramps to a new ratio over `slew_frames` of output. A failure changes nothing. */
onda_status stream_set_ratio(stream *self, double ratio, size_t slew_frames);

/* Converts queued input and then `in`, and queues what is left. `in` may share memory with the
 * output. `is_last` says that no more input will follow. Returns false if out of memory. */
bool stream_feed(stream *self, const void *in, size_t frames, bool is_last, sink *out);

/* Ends the input, and writes the rest of the output once nothing is queued. */
void stream_flush(stream *self, sink *out);

/* Returns the output frames that the input so far has yet to give. */
double stream_delay(const stream *self, bool input_ended);

/* Returns the number of samples that have clipped since the last call. */
size_t stream_take_clips(stream *self);

#endif
