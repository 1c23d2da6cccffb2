/* libsndfile goes back and forth in a file, so a pipe is read, and any output made, in a spool. */
#include "base/planes.h"
#include "base/text.h"
#include "format/fields.h"
#include "format/metadata/keys.h"
#include "format/sndfile/formats.h"
#include "format/spool.h"

#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

#define FUNCTIONS(f)                                                                               \
    f(sf_open) f(sf_open_virtual) f(sf_close) f(sf_strerror) f(sf_format_check) f(sf_seek)         \
        f(sf_readf_double) f(sf_writef_double) f(sf_writef_int) f(sf_get_string) f(sf_set_string)

enum {
    PAF_HEADER_BYTES = 2048,
    PAF_BLOCK_BYTES = 32, /* For 10 samples of 24 bits. */
    SDS_HEADER_BYTES = 21,
    SDS_BLOCK_BYTES = 127, /* 120 of them hold samples, 7 bits in each. */
    WHOLE_BLOCKS = 120,    /* Frames: SDS has 30, 40 or 60 in a block. */
};

typedef struct sndfile {
    onda_stream *spool;
    struct {
        FUNCTIONS(ONDA_MEMBER)
    } call;
    SNDFILE *handle;
    SF_INFO facts;
    int64_t spool_bytes;
    double *block;   /* Interleaved. */
    size_t block_at; /* What has been read into the block, and not yet given. */
    size_t block_end;
    int64_t frames_there;
} sndfile;

static const struct subtype {
    int code;
    onda_encoding encoding;
} subtypes[] = {{SF_FORMAT_PCM_S8, ONDA_ENCODING(SIGNED, 8)},
                {SF_FORMAT_PCM_16, ONDA_ENCODING(SIGNED, 16)},
                {SF_FORMAT_PCM_24, ONDA_ENCODING(SIGNED, 24)},
                {SF_FORMAT_PCM_32, ONDA_ENCODING(SIGNED, 32)},
                {SF_FORMAT_PCM_U8, ONDA_ENCODING(UNSIGNED, 8)},
                {SF_FORMAT_FLOAT, ONDA_ENCODING(FLOAT, 32)},
                {SF_FORMAT_DOUBLE, ONDA_ENCODING(FLOAT, 64)},
                {SF_FORMAT_ULAW, ONDA_ENCODING(MU_LAW, 8)},
                {SF_FORMAT_ALAW, ONDA_ENCODING(A_LAW, 8)},
                {SF_FORMAT_IMA_ADPCM, ONDA_ENCODING(IMA_ADPCM, 4)},
                {SF_FORMAT_MS_ADPCM, ONDA_ENCODING(MS_ADPCM, 4)},
                {SF_FORMAT_VOX_ADPCM, ONDA_ENCODING(OKI_ADPCM, 4)},
                {SF_FORMAT_GSM610, ONDA_ENCODING(GSM, 0)},
                {SF_FORMAT_G721_32, ONDA_ENCODING(G721, 4)},
                {SF_FORMAT_G723_24, ONDA_ENCODING(G723, 3)},
                {SF_FORMAT_G723_40, ONDA_ENCODING(G723, 5)},
                {SF_FORMAT_DPCM_8, ONDA_ENCODING(DPCM, 8)},
                {SF_FORMAT_DPCM_16, ONDA_ENCODING(DPCM, 16)},
                {SF_FORMAT_DWVW_12, ONDA_ENCODING(OTHER_LOSSLESS, 12)},
                {SF_FORMAT_DWVW_16, ONDA_ENCODING(OTHER_LOSSLESS, 16)},
                {SF_FORMAT_DWVW_24, ONDA_ENCODING(OTHER_LOSSLESS, 24)},
                {SF_FORMAT_ALAC_16, ONDA_ENCODING(ALAC, 16)},
                {SF_FORMAT_ALAC_20, ONDA_ENCODING(ALAC, 20)},
                {SF_FORMAT_ALAC_24, ONDA_ENCODING(ALAC, 24)},
                {SF_FORMAT_ALAC_32, ONDA_ENCODING(ALAC, 32)},
                {0, ONDA_ENCODING(OTHER_LOSSY, 0)}};

static const struct container {
    const char *type;
    int code;
} containers[] = {{"mat4", SF_FORMAT_MAT4},
                  {"mat5", SF_FORMAT_MAT5},
                  {"paf", SF_FORMAT_PAF},
                  {"pvf", SF_FORMAT_PVF},
                  {"sds", SF_FORMAT_SDS},
                  {"xi", SF_FORMAT_XI},
                  {"wav", SF_FORMAT_WAV},
                  {"aiff", SF_FORMAT_AIFF},
                  {"au", SF_FORMAT_AU},
                  {"caf", SF_FORMAT_CAF},
                  {"w64", SF_FORMAT_W64},
                  {"rf64", SF_FORMAT_RF64},
                  {"flac", SF_FORMAT_FLAC},
                  {"sph", SF_FORMAT_NIST},
                  {"sf", SF_FORMAT_IRCAM},
                  {"voc", SF_FORMAT_VOC},
                  {"8svx", SF_FORMAT_SVX},
                  {"htk", SF_FORMAT_HTK},
                  {"avr", SF_FORMAT_AVR},
                  {"wve", SF_FORMAT_WVE},
                  {"raw", SF_FORMAT_RAW},
                  {"aifc", SF_FORMAT_AIFF},
                  {"fap", SF_FORMAT_PAF | SF_ENDIAN_LITTLE},
                  {"vox", SF_FORMAT_RAW | SF_FORMAT_VOX_ADPCM},
                  {"gsm", SF_FORMAT_RAW | SF_FORMAT_GSM610},
                  {NULL, 0}};

static const struct {
    int code;
    const char *key;
} strings[] = {{SF_STR_TITLE, "Title"},     {SF_STR_ARTIST, "Artist"},
               {SF_STR_ALBUM, "Album"},     {SF_STR_DATE, "Date"},
               {SF_STR_GENRE, "Genre"},     {SF_STR_TRACKNUMBER, "Tracknumber"},
               {SF_STR_COMMENT, "Comment"}, {SF_STR_COPYRIGHT, "Copyright"}};

static bool is_forced(const onda_file *file)
{
    return file->format->is_last_resort;
}

/* libsndfile's code for the file's type, or if that is "sndfile" its extension's, with the
 * encoding.
 */
static int format_code(const onda_file *file, const onda_encoding *encoding)
{
    const char *type = file->info.type;
    if (is_forced(file) && !onda_format_named(onda_extension_of(file->info.name), &type)) {
        return 0;
    }
    const struct container *container = containers;
    while (container->type && strcmp(container->type, type) != 0) {
        container++;
    }
    const struct subtype *subtype = subtypes;
    while (subtype->code && (subtype->encoding.coding != encoding->coding ||
                             (encoding->bits && subtype->encoding.bits != encoding->bits))) {
        subtype++;
    }
    return container->code | (container->code & SF_FORMAT_SUBMASK ? 0 : subtype->code);
}

static onda_status load(onda_file *file, onda_error *error)
{
    sndfile *state = file->state;
    onda_module module = {"libsndfile1", ONDA_LIST("libsndfile.so.1", ),
                          ONDA_LIST(FUNCTIONS(ONDA_SYMBOL))};
    return onda_module_load(&module, &state->call, file->info.name, error);
}

static onda_status make_block(onda_file *file, onda_error *error)
{
    sndfile *state = file->state;
    int channels = file->info.signal.channels;
    state->block = malloc(onda_block_frames(channels) * (size_t)channels * sizeof(double));
    return state->block ? ONDA_OK : onda_fail_memory(error);
}

static onda_status check(const onda_file *file, bool succeeded, onda_error *error)
{
    const sndfile *state = file->state;
    ONDA_TRY(onda_fail_as(error, &file->failure));
    if (succeeded) {
        return ONDA_OK;
    }
    const char *words = state->call.sf_strerror(state->handle);
    return onda_fail_file(error, file->is_output ? ONDA_ERROR_UNSUPPORTED : ONDA_ERROR_DATA, file,
                          "libsndfile says: %.*s", (int)strcspn(words, "\n"), words);
}

static int close_handle(sndfile *state)
{
    int result = state->handle ? state->call.sf_close(state->handle) : 0;
    state->handle = NULL;
    return result;
}

static void stop(onda_file *file)
{
    sndfile *state = file->state;
    close_handle(state);
    onda_spool_stop(file);
    free(state->block);
}

static sf_count_t input_size(void *user)
{
    return ((const onda_file *)user)->data_bytes;
}

static sf_count_t seek_input(sf_count_t offset, int whence, void *user)
{
    return onda_library_seek(user, offset, whence);
}

static sf_count_t read_input(void *bytes, sf_count_t count, void *user)
{
    sf_count_t done = 0;
    for (int64_t got = 1; got > 0 && done<count; done += got> 0 ? got : 0) {
        got = onda_library_read(user, (char *)bytes + done, (size_t)(count - done));
    }
    return done;
}

static sf_count_t tell_input(void *user)
{
    return onda_library_tell(user);
}

static onda_status open_input(onda_file *file, onda_error *error)
{
    sndfile *state = file->state;
    const onda_reader_options *given = &file->given;
    close_handle(state);
    file->position = 0;
    state->facts = (SF_INFO){0};
    int code = given->type ? format_code(file, &given->encoding) : 0;
    if ((code & SF_FORMAT_TYPEMASK) == SF_FORMAT_RAW) {
        state->facts = (SF_INFO){.samplerate = given->rate >= 1 && given->rate <= ONDA_MAX_RATE
                                                   ? (int)given->rate
                                                   : 8000,
                                 .channels = given->channels ? given->channels : 1,
                                 .format = code};
    }
    ONDA_TRY(onda_stream_seek(file->stream, file->data_start, error));
    SF_VIRTUAL_IO io = {input_size, seek_input, read_input, NULL, tell_input};
    /* Only by its path can libsndfile find the file that has an SD2's rate and channels. */
    bool by_path = strcmp(file->info.type, "sd2") == 0 && !given->stream;
    state->handle = by_path ? state->call.sf_open(file->info.name, SFM_READ, &state->facts)
                            : state->call.sf_open_virtual(&io, SFM_READ, &state->facts, file);
    return check(file, state->handle, error);
}

/* As a last resort it gets only the containers in which it has more codecs. Given a file that it
 * does not know, it would look in the working directory for a resource fork. */
static onda_status check_container(onda_file *file, onda_error *error)
{
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, 4, &start, error));
    bool is_known =
        !is_forced(file) || (file->given.type && onda_same_word(file->given.type, "sndfile"));
    for (const char *magic = "RIFFRIFXriffFORMcaff"; *magic; magic += 4) {
        is_known |= onda_has_magic(&start, 0, magic, 4);
    }
    return is_known
               ? ONDA_OK
               : onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "libsndfile does not know it");
}

static bool is_in_blocks(const onda_file *file)
{
    int container = ((const sndfile *)file->state)->facts.format & SF_FORMAT_TYPEMASK;
    return container == SF_FORMAT_SDS ||
           (container == SF_FORMAT_PAF && file->info.encoding.bits == 24);
}

/* libsndfile would make up the blocks that are cut off. */
static int64_t frames_in_whole_blocks(const onda_file *file)
{
    const SF_INFO *facts = &((const sndfile *)file->state)->facts;
    if ((facts->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_PAF) {
        return (file->data_bytes - PAF_HEADER_BYTES) / PAF_BLOCK_BYTES / facts->channels * 10;
    }
    int sample_bytes = (file->info.encoding.bits + 6) / 7;
    return (file->data_bytes - SDS_HEADER_BYTES) / SDS_BLOCK_BYTES *
           (120 / (sample_bytes > 2 ? sample_bytes : 2));
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    sndfile *state = file->state;
    ONDA_TRY(check_container(file, error));
    ONDA_TRY(load(file, error));
    ONDA_TRY(onda_spool_input(file, error));
    file->data_start = file->stream->position;
    file->data_bytes = file->info.bytes - file->data_start;
    ONDA_TRY(open_input(file, error));
    const SF_INFO *facts = &state->facts;
    const struct subtype *subtype = subtypes;
    while (subtype->code && subtype->code != (facts->format & SF_FORMAT_SUBMASK)) {
        subtype++;
    }
    file->info.encoding = subtype->encoding;
    file->info.signal = (onda_signal){
        .rate = facts->samplerate,
        .channels = facts->channels,
        .frames = facts->frames < ONDA_MAX_FRAMES ? facts->frames : ONDA_UNKNOWN_LENGTH};
    for (size_t i = 0; i < ONDA_COUNT(strings); i++) {
        const char *value = state->call.sf_get_string(state->handle, strings[i].code);
        if (value && *value) {
            onda_store_tag(file, strings[i].key, value, false);
        }
    }
    state->frames_there = is_in_blocks(file) ? frames_in_whole_blocks(file) : ONDA_MAX_FRAMES;
    ONDA_TRY(onda_library_begin(file, error));
    return make_block(file, error);
}

/* 24-bit PAF goes wrong if libsndfile parts a call, at 2048 samples, within a frame; and that and
 * SDS lose the rest of the last block if a read begins within it. */
static size_t frames_at_once(const onda_file *file)
{
    size_t frames = 2048 / (size_t)file->info.signal.channels;
    return frames < WHOLE_BLOCKS ? frames : frames - frames % WHOLE_BLOCKS;
}

static onda_status read_frames(onda_file *file, double *const *planes, size_t frames, size_t *got,
                               onda_error *error)
{
    sndfile *state = file->state;
    for (size_t count = 1; state->handle && count > 0 && *got < frames; *got += count) {
        if (state->block_at == state->block_end) {
            size_t wanted = onda_min_left(frames_at_once(file),
                                          state->frames_there - file->position - (int64_t)*got);
            state->block_at = 0;
            state->block_end =
                onda_min_left(wanted, state->call.sf_readf_double(state->handle, state->block,
                                                                  (sf_count_t)wanted));
        }
        count = onda_min(frames - *got, state->block_end - state->block_at);
        onda_unpack(&file->packer, (void *const *)planes, *got, ONDA_F64, state->block,
                    state->block_at, count);
        state->block_at += count;
    }
    if (*got < frames && file->position + (int64_t)*got < file->info.signal.frames) {
        onda_library_warn(file, "is cut off", file->position + (int64_t)*got);
    }
    return onda_fail_as(error, &file->failure);
}

/* Its seeking is trusted only where samples lie in a plain row. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    sndfile *state = file->state;
    int container = state->facts.format & SF_FORMAT_TYPEMASK;
    bool is_packed = is_in_blocks(file) || container == SF_FORMAT_FLAC;
    if (!state->handle || is_packed || !onda_pcm_has(&file->info.encoding)) {
        state->block_at = frame < file->position ? state->block_end : state->block_at;
        return frame < file->position ? open_input(file, error) : ONDA_OK;
    }
    state->block_at = state->block_end;
    frame = frame < state->facts.frames ? frame : state->facts.frames;
    ONDA_TRY(check(file, state->call.sf_seek(state->handle, frame, SEEK_SET) == frame, error));
    file->position = frame;
    return ONDA_OK;
}

const onda_format onda_sndfile_decoder = {.state_size = sizeof(sndfile),
                                          .start_reading = start_reading,
                                          .read = read_frames,
                                          .seek = seek,
                                          .stop = stop};

static sf_count_t output_size(void *user)
{
    return ((const sndfile *)((const onda_file *)user)->state)->spool_bytes;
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
    sndfile *state = file->state;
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
    sndfile *state = file->state;
    const onda_encoding *encoding = &file->info.encoding;
    ONDA_TRY(load(file, error));
    state->facts = (SF_INFO){.samplerate = (int)onda_file_whole_rate(file),
                             .channels = file->info.signal.channels,
                             .format = format_code(file, encoding)};
    if (onda_pcm_has(encoding) && !file->format->fixes_byte_order) {
        state->facts.format &= ~SF_FORMAT_ENDMASK;
        state->facts.format |=
            encoding->byte_order == ONDA_ORDER_BIG ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE;
    }
    if (encoding->flags || !state->call.sf_format_check(&state->facts)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "libsndfile cannot write %d-channel %s%s in a file of this extension",
                              state->facts.channels, onda_coding_name(encoding->coding),
                              encoding->flags ? " with its bits reversed" : "");
    }
    ONDA_TRY(onda_spool_open(&state->spool, error));
    SF_VIRTUAL_IO io = {output_size, seek_output, read_nothing, write_output, tell_output};
    state->handle = state->call.sf_open_virtual(&io, SFM_WRITE, &state->facts, file);
    ONDA_TRY(check(file, state->handle, error));
    for (size_t tag = 0; tag < onda_tags_count(file->tags); tag++) {
        for (size_t i = 0; i < ONDA_COUNT(strings); i++) {
            if (onda_same_key(onda_tags_key(file->tags, tag), strings[i].key)) {
                state->call.sf_set_string(state->handle, strings[i].code,
                                          onda_tags_value(file->tags, tag));
            }
        }
    }
    return make_block(file, error);
}

/* Integers are rounded here, since libsndfile would only cut them. */
static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    const sndfile *state = file->state;
    const onda_encoding *encoding = &file->info.encoding;
    bool is_float = encoding->coding == ONDA_CODING_FLOAT;
    int bits = onda_is_lossy(encoding->coding) ? 16 : encoding->bits;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, frames_at_once(file));
        file->clipped += onda_pack(&file->packer, is_float ? ONDA_F64 : ONDA_INTEGER(bits, 4),
                                   state->block, 0, (const void *const *)planes, done, count);
        sf_count_t put =
            is_float
                ? state->call.sf_writef_double(state->handle, state->block, (sf_count_t)count)
                : state->call.sf_writef_int(state->handle, (void *)state->block, (sf_count_t)count);
        ONDA_TRY(check(file, put >= (sf_count_t)count, error));
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    sndfile *state = file->state;
    if ((state->facts.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_SDS) {
        ONDA_TRY(onda_check_length(file, (1 << 21) - 1, error)); /* Three bytes of seven bits. */
    }
    if (is_in_blocks(file) && file->position > 0 && file->position <= WHOLE_BLOCKS / 2) {
        /* It cannot read a file of one block. */
        memset(state->block, 0, WHOLE_BLOCKS * (size_t)file->info.signal.channels * sizeof(int));
        state->call.sf_writef_int(state->handle, (void *)state->block,
                                  WHOLE_BLOCKS - file->position);
    }
    ONDA_TRY(check(file, close_handle(state) == 0, error));
    return onda_spool_pour(file, error);
}

const onda_format onda_sndfile_encoder = {.state_size = sizeof(sndfile),
                                          .start_writing = start_writing,
                                          .write = write_frames,
                                          .finish_writing = finish_writing,
                                          .stop = stop};
