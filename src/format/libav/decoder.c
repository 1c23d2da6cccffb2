/* The routines that read a file through FFmpeg's libraries. session.h has the map. */
#include "format/libav/frames.h"
#include "format/libav/info.h"
#include "format/libav/libav.h"
#include "format/libav/seek.h"

#include <stdatomic.h>

enum {
    /* Thousands of files may be open to be joined, and a session takes most of a megabyte. So only
     * this many stay open between opening and reading. The others are opened a second time. */
    MAX_IDLE_SESSIONS = 8,
    SILENCE_SAMPLES = 4096
};

static atomic_int idle_sessions;

static void end_idling(onda_libav *av)
{
    if (av->is_idle) {
        av->is_idle = false;
        atomic_fetch_sub(&idle_sessions, 1);
    }
}

static bool has_frames_left(const onda_libav_progress *at)
{
    return at->frame_used < at->frame_size;
}

static onda_signal signal_of_frame(const onda_libav *av)
{
    const AVChannelLayout *layout = &ONDA_LIBAV_AT(av->lib, AVFrame, av->session.frame, ch_layout);
    return (onda_signal){av->session.at.rate, layout->nb_channels, 0, onda_libav_layout(av, layout),
                         0};
}

/* Takes the silence before the decoded frame, or else that frame. */
static onda_block take_block(onda_libav_session *session)
{
    static const float zeros[SILENCE_SAMPLES];
    onda_libav_progress *at = &session->at;
    if (at->silence > 0) {
        size_t frames = SILENCE_SAMPLES / (size_t)session->part.signal.channels;
        frames = onda_min_left(frames, at->silence);
        at->silence -= (int64_t)frames;
        return (onda_block){ONDA_F32, zeros, 0, frames};
    }
    const AVFrame *frame = session->frame;
    onda_sample_format format = onda_libav_samples(frame->format);
    at->frame_used = at->frame_size;
    return (onda_block){format,
                        format & ONDA_PLANAR ? (void *)frame->extended_data : frame->data[0], 0,
                        at->frame_size};
}

/* Returns whether take_block has something of the current part to give. */
static bool prepare_block(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    onda_libav_progress *at = &session->at;
    while (!has_frames_left(at) && onda_libav_next_frame(file)) {
    }
    if (!has_frames_left(at)) {
        /* Packets that are lost at the end are filled only up to the length that was stated. */
        int64_t missing = file->info.signal.frames - at->output;
        at->silence = at->silence < missing ? at->silence : missing;
        return at->silence > 0 && !file->failure.status;
    }
    return at->rate == session->part.signal.rate &&
           ONDA_LIBAV_AT(av->lib, AVFrame, session->frame, ch_layout).nb_channels ==
               session->part.signal.channels;
}

static onda_status read_part(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav_session *session = &((onda_libav *)file->state)->session;
    onda_libav_progress *at = &session->at;
    (void)wanted;
    while (block->frames == 0 && prepare_block(file)) {
        int64_t start = at->output;
        *block = take_block(session);
        at->output += (int64_t)block->frames;
        if (at->output > at->end) {
            block->frames = start < at->end ? (size_t)(at->end - start) : 0;
        }
        onda_block_take(block, start < 0 ? (size_t)-start : 0);
    }
    return onda_fail_as(error, &file->failure);
}

/* Makes the checks that need all of the audio, and gives the session's memory back. */
static void finish(onda_file *file)
{
    onda_libav *av = file->state;
    onda_flac_digest *digest = &av->session.digest;
    if (av->trusts_index && file->position < file->info.signal.frames && !file->must_count) {
        onda_report_damage_after(file, "is cut off", file->position);
    }
    if (digest->md5 && onda_flac_digest_fails(digest, av->lib)) {
        onda_report_damage(file, file->position, "its audio does not match its MD5 checksum");
    }
    onda_libav_close(file);
    av->is_finished = true;
}

static onda_status read_parts(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    end_idling(av);
    if (av->is_finished) {
        return ONDA_OK;
    }
    if (!session->bytes) {
        ONDA_TRY(onda_libav_start(file, error));
    }
    if (session->part.signal.channels == 0) {
        onda_signal first = file->info.signal;
        first.rate = av->rate;
        ONDA_TRY(onda_part_start(&session->part, file, first, av->rate, error));
    }
    ONDA_TRY(onda_part_read(&session->part, file, read_part, wanted, block, error));
    while (block->frames == 0 && has_frames_left(&session->at)) {
        ONDA_TRY(onda_part_start(&session->part, file, signal_of_frame(av), av->rate, error));
        ONDA_TRY(onda_part_read(&session->part, file, read_part, wanted, block, error));
    }
    if (block->frames == 0) {
        finish(file);
    }
    return ONDA_OK;
}

static onda_status open_and_measure(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    ONDA_TRY(onda_libav_identify(file, error));
    ONDA_TRY(onda_libav_start(file, error));
    bool has_audio = av->session.at.rate > 0;
    ONDA_TRY(onda_external_check(file, has_audio || file->damage.count == 0, "libavcodec", error));
    ONDA_TRY(onda_libav_describe(file, error));
    if (!file->stream->seekable || file->given.ignore_length) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_libav_measure(file, error));
    av->is_idle = av->session.bytes;
    if (av->is_idle && atomic_fetch_add(&idle_sessions, 1) >= MAX_IDLE_SESSIONS) {
        end_idling(av);
        onda_libav_close(file);
    }
    return ONDA_OK;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_libav_enter();
    return onda_libav_leave(open_and_measure(file, error));
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav_enter();
    return onda_libav_leave(read_parts(file, wanted, block, error));
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    end_idling(file->state);
    onda_libav_enter();
    return onda_libav_leave(onda_libav_seek(file, frame, error));
}

static void stop(onda_file *file)
{
    onda_libav *av = file->state;
    end_idling(av);
    onda_libav_enter();
    onda_libav_close(file);
    (void)onda_libav_leave(ONDA_OK);
    onda_mp4_release(&av->mp4);
}

const onda_format onda_libav_decoder = {
    .state_size = sizeof(onda_libav),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
