/* Encodes long audio as overlapping runs, each with an encoder of its own, so that several threads
 * can share the work. Run n has the frames from n * spacing up to (n + 1) * spacing + overlap, and
 * begins only if there are frames beyond the run before it. The codec joins the runs' output where
 * they overlap. One thread encodes the same runs as the audio arrives, so the bytes are the same.
 */
#ifndef ONDA_FORMAT_SUPPORT_RUN_ENCODER_H
#define ONDA_FORMAT_SUPPORT_RUN_ENCODER_H

#include "base/thread_pool.h"
#include "format/core/file.h"

typedef struct onda_run {
    void *encoder;
    bool is_first;
    int64_t frames;     /* Those given to the earlier calls of `encode`. */
    onda_builder coded; /* The codec appends to this, and sets its `failed` after any failure. */
} onda_run;

typedef enum onda_run_state {
    ONDA_RUN_GOES_ON,
    ONDA_RUN_ENDED, /* Another run follows. */
    ONDA_RUN_WAS_LAST,
} onda_run_state;

typedef struct onda_run_codec {
    /* These may run on any thread. `open` returns NULL if it fails. Samples are interleaved,
     * and the result must not depend on how they are divided between calls. */
    void *(*open)(const void *settings);
    void (*encode)(const void *settings, onda_run *run, const float *samples, size_t frames);
    void (*finish)(const void *settings, onda_run *run, bool is_last);
    void (*close)(const void *settings, void *encoder);
} onda_run_codec;

/* Takes what has been appended to a run's `coded`, in order, on the caller's thread. */
typedef onda_status onda_run_put(onda_file *file, const onda_builder *coded, onda_run_state state,
                                 onda_error *error);

typedef struct onda_run_plan {
    const onda_run_codec *codec;
    const void *settings;
    onda_run_put *put;
    double rate;    /* Of the frames that are encoded. */
    size_t spacing; /* In frames. With 0 there is only one run. */
    size_t overlap; /* At most the spacing. */
} onda_run_plan;

typedef struct onda_run_encoder onda_run_encoder;

/* Takes over `first`, the open encoder of the first run, even if it fails. It also sets the file's
 * `encodes_in_parallel`. */
onda_status onda_run_encoder_create(onda_run_encoder **self, onda_file *file, onda_run_plan plan,
                                    void *first, onda_error *error);

onda_status onda_run_encoder_write(onda_run_encoder *self, const float *samples, size_t frames,
                                   onda_error *error);

/* Makes the current run the last, however long it becomes. Returns false, and does nothing, if
 * threads are in use. */
bool onda_run_encoder_stop_splitting(onda_run_encoder *self);

onda_status onda_run_encoder_finish(onda_run_encoder *self, onda_error *error);

/* Accepts NULL. */
void onda_run_encoder_free(onda_run_encoder *self);

#endif
