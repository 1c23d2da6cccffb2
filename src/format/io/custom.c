/* Adapts an application's onda_custom_format to the internal format interface. */
#include "format/io/custom.h"

#include "base/text.h"
#include "format/core/list.h"
#include "format/support/external_codec.h"
#include "format/support/pcm_container.h"

#include <onda/custom_format.h>

#include <stdlib.h>
#include <string.h>

typedef struct entry {
    onda_format format; /* This comes first, so that a format pointer can be cast to its entry. */
    onda_custom_format definition;
    const char *names[2];
    struct entry *next;
} entry;

struct onda_format_set {
    entry *first;
};

typedef struct custom {
    /* This comes first, so that the application's pointer can be cast back. */
    onda_format_file view;
    onda_file *file;
    onda_builder *header; /* While a header is being built, onda_format_write appends to this. */
    int64_t origin;
    bool gave_short_count; /* `decode` signals the end of the audio with a short count. */
} custom;

static const onda_custom_format *definition_of(const onda_file *file)
{
    return &((const entry *)file->format)->definition;
}

onda_status onda_format_read(onda_format_file *file, void *bytes, size_t count, size_t *got,
                             onda_error *error)
{
    onda_file *inner = ((custom *)file)->file;
    if (inner->is_output) {
        return onda_fail_file(error, ONDA_ERROR_STATE, inner, "%s", "it is not being read");
    }
    size_t done = 0;
    for (size_t part = 1; part > 0 && done < count; done += part) {
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(inner->stream, 1, &next, error));
        part = onda_min(count - done, next.left);
        memcpy((char *)bytes + done, next.bytes, part);
        onda_stream_take(inner->stream, part);
    }
    if (got) {
        *got = done;
    } else if (done < count) {
        return onda_fail_file(error, ONDA_ERROR_DATA, inner, "it is cut off at byte %lld",
                              (long long)inner->stream->position);
    }
    return ONDA_OK;
}

onda_status onda_format_write(onda_format_file *file, const void *bytes, size_t count,
                              onda_error *error)
{
    const custom *c = (custom *)file;
    if (!c->file->is_output) {
        return onda_fail_file(error, ONDA_ERROR_STATE, c->file, "%s", "it is not being written");
    }
    if (!c->header) {
        return onda_stream_write(c->file->stream, bytes, count, error);
    }
    onda_put_bytes(c->header, bytes, count);
    return c->header->failed ? onda_fail_memory(error) : ONDA_OK;
}

/* Returns the status of an application's routine, and supplies a message if it set none. */
static onda_status report_result(const onda_file *file, onda_status status,
                                 onda_error *routine_error, onda_error *error)
{
    if (status != ONDA_OK && !routine_error->message[0]) {
        return onda_fail_file(error, status, file, "the format %s failed", file->info.type);
    }
    routine_error->status = status;
    return onda_fail_as(error, routine_error);
}

static onda_status call(onda_file *file, onda_status (*routine)(onda_format_file *, onda_error *),
                        onda_error *error)
{
    onda_error routine_error = {0};
    return report_result(file, routine ? routine(file->state, &routine_error) : ONDA_OK,
                         &routine_error, error);
}

static onda_status make_view(onda_file *file, onda_tags *tags, onda_error *error)
{
    const onda_custom_format *definition = definition_of(file);
    custom *c = file->state;
    c->file = file;
    c->view = (onda_format_file){file->info.name,
                                 file->info.signal,
                                 file->info.encoding,
                                 tags,
                                 calloc(1, onda_max(definition->state_size, 1)),
                                 definition->user};
    return c->view.state ? ONDA_OK : onda_fail_memory(error);
}

static void stop(onda_file *file)
{
    custom *c = file->state;
    if (c->view.state && definition_of(file)->stop) {
        definition_of(file)->stop(&c->view);
    }
    free(c->view.state);
    c->view.state = NULL;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    const onda_custom_format *definition = definition_of(file);
    custom *c = file->state;
    if (!definition->read_header) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s cannot be read",
                              definition->name);
    }
    c->origin = file->stream->position;
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    ONDA_TRY(make_view(file, file->tags, error));
    ONDA_TRY(call(file, definition->read_header, error));
    onda_signal *signal = &file->info.signal;
    onda_encoding *encoding = &file->info.encoding;
    *signal = c->view.signal;
    *encoding = c->view.encoding;
    if (signal->frames < 0 || signal->frames > ONDA_MAX_FRAMES / ONDA_MAX_CHANNELS) {
        signal->frames = ONDA_UNKNOWN_LENGTH;
    }
    if (definition->decode) {
        return onda_file_begin_decoding(file, error);
    }
    encoding->byte_order =
        encoding->byte_order ? encoding->byte_order : onda_order_of(ONDA_HOST_IS_BIG);
    bool is_known = signal->frames >= 0 && onda_pcm_has(encoding) && signal->channels > 0 &&
                    signal->channels <= ONDA_MAX_CHANNELS;
    ONDA_TRY(onda_container_begin(
        file,
        is_known ? signal->frames * signal->channels * (encoding->bits / 8) : ONDA_UNKNOWN_LENGTH,
        error));
    onda_file_expect_end(file, ONDA_UNKNOWN_LENGTH); /* Only the format knows what may follow. */
    return ONDA_OK;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    const onda_custom_format *definition = definition_of(file);
    if (!definition->decode) {
        return onda_container_read(file, wanted, block, error);
    }
    ONDA_TRY(onda_fail_as(error, &file->failure));
    custom *c = file->state;
    int64_t length = file->info.signal.frames;
    size_t frames = length >= 0 ? onda_min_left(wanted, length - file->position) : wanted;
    if (frames == 0 || c->gave_short_count) {
        c->gave_short_count = false;
        return ONDA_OK;
    }
    double *const *planes = NULL;
    size_t got = 0;
    onda_error routine_error = {0};
    ONDA_TRY(onda_file_planes(file, &planes, &frames, error));
    onda_status status = definition->decode(file->state, planes, frames, &got, &routine_error);
    *block = onda_block_of_planes(planes, 0, onda_min(got, frames));
    c->gave_short_count = status == ONDA_OK && got > 0 && got < frames;
    if (status == ONDA_OK && got < frames && length >= 0) {
        onda_report_damage_after(file, "is cut off", file->position + (int64_t)got);
    }
    return report_result(file, status, &routine_error, error);
}

/* Rewinds by reading the header again. The tags from this second reading are discarded. */
static onda_status restart_reading(onda_file *file, onda_error *error)
{
    custom *c = file->state;
    onda_tags *tags = NULL;
    stop(file);
    file->position = 0;
    c->gave_short_count = false;
    ONDA_TRY(onda_stream_seek(file->stream, c->origin, error));
    ONDA_TRY(onda_tags_create(&tags, error));
    onda_status status = make_view(file, tags, error);
    status = status == ONDA_OK ? call(file, definition_of(file)->read_header, error) : status;
    c->view.tags = NULL;
    onda_tags_free(tags);
    return status;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    if (!definition_of(file)->decode) {
        return onda_container_seek(file, frame, error);
    }
    if (frame < file->position && file->failure.status == ONDA_OK) {
        restart_reading(file, &file->failure);
    }
    return onda_fail_as(error, &file->failure);
}

static onda_status put_header(onda_file *file, onda_builder *header, int64_t data_bytes,
                              onda_error *error)
{
    custom *c = file->state;
    if (!definition_of(file)->encode) {
        c->view.signal.frames =
            data_bytes < 0 ? data_bytes : data_bytes / (int64_t)file->pcm.frame_bytes;
    }
    c->header = header;
    onda_status status = call(file, definition_of(file)->write_header, error);
    c->header = NULL;
    if (status == ONDA_OK && file->data_start != 0 && (int64_t)header->size != file->data_start) {
        return onda_fail_file(error, ONDA_ERROR_STATE, file, "the header of %s changed its size",
                              file->info.type);
    }
    return status;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    custom *c = file->state;
    c->origin = file->stream->position;
    ONDA_TRY(make_view(file, file->tags, error));
    if (!definition_of(file)->encode) {
        return onda_container_start_writing(file, error);
    }
    onda_builder header = {0};
    onda_status status = put_header(file, &header, ONDA_UNKNOWN_LENGTH, error);
    file->data_start = (int64_t)header.size;
    status = status == ONDA_OK ? onda_stream_write(file->stream, header.bytes, header.size, error)
                               : status;
    free(header.bytes);
    return status;
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    if (!definition_of(file)->encode) {
        return onda_container_write(file, planes, frames, error);
    }
    onda_error routine_error = {0};
    return report_result(file,
                         definition_of(file)->encode(file->state, planes, frames, &routine_error),
                         &routine_error, error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    custom *c = file->state;
    if (!definition_of(file)->encode) {
        return onda_container_finish_writing(file, error);
    }
    ONDA_TRY(call(file, definition_of(file)->finish, error));
    if (!file->stream->seekable) {
        return ONDA_OK;
    }
    onda_builder header = {0};
    c->view.signal.frames = file->position;
    onda_status status = put_header(file, &header, ONDA_UNKNOWN_LENGTH, error);
    if (status == ONDA_OK) {
        status = onda_external_rewrite(file, c->origin, header.bytes, header.size, error);
    }
    free(header.bytes);
    return status;
}

onda_status onda_format_set_create(onda_format_set **set, onda_error *error)
{
    *set = calloc(1, sizeof **set);
    return *set ? ONDA_OK : onda_fail_memory(error);
}

void onda_format_set_free(onda_format_set *set)
{
    while (set && set->first) {
        entry *next = set->first->next;
        free(set->first);
        set->first = next;
    }
    free(set);
}

static const char *missing_member(const onda_custom_format *definition)
{
    if (!definition->name || !*definition->name) {
        return "a name";
    }
    if (!definition->read_header && !definition->write_header) {
        return "read_header or write_header";
    }
    if (!definition->write_header) {
        return NULL;
    }
    const onda_encoding *encoding = definition->encodings;
    if (!encoding || !encoding->coding) {
        return "an encoding to write";
    }
    while (encoding->coding &&
           (definition->encode || (onda_pcm_has(encoding) && !onda_is_wide(encoding)))) {
        encoding++;
    }
    return encoding->coding ? "`encode` for an encoding that is not plain samples" : NULL;
}

onda_status onda_format_set_add(onda_format_set *set, const onda_custom_format *definition,
                                onda_error *error)
{
    onda_custom_format copy;
    ONDA_TRY(onda_copy_options(&copy, sizeof copy, definition, error));
    if (missing_member(&copy)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the format '%.40s' needs %s",
                         copy.name ? copy.name : "", missing_member(&copy));
    }
    entry *added = calloc(1, sizeof *added);
    if (!added) {
        return onda_fail_memory(error);
    }
    const onda_encoding *encodings = copy.write_header ? copy.encodings : NULL;
    *added =
        (entry){.format = {.names = added->names,
                           .encodings = encodings,
                           .byte_order = encodings ? encodings->byte_order : ONDA_ORDER_DEFAULT,
                           .fixes_byte_order = true,
                           .has_tags = true,
                           .state_size = sizeof(custom),
                           .probe = copy.probe ? onda_probe_never : NULL,
                           .start_reading = start_reading,
                           .read = read_frames,
                           .seek = seek,
                           .start_writing = start_writing,
                           .write = write_frames,
                           .finish_writing = finish_writing,
                           .stop = stop,
                           .put_header = put_header},
                .definition = copy,
                .names = {copy.name, NULL},
                .next = set->first};
    set->first = added;
    return ONDA_OK;
}

const onda_format *onda_format_named_in(const onda_format_set *set, const char *type,
                                        const char **name)
{
    for (const entry *e = set && type ? set->first : NULL; e; e = e->next) {
        if (onda_same_word(e->names[0], type + (*type == '.'))) {
            *name = e->names[0];
            return &e->format;
        }
    }
    return onda_format_named(type, name);
}

const onda_format *onda_format_probed_in(const onda_format_set *set, const onda_cursor *start)
{
    for (const entry *e = set ? set->first : NULL; e; e = e->next) {
        if (e->definition.probe && e->definition.probe(start->bytes, start->left)) {
            return &e->format;
        }
    }
    return NULL;
}
