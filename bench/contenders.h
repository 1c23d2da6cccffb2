/* Wraps Onda's converter, libsoxr and libswresample in one interface for bench/converter.c. */
#ifndef BENCH_CONTENDERS_H
#define BENCH_CONTENDERS_H

#include <onda/onda.h>

enum {
    BLOCK_FRAMES = 4096,
    OUT_FRAMES = 8 * BLOCK_FRAMES,
    MAX_CHANNELS = 8
};

typedef struct task {
    const char *name;
    onda_converter_end in;
    onda_converter_end out;
    onda_quality quality;
    onda_dither dither;
} task;

typedef struct contender {
    /* Converts one block, and returns the number of output frames. */
    size_t (*run)(struct contender *self);
    void (*close)(struct contender *self);
    /* Writes the rest of the output at the end of a clip. */
    void (*flush)(struct contender *self);
    size_t block_frames; /* The input frames in a block: at most BLOCK_FRAMES. */
    void *handle;
    void *library;
    void (*process)(void);
    /* The planes of the input and the output. Interleaved audio starts at the first plane. */
    void **in;
    void **out;
    bool in_planar;
    bool out_planar;
} contender;

/* Each of these sets up a contender, and leaves `run` NULL if its library cannot do the task. */
void open_onda(contender *self, const task *work);
/* `tuned` selects planar buffers and larger DFTs, which can be faster than the defaults. */
void open_soxr(contender *self, const task *work, const char *path, bool tuned);
void open_swresample(contender *self, const task *work);

#endif
