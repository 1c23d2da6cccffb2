#include "batch/selection.h"

#include "common/paths.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

/* A pattern with a slash in its middle is for the path from its start. Any other is for the name of
 * the file, or of any folder above it. */
static bool matches(const char *given, const char *path)
{
    char pattern[PATH_MAX];
    size_t size = strlen(given);
    size -= size > 0 && given[size - 1] == '/';
    snprintf(pattern, sizeof pattern, "%.*s", (int)size, given);
    path += strncmp(path, "./", 2) == 0 ? 2 : 0;
    if (strchr(pattern, '/')) {
        return fnmatch(pattern + (strncmp(pattern, "./", 2) == 0 ? 2 : 0), path, FNM_LEADING_DIR) ==
               0;
    }
    for (const char *rest = path; *rest; rest += strcspn(rest, "/"), rest += *rest == '/') {
        if (fnmatch(pattern, rest, FNM_PATHNAME | FNM_LEADING_DIR) == 0) {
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
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    ssize_t count = descriptor >= 0 ? read(descriptor, start, sizeof start - 1) : 0;
    if (descriptor >= 0) {
        close(descriptor);
    }
    bool has_blank = false;
    for (ssize_t at = 0; at < count && at < 512;) {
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
    const char *extension = extension_of(path) ? extension_of(path) : "";
    const char *type = args->files[0].type;
    if (has_audio_extension(path) || is_listed(extension, audio)) {
        return true;
    }
    if (type && is_listed(type, "dat")) {
        return true; /* This type is text. */
    }
    return !is_listed(extension, other) && !is_text(path) && (type || opens_as_audio(path));
}
