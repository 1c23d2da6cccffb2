#include "chain/output.h"

#include "chain/metadata.h"
#include "chain/plan.h"
#include "codec/coding.h"
#include "format/io/device.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

static onda_status check_length(const onda_chain *chain, const char *name, onda_error *error)
{
    const int64_t max_frames = INT64_C(1) << 40; /* Eight months at 48 kHz. */
    int64_t frames = onda_chain_last_signal(chain)->frames;
    if (chain->output.is_regular_file && frames > max_frames) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the audio %s, and '%.400s' would fill the disk: trim it",
                         frames == ONDA_ENDLESS ? "never ends" : "is over 2^40 frames long", name);
    }
    return ONDA_OK;
}

/* Unless the options give a precision, the encoding follows the first input's. */
static onda_status plan_file(const onda_chain *chain, onda_writer_plan *file, const char *path,
                             const onda_writer_options *options, onda_error *error)
{
    const onda_reader *first = chain->source.inputs[0].reader;
    const onda_encoding *encoding = &onda_reader_info(first)->encoding;
    int precision = options->signal.precision;
    bool follows = precision == 0 && onda_reader_traits_of(first).has_encoding;
    ONDA_TRY(onda_writer_plan_make(file, path, options, follows ? encoding : NULL,
                                   precision != 0 ? precision : onda_encoding_precision(encoding),
                                   error));
    file->play = (onda_play_options){chain->options.stop, chain->options.most_block_bytes};
    return onda_plan_for_device(file, path, error);
}

onda_status onda_chain_open_output(onda_chain *chain, const char *path,
                                   const onda_writer_options *options, onda_error *error)
{
    onda_writer_options given;
    onda_writer_plan file;
    ONDA_TRY(onda_chain_begin_planning(chain, error));
    if (chain->source.pushed.exists || chain->options.flags & ONDA_NO_ADDED_STEPS) {
        return onda_fail(error, ONDA_ERROR_STATE,
                         "a chain with a pushed input or with no added steps can only be read");
    }
    ONDA_TRY(onda_copy_options(&given, sizeof given, options, error));
    given.log = given.log.warn ? given.log : chain->options.log;
    ONDA_TRY(plan_file(chain, &file, path, &given, error));
    given.signal.precision = file.precision;
    ONDA_TRY(onda_chain_plan(chain, given.signal, &file, error));

    given.encoding = file.encoding;
    given.signal = onda_chain_result(chain);
    if (chain->options.flags & ONDA_MORE_TO_COME) {
        given.signal.frames = ONDA_UNKNOWN_LENGTH;
    }
    chain->output = (onda_output){.precision = file.precision,
                                  .is_regular_file = file.is_regular_file,
                                  .is_live = !file.is_regular_file && !file.format->is_null};
    ONDA_TRY(check_length(chain, path ? path : "the output", error));
    ONDA_TRY(onda_chain_open_writer(chain, &file, path, given, error));
    chain->phase = ONDA_CHAIN_OPEN;
    return ONDA_OK;
}

onda_status onda_output_plan_further(onda_chain *chain, onda_error *error)
{
    const onda_file_info *info = onda_writer_info(chain->output.writer);
    onda_signal target = info->signal;
    target.precision = chain->output.precision;
    chain->phase = ONDA_CHAIN_OVER;
    ONDA_TRY(onda_chain_plan(chain, target, NULL, error));
    return check_length(chain, info->name, error);
}

static bool replaces_input(const onda_chain *chain)
{
    bool replaces = false;
    for (size_t i = 0; !replaces && i < chain->source.count; i++) {
        replaces = onda_writer_replaces(chain->output.writer, chain->source.inputs[i].reader);
    }
    return replaces;
}

void onda_output_protect_recording(const onda_chain *chain)
{
    bool records = false;
    for (size_t i = 0; i < chain->source.count; i++) {
        records |= onda_reader_traits_of(chain->source.inputs[i].reader).is_recording;
    }
    if (records && !replaces_input(chain)) {
        onda_writer_keep_current(chain->output.writer);
    }
}

onda_status onda_output_write(onda_chain *chain, onda_block block, onda_error *error)
{
    onda_writer *writer = chain->output.writer;
    onda_progress *progress = &chain->progress;
    if (chain->writing) {
        ONDA_TRY(onda_audio_queue_write(chain->writing, block.audio, block.frames,
                                        &progress->clipped, error));
    } else {
        ONDA_TRY(onda_writer_write(writer, block.format, block.audio, block.frames, error));
        progress->clipped = onda_writer_clipped(writer);
    }
    if (chain->options.most_block_bytes > 0 && chain->output.is_live) {
        ONDA_TRY(onda_writer_flush(writer, error));
    }
    progress->frames_written += (int64_t)block.frames;
    onda_chain_report_progress(chain);
    return ONDA_OK;
}

/* Part of a file must never take the place of the whole. */
static onda_status check_complete(const onda_chain *chain, onda_error *error)
{
    if ((chain->interrupted || chain->source.interrupted) && replaces_input(chain)) {
        return onda_fail(error, ONDA_ERROR_INTERRUPTED,
                         "interrupted: '%.400s' is also an input, so it is left as it was",
                         onda_writer_info(chain->output.writer)->name);
    }
    return ONDA_OK;
}

static onda_status complete(onda_chain *chain, onda_writer *writer, onda_error *error)
{
    uint64_t clipped = onda_writer_clipped(writer);
    chain->clipped += clipped;
    if (clipped > 0) {
        onda_warn(&chain->options.log, "'%.400s': clipped %llu samples; lower the volume",
                  onda_writer_info(writer)->name, (unsigned long long)clipped);
    }
    return onda_writer_close(writer, error);
}

onda_status onda_output_close(onda_chain *chain, onda_status status, onda_error *error)
{
    status = status == ONDA_OK ? check_complete(chain, error) : status;
    if (status == ONDA_OK) {
        status = complete(chain, chain->output.writer, error);
    } else {
        onda_writer_discard(chain->output.writer);
    }
    chain->output = (onda_output){0};
    chain->phase = status == ONDA_OK ? chain->phase : ONDA_CHAIN_OVER;
    return status;
}
