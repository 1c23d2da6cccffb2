#include "batch/selection.h"

#include "common/paths.h"
#include "common/wildcard.h"

#include <string.h>

static const char *skip_current_folder(const char *path)
{
    return path[0] == '.' && onda_os_is_separator(path[1]) ? path + 2 : path;
}

/* A pattern with a slash in its middle is for the path from its start. Any other is for the name of
 * the file, or of any folder above it. */
static bool matches(const char *given, const char *path)
{
    char pattern[ONDA_OS_PATH_BYTES];
    size_t size = strlen(given);
    size -= size > 0 && onda_os_is_separator(given[size - 1]);
    snprintf(pattern, sizeof pattern, "%.*s", (int)size, given);
    bool is_for_path = strpbrk(pattern, ONDA_OS_SEPARATORS) != NULL;
    path = skip_current_folder(path);
    for (const char *name = path, *end = NULL; *name; name = end + (*end != '\0')) {
        const char *start = is_for_path ? path : name;
        end = name + strcspn(name, ONDA_OS_SEPARATORS);
        if (matches_wildcard(skip_current_folder(pattern), start, (size_t)(end - start))) {
            return true;
        }
    }
    return false;
}

static bool matches_any(const string_list *patterns, const char *path)
{
    bool found = false;
    for (size_t i = 0; !found && i < patterns->count; i++) {
        found = matches(patterns->items[i], path);
    }
    return found;
}

bool is_excluded(const batch_arguments *batch, const char *path)
{
    return matches_any(&batch->excludes, path);
}

bool is_selected(const batch_arguments *batch, const char *path)
{
    return (batch->includes.count == 0 || matches_any(&batch->includes, path)) &&
           !is_excluded(batch, path);
}

/* Tells whether a file begins as text does: as UTF-8 with no control codes, and with a blank. */
static bool is_text(const char *path)
{
    unsigned char start[512 + 4] = "";
    int descriptor = onda_os_open(path, ONDA_OS_READ | ONDA_OS_NO_WAIT);
    int64_t count = descriptor >= 0 ? onda_os_read(descriptor, start, sizeof start - 1) : 0;
    if (descriptor >= 0) {
        onda_os_close(descriptor);
    }
    bool has_blank = false;
    for (int64_t at = 0; at < count && at < 512;) {
        uint32_t code = 0;
        int size = decode_utf8(start + at, &code);
        bool is_blank = code == ' ' || code == '\t' || code == '\n' || code == '\r';
        if (size == 0 || (code < ' ' && !is_blank) || code == 0x7f) {
            return false;
        }
        has_blank |= is_blank;
        at += size;
    }
    return has_blank;
}

static bool opens_as_audio(const char *path)
{
    onda_reader *reader = NULL;
    bool opens = onda_reader_open(&reader, path, NULL, NULL) == ONDA_OK;
    onda_reader_close(reader);
    return opens;
}

bool is_audio(const arguments *args, const char *path)
{
    /* These are audio, so that one which cannot be read is a failure and is not passed over. */
    static const char audio[] = "wv1 wv2 bwf wave weba spx dsf dff ogx ogv m4v 3ga aax tak pcm";
    /* These are never opened. Some hold audio, or are copies of it, but are not the user's clips.
     */
    static const char other[] =
        "txt csv tsv json jsonl xml html md pdf doc docx xlsx yaml yml log cue m3u m3u8 pls lab "
        "trn "
        "phn wrd textgrid eaf srt vtt lrc rttm stm ctm scp ark md5 jpg jpeg png gif bmp webp svg "
        "zip tar gz tgz bz2 xz zst 7z rar npy npz pt pkl h5 parquet db ini mid midi bak part tmp";
    const char *extension = onda_os_extension(path) ? onda_os_extension(path) : "";
    const char *type = args->files[0].type;
    if (has_audio_extension(path) || is_listed(extension, audio)) {
        return true;
    }
    if (type && is_listed(type, "dat")) {
        return true; /* This type is text. */
    }
    return !is_listed(extension, other) && !is_text(path) && (type || opens_as_audio(path));
}
