/* A chain runs a whole job: inputs joined end to end, through effects, into one file. It adds the
 * channel, rate and dither steps that the output needs, by SoX's rules.
 *
 *     create -> add_input ... -> add_effects ... -> open_output -> run -> free */
#ifndef ONDA_CHAIN_H
#define ONDA_CHAIN_H

#include <onda/effect.h>
#include <onda/file.h>

typedef struct onda_chain onda_chain;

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
    uint64_t flags; /* ONDA_KEEP_LIVE keeps an effect such as `vol 1` in the chain. */
} onda_chain_options;

/* Errors: MEMORY, ARGUMENT. */
ONDA_API onda_status onda_chain_create(onda_chain **chain, const onda_chain_options *options,
                                       onda_error *error);

/* An output that was opened but not run to the end is discarded. */
ONDA_API void onda_chain_free(onda_chain *chain);

/* Adds an input after the others, from its present position and multiplied by `volume`. The reader
 * stays yours, and must stay open until the chain has run.
 * Errors: ARGUMENT if its rate or channels differ from the first input's; STATE; MEMORY. */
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

/* The samples that were clipped at the output. Running also reports them as a warning. */
ONDA_API uint64_t onda_chain_clipped(const onda_chain *chain);

#endif
