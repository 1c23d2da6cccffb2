/* Writes Ogg Opus (RFC 7845). The audio is converted to 48 kHz, and the header keeps its own rate.
 */
#include "format/metadata/schemes.h"
#include "format/ogg/opus_runs.h"
#include "format/ogg/page_writer.h"

#include <onda/converter.h>
#include <stdlib.h>

enum {
    BLOCK_SAMPLES = 8 * ONDA_OPUS_PACKET_FRAMES,
    MIN_KBPS = 6,
    MAX_KBPS = 256, /* For each channel. */
    PAGE_FRAMES = ONDA_OPUS_RATE,
    COMMENT_PADDING_BYTES = 512, /* A tag editor can use these, and need not rewrite the file. */
};

typedef struct encoder {
    onda_opus_settings settings;
    onda_run_encoder *runs;
    onda_converter *converter;
    onda_ogg_page_writer pages;
    int64_t rate;
    int64_t converted_frames;
    int64_t granule;     /* After the packets so far. */
    int64_t end_granule; /* Where the audio ends; INT64_MAX until that is known. */
    float samples[BLOCK_SAMPLES];
    float converted[BLOCK_SAMPLES];
} encoder;

static onda_status check_request(const onda_file *file, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    const double *kbps = file->compression;
    if (signal->channels > ONDA_OGG_MAX_CHANNELS || signal->rate < 1000 || signal->rate > 768000) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "Opus takes up to %d channels at 1 to 768 kHz, not %d at %g Hz",
                              ONDA_OGG_MAX_CHANNELS, signal->channels, signal->rate);
    }
    if (kbps && !(*kbps >= MIN_KBPS && *kbps <= MAX_KBPS * signal->channels)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "Opus's compression is from %d to %d kbit/s, not %g", MIN_KBPS,
                              MAX_KBPS * signal->channels, *kbps);
    }
    return ONDA_OK;
}

static int family_of(const onda_signal *signal)
{
    if (signal->channels <= 2) {
        return ONDA_OPUS_FAMILY_STEREO;
    }
    return onda_ogg_is_surround(signal) ? ONDA_OPUS_FAMILY_SURROUND : ONDA_OPUS_FAMILY_DISCRETE;
}

/* A header has its pages to itself. This frees the builder. */
static onda_status write_header(encoder *e, onda_builder *header, onda_error *error)
{
    onda_cursor packet = {.bytes = header->bytes, .left = header->size};
    onda_status status = header->failed ? onda_fail_memory(error)
                                        : onda_ogg_write_packet(&e->pages, packet, 0, error);
    free(header->bytes);
    return status == ONDA_OK ? onda_ogg_end_page(&e->pages, false, error) : status;
}

static onda_status write_headers(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    const onda_opus_settings *settings = &e->settings;
    onda_builder head = {0};
    onda_put_text(&head, "OpusHead\1"); /* With the version. */
    onda_put(&head, (uint64_t)settings->channels, 1);
    onda_put(&head, (uint64_t)settings->pre_skip, 2);
    onda_put(&head, (uint64_t)e->rate, 4);
    onda_put(&head, 0, 2); /* The gain. */
    onda_put(&head, (uint64_t)settings->family, 1);
    if (settings->family != ONDA_OPUS_FAMILY_STEREO) {
        onda_put(&head, (uint64_t)settings->streams, 1);
        onda_put(&head, (uint64_t)settings->coupled_streams, 1);
        onda_put_bytes(&head, settings->mapping, (size_t)settings->channels);
    }
    ONDA_TRY(write_header(e, &head, error));
    onda_builder tags = {0};
    onda_put_text(&tags, "OpusTags");
    onda_put_comments(&tags, file, true);
    onda_put_zeros(&tags, COMMENT_PADDING_BYTES);
    return write_header(e, &tags, error);
}

static onda_status write_packets(onda_file *file, const onda_builder *coded, onda_run_state state,
                                 onda_error *error)
{
    encoder *e = file->state;
    for (onda_cursor in = {.bytes = coded->bytes, .left = coded->size}; in.left > 0;) {
        onda_cursor packet = onda_take(&in, (size_t)onda_get(&in, ONDA_OPUS_SIZE_BYTES));
        if (e->granule % PAGE_FRAMES == 0) {
            ONDA_TRY(onda_ogg_end_page(&e->pages, false, error));
        }
        e->granule += ONDA_OPUS_PACKET_FRAMES;
        int64_t granule = e->granule < e->end_granule ? e->granule : e->end_granule;
        ONDA_TRY(onda_ogg_write_packet(&e->pages, packet, granule, error));
    }
    return state == ONDA_RUN_WAS_LAST ? onda_ogg_end_page(&e->pages, true, error) : ONDA_OK;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    ONDA_TRY(check_request(file, error));
    e->settings.channels = channels;
    e->settings.family = family_of(&file->info.signal);
    e->settings.bit_rate = file->compression ? (int)(1000 * *file->compression) : 0;
    e->rate = onda_file_whole_rate(file);
    e->end_granule = INT64_MAX;
    ONDA_TRY(onda_opus_start_runs(&e->runs, file, &e->settings, write_packets, error));
    onda_converter_options options = {
        .size = sizeof options,
        .in = {.format = ONDA_F32, .channels = channels, .rate = (double)e->rate},
        .out = {.format = ONDA_F32, .channels = channels, .rate = ONDA_OPUS_RATE}};
    ONDA_TRY(onda_converter_create(&e->converter, &options, error));
    onda_ogg_page_writer_init(&e->pages, file->stream, (uint32_t)onda_ogg_serial(file));
    return write_headers(file, error);
}

/* Converts and encodes frames of `samples`. With none, it takes what the converter still holds. */
static onda_status encode(encoder *e, size_t frames, onda_error *error)
{
    size_t channels = (size_t)e->settings.channels;
    size_t capacity = BLOCK_SAMPLES / channels;
    for (size_t done = 0, made = capacity; done < frames || made == capacity;) {
        size_t used = 0;
        made = frames > 0 ? onda_converter_process(e->converter, e->samples + done * channels,
                                                   frames - done, &used, e->converted, capacity)
                          : onda_converter_flush(e->converter, e->converted, capacity);
        done += used;
        e->converted_frames += (int64_t)made;
        ONDA_TRY(onda_run_encoder_write(e->runs, e->converted, made, error));
    }
    return ONDA_OK;
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    bool has_vorbis_order = onda_ogg_is_surround(&file->info.signal);
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_SAMPLES / (size_t)channels);
        for (int i = 0; i < channels; i++) {
            onda_external_floats(
                file, e->samples + i, (size_t)channels,
                planes[has_vorbis_order ? onda_ogg_channel(channels, i) : i] + done, count);
        }
        ONDA_TRY(encode(e, count, error));
    }
    return ONDA_OK;
}

/* A recording does without the look-ahead, which a crash would lose. */
static onda_status checkpoint(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    if (onda_run_encoder_stop_splitting(e->runs)) {
        e->settings.look_ahead = 0;
    }
    return onda_ogg_end_page(&e->pages, false, error);
}

/* The length is rounded up, so that a decoder that goes back to the first rate, and rounds down,
 * gets the first length. */
static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ONDA_TRY(encode(e, 0, error));
    int64_t seconds = file->position / e->rate;
    int64_t rest = file->position % e->rate;
    e->end_granule = e->settings.pre_skip + seconds * ONDA_OPUS_RATE +
                     (rest * ONDA_OPUS_RATE + e->rate - 1) / e->rate;
    e->settings.padding = (size_t)(e->end_granule - e->converted_frames);
    return onda_run_encoder_finish(e->runs, error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    onda_run_encoder_free(e->runs);
    onda_converter_free(e->converter);
    onda_ogg_page_writer_release(&e->pages);
}

const onda_format onda_opus_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .checkpoint = checkpoint,
    .stop = stop,
};
