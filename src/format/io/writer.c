/* Writes audio in the caller's sample format, and puts the finished file in place. */
#include "format/io/writer.h"
#include "base/planes.h"
#include "base/replacement.h"
#include "format/core/collect.h"
#include "format/io/device.h"
#include "format/io/reader.h"
#include "format/io/writer_plan.h"
#include "format/metadata/gain_tags.h"

#include <stdlib.h>

struct onda_writer {
    onda_file file;
    onda_replacement *replacement; /* NULL when writing to the caller's stream. */
    onda_error failure;
    bool makes_checkpoints;
    int64_t checkpoint_position; /* The file is valid up to this frame. */
};

static onda_status open_stream(onda_writer *writer, onda_error *error)
{
    onda_file *file = &writer->file;
    if (file->stream || file->format->has_no_stream) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_replacement_open(&writer->replacement, file->info.name, error));
    file->owns_stream = true;
    return onda_stream_open_descriptor(&file->stream, file->info.name,
                                       writer->replacement->descriptor, error);
}

static onda_status set_signal(onda_file *file, onda_signal signal, onda_error *error)
{
    file->info.signal = signal;
    file->info.signal.precision = onda_encoding_precision(&file->info.encoding);
    if (signal.frames <= 0 || signal.frames > ONDA_MAX_FRAMES / ONDA_MAX_CHANNELS) {
        file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    }
    ONDA_TRY(onda_file_set_up(file, ONDA_ERROR_ARGUMENT, error));
    if (signal.layout && onda_layout_channels(signal.layout) != signal.channels) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "there are %d channels, but the layout has %d", signal.channels,
                              onda_layout_channels(signal.layout));
    }
    /* SoX truncates 32-bit floats towards zero when it converts them to integers. Doing the same
     * gives identical checksums, at an error below 2^-31. */
    file->packer.truncate =
        signal.precision == onda_encoding_precision(&(onda_encoding){ONDA_CODING_FLOAT, 32, 0, 0});
    return ONDA_OK;
}

static onda_status check_fit(const onda_file *file, const onda_writer_plan *plan, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    onda_signal fit = onda_writer_plan_fit(plan, *signal);
    if (fit.rate != signal->rate || fit.channels != signal->channels) {
        return onda_fail_file(
            error, ONDA_ERROR_UNSUPPORTED, file,
            "%s cannot hold %d-channel audio at %g Hz; the nearest is %d-channel at %g Hz",
            plan->type, signal->channels, signal->rate, fit.channels, fit.rate);
    }
    return ONDA_OK;
}

static onda_status make_plan(onda_writer_plan *plan, onda_writer_options *options, const char *path,
                             const onda_writer_options *given, onda_error *error)
{
    ONDA_TRY(onda_copy_options(options, sizeof *options, given, error));
    int precision = options->signal.precision > 0 ? options->signal.precision : 16;
    return onda_writer_plan_make(plan, path, options, NULL, precision, error);
}

onda_status onda_writer_fit(const char *path, const onda_writer_options *options,
                            onda_signal *signal, onda_encoding *encoding, onda_error *error)
{
    onda_writer_options copy;
    onda_writer_plan plan;
    ONDA_TRY(make_plan(&plan, &copy, path, options, error));
    ONDA_TRY(onda_plan_for_device(&plan, path, error));
    *signal = onda_writer_plan_fit(&plan, copy.signal);
    signal->layout = signal->channels == copy.signal.channels ? signal->layout : 0;
    signal->precision = plan.precision;
    *encoding = plan.encoding;
    return ONDA_OK;
}

static onda_status start(onda_writer *writer, const char *path, const onda_writer_options *given,
                         onda_play_options play, onda_error *error)
{
    onda_file *file = &writer->file;
    onda_writer_options options;
    onda_writer_plan plan;
    ONDA_TRY(make_plan(&plan, &options, path, given, error));
    ONDA_TRY(onda_file_init(file, path, options.stream, options.log, error));
    file->is_output = true;
    ONDA_TRY(onda_file_set_format(file, plan.format, plan.type, error));
    file->info.encoding = plan.encoding;
    ONDA_TRY(set_signal(file, options.signal, error));
    ONDA_TRY(check_fit(file, &plan, error));
    ONDA_TRY(onda_store_add(file, options.tags, options.metadata, error));
    ONDA_TRY(onda_store_finalize(file, error));
    ONDA_TRY(onda_fit_gain_tags(file, error));
    if (options.compression && !plan.format->compresses) {
        onda_warn_file(file, "%s has no compression to set, so that option is ignored", plan.type);
    }
    file->compression = options.compression;
    ONDA_TRY(open_stream(writer, error));
    if (plan.format->is_device) {
        return onda_start_playing(file, play, error);
    }
    return file->routines->start_writing ? file->routines->start_writing(file, error) : ONDA_OK;
}

onda_status onda_writer_open(onda_writer **writer, const char *path,
                             const onda_writer_options *options, onda_error *error)
{
    return onda_writer_open_with(writer, path, options, (onda_play_options){0}, error);
}

onda_status onda_writer_open_with(onda_writer **writer, const char *path,
                                  const onda_writer_options *options, onda_play_options play,
                                  onda_error *error)
{
    *writer = calloc(1, sizeof **writer);
    onda_status status =
        *writer ? start(*writer, path, options, play, error) : onda_fail_memory(error);
    if (status != ONDA_OK) {
        onda_writer_discard(*writer);
        *writer = NULL;
    }
    return status;
}

const onda_file_info *onda_writer_info(const onda_writer *writer)
{
    return &writer->file.info;
}

bool onda_writer_offer_threads(onda_writer *writer, size_t threads)
{
    writer->file.threads = writer->makes_checkpoints ? 0 : threads;
    return writer->file.format->uses_threads || writer->file.encodes_in_parallel;
}

bool onda_writer_is_compressed(const onda_writer *writer)
{
    return !onda_pcm_has(&writer->file.info.encoding);
}

void onda_writer_write_behind(onda_writer *writer)
{
    if (writer->file.stream) {
        writer->file.stream->may_use_thread = true;
    }
}

void onda_writer_await_input(void *user, int descriptor)
{
    onda_writer *writer = user;
    if (writer->file.format->is_device) {
        onda_play_until_input(&writer->file, descriptor);
    }
}

void onda_writer_keep_current(onda_writer *writer)
{
    writer->makes_checkpoints = !writer->file.format->has_no_stream;
}

/* Makes the output valid up to the current frame, at regular intervals. An existing file is
 * replaced only at the first checkpoint, when there is audio to replace it with. */
static onda_status checkpoint(onda_writer *writer, onda_error *error)
{
    const double interval_seconds = 0.25;
    onda_file *file = &writer->file;
    double frames = (double)(file->position - writer->checkpoint_position);
    if (frames < interval_seconds * file->info.signal.rate) {
        /* The reader of a pipe may be waiting for each block. */
        return file->stream->seekable ? ONDA_OK : onda_stream_flush(file->stream, error);
    }
    writer->checkpoint_position = file->position;
    if (file->routines->checkpoint) {
        ONDA_TRY(file->routines->checkpoint(file, error));
    }
    ONDA_TRY(onda_stream_flush(file->stream, error));
    return writer->replacement ? onda_replacement_publish(writer->replacement, error) : ONDA_OK;
}

static onda_status write_planes(onda_writer *writer, const double *const *planes, size_t frames,
                                onda_error *error)
{
    onda_file *file = &writer->file;
    if (writer->failure.status == ONDA_OK && file->routines->write) {
        file->routines->write(file, planes, frames, &writer->failure);
    }
    ONDA_TRY(onda_fail_as(error, &writer->failure));
    file->position += (int64_t)frames;
    if (writer->makes_checkpoints) {
        checkpoint(writer, &writer->failure);
    }
    return onda_fail_as(error, &writer->failure);
}

onda_status onda_writer_write(onda_writer *writer, onda_sample_format format, const void *audio,
                              size_t frames, onda_error *error)
{
    onda_file *file = &writer->file;
    ONDA_TRY(onda_check_sample_format(format, error));
    if (format == ONDA_DOUBLE_PLANES) {
        return write_planes(writer, audio, frames, error);
    }
    for (size_t done = 0, count = 0; done < frames; done += count) {
        double *const *planes = NULL;
        count = frames - done;
        ONDA_TRY(onda_file_planes(file, &planes, &count, error));
        onda_unpack(&file->packer, (void *const *)planes, 0, format, audio, done, count);
        ONDA_TRY(write_planes(writer, (const double *const *)planes, count, error));
    }
    return ONDA_OK;
}

onda_status onda_writer_flush(onda_writer *writer, onda_error *error)
{
    return writer->file.stream ? onda_stream_flush(writer->file.stream, error) : ONDA_OK;
}

int64_t onda_writer_tell(const onda_writer *writer)
{
    return writer->file.position;
}

uint64_t onda_writer_clipped(const onda_writer *writer)
{
    return writer->file.clipped;
}

static onda_status finish(onda_writer *writer, onda_error *error)
{
    onda_file *file = &writer->file;
    ONDA_TRY(onda_fail_as(error, &writer->failure));
    if (file->format->has_no_stream) {
        return file->format->is_device ? file->routines->finish_writing(file, error) : ONDA_OK;
    }
    ONDA_TRY(file->routines->finish_writing(file, error));
    ONDA_TRY(onda_stream_flush(file->stream, error));
    return writer->replacement ? onda_replacement_commit(writer->replacement, error) : ONDA_OK;
}

onda_status onda_writer_close(onda_writer *writer, onda_error *error)
{
    onda_status status = writer ? finish(writer, error) : ONDA_OK;
    onda_writer_discard(writer);
    return status;
}

void onda_writer_discard(onda_writer *writer)
{
    if (!writer) {
        return;
    }
    if (writer->file.stream) {
        (void)onda_stream_end_thread(writer->file.stream, NULL);
    }
    onda_file_release(&writer->file);
    onda_replacement_discard(writer->replacement);
    free(writer);
}

bool onda_writer_replaces(const onda_writer *writer, const onda_reader *reader)
{
    const onda_replacement *file = writer->replacement;
    onda_os_status old;
    onda_os_status read;
    return file && onda_os_status_in(file->folder, file->target, true, &old) &&
           onda_os_descriptor_status(onda_reader_descriptor(reader), &read) &&
           onda_os_is_same_file(&old, &read);
}
