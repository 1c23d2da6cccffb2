/* The format is chosen by the first of these that applies: the caller's type, the first bytes after
 * any ID3 tags, a header found after junk, the extension, or a last-resort format. */
#include "format/io/probe.h"

#include "format/core/list.h"
#include "format/io/custom.h"
#include "format/metadata/schemes.h"
#include "format/support/audio_end.h"

/* Enough bytes for any probe to be certain. The MPEG probe checks several frames. */
#define DEEP_PROBE_BYTES ((size_t)16 * 1024)
#define MAX_JUNK_BYTES (INT64_C(4) << 20)

static onda_status open_stream(onda_file *file, const char *path, onda_error *error)
{
    if (!file->stream) {
        if (!path) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT, "a reader needs a path or a stream");
        }
        ONDA_TRY(onda_stream_open_path(&file->stream, path, error));
        file->owns_stream = true;
    }
    file->stream->stop = file->given.stop;
    if (file->stream->writing) { /* A buffer that has been filled is read from its start. */
        ONDA_TRY(onda_stream_seek(file->stream, 0, error));
        file->stream->writing = false;
    }
    return onda_stream_size(file->stream, &file->info.bytes, error);
}

/* These lossless compressors keep a copy of their input's header, which a search would find. */
static bool stores_header(const onda_cursor *start)
{
    static const char magics[][4] = {"tBaK", "OFR ", "OFRX", "LA02", "LA03",
                                     "LA04", "LPAC", "RKA7", "ALS",  "OSQ "};
    bool found = false;
    for (size_t i = 0; i < ONDA_COUNT(magics); i++) {
        found |= onda_has_magic(start, 0, magics[i], sizeof magics[i]);
    }
    return found;
}

/* Probes at each of the first `count` offsets. If it finds a header, it consumes the bytes before
 * it. */
static const onda_format *search_window(onda_stream *stream, onda_cursor window, size_t count)
{
    const onda_format *found = NULL;
    const onda_format *format = NULL;
    for (size_t i = 0; (format = onda_format_at(i)); i++) {
        onda_cursor at = window;
        bool searches = format->may_follow_junk && format->probe != onda_probe_never;
        for (size_t offset = 0; searches && offset < count; offset++) {
            if (format->probe(&at)) {
                found = format;
                count = offset;
            }
            at.bytes++;
            at.left--;
        }
    }
    onda_stream_take(stream, found ? count : 0);
    return found;
}

/* Searches for a header after junk. A pipe is searched only as far as it can be rewound, so that a
 * last resort can still read it from the start. */
static onda_status search(onda_file *file, int64_t max_junk, const onda_format **found,
                          onda_error *error)
{
    onda_stream *stream = file->stream;
    int64_t origin = stream->position;
    int64_t max_offset =
        stream->seekable ? max_junk : (int64_t)(ONDA_STREAM_WINDOW - 3 * DEEP_PROBE_BYTES);
    for (size_t count = 1; count > 0 && stream->position - origin < max_offset;) {
        onda_cursor window = {0};
        size_t step = stream->position == origin ? 1 : DEEP_PROBE_BYTES;
        ONDA_TRY(onda_stream_peek(stream, step + DEEP_PROBE_BYTES, &window, error));
        count = onda_min(step, window.left);
        *found = search_window(stream, window, count);
        if (*found) {
            return ONDA_OK;
        }
        onda_stream_take(stream, count);
    }
    onda_status status = onda_stream_seek(stream, origin, error);
    return stream->seekable ? status : ONDA_OK;
}

/* Identifies the format from the content. `named` is the format that the type or the extension
 * names, or NULL. */
static onda_status identify(onda_file *file, const onda_format *named, const onda_format **found,
                            bool *follows_junk, onda_error *error)
{
    onda_cursor start = {0};
    ONDA_TRY(onda_take_id3(file, &start, error));
    *found = onda_format_probed_in(file->given.formats, &start);
    *found = *found ? *found : onda_format_probed(&start);
    bool is_headerless = named && !named->probe;
    if (!*found && start.left == 0 && !is_headerless) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              file->stream->position > 0 ? "it has no audio after its ID3 tag"
                                                         : "the file is empty");
    }
    if (*found || stores_header(&start) || (is_headerless && !file->stream->seekable)) {
        return ONDA_OK;
    }
    bool searches = !named || named->may_follow_junk;
    int64_t origin = file->stream->position;
    ONDA_TRY(search(file, searches ? (named ? MAX_JUNK_BYTES : (int64_t)ONDA_STREAM_WINDOW) : 1,
                    found, error));
    *follows_junk = *found && file->stream->position > origin;
    return ONDA_OK;
}

static onda_status start_as(onda_file *file, const onda_format *format, const char *type,
                            onda_error *error)
{
    file->info.type = type;
    return onda_file_hand_over(file, format, ONDA_UNKNOWN_LENGTH, error);
}

/* Discards the state that an earlier format left in the file, and starts this format. */
static onda_status restart_as(onda_file *file, const onda_format *format, onda_error *error)
{
    onda_file old = *file;
    onda_status status = onda_file_init(file, old.info.name, old.stream, old.log, error);
    file->given = old.given;
    file->info.bytes = old.info.bytes;
    file->owns_stream = old.owns_stream;
    old.owns_stream = false;
    onda_file_release(&old);
    ONDA_TRY(status);
    return start_as(file, format, old.info.type ? old.info.type : format->names[0], error);
}

/* Tries each last-resort format. `first` holds the original failure, which is returned unless a
 * last resort fails with a more useful one. */
static onda_status try_last_resorts(onda_file *file, onda_error *first)
{
    const onda_format *format = NULL;
    for (size_t i = 0; (format = onda_format_at(i)); i++) {
        if (!format->is_last_resort || !(format->start_reading || format->decoder)) {
            continue;
        }
        onda_error error;
        onda_status status = onda_stream_seek(file->stream, 0, &error);
        if (status == ONDA_ERROR_UNSUPPORTED) {
            break;
        }
        status = status == ONDA_OK ? restart_as(file, format, &error) : status;
        if (status == ONDA_OK) {
            return ONDA_OK;
        }
        if (status != ONDA_ERROR_DATA &&
            (status != ONDA_ERROR_UNSUPPORTED || first->status == ONDA_ERROR_UNSUPPORTED)) {
            return onda_fail_as(first, &error);
        }
    }
    return first->status;
}

static bool share_decoder(const onda_format *a, const onda_format *b)
{
    return a->start_reading == b->start_reading && a->decoder == b->decoder;
}

/* A last resort may succeed if a container holds a codec that Onda lacks, or if a library has
 * rejected data that another would accept. */
static bool should_try_last_resorts(const onda_file *file, onda_status status)
{
    const onda_format *format = file->format;
    return format->probe && !format->is_last_resort && !file->given.encoding.coding &&
           !file->given.encoding.bits &&
           status == (format->decoder ? ONDA_ERROR_DATA : ONDA_ERROR_UNSUPPORTED);
}

/* A header behind junk may be a copy in a compressed file of an unknown type. It is believed if the
 * file holds all the audio that it states, or if that audio is not loud noise. */
static onda_status check_header_behind_junk(onda_file *file, onda_error *error)
{
    onda_likeness likeness = ONDA_LIKE_NOTHING;
    bool is_whole = file->stated_end.format && file->stated_end.position <= file->info.bytes;
    ONDA_TRY(is_whole ? ONDA_OK : onda_judge_next_bytes(file, &likeness, error));
    if (likeness == ONDA_LIKE_NOISE) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "it holds a %s header, but seems to be compressed in an unknown way",
                              file->info.type);
    }
    return ONDA_OK;
}

static onda_status find_and_start(onda_file *file, const onda_format *named, const char *type,
                                  onda_error *error)
{
    const onda_format *found = NULL;
    bool follows_junk = false;
    ONDA_TRY(identify(file, named, &found, &follows_junk, error));
    if (found && (!file->given.type || !named || share_decoder(found, named))) {
        type = found == named ? type : found->names[0];
    } else if (named &&
               (!named->probe || named->is_last_resort || (!found && named->may_lack_header))) {
        found = named;
    } else if (named) {
        onda_status status = onda_fail_file(error, ONDA_ERROR_DATA, file,
                                            "it does not begin as a %s file does", type);
        return found ? status : try_last_resorts(file, error);
    } else {
        (void)onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                             "neither its header nor its extension is of a known type");
        return try_last_resorts(file, error);
    }
    if (!found->has_native_id3) {
        onda_store_demote_tags(file);
    }
    onda_status status = start_as(file, found, type, error);
    if (status == ONDA_OK && follows_junk && file->routines->read == onda_container_read) {
        return check_header_behind_junk(file, error);
    }
    return should_try_last_resorts(file, status) ? try_last_resorts(file, error) : status;
}

onda_status onda_probe_and_start(onda_file *file, const char *path, onda_error *error)
{
    const char *type = NULL;
    const char *asked = file->given.type;
    const onda_format *named =
        onda_format_named_in(file->given.formats, asked ? asked : onda_os_extension(path), &type);
    if (asked && !named) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "there is no file type '%.40s'",
                              asked);
    }
    if (named && named->is_device && (!asked || file->stream)) {
        named = NULL; /* An extension never opens a microphone, and a stream is not a device. */
    }
    if (named && named->has_no_stream) {
        ONDA_TRY(onda_file_set_format(file, named, type, error));
        return named->start_reading(file, error);
    }
    ONDA_TRY(open_stream(file, path, error));
    if (asked && named && !named->probe) {
        return start_as(file, named, type, error);
    }
    onda_error failure = {0};
    return find_and_start(file, named, type, &failure) == ONDA_OK ? ONDA_OK
                                                                  : onda_fail_as(error, &failure);
}
