/* The inside of a chain, which these files share:
 *
 *     chain.c    gathers the inputs and the effects.
 *     plan.c     starts the effects, and adds the steps that the target needs.
 *     head.c     reads the source through the conversions that the effects begin with.
 *     flow.c     pulls blocks through the other effects.
 *     threads.c  moves decoding and encoding to threads where that pays.
 *     read.c     gives the blocks to the caller.
 *     push.c     takes blocks from the caller, in place of readers.
 *     output.c   opens and completes an output file, with the help of metadata.c and time_map.c.
 *     run.c      writes the blocks to that file, whole or in parts.
 *     parts.c    sees that one part goes on exactly where the last one ended. */
#ifndef ONDA_CHAIN_STATE_H
#define ONDA_CHAIN_STATE_H

#include "base/bytes.h"
#include "chain/audio_queue.h"
#include "chain/source.h"
#include "effect/core/runtime.h"

#include <onda/chain.h>

/* The source or an effect, with the block that it has made and that the next link has yet to take.
 */
typedef struct onda_link {
    onda_effect *effect; /* NULL for the source. */
    size_t words_at; /* Where the effect's words begin in the chain's; SIZE_MAX if it was added. */
    onda_signal signal; /* What the effect gives in this part, once it is started. */
    double origin;      /* The frame of the source at which the effect began. */
    double **own;       /* NULL if the effect works in place, on the block before it. */
    double **block;
    size_t capacity; /* The block's size in frames. */
    size_t at;       /* Where the frames that are not taken yet begin. */
    size_t count;    /* How many of those there are. */
    int64_t taken;   /* The frames that the effect has taken, in all. */
    int64_t made;    /* The frames that it has made, in all. */
    int64_t overrun; /* The frames that it has made out of nothing since the chain was stopped. */
    bool draining;
    bool done;
} onda_link;

/* The source and the effects that are fused with it. A change of channels or rate at the start of a
 * chain is not run as an effect: one converter takes the decoder's samples straight to the result.
 */
typedef struct onda_head {
    size_t link; /* The last fused link, or 0. Its block receives the head's audio. */
    onda_converter_options request;
    onda_block_converter conversion; /* Its converter is NULL if no effect is fused. */
    double **planes;                 /* Where the source makes audio that needs arithmetic. */
    size_t max_frames;               /* The size of `planes`. */
    bool skips_input;                /* The caller asked to leave out the rest of an input. */
} onda_head;

typedef enum onda_chain_phase {
    ONDA_CHAIN_GATHERING,
    ONDA_CHAIN_OPEN,    /* The effects are started, for an output file. */
    ONDA_CHAIN_STARTED, /* The effects are started, for onda_chain_read. */
    ONDA_CHAIN_READ,    /* All of its audio has been read. */
    ONDA_CHAIN_OVER,
} onda_chain_phase;

/* What the last part has left for the next one. */
typedef struct onda_carry {
    size_t count;       /* The links after the source that may go on running. */
    onda_builder words; /* The effects as they were given for that part. */
    size_t words_size;  /* How much of that belongs to those links. */
    double frame;       /* The frame of the source at which the next part begins. */
    bool is_estimate; /* Those links changed the length by no fixed rule, so `frame` is a guess. */
    bool lost_audio;  /* They were dropped, and the source could not go back for what they held. */
} onda_carry;

/* The file that a chain writes. */
typedef struct onda_output {
    onda_writer *writer; /* NULL if none is open. */
    int precision;       /* The bits that the file keeps. */
    bool is_regular_file;
    bool is_live; /* It is a pipe or a device, so someone may be waiting for each block. */
} onda_output;

struct onda_chain {
    onda_chain_options options;
    onda_chain_phase phase;
    onda_source source;
    onda_link *links; /* The source is the first. */
    size_t link_count;
    onda_builder words; /* The words of the effects as they were given, each with its NUL. */
    onda_carry carry;
    onda_custom_effect *customs;
    size_t custom_count;
    onda_layout target_layout; /* The layout that the caller gave for the result, or 0. */
    onda_head head;
    onda_output output;
    onda_block_copier head_copier; /* From the source's blocks. */
    onda_block_copier read_copier; /* From the last link to the caller. */
    uint64_t clipped;
    onda_progress progress;
    size_t cores;              /* How many it may use. */
    onda_audio_queue *reading; /* NULL unless a thread reads the source. */
    onda_audio_queue *writing; /* NULL unless a thread writes the output. */
    bool is_flowing;           /* It is between onda_chain_begin_flow and onda_chain_end_flow. */
    bool has_parts;            /* A part has run. */
    bool interrupted;
};

/* What the link at `index` gives, once it is started. */
static inline const onda_signal *onda_chain_signal(const onda_chain *chain, size_t index)
{
    return index == 0 ? &chain->source.signal : &chain->links[index].signal;
}

static inline const onda_signal *onda_chain_last_signal(const onda_chain *chain)
{
    return onda_chain_signal(chain, chain->link_count - 1);
}

/* The same, with the layout that the caller gave. */
static inline onda_signal onda_chain_result(const onda_chain *chain)
{
    onda_signal signal = *onda_chain_last_signal(chain);
    signal.layout = chain->target_layout ? chain->target_layout : signal.layout;
    return signal;
}

/* Calls the caller's progress callback, if there is one. */
static inline void onda_chain_report_progress(onda_chain *chain)
{
    if (chain->options.progress) {
        chain->options.progress(chain->options.progress_user, &chain->progress);
        chain->progress.peaks[0] = chain->progress.peaks[1] = 0;
    }
}

/* Fails if the caller's `should_abort` says so. */
static inline onda_status onda_chain_check_abort(const onda_chain *chain, onda_error *error)
{
    const onda_chain_options *options = &chain->options;
    if (options->should_abort &&
        options->should_abort(options->should_abort_user, &chain->progress)) {
        return onda_fail(error, ONDA_ERROR_INTERRUPTED, "the chain was aborted");
    }
    return ONDA_OK;
}

#endif
