/* A chain runs a whole job: inputs, combined, through effects, into a file. It adds the channel,
 * rate and dither steps that the output needs, by SoX's rules.
 *
 *     create -> add_input ... -> add_effects ... -> open_output -> run -> free
 *
 * To treat parts of the input differently, or to split it into files, use run_part in place of run,
 * and then go back to add_effects. */
#ifndef ONDA_CHAIN_H
#define ONDA_CHAIN_H

#include <onda/effect.h>
#include <onda/file.h>

typedef struct onda_chain onda_chain;

/* An input that ends before the others, or lacks a channel, counts as silent. */
typedef enum onda_combining {
    ONDA_CONCATENATE = 0, /* One after another. */
    ONDA_MIX,             /* Added up: choose volumes that leave room for that. */
    ONDA_MERGE,           /* Side by side, as more channels. */
    ONDA_MULTIPLY,
} onda_combining;

/* Flags, beside ONDA_KEEP_LIVE, which keeps an effect such as `vol 1` in the chain. */
#define ONDA_GUARD 2U     /* Lower the level, before any dither, just enough that nothing clips. */
#define ONDA_NORMALIZE 4U /* Bring the peak, there, to `peak_db`. */
/* Decode and encode on threads of their own where that pays. The result is the same, but the
 * callbacks of the files' streams and logs may then run on those threads. A FLAC reader's may last
 * until it is closed. */
#define ONDA_USE_THREADS 8U
/* Several parts may go to one output, so its header must not promise the length of the first. */
#define ONDA_MORE_TO_COME 16U

/* Only the library makes one; later versions may add members. */
typedef struct onda_progress {
    int pass;                /* From 0: an effect such as `norm` has the input read again. */
    size_t input;            /* The one being read, from 0. */
    double rate;             /* Of the inputs, once they are combined. */
    int64_t frames_read;     /* In this pass. */
    int64_t frames_expected; /* ONDA_UNKNOWN_LENGTH or ONDA_ENDLESS if that cannot be told. */
    int64_t frames_written;
    uint64_t clipped; /* In the present output. */
    double peaks[2];  /* Written since the last call: of the odd channels, and of the even. */
} onda_progress;

typedef struct onda_chain_options {
    size_t size;
    bool no_dither;             /* Never add dither unasked. */
    uint64_t seed;              /* The same seed gives the same noise. */
    const char *temp_directory; /* By default $TMPDIR, else /tmp. Kept. */
    onda_log log;
    /* When a signal handler sets this, the input ends there and the output is completed with what
     * has come, unless it would replace one of the inputs. Give the readers the same flag. Kept. */
    const volatile sig_atomic_t *stop;
    /* For the effects, as in onda_effect_options. Kept. */
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *report;
    onda_cache *cache;
    uint64_t flags;
    onda_combining combining;
    double peak_db;
    const char *rate_option; /* For a `rate` that the chain adds, such as "-m". Kept. */
    /* Not 0: work on at most so many bytes of 32-bit samples at once, and pass each block on to a
     * pipe at once. The second is for the inputs alone. */
    size_t most_block_bytes;
    size_t most_input_bytes;
    /* Called for each block that is read or written, on the thread that runs the chain. It may set
     * the effects' live parameters. */
    void (*progress)(void *user, const onda_progress *progress);
    void *progress_user;
} onda_chain_options;

/* Errors: MEMORY, ARGUMENT. */
ONDA_API onda_status onda_chain_create(onda_chain **chain, const onda_chain_options *options,
                                       onda_error *error);

/* An output that was opened but not run to the end is discarded. */
ONDA_API void onda_chain_free(onda_chain *chain);

/* Adds an input after the others, from its present position and multiplied by `volume`. The reader
 * stays yours, and must stay open until the chain has run. Inputs that differ are converted to the
 * highest rate and, to be concatenated, to the most channels. Errors: ARGUMENT, STATE, MEMORY. */
ONDA_API onda_status onda_chain_add_input(onda_chain *chain, onda_reader *reader, double volume,
                                          onda_error *error);

/* Adds effects given as on the command line, such as {"rate", "16k", "norm", "-1"}; on failure it
 * adds none. Errors: as onda_effect_create; STATE. */
ONDA_API onda_status onda_chain_add_effects(onda_chain *chain, int argc, const char *const *argv,
                                            onda_error *error);

/* Checks and starts the effects, then opens the output, which may be one of the inputs. A rate,
 * channel count, encoding, tags or metadata that the options leave out follow the audio. After a
 * failure nothing has been written, and the chain can only be freed. Errors: as onda_effect_start
 * and onda_writer_open; STATE. */
ONDA_API onda_status onda_chain_open_output(onda_chain *chain, const char *path,
                                            const onda_writer_options *options, onda_error *error);

/* The facts of the output between opening it and running; else NULL. */
ONDA_API const onda_file_info *onda_chain_output_info(const onda_chain *chain);

/* The effects in order, and then NULL. Once the output is open they include the added steps and
 * leave out idle ones, and *signal, unless NULL, is set to what the effect gives. They belong to
 * the chain: use them only for their names and parameters, and ask again after opening. */
ONDA_API onda_effect *onda_chain_effect(const onda_chain *chain, size_t index, onda_signal *signal);

/* Runs to the end and completes the output. A failure leaves an existing file as it was.
 * Errors: those of reading, of the effects and of writing; INTERRUPTED; STATE. */
ONDA_API onda_status onda_chain_run(onda_chain *chain, onda_error *error);

/* Runs until the effects want no more input, as `trim 0 30` soon does, and removes them. Sets
 * *more, unless it is NULL, to whether any input is left. The output stays open: add the next
 * part's effects and run again, which converts to the output's rate and channels; or close it, and
 * perhaps open another. A failure discards the output. Errors: as onda_chain_open_output and _run.
 */
ONDA_API onda_status onda_chain_run_part(onda_chain *chain, bool *more, onda_error *error);
ONDA_API onda_status onda_chain_close_output(onda_chain *chain, onda_error *error);

/* It lasts as long as the chain. */
ONDA_API const onda_progress *onda_chain_progress(const onda_chain *chain);

/* For the progress callback of a chain without threads: leaves out the rest of the input that is
 * being read, if the inputs are concatenated. */
ONDA_API void onda_chain_skip_input(onda_chain *chain);

/* The samples that were clipped at the output. Running also reports them as a warning. */
ONDA_API uint64_t onda_chain_clipped(const onda_chain *chain);

#endif
