/** @file
 * A chain does a whole job: it combines inputs, runs them through effects, and adds the changes of
 * channels, rate and precision that the result needs, by SoX's rules. You read the result into your
 * own memory, or have the chain write it to a file.
 *
 *     create -> add_input ... -> add_effects ... -> start       -> read ... -> free
 *                                                -> open_output -> run      -> free
 *
 * A job that only changes the sample format, channels and rate converts each sample once, from the
 * decoder's own format to yours.
 *
 * Audio that arrives in blocks is pushed: call onda_chain_add_pushed_input in place of
 * onda_chain_add_input, and follow each onda_chain_push, and the final onda_chain_flush, by
 * reading.
 *
 * To treat parts of the input differently, or to split it into files, call onda_chain_run_part in
 * place of onda_chain_run, and then go back to onda_chain_add_effects. */
#ifndef ONDA_CHAIN_H
#define ONDA_CHAIN_H

#include <onda/effect.h>
#include <onda/file.h>

/** Inputs, effects and a result. */
typedef struct onda_chain onda_chain;

/** How several inputs become one stream. When they play together, an input that has ended or that
 * lacks a channel counts as silent. */
typedef enum onda_combining {
    ONDA_CONCATENATE = 0, /**< One after another. */
    ONDA_MIX,             /**< Added together. Choose volumes that leave headroom for the sum. */
    ONDA_MERGE,           /**< Side by side, as more channels. */
    ONDA_MULTIPLY,        /**< Multiplied, sample by sample. */
} onda_combining;

/** A flag of a chain: before any dither, lower the level just enough that nothing clips. */
#define ONDA_GUARD 2U
/** A flag of a chain: before any dither, normalize the peak to `peak_db`. */
#define ONDA_NORMALIZE 4U
/** A flag of a chain: decode and encode on other threads where that is quicker. The result is the
 * same, but the callbacks of the files' streams and logs may then run on those threads. A decoder's
 * threads may last until its reader is closed. */
#define ONDA_USE_THREADS 8U
/** A flag of a chain: several parts may go to one output, so its header must not promise the length
 * of the first. */
#define ONDA_MORE_TO_COME 16U
/** A flag of a chain: add no change of channels, change of rate or dither, so that after `speed`
 * the result keeps its new rate. The target of onda_chain_start then only tells a bare `channels`,
 * `rate` or `dither` what to convert to. Such a chain cannot open an output. */
#define ONDA_NO_ADDED_STEPS 32U

/** How far a chain has come. Only the library makes one, and later versions may add members. */
typedef struct onda_progress {
    int pass;            /**< Counts from 0. An effect such as `norm` has the input read again. */
    size_t input;        /**< The index of the input that is being read. */
    double rate;         /**< The rate of the inputs, once they are combined. */
    int64_t frames_read; /**< The frames of input that this pass has read. */
    int64_t frames_expected; /**< The input's length, ONDA_UNKNOWN_LENGTH or ONDA_ENDLESS. */
    int64_t frames_written;  /**< The frames given to the output or to onda_chain_read. */
    uint64_t clipped;        /**< The samples that have clipped in the present output. */
    /** The peaks given since the last callback: of the odd channels, and of the even ones. */
    double peaks[2];
    /** The samples that effects have made after their input ended, such as echoes and repeats. */
    int64_t samples_drained;
} onda_progress;

/** The options of a chain. Zero is the default of every member. What a pointer points to is not
 * copied, and must outlive the chain. */
typedef struct onda_chain_options {
    size_t size;                /**< Set this to sizeof(onda_chain_options). */
    bool no_dither;             /**< Never add dither that the effects do not ask for. */
    uint64_t seed;              /**< The same seed gives the same noise. */
    const char *temp_directory; /**< For temporary files. By default $TMPDIR, else /tmp. */
    onda_log log;               /**< Where warnings go. */
    /** When a signal handler sets this flag, the input ends there and the output is completed with
     * what has come, unless it would replace one of the inputs. Give the readers the same flag. */
    const volatile sig_atomic_t *stop;
    onda_stream *standard_input;  /**< For the effects, as in onda_effect_options. */
    onda_stream *standard_output; /**< For the effects, as in onda_effect_options. */
    onda_stream *report;          /**< For the effects, as in onda_effect_options. */
    onda_cache *cache;            /**< Keeps resampling filters for later chains. */
    /** Any of the flags above, and ONDA_KEEP_LIVE, which keeps an effect such as `vol 1` in the
     * chain so that it can be changed later. */
    uint64_t flags;
    onda_combining combining; /**< How several inputs become one stream. */
    double peak_db;           /**< The level for ONDA_NORMALIZE, in dB of full scale. */
    const char *rate_option;  /**< An option, such as "-m", for a `rate` that the chain adds. */
    /** If not 0, a block holds at most so many bytes of 32-bit samples, and each block is passed
     * on to a pipe at once. */
    size_t most_block_bytes;
    size_t most_input_bytes; /**< If not 0, the same limit for the blocks of the inputs alone. */
    /** If not NULL, called for each block that is read or given out, on the thread that runs the
     * chain. It may set the effects' live parameters. */
    void (*progress)(void *user, const onda_progress *progress);
    void *progress_user; /**< The first argument of `progress`. */
    /** If not NULL, called on the thread that runs the chain, before each block that is read from
     * the inputs or made by an effect. If it returns true, the call in progress fails with
     * ONDA_ERROR_INTERRUPTED and any output is discarded. Unlike `progress`, it slows nothing. */
    bool (*should_abort)(void *user, const onda_progress *progress);
    void *should_abort_user; /**< The first argument of `should_abort`. */
} onda_chain_options;

/** Makes an empty chain.
 * @param chain Receives the chain, or NULL on failure. Free it with onda_chain_free.
 * @param options The options, which are copied, or NULL for the defaults.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if an option is invalid. ONDA_ERROR_MEMORY if an
 *     allocation failed. */
ONDA_API onda_status onda_chain_create(onda_chain **chain, const onda_chain_options *options,
                                       onda_error *error);

/** Frees a chain and its effects, but not its readers. An output that was opened and not completed
 * is discarded.
 * @param chain The chain, or NULL. */
ONDA_API void onda_chain_free(onda_chain *chain);

/** Adds an input after the others, from the reader's present position to its end. Inputs that
 * differ are converted to the highest rate and, to be concatenated, to the most channels. For
 * samples in your memory, open the reader with onda_reader_open_samples.
 * @param chain The chain.
 * @param reader The reader. It stays yours. Leave it open and alone until the chain has reached
 *     its end, has failed or is freed.
 * @param volume A factor for every sample. 1 leaves them as they are.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the volume is not finite. ONDA_ERROR_STATE if
 *     the chain has a pushed input, has been started or has run. ONDA_ERROR_MEMORY if an allocation
 *     failed. */
ONDA_API onda_status onda_chain_add_input(onda_chain *chain, onda_reader *reader, double volume,
                                          onda_error *error);

/** Adds a range of a reader's frames as an input, and is otherwise as onda_chain_add_input. The
 * chain seeks to the range when it gets there. Several ranges may share a reader; on a pipe they
 * must then be concatenated, in order and without overlap.
 * @param chain The chain.
 * @param reader The reader, as for onda_chain_add_input.
 * @param volume A factor for every sample. 1 leaves them as they are.
 * @param first_frame Where the range begins, counting from the start of the file.
 * @param frames The length of the range, or ONDA_ENDLESS for all the rest. If the file ends sooner,
 *     so does the input.
 * @param error Receives the details of a failure. It may be NULL.
 * @return As onda_chain_add_input, and ONDA_ERROR_ARGUMENT if the start or length is negative. */
ONDA_API onda_status onda_chain_add_input_range(onda_chain *chain, onda_reader *reader,
                                                double volume, int64_t first_frame, int64_t frames,
                                                onda_error *error);

/** Gives the chain an input whose audio you will supply with onda_chain_push. It must be the only
 * input, and the result can only be read with onda_chain_read.
 * @param chain The chain.
 * @param signal The audio's rate, channels and layout. A precision of 0 stands for that of doubles.
 *     The length is not used.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the signal is invalid. ONDA_ERROR_STATE if the
 *     chain has an input already, or has been started. */
ONDA_API onda_status onda_chain_add_pushed_input(onda_chain *chain, const onda_signal *signal,
                                                 onda_error *error);

/** Splits a line of effects into the words for onda_chain_add_effects, as the command splits a line
 * of an effects file. Blanks and line ends separate words, quotes and backslashes join them as in a
 * shell, and a word that begins with '#' starts a comment that runs to the end of its line.
 * @param text The line, such as "highpass 80 noisered 'room tone.prof'".
 * @param argc Receives the number of words.
 * @param argv Receives the words, or NULL on failure. One call of free() releases all of them.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if a quote is not closed, or the text exceeds
 *     1 GiB. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_split_words(const char *text, int *argc, char ***argv, onda_error *error);

/** Adds effects after the others. If it fails, it adds none.
 * @param chain The chain.
 * @param argc The number of words.
 * @param argv The effects as on the command line, such as {"rate", "16k", "norm", "-1"}. The words
 *     are copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of onda_effect_create. ONDA_ERROR_STATE if the chain has
 *     been started or its output has just been opened. */
ONDA_API onda_status onda_chain_add_effects(onda_chain *chain, int argc, const char *const *argv,
                                            onda_error *error);

/** Starts the effects, so that the result can be read with onda_chain_read. No audio is read yet.
 * After a failure the chain can only be freed.
 * @param chain The chain.
 * @param target What the result is to be, or NULL for what the effects give. A rate or a channel
 *     count of 0 follows the audio. A precision of 1 to 23 bits adds dither if the audio has more,
 *     and 0 adds none. A layout names the channels and does not mix them. The length is not used.
 * @param signal Receives the signal of the result, with its expected length. It may be NULL.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of onda_effect_start. ONDA_ERROR_ARGUMENT if the target is
 *     impossible. ONDA_ERROR_STATE if the chain has no input, has an open output or has been
 *     started. */
ONDA_API onda_status onda_chain_start(onda_chain *chain, const onda_signal *target,
                                      onda_signal *signal, onda_error *error);

/** Reads the next frames of the result. The samples do not depend on how the calls cut the stream.
 * The first call may take long, since an effect such as `norm` must see all its input. Effects that
 * report, such as `stats`, do so in the call that meets the end. Afterwards, onda_reader_damage
 * tells whether an input was damaged.
 * @param chain A chain that onda_chain_start has started.
 * @param format Any sample format. Integers are rounded and clipped.
 * @param audio Space for `frames` frames in that format.
 * @param frames The number of frames wanted.
 * @param got Receives the number of frames read. It is less than `frames` only at the end, after
 *     a failure, or when a pushed input needs its next block. It is 0 for every call after the end.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the format is invalid. ONDA_ERROR_STATE if the
 *     chain is not started. The errors of onda_reader_read and of the effects, and
 *     ONDA_ERROR_INTERRUPTED from `should_abort`, after which the chain can only be freed. */
ONDA_API onda_status onda_chain_read(onda_chain *chain, onda_sample_format format, void *audio,
                                     size_t frames, size_t *got, onda_error *error);

/** Discards the next frames of the result. The frames after them are those that reading would have
 * given. If nothing has been read yet and the chain only changes channels and rate, it seeks.
 * @param chain A chain that onda_chain_start has started.
 * @param frames The number of frames to discard, or ONDA_ENDLESS for all the rest.
 * @param skipped Receives the number discarded, which may be less, as `got` in onda_chain_read may.
 * @param error Receives the details of a failure. It may be NULL.
 * @return As onda_chain_read, and ONDA_ERROR_ARGUMENT if `frames` is negative. */
ONDA_API onda_status onda_chain_skip(onda_chain *chain, int64_t frames, int64_t *skipped,
                                     onda_error *error);

/** Lends the chain the next block of its pushed input. Then call onda_chain_read until it gives
 * fewer frames than you ask for. The result does not depend on how the input is cut into blocks.
 * Once the effects want no more input, as `trim 0 1` soon does, further blocks are ignored.
 * @param chain A chain that has a pushed input, and that onda_chain_start has started.
 * @param format Any sample format. It may change from block to block.
 * @param audio The samples. Neither they nor the pointers to planes are copied, so they must last
 *     until onda_chain_read has given fewer frames than you asked for.
 * @param frames The length of the block. It may be 0.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the format is invalid. ONDA_ERROR_STATE if the
 *     chain has no pushed input, is not started, has been flushed, or still uses the last block. */
ONDA_API onda_status onda_chain_push(onda_chain *chain, onda_sample_format format,
                                     const void *audio, size_t frames, onda_error *error);

/** Ends a pushed input, so that onda_chain_read gives all that the effects still hold.
 * @param chain A chain that has a pushed input, and that onda_chain_start has started.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success, also if it has been flushed before. ONDA_ERROR_STATE if the chain has
 *     no pushed input or is not started. */
ONDA_API onda_status onda_chain_flush(onda_chain *chain, onda_error *error);

/** Starts the effects, and then opens the file that onda_chain_run will write. After a failure
 * nothing has been written, and the chain can only be freed.
 * @param chain The chain.
 * @param path The file, as for onda_writer_open. It may be one of the inputs.
 * @param options The writer's options, or NULL. A rate, channel count, encoding, tags or metadata
 *     that they leave out follow the audio and the first input.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of onda_chain_start and onda_writer_open.
 *     ONDA_ERROR_ARGUMENT if the audio never ends and would fill the disk. ONDA_ERROR_STATE if the
 *     chain has a pushed input or the flag ONDA_NO_ADDED_STEPS. */
ONDA_API onda_status onda_chain_open_output(onda_chain *chain, const char *path,
                                            const onda_writer_options *options, onda_error *error);

/** Describes the output file.
 * @param chain The chain.
 * @return The description, which lasts until the output is completed, or NULL if none is open. */
ONDA_API const onda_file_info *onda_chain_output_info(const onda_chain *chain);

/** Gives one of the chain's effects. Starting the chain or opening its output adds steps to the
 * list and takes idle effects out of it, so ask again after that.
 * @param chain The chain.
 * @param index The effect's place, counting from 0.
 * @param signal Receives what the effect gives, once it is started. It may be NULL.
 * @return The effect, or NULL after the last one. It belongs to the chain: use it only for its name
 *     and its parameters. */
ONDA_API onda_effect *onda_chain_effect(const onda_chain *chain, size_t index, onda_signal *signal);

/** Writes all of the result and completes the output. A failure leaves an existing file as it was.
 * @param chain A chain whose output is open.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of reading, of the effects and of writing.
 *     ONDA_ERROR_INTERRUPTED if the stop flag was set and the output is one of the inputs, or if
 *     `should_abort` returned true.
 *     ONDA_ERROR_STATE if no output is open. */
ONDA_API onda_status onda_chain_run(onda_chain *chain, onda_error *error);

/** Runs until the effects want no more input, as `trim 0 30` soon does, and then removes them. The
 * output stays open. Next, either add the effects of another part and run again, which converts to
 * the output's rate and channels; or close the output, and perhaps open another. A failure discards
 * the output.
 * @param chain A chain whose output is open.
 * @param more Receives whether any audio is left for another part. It may be NULL.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of onda_chain_open_output and onda_chain_run. */
ONDA_API onda_status onda_chain_run_part(onda_chain *chain, bool *more, onda_error *error);

/** Completes the output after onda_chain_run_part.
 * @param chain The chain.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. The errors of onda_writer_close. ONDA_ERROR_INTERRUPTED as for
 *     onda_chain_run. ONDA_ERROR_STATE if the chain has not just run a part. */
ONDA_API onda_status onda_chain_close_output(onda_chain *chain, onda_error *error);

/** Tells how far the chain has come.
 * @param chain The chain.
 * @return The progress. It lasts as long as the chain, which keeps it up to date. */
ONDA_API const onda_progress *onda_chain_progress(const onda_chain *chain);

/** Leaves out the rest of the input that is being read, if the inputs are concatenated. Call it
 * from the progress callback of a chain that has no threads.
 * @param chain The chain. */
ONDA_API void onda_chain_skip_input(onda_chain *chain);

/** Counts the samples that were beyond the range of an integer result. The chain also reports them
 * in a warning at the end.
 * @param chain The chain.
 * @return The count for all completed outputs, and for all that has been read. */
ONDA_API uint64_t onda_chain_clipped(const onda_chain *chain);

#endif
