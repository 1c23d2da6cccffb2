/* Writes Layer III through LAME. Long audio is encoded in overlapping runs, which the splicer
 * joins. It holds back the frames that overlap, so a pipe or a recording has only one run. */
#include "format/metadata/schemes.h"
#include "format/mpeg/lame.h"
#include "format/mpeg/splicer.h"
#include "format/support/run_encoder.h"

#include <stdlib.h>

enum {
    BLOCK_FRAMES = 1024,
    MIN_PADDING = 576, /* LAME adds this much silence, and then fills the last frame. */

    /* The rest count MPEG frames. At 44.1 kHz and its fractions, the pattern of frames that have a
     * byte of padding repeats after 49, so runs that start at a multiple of that agree on it. */
    RUN_SPACING = 15 * 49,
    /* LAME shares out bits by the perceptual entropy of the last 19 frames. */
    RUN_OVERLAP = 32,
    /* LAME's output is one frame behind its input, so this is when ONDA_MP3_FIRST_JOIN is next. */
    EMPTY_RESERVOIR_AFTER = ONDA_MP3_FIRST_JOIN + 1,
};

typedef struct encoder {
    onda_lame lame;
    onda_info_frame info;
    onda_run_encoder *runs;
    onda_mp3_splicer splicer;
    bool has_one_run;
} encoder;

static void *open_run(const void *settings)
{
    return onda_lame_open(&((const encoder *)settings)->lame);
}

static void encode_run(const void *settings, onda_run *run, const float *samples, size_t frames)
{
    const encoder *e = settings;
    int64_t left = (int64_t)EMPTY_RESERVOIR_AFTER * e->info.header.frames - run->frames;
    size_t before = run->is_first ? 0 : onda_min_left(frames, left);
    onda_lame_encode(&e->lame, run->encoder, samples, before, &run->coded);
    if (before > 0 && (int64_t)before == left) {
        onda_lame_empty_reservoir(&e->lame, run->encoder, &run->coded);
    }
    onda_lame_encode(&e->lame, run->encoder, samples + before * (size_t)e->lame.signal.channels,
                     frames - before, &run->coded);
}

static void finish_run(const void *settings, onda_run *run, bool is_last)
{
    const encoder *e = settings;
    (is_last ? onda_lame_flush : onda_lame_empty_reservoir)(&e->lame, run->encoder, &run->coded);
}

static void close_run(const void *settings, void *handle)
{
    ((const encoder *)settings)->lame.call.lame_close(handle);
}

static onda_status put_run(onda_file *file, const onda_builder *coded, onda_run_state state,
                           onda_error *error)
{
    encoder *e = file->state;
    bool is_last = e->has_one_run || state == ONDA_RUN_WAS_LAST;
    ONDA_TRY(onda_mp3_splicer_add(&e->splicer, coded, is_last, error));
    if (state == ONDA_RUN_ENDED) {
        onda_mp3_splicer_next_run(&e->splicer);
    }
    return ONDA_OK;
}

static onda_status start_runs(onda_file *file, onda_error *error)
{
    static const onda_run_codec codec = {open_run, encode_run, finish_run, close_run};
    encoder *e = file->state;
    lame_t first = NULL;
    ONDA_TRY(onda_lame_load(&e->lame, file, &e->info, &first, error));
    e->has_one_run = !file->stream->seekable;
    e->splicer =
        (onda_mp3_splicer){.stream = file->stream, .info = &e->info, .run_spacing = RUN_SPACING};
    size_t size = (size_t)e->info.header.frames;
    onda_run_plan plan = {.codec = &codec,
                          .settings = e,
                          .put = put_run,
                          .rate = file->info.signal.rate,
                          .spacing = e->has_one_run ? 0 : RUN_SPACING * size,
                          .overlap = RUN_OVERLAP * size};
    return onda_run_encoder_create(&e->runs, file, plan, first, error);
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ONDA_TRY(start_runs(file, error));
    onda_builder out = {0};
    onda_put_id3(&out, file, ONDA_ID3_COMMENTS | ONDA_ID3_CHAPTERS);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    file->data_start = file->stream->position;
    int64_t frames = file->info.signal.frames;
    if (file->stream->seekable || frames > 0) {
        int64_t size = e->info.header.frames;
        onda_info_frame_put(&e->info, &out, frames,
                            (e->info.delay + frames + MIN_PADDING + size - 1) / size);
    }
    return onda_external_write_built(file, &out, error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    size_t channels = (size_t)file->info.signal.channels;
    float samples[2 * BLOCK_FRAMES];
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_FRAMES);
        for (size_t c = 0; c < channels; c++) {
            onda_external_floats(file, samples + c, channels, planes[c] + done, count);
        }
        ONDA_TRY(onda_run_encoder_write(e->runs, samples, count, error));
    }
    return ONDA_OK;
}

static onda_status checkpoint(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    (void)error;
    e->has_one_run = onda_run_encoder_stop_splitting(e->runs);
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ONDA_TRY(onda_run_encoder_finish(e->runs, error));
    onda_builder out = {0};
    onda_put_id3v1(&out, file);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    if (!file->stream->seekable) {
        if (file->info.signal.frames >= 0 && file->info.signal.frames != file->position) {
            onda_file_warn_of_wrong_length(file);
        }
        return ONDA_OK;
    }
    onda_info_frame_put(&e->info, &out, file->position, e->splicer.written);
    onda_status status =
        out.failed ? onda_fail_memory(error)
                   : onda_external_rewrite(file, file->data_start, out.bytes, out.size, error);
    free(out.bytes);
    return status;
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    onda_run_encoder_free(e->runs);
    onda_mp3_splicer_release(&e->splicer);
}

const onda_format onda_mp3_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .checkpoint = checkpoint,
    .stop = stop,
};
