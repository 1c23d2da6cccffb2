/* Creative Voice files: a sequence of blocks of sound, silence or text, each with a type and a
 * size. */
#include "base/planes.h"
#include "codec/block.h"
#include "format/support/fields.h"
#include "format/support/spool.h"

#include <math.h>

static const char magic[] = "Creative Voice File\x1a";

enum {
    HEADER_BYTES = 26,
    MAX_BLOCK_BYTES = 0xffffff,
    OLD_VERSION = 0x010a,
    NEW_VERSION = 0x0114,
    VERSION_KEY = 0x1234
};

typedef enum block_type {
    END,
    SOUND,
    MORE_SOUND,
    SILENCE,
    TEXT = 5,
    STEREO = 8, /* It overrides the rate and codec of the next SOUND. */
    NEW_SOUND
} block_type;

static const size_t field_bytes[NEW_SOUND + 1] = {
    [SOUND] = 2, [SILENCE] = 3, [STEREO] = 4, [NEW_SOUND] = 12};

/* The old block types store the rate as 256 minus the sample period in microseconds. */
#define TICKS_PER_SECOND 1e6

static const onda_encoding readable[] = {
    ONDA_ENCODING(UNSIGNED, 8),       ONDA_ENCODING(SIGNED, 16),
    ONDA_ENCODING(A_LAW, 8),          ONDA_ENCODING(MU_LAW, 8),
    ONDA_ENCODING(CREATIVE_ADPCM, 4), ONDA_ENCODING(CREATIVE_ADPCM, 3),
    ONDA_ENCODING(CREATIVE_ADPCM, 2), {0}};
static const uint32_t codes[] = {0, 4, 6, 7, 1, 2, 3};

typedef struct sound_format {
    double rate;
    int channels;
    unsigned code;
} sound_format;

/* The reader's position, and the state of the current block. */
typedef struct read_state {
    int64_t next_block;
    block_type type;
    int64_t bytes;  /* The size of the block's contents. */
    double seconds; /* The duration of a SILENCE block. */
    int64_t frames_left;
    sound_format stated;
    sound_format stereo;
    /* For ADPCM. */
    bool wants_reference;
    int sample;
    int scale;
    unsigned byte;
    int bits_left;
} read_state;

typedef struct voc {
    onda_stream *spool;
    unsigned version;
    int64_t first_block;
    sound_format first;
    read_state at;
} voc;

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, magic, sizeof magic - 1);
}

static void parse_fields(read_state *at, onda_cursor in)
{
    if (at->type == SOUND) {
        double rate = TICKS_PER_SECOND / (256 - (double)onda_get(&in, 1));
        at->stated =
            at->stereo.channels ? at->stereo : (sound_format){rate, 1, (unsigned)onda_get(&in, 1)};
        at->stereo.channels = 0;
    } else if (at->type == NEW_SOUND) {
        at->stated.rate = (double)onda_get(&in, 4);
        onda_get(&in, 1);
        at->stated.channels = (int)onda_get(&in, 1);
        at->stated.code = (unsigned)onda_get(&in, 2);
    } else if (at->type == STEREO) {
        double period = 256 - (double)onda_get(&in, 2) / 256;
        at->stereo.code = (unsigned)onda_get(&in, 1);
        at->stereo.channels = onda_get(&in, 1) ? 2 : 1;
        at->stereo.rate = TICKS_PER_SECOND / period / at->stereo.channels;
    } else if (at->type == SILENCE) {
        double frames = (double)onda_get(&in, 2) + 1;
        at->seconds = frames * (256 - (double)onda_get(&in, 1)) / TICKS_PER_SECOND;
    }
}

static void end_early(onda_file *file, const char *cause)
{
    read_state *at = &((voc *)file->state)->at;
    if (file->damage.count == 0) {
        onda_report_damage(file, file->position, "%s at byte %lld", cause,
                           (long long)file->stream->position);
    }
    at->type = END;
}

/* Reads the next block's header and fields, and leaves the stream at its contents. */
static onda_status next_block(onda_file *file, onda_error *error)
{
    voc *state = file->state;
    read_state *at = &state->at;
    onda_cursor in = {0};
    ONDA_TRY(onda_stream_seek(file->stream, at->next_block, error));
    ONDA_TRY(onda_stream_peek(file->stream, 4 + field_bytes[NEW_SOUND], &in, error));
    /* SoX understates the size of a NEW_SOUND block by 8 bytes. Do not mistake its last samples for
     * another block. */
    bool is_stray = at->type == NEW_SOUND && state->version == OLD_VERSION && in.left == 8 + 1;
    bool precedes_file = onda_has_magic(&in, 0, "\0Creative", 9);
    at->type = (block_type)onda_get(&in, 1);
    int64_t size = (int64_t)onda_get(&in, 3);
    size_t fields = at->type <= NEW_SOUND ? field_bytes[at->type] : 0;
    at->bytes = 0;
    at->seconds = 0;
    if (is_stray) {
        end_early(file, "a few samples are outside any block, and are left out,");
    } else if (precedes_file) {
        end_early(file, "another file, which is left out, follows its end");
    } else if (at->type != END &&
               (at->type > NEW_SOUND || in.overrun || in.left < fields || size < (int64_t)fields)) {
        end_early(file, "it is damaged");
    } else if (at->type != END) {
        parse_fields(at, in);
        onda_stream_take(file->stream, 4 + fields);
        int64_t available = file->info.bytes - file->stream->position;
        at->bytes = size - (int64_t)fields < available ? size - (int64_t)fields : available;
        if (size - (int64_t)fields > available && file->damage.count == 0) {
            onda_report_damage(file, file->position, "it is cut off at byte %lld",
                               (long long)file->info.bytes);
        }
        at->next_block = file->stream->position + at->bytes;
    }
    return ONDA_OK;
}

static bool is_adpcm(const onda_file *file)
{
    return file->info.encoding.coding == ONDA_CODING_CREATIVE_ADPCM;
}

/* Moves to the next block and computes its frame count. A change of rate, channels or codec ends
 * the file. */
static onda_status enter_block(onda_file *file, onda_error *error)
{
    voc *state = file->state;
    read_state *at = &state->at;
    ONDA_TRY(next_block(file, error));
    bool starts_sound = at->type == SOUND || at->type == NEW_SOUND;
    at->frames_left = llround(at->seconds * state->first.rate);
    if (starts_sound &&
        (at->stated.rate != state->first.rate || at->stated.code != state->first.code ||
         at->stated.channels != state->first.channels)) {
        end_early(file, "the rest is left out, since its rate, channels or codec change");
    } else if ((starts_sound || at->type == MORE_SOUND) && !is_adpcm(file)) {
        at->frames_left = at->bytes / (int64_t)file->pcm.frame_bytes;
    } else if ((starts_sound || at->type == MORE_SOUND) && at->bytes > 0) {
        int bits = file->info.encoding.bits;
        at->wants_reference = starts_sound;
        at->frames_left = (at->bytes - starts_sound) * ((8 + bits - 1) / bits) + starts_sound;
    }
    return ONDA_OK;
}

/* A code is a sign and a magnitude m, and moves the sample by m + 1/2 steps. The step is halved
 * after m = 0, and doubled after a large m. With three codes in a byte, the last one lacks its low
 * bit. A block begins with an uncompressed sample. */
static int decode_adpcm(read_state *at, int bits, onda_cursor *data)
{
    static const int min_large[] = {[2] = 1, [3] = 3, [4] = 5};
    if (at->wants_reference) {
        at->wants_reference = false;
        at->scale = at->bits_left = 0;
        return at->sample = ((int)onda_get(data, 1) - 128) * 256;
    }
    if (at->bits_left <= 0) {
        at->byte = (unsigned)onda_get(data, 1);
        at->bits_left = 8;
    }
    unsigned code = (at->byte & 0xff) >> (8 - bits);
    at->byte <<= bits;
    at->bits_left -= bits;
    int size = (int)code & ((1 << (bits - 1)) - 1);
    /* With 3-bit codes, the largest step is 10 and not 16. */
    int step = bits == 3 && at->scale == 4 ? 10 : 1 << at->scale;
    int change = (2 * size + 1) * step / 2 * 256;
    at->scale = onda_clamp(at->scale + (size >= min_large[bits]) - (size == 0), 0, 7 - bits);
    return at->sample = onda_saturate(at->sample + (code >> (bits - 1) ? -change : change));
}

/* Decodes up to `wanted` frames of the current block from the buffered bytes. */
static onda_status read_sound(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    read_state *at = &((voc *)file->state)->at;
    size_t frame_bytes = is_adpcm(file) ? 1 : file->pcm.frame_bytes;
    onda_cursor data = {0};
    ONDA_TRY(onda_stream_peek(file->stream, frame_bytes, &data, error));
    size_t peeked_bytes = data.left;
    size_t frames = onda_min(wanted, onda_max(peeked_bytes / frame_bytes, at->bits_left > 0));
    if (is_adpcm(file)) {
        double *const *planes = NULL;
        ONDA_TRY(onda_file_planes(file, &planes, &frames, error));
        for (size_t i = 0; i < frames; i++) {
            planes[0][i] = decode_adpcm(at, file->info.encoding.bits, &data) / 32768.0;
        }
        *block = onda_block_of_planes(planes, 0, frames);
    } else {
        *block = onda_pcm_decode(&file->pcm, data.bytes, frames);
        onda_get_bytes(&data, block->frames * frame_bytes);
    }
    onda_stream_take(file->stream, peeked_bytes - data.left);
    return ONDA_OK;
}

static onda_status read_silence(onda_file *file, size_t wanted, onda_block *block,
                                onda_error *error)
{
    double *const *planes = NULL;
    ONDA_TRY(onda_file_planes(file, &planes, &wanted, error));
    onda_planes_clear((void *const *)planes, 0, file->info.signal.channels, wanted, sizeof(double));
    *block = onda_block_of_planes(planes, 0, wanted);
    return ONDA_OK;
}

static onda_status read_blocks(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    read_state *at = &((voc *)file->state)->at;
    while (at->type != END && at->frames_left <= 0) {
        ONDA_TRY(enter_block(file, error));
    }
    if (at->type == END) {
        return ONDA_OK;
    }
    wanted = onda_min_left(wanted, at->frames_left);
    ONDA_TRY((at->type == SILENCE ? read_silence : read_sound)(file, wanted, block, error));
    at->type = block->frames > 0 ? at->type : END;
    at->frames_left -= (int64_t)block->frames;
    return ONDA_OK;
}

static void rewind_state(onda_file *file)
{
    voc *state = file->state;
    state->at = (read_state){.next_block = state->first_block, .type = TEXT};
    file->position = 0;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    (void)error;
    if (frame < file->position) {
        rewind_state(file);
    }
    return ONDA_OK;
}

static onda_status describe(onda_file *file, onda_error *error)
{
    voc *state = file->state;
    rewind_state(file);
    while (state->at.type != SOUND && state->at.type != NEW_SOUND) {
        ONDA_TRY(next_block(file, error));
        if (state->at.type == END) {
            return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it has no block of sound");
        }
    }
    sound_format first = state->first = state->at.stated;
    const onda_encoding *encoding = onda_encoding_of_code(readable, codes, first.code);
    if (!encoding || (!onda_pcm_has(encoding) && first.channels != 1)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the VOC codec %u cannot be read", first.code);
    }
    onda_describe(file, first.rate, first.channels, *encoding);
    if (is_adpcm(file)) {
        return onda_file_begin_decoding(file, error);
    }
    ONDA_TRY(onda_container_begin(file, 0, error));
    onda_file_expect_end(file, ONDA_UNKNOWN_LENGTH); /* Each block states its own size. */
    return ONDA_OK;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    voc *state = file->state;
    onda_cursor in = {0};
    ONDA_TRY(onda_spool_input(file, error));
    state->first_block = file->stream->position;
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_get_bytes(&in, sizeof magic - 1);
    state->first_block += (int64_t)onda_get(&in, 2);
    state->version = (unsigned)onda_get(&in, 2);
    ONDA_TRY(describe(file, error));
    file->info.signal.frames = 0;
    for (rewind_state(file); state->at.type != END;) {
        ONDA_TRY(enter_block(file, error));
        file->info.signal.frames =
            onda_add_lengths(file->info.signal.frames, state->at.frames_left);
        if (state->at.type == TEXT) {
            ONDA_TRY(onda_read_tag_lines(file, state->at.bytes, error));
        }
    }
    rewind_state(file);
    return ONDA_OK;
}

static void put_block_head(onda_builder *out, block_type type, int64_t bytes)
{
    onda_put(out, type, 1);
    onda_put(out, field_bytes[type] + (uint64_t)bytes, 3);
}

/* Eight-bit audio uses the old block types, which all players support, if they can approximate the
 * rate. */
static bool suits_old_blocks(const onda_file *file)
{
    const onda_signal *signal = &file->info.signal;
    double period = TICKS_PER_SECOND / signal->rate;
    return file->info.encoding.bits == 8 && period <= 256 && period >= 10;
}

static void put_first_block(onda_file *file, onda_builder *out, int64_t bytes)
{
    const onda_signal *signal = &file->info.signal;
    if (!suits_old_blocks(file)) {
        put_block_head(out, NEW_SOUND, bytes);
        onda_put(out, onda_file_nearest_rate(file), 4);
        onda_put(out, (uint64_t)file->info.encoding.bits, 1);
        onda_put(out, (uint64_t)signal->channels, 1);
        onda_put(out, onda_code_of_encoding(readable, codes, &file->info.encoding), 2);
        onda_put(out, 0, 4);
        return;
    }
    double period = TICKS_PER_SECOND / signal->rate;
    if (signal->channels == 2) {
        put_block_head(out, STEREO, 0);
        onda_put(out, (uint64_t)lround(256 * (256 - period / 2)), 2);
        onda_put(out, 0, 1);
        onda_put(out, 1, 1);
    } else if (period != round(period)) {
        onda_warn_file(file,
                       "8-bit voc holds periods of whole microseconds, so %g Hz is labelled %g",
                       signal->rate, TICKS_PER_SECOND / round(period));
    }
    put_block_head(out, SOUND, bytes);
    onda_put(out, (uint64_t)lround(256 - period), 2);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    const int64_t max_bytes = (MAX_BLOCK_BYTES - (int64_t)field_bytes[NEW_SOUND]) / 4 * 4;
    onda_stream *spool = onda_spool_of(file);
    int64_t left = spool->position;
    ONDA_TRY(onda_spool_rewind(spool, error));
    unsigned version = suits_old_blocks(file) ? OLD_VERSION : NEW_VERSION;
    onda_builder out = {0};
    onda_put_text(&out, magic);
    onda_put(&out, HEADER_BYTES, 2);
    onda_put(&out, version, 2);
    onda_put(&out, ~version + VERSION_KEY, 2);
    do {
        int64_t bytes = left < max_bytes ? left : max_bytes;
        if (spool->position == 0) {
            put_first_block(file, &out, bytes);
        } else {
            put_block_head(&out, MORE_SOUND, bytes);
        }
        ONDA_TRY(onda_external_write_built(file, &out, error));
        ONDA_TRY(onda_stream_copy(file->stream, spool, bytes, error));
        left -= bytes;
    } while (left > 0);
    return onda_stream_write(file->stream, &(uint8_t){END}, 1, error);
}

const onda_format onda_voc_format = {
    .names = ONDA_LIST("voc", ),
    .description = "Creative Voice, for the Sound Blaster",
    .encodings =
        (const onda_encoding[]){ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(UNSIGNED, 8), {0}},
    .byte_order = ONDA_ORDER_LITTLE,
    .fixes_byte_order = true,
    .state_size = sizeof(voc),
    .max_channels = 2,
    .probe = probe,
    .start_reading = start_reading,
    .read = read_blocks,
    .seek = seek,
    .finish_writing = finish_writing,
    ONDA_SPOOL_ROUTINES,
};
