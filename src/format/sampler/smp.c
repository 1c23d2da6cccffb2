/* Turtle Beach's SampleVision. The rate comes after the audio, behind the loops and markers. */
#include "format/core/collect.h"
#include "format/support/fields.h"
#include "format/support/spool.h"

#include <string.h>

#define UNUSED UINT32_MAX

static const char magic[] = "SOUND SAMPLE DATA ";

enum {
    HEADER_BYTES = 116,
    VERSION_BYTES = 4,
    COMMENT_BYTES = 60,
    NAME_BYTES = 30,
    SAMPLE_BYTES = 2,
    SLOTS = 8, /* The file has this many loops, and this many markers. */
    LOOP_BYTES = 11,
    LABEL_BYTES = 10,
    RATE_AT = 2 + SLOTS * (LOOP_BYTES + LABEL_BYTES + 4) + 1,
    MIDDLE_C = 60
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 16), {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, magic, sizeof magic - 1);
}

/* A loop's type is 0 for off, 1 for forward and 2 for alternating. */
static void read_loops_and_markers(onda_file *file, onda_cursor *in)
{
    onda_take(in, 2);
    for (int i = 0; i < SLOTS; i++) {
        int64_t start = (int64_t)onda_get(in, 4);
        int64_t end = (int64_t)onda_get(in, 4);
        uint64_t type = onda_get(in, 1);
        int plays = (int)onda_get(in, 2);
        if (type != 0 && start < end) {
            onda_store_loop(file, (onda_loop){start, end - start,
                                              type == 2 ? ONDA_LOOP_ALTERNATING : ONDA_LOOP_FORWARD,
                                              plays});
        }
    }
    for (uint64_t i = 0; i < SLOTS; i++) {
        onda_cursor label = onda_take(in, LABEL_BYTES);
        while (label.left > 0 && label.bytes[label.left - 1] == ' ') {
            label.left--;
        }
        const char *text = onda_take_text(file, &label, ONDA_EIGHT_BIT);
        uint64_t frame = onda_get(in, 4);
        onda_cue *cue = frame != UNUSED && !in->overrun ? onda_store_cue(file, i) : NULL;
        if (cue) {
            *cue = (onda_cue){(int64_t)frame, 0, text};
        }
    }
    int note = (int)(onda_get(in, 1) & INT8_MAX);
    if (note != MIDDLE_C && !in->overrun) {
        onda_store_instrument(file)->note = note;
    }
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_spool_input(file, error));
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_get_bytes(&in, sizeof magic - 1 + VERSION_BYTES);
    ONDA_TRY(onda_get_comment_field(file, &in, COMMENT_BYTES, error));
    ONDA_TRY(onda_get_comment_field(file, &in, NAME_BYTES, error));
    int64_t data_bytes = (int64_t)onda_get(&in, 4) * SAMPLE_BYTES;
    int64_t data_start = file->stream->position;
    ONDA_TRY(onda_stream_seek(file->stream, data_start + data_bytes, error));
    ONDA_TRY(onda_stream_peek(file->stream, RATE_AT + 4, &in, error));
    read_loops_and_markers(file, &in);
    if (in.left < 4 && file->given.rate == 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "it is cut off before its rate field, so the rate must be given");
    }
    onda_describe(file, (double)onda_get(&in, 4), 1, encodings[0]);
    ONDA_TRY(onda_stream_seek(file->stream, data_start, error));
    ONDA_TRY(onda_container_begin(file, data_bytes, error));
    int64_t trailer_bytes = RATE_AT + 4 + 2 * 4; /* A time code and a cycle size follow the rate. */
    onda_file_expect_end(file, data_bytes + trailer_bytes);
    return ONDA_OK;
}

static void put_loops_and_markers(onda_builder *out, const onda_metadata *metadata)
{
    onda_put(out, 0, 2);
    for (size_t i = 0; i < SLOTS; i++) {
        bool is_used = i < metadata->loop_count;
        onda_loop loop = is_used ? metadata->loops[i] : (onda_loop){UNUSED, -(int64_t)UNUSED, 0, 0};
        onda_put(out, (uint64_t)loop.frame, 4);
        onda_put(out, (uint64_t)(loop.frame + loop.frames), 4);
        onda_put(out, (uint64_t)is_used + (loop.mode == ONDA_LOOP_ALTERNATING), 1);
        onda_put(out, onda_min((size_t)loop.plays, UINT16_MAX), 2);
    }
    for (size_t i = 0; i < SLOTS; i++) {
        onda_cue cue = i < metadata->cue_count ? metadata->cues[i] : (onda_cue){UNUSED, 0, ""};
        onda_put_cut_text(out, cue.label, strlen(cue.label), LABEL_BYTES, ' ');
        onda_put(out, (uint64_t)cue.frame, 4);
    }
    onda_put(out, metadata->instrument ? (uint64_t)metadata->instrument->note : MIDDLE_C, 1);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    ONDA_TRY(onda_check_length(file, INT32_MAX, error));
    onda_builder out = {0};
    onda_put_text(&out, magic);
    onda_put_text(&out, "2.1 ");
    onda_put_comment_field(file, &out, COMMENT_BYTES, ' ');
    onda_put_cut_text(&out, "", 0, NAME_BYTES, ' ');
    onda_put(&out, (uint64_t)file->position, 4);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    ONDA_TRY(onda_spool_copy_out(file, error));
    put_loops_and_markers(&out, file->info.metadata);
    onda_put(&out, onda_file_whole_rate(file), 4);
    onda_put(&out, 0, 4);      /* An offset in SMPTE time. */
    onda_put(&out, UNUSED, 4); /* The length of one cycle of the note. */
    return onda_external_write_built(file, &out, error);
}

const onda_format onda_smp_format = {
    .names = ONDA_LIST("smp", ),
    .description = "Turtle Beach's SampleVision",
    .has_tags = true,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .fixes_byte_order = true,
    .state_size = sizeof(onda_stream *),
    .max_channels = 1,
    .probe = probe,
    .start_reading = start_reading,
    ONDA_CONTAINER_READ_ROUTINES,
    .finish_writing = finish_writing,
    ONDA_SPOOL_ROUTINES,
};
