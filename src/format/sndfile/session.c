#include "format/sndfile/session.h"

#include "base/planes.h"
#include "format/core/collect.h"
#include "format/core/list.h"
#include "format/core/tag_keys.h"

#include <stdlib.h>
#include <string.h>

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

int onda_sndfile_format_code(const onda_file *file, const onda_encoding *encoding)
{
    const char *type = file->info.type;
    if (file->format->is_last_resort &&
        !onda_format_named(onda_os_extension(file->info.name), &type)) {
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

onda_status onda_sndfile_load(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    onda_module module = {"libsndfile1", "sndfile", "1",
                          ONDA_SYMBOLS(ONDA_SNDFILE_FUNCTIONS(ONDA_SYMBOL))};
    return onda_module_load(&module, &state->call, file->info.name, error);
}

onda_status onda_sndfile_make_block(onda_file *file, onda_error *error)
{
    onda_sndfile *state = file->state;
    int channels = file->info.signal.channels;
    state->block = malloc(onda_block_frames(channels) * (size_t)channels * sizeof(double));
    return state->block ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_sndfile_check(const onda_file *file, bool succeeded, onda_error *error)
{
    const onda_sndfile *state = file->state;
    /* libsndfile keeps the reason for a failed open in a global, which another thread may have set,
     * so it is not used. */
    if (succeeded || !state->handle || file->failure.status != ONDA_OK) {
        return onda_external_check(file, succeeded, "libsndfile", error);
    }
    const char *message = state->call.sf_strerror(state->handle);
    return onda_fail_file(error, file->is_output ? ONDA_ERROR_UNSUPPORTED : ONDA_ERROR_DATA, file,
                          "libsndfile says: %.*s", (int)strcspn(message, "\n"), message);
}

int onda_sndfile_close_handle(onda_sndfile *state)
{
    int result = state->handle ? state->call.sf_close(state->handle) : 0;
    state->handle = NULL;
    return result;
}

void onda_sndfile_stop(onda_file *file)
{
    onda_sndfile *state = file->state;
    onda_sndfile_close_handle(state);
    onda_spool_stop(file);
    free(state->block);
}

bool onda_sndfile_is_in_blocks(const onda_file *file)
{
    int container = ((const onda_sndfile *)file->state)->sf_info.format & SF_FORMAT_TYPEMASK;
    return container == SF_FORMAT_SDS ||
           (container == SF_FORMAT_PAF && file->info.encoding.bits == 24);
}

size_t onda_sndfile_frames_at_once(const onda_file *file)
{
    size_t frames = 2048 / (size_t)file->info.signal.channels;
    return frames < ONDA_SNDFILE_WHOLE_BLOCKS ? frames
                                              : frames - frames % ONDA_SNDFILE_WHOLE_BLOCKS;
}

onda_encoding onda_sndfile_encoding(int code)
{
    const struct subtype *subtype = subtypes;
    while (subtype->code && subtype->code != (code & SF_FORMAT_SUBMASK)) {
        subtype++;
    }
    return subtype->encoding;
}

void onda_sndfile_take_tags(onda_file *file)
{
    const onda_sndfile *state = file->state;
    for (size_t i = 0; i < ONDA_COUNT(strings); i++) {
        const char *value = state->call.sf_get_string(state->handle, strings[i].code);
        if (value && *value) {
            onda_store_tag(file, strings[i].key, value, false);
        }
    }
}

void onda_sndfile_put_tags(const onda_file *file)
{
    const onda_sndfile *state = file->state;
    for (size_t tag = 0; tag < onda_tags_count(file->tags); tag++) {
        for (size_t i = 0; i < ONDA_COUNT(strings); i++) {
            if (onda_same_key(onda_tags_key(file->tags, tag), strings[i].key)) {
                state->call.sf_set_string(state->handle, strings[i].code,
                                          onda_tags_value(file->tags, tag));
            }
        }
    }
}
