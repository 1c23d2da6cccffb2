/* Reading through libsndfile. */
#include "base/text.h"
#include "format/metadata/schemes.h"
#include "format/mpeg/mpeg.h"
#include "format/sndfile/session.h"

#include <string.h>

enum {
    PAF_HEADER_BYTES = 2048,
    PAF_BLOCK_BYTES = 32, /* A block holds 10 samples of 24 bits. */
    SDS_HEADER_BYTES = 21,
    SDS_BLOCK_BYTES = 127, /* 120 of them hold samples, 7 bits in each. */
};

static sf_count_t input_size(void *user)
{
    return ((const onda_file *)user)->data_bytes;
}

static sf_count_t seek_input(sf_count_t offset, int whence, void *user)
{
    return onda_external_seek(user, offset, whence);
}

/* libsndfile prints a message if an SDS block lacks its two marker bytes, so report the damage here
 * and restore them. */
static void repair_sds_block(onda_file *file, uint8_t *block, size_t size)
{
    static const uint8_t mark[] = {0xf0, 0x7e};
    if (size == SDS_BLOCK_BYTES && memcmp(block, mark, sizeof mark) != 0) {
        onda_report_damage_after(file, "is damaged", file->position);
    }
    memcpy(block, mark, sizeof mark);
}

static sf_count_t read_input(void *bytes, sf_count_t count, void *user)
{
    onda_file *file = user;
    size_t got = onda_external_read_all(file, bytes, onda_min_left(SIZE_MAX, count));
    if (((const onda_sndfile *)file->state)->is_sds && count == SDS_BLOCK_BYTES) {
        repair_sds_block(file, bytes, got);
    }
    return (sf_count_t)got;
}

static sf_count_t tell_input(void *user)
{
    return onda_external_tell(user);
}

/* Returns libsndfile's format code if the caller has named a headerless type, and otherwise 0. */
static int headerless_code(const onda_file *file)
{
    int code = file->given.type ? onda_sndfile_format_code(file, &file->given.encoding) : 0;
    return (code & SF_FORMAT_TYPEMASK) == SF_FORMAT_RAW ? code : 0;
}

static onda_status open_input(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    const onda_reader_options *given = &file->given;
    onda_sndfile_close_handle(state);
    file->position = 0;
    state->sf_info = (SF_INFO){0};
    int code = headerless_code(file);
    if (code != 0) {
        state->sf_info = (SF_INFO){.samplerate = given->rate >= 1 && given->rate <= ONDA_MAX_RATE
                                                     ? (int)given->rate
                                                     : 8000,
                                   .channels = given->channels ? given->channels : 1,
                                   .format = code};
    }
    ONDA_TRY(onda_stream_seek(file->stream, file->data_start, error));
    SF_VIRTUAL_IO io = {input_size, seek_input, read_input, NULL, tell_input};
    /* libsndfile needs an SD2 file's path to find the resource fork, which has the rate and
     * channels. */
    bool by_path = strcmp(file->info.type, "sd2") == 0 && !given->stream;
    state->handle = by_path ? state->call.sf_open(file->info.name, SFM_READ, &state->sf_info)
                            : state->call.sf_open_virtual(&io, SFM_READ, &state->sf_info, file);
    return onda_sndfile_check(file, state->handle, error);
}

/* As a last resort, libsndfile gets only the containers for which it has more codecs than Onda.
 * Given a file that it does not recognise, it would search the working directory for a resource
 * fork. */
static onda_status check_container(onda_file *file, onda_error *error)
{
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, 4, &start, error));
    bool is_known = !file->format->is_last_resort ||
                    (file->given.type && onda_same_word(file->given.type, "sndfile"));
    for (const char *magic = "RIFFRIFXriffFORMcaff"; *magic; magic += 4) {
        is_known |= onda_has_magic(&start, 0, magic, 4);
    }
    return is_known
               ? ONDA_OK
               : onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "libsndfile does not know it");
}

/* Detects MPEG audio, bare or in WAV. libsndfile must not get it, because its mpg123 decoder prints
 * messages. */
static onda_status find_mpeg(onda_file *file, bool *found, onda_error *error)
{
    const size_t max_fmt_offset = 65536;
    onda_cursor start = {0};
    ONDA_TRY(onda_take_id3(file, &start, error));
    ONDA_TRY(onda_stream_peek(file->stream, max_fmt_offset, &start, error));
    *found = onda_mpeg_parse_header(start, &(onda_mpeg_header){0});
    const uint8_t *chunk = memmem(start.bytes, start.left, "fmt ", 4);
    if (chunk && onda_has_magic(&start, 0, "RIFF", 4)) {
        *found = onda_has_magic(&start, (size_t)(chunk - start.bytes) + 8, "\x55", 2);
    }
    return ONDA_OK;
}

/* Counts the frames that are really present, since libsndfile would invent samples for blocks that
 * are cut off. */
static int64_t frames_in_whole_blocks(const onda_file *file)
{
    const SF_INFO *sf_info = &((const onda_sndfile *)file->state)->sf_info;
    if ((sf_info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_PAF) {
        return (file->data_bytes - PAF_HEADER_BYTES) / PAF_BLOCK_BYTES / sf_info->channels * 10;
    }
    int sample_bytes = (file->info.encoding.bits + 6) / 7;
    return (file->data_bytes - SDS_HEADER_BYTES) / SDS_BLOCK_BYTES *
           (120 / (sample_bytes > 2 ? sample_bytes : 2));
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    ONDA_TRY(check_container(file, error));
    bool is_mpeg = false;
    if (file->format->is_last_resort && headerless_code(file) == 0) {
        ONDA_TRY(find_mpeg(file, &is_mpeg, error));
    }
    if (is_mpeg) {
        return onda_file_hand_over(file, &onda_mp3_format, ONDA_UNKNOWN_LENGTH, error);
    }
    ONDA_TRY(onda_sndfile_load(file, error));
    ONDA_TRY(onda_spool_input(file, error));
    file->data_start = file->stream->position;
    file->data_bytes = file->info.bytes - file->data_start;
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, 2, &start, error));
    state->is_sds = headerless_code(file) == 0 && onda_has_magic(&start, 0, "\xf0\x7e", 2);
    ONDA_TRY(open_input(file, error));
    const SF_INFO *sf_info = &state->sf_info;
    file->info.encoding = onda_sndfile_encoding(sf_info->format);
    file->info.signal = (onda_signal){
        .rate = sf_info->samplerate,
        .channels = sf_info->channels,
        .frames = sf_info->frames < ONDA_MAX_FRAMES ? sf_info->frames : ONDA_UNKNOWN_LENGTH};
    onda_sndfile_take_tags(file);
    state->available_frames =
        onda_sndfile_is_in_blocks(file) ? frames_in_whole_blocks(file) : ONDA_MAX_FRAMES;
    ONDA_TRY(onda_file_begin_decoding(file, error));
    return onda_sndfile_make_block(file, error);
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_sndfile *state = file->state;
    (void)wanted;
    if (state->handle) {
        size_t frames = onda_min_left(onda_sndfile_frames_at_once(file),
                                      state->available_frames - file->position);
        sf_count_t got =
            state->call.sf_readf_double(state->handle, state->block, (sf_count_t)frames);
        *block = (onda_block){ONDA_F64, state->block, 0, onda_min_left(frames, got)};
    }
    if (block->frames == 0 && file->position < file->info.signal.frames) {
        onda_report_damage_after(file, "is cut off", file->position);
    }
    return onda_fail_as(error, &file->failure);
}

/* libsndfile's seeking is trusted only for plain PCM. Anything else is decoded from the start. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    onda_sndfile *state = file->state;
    int container = state->sf_info.format & SF_FORMAT_TYPEMASK;
    bool is_packed = onda_sndfile_is_in_blocks(file) || container == SF_FORMAT_FLAC;
    if (!state->handle || is_packed || !onda_pcm_has(&file->info.encoding)) {
        return frame < file->position ? open_input(file, error) : ONDA_OK;
    }
    frame = frame < state->sf_info.frames ? frame : state->sf_info.frames;
    ONDA_TRY(onda_sndfile_check(file, state->call.sf_seek(state->handle, frame, SEEK_SET) == frame,
                                error));
    file->position = frame;
    return ONDA_OK;
}

const onda_format onda_sndfile_decoder = {
    .state_size = sizeof(onda_sndfile),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = onda_sndfile_stop,
};
