/* Writing through libsndfile. */
#include "format/sndfile/session.h"
#include "format/support/fields.h"

#include <string.h>

static sf_count_t output_size(void *user)
{
    return ((const onda_sndfile *)((const onda_file *)user)->state)->spool_bytes;
}

static sf_count_t tell_output(void *user)
{
    return onda_spool_of(user)->position;
}

static sf_count_t seek_output(sf_count_t offset, int whence, void *user)
{
    onda_file *file = user;
    offset += whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? tell_output(user) : output_size(user));
    return file->failure.status || onda_stream_seek(onda_spool_of(file), offset, &file->failure)
               ? -1
               : offset;
}

static sf_count_t write_output(const void *bytes, sf_count_t count, void *user)
{
    onda_file *file = user;
    onda_sndfile *state = file->state;
    if (file->failure.status ||
        onda_stream_write(state->spool, bytes, (size_t)count, &file->failure)) {
        return 0;
    }
    int64_t end = state->spool->position;
    state->spool_bytes = end > state->spool_bytes ? end : state->spool_bytes;
    return count;
}

static sf_count_t read_nothing(void *bytes, sf_count_t count, void *user)
{
    (void)bytes;
    (void)count;
    (void)user;
    return 0;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    const onda_encoding *encoding = &file->info.encoding;
    ONDA_TRY(onda_sndfile_load(file, error));
    state->sf_info = (SF_INFO){.samplerate = (int)onda_file_whole_rate(file),
                               .channels = file->info.signal.channels,
                               .format = onda_sndfile_format_code(file, encoding)};
    if (onda_pcm_has(encoding) && !file->format->fixes_byte_order) {
        state->sf_info.format &= ~SF_FORMAT_ENDMASK;
        state->sf_info.format |=
            encoding->byte_order == ONDA_ORDER_BIG ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE;
    }
    if (encoding->flags || !state->call.sf_format_check(&state->sf_info)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "libsndfile cannot write %d-channel %s%s in a file of this extension",
                              state->sf_info.channels, onda_coding_name(encoding->coding),
                              encoding->flags ? " with its bits reversed" : "");
    }
    ONDA_TRY(onda_spool_open(&state->spool, error));
    SF_VIRTUAL_IO io = {output_size, seek_output, read_nothing, write_output, tell_output};
    state->handle = state->call.sf_open_virtual(&io, SFM_WRITE, &state->sf_info, file);
    ONDA_TRY(onda_sndfile_check(file, state->handle, error));
    onda_sndfile_put_tags(file);
    return onda_sndfile_make_block(file, error);
}

/* Integers are rounded here, since libsndfile would truncate them. */
static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    const onda_sndfile *state = file->state;
    const onda_encoding *encoding = &file->info.encoding;
    bool is_float = encoding->coding == ONDA_CODING_FLOAT;
    int bits = onda_is_lossy(encoding->coding) ? 16 : encoding->bits;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, onda_sndfile_frames_at_once(file));
        file->clipped += onda_pack(&file->packer, is_float ? ONDA_F64 : ONDA_INTEGER(bits, 4),
                                   state->block, 0, (const void *const *)planes, done, count);
        sf_count_t put =
            is_float
                ? state->call.sf_writef_double(state->handle, state->block, (sf_count_t)count)
                : state->call.sf_writef_int(state->handle, (void *)state->block, (sf_count_t)count);
        ONDA_TRY(onda_sndfile_check(file, put >= (sf_count_t)count, error));
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    if ((state->sf_info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_SDS) {
        /* SDS stores the length in three 7-bit bytes. */
        ONDA_TRY(onda_check_length(file, (1 << 21) - 1, error));
    }
    if (onda_sndfile_is_in_blocks(file) && file->position > 0 &&
        file->position <= ONDA_SNDFILE_WHOLE_BLOCKS / 2) {
        /* libsndfile cannot read a file of only one block, so pad it with silence. */
        memset(state->block, 0,
               ONDA_SNDFILE_WHOLE_BLOCKS * (size_t)file->info.signal.channels * sizeof(int));
        sf_count_t missing = ONDA_SNDFILE_WHOLE_BLOCKS - file->position;
        sf_count_t put = state->call.sf_writef_int(state->handle, (void *)state->block, missing);
        ONDA_TRY(onda_sndfile_check(file, put == missing, error));
    }
    ONDA_TRY(onda_sndfile_check(file, onda_sndfile_close_handle(state) == 0, error));
    return onda_spool_copy_out(file, error);
}

const onda_format onda_sndfile_encoder = {
    .state_size = sizeof(onda_sndfile),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .stop = onda_sndfile_stop,
};
