#include "lists/cue_sheet.h"

#include "lists/lines.h"

#include <stdlib.h>
#include <string.h>

#define fail_line(lines, format, ...)                                                              \
    fail((lines)->logger, "line %zu of '%.400s': " format, (lines)->number, (lines)->name,         \
         __VA_ARGS__)

/* Returns a value without the straight or curly quotes around it. Quotes within it are text. */
static char *unquote(char *text)
{
    static const char *const pairs[][2] = {{"\"", "\""}, {"\xe2\x80\x9c", "\xe2\x80\x9d"}};
    text = trim_blanks(text);
    for (size_t i = 0; i < COUNT(pairs); i++) {
        size_t size = strlen(pairs[i][0]);
        if (strncmp(text, pairs[i][0], size) != 0) {
            continue;
        }
        size_t length = strlen(text);
        if (length >= 2 * size && strcmp(text + length - size, pairs[i][1]) == 0) {
            text[length - size] = '\0';
            return text + size;
        }
        return strstr(text + size, pairs[i][1]) ? text : text + size;
    }
    return text;
}

/* Parses a whole number of up to six digits that `end` follows. Returns the text after both, or
 * NULL. */
static const char *scan_count(const char *text, char end, int64_t *count)
{
    size_t digits = text ? strspn(text, "0123456789") : 0;
    if (digits == 0 || digits > 6 || text[digits] != end) {
        return NULL;
    }
    *count = strtol(text, NULL, 10);
    return text + digits + (end != '\0');
}

static int read_file(cue_sheet *sheet, const line_reader *lines, char *rest)
{
    rest = trim_blanks(rest);
    char *last = strchr(rest, '\0');
    while (last > rest && !strchr(" \t\"", last[-1])) {
        last--;
    }
    if (last > rest && is_listed(last, "wave mp3 aiff binary motorola flac ape wv mp4 m4a ogg")) {
        *last = '\0';
    }
    return add_string(&sheet->files, "%s", unquote(rest)) ? 0 : out_of_memory(lines->logger);
}

static int check_last_track(const cue_sheet *sheet, const line_reader *lines)
{
    const cue_track *last = sheet->count > 0 ? &sheet->tracks[sheet->count - 1] : NULL;
    return last && last->sector < 0
               ? fail(lines->logger, "line %zu of '%.400s': track %zu has no INDEX 01", last->line,
                      lines->name, last->number)
               : 0;
}

static int read_track(cue_sheet *sheet, const line_reader *lines, char *rest)
{
    TRY(check_last_track(sheet, lines));
    const char *word = next_word(&rest);
    int64_t number = 0;
    if (!scan_count(word, '\0', &number)) {
        return fail_line(lines, "'%.40s' is not a track number", word);
    }
    if (sheet->count > 0 && (size_t)number <= sheet->tracks[sheet->count - 1].number) {
        return fail_line(lines, "track %s follows track %zu", word,
                         sheet->tracks[sheet->count - 1].number);
    }
    cue_track *tracks = grow_array(sheet->tracks, sheet->count, &sheet->capacity, sizeof *tracks);
    if (!tracks) {
        return out_of_memory(lines->logger);
    }
    sheet->tracks = tracks;
    const char *mode = next_word(&rest);
    cue_track *track = &tracks[sheet->count++];
    *track = (cue_track){.number = (size_t)number,
                         .line = lines->number,
                         .is_audio =
                             strncasecmp(mode, "MODE", 4) != 0 && strncasecmp(mode, "CDI", 3) != 0,
                         .sector = -1};
    return onda_tags_create(&track->tags, NULL) ? out_of_memory(lines->logger) : 0;
}

static int read_index(cue_sheet *sheet, const line_reader *lines, char *rest)
{
    int64_t index = 0;
    int64_t minutes = 0;
    int64_t seconds = 0;
    int64_t sectors = 0;
    bool has_index = scan_count(next_word(&rest), '\0', &index) != NULL;
    const char *time = unquote(rest);
    const char *end = scan_count(scan_count(time, ':', &minutes), ':', &seconds);
    if (!has_index || !scan_count(end, '\0', &sectors) || seconds >= 60 ||
        sectors >= SECTORS_PER_SECOND) {
        return fail_line(
            lines, "INDEX needs a number and a time mm:ss:ff, with ff below 75, not '%.40s'", time);
    }
    if (sheet->count == 0) {
        return fail_line(lines, "%s", "INDEX comes before any TRACK");
    }
    cue_track *track = &sheet->tracks[sheet->count - 1];
    if (index != 1) {
        return 0;
    }
    if (track->sector >= 0) {
        return fail_line(lines, "track %zu has a second INDEX 01", track->number);
    }
    track->file = sheet->files.count;
    track->sector = (60 * minutes + seconds) * SECTORS_PER_SECOND + sectors;
    if (sheet->count > 1 && track[-1].file == track->file && track[-1].sector >= track->sector) {
        return fail_line(lines, "track %zu does not start after track %zu", track->number,
                         track[-1].number);
    }
    return 0;
}

static int read_tag(cue_sheet *sheet, const line_reader *lines, const char *command, char *rest)
{
    static const struct {
        const char *commands;
        const char *disc_key;
        const char *track_key;
    } keys[] = {{"TITLE", "Album", "Title"},
                {"PERFORMER", "AlbumArtist", "Artist"},
                {"SONGWRITER COMPOSER", "Composer", "Composer"},
                {"CATALOG", "Barcode", "Barcode"},
                {"ISRC", "ISRC", "ISRC"},
                {"GENRE", "Genre", "Genre"},
                {"DATE YEAR", "Date", "Date"},
                {"COMMENT", "Comment", "Comment"},
                {"DISCNUMBER", "Discnumber", "Discnumber"},
                {"TOTALDISCS", "Disctotal", "Disctotal"},
                {"REPLAYGAIN_ALBUM_GAIN", "REPLAYGAIN_ALBUM_GAIN", "REPLAYGAIN_ALBUM_GAIN"},
                {"REPLAYGAIN_ALBUM_PEAK", "REPLAYGAIN_ALBUM_PEAK", "REPLAYGAIN_ALBUM_PEAK"},
                {"REPLAYGAIN_TRACK_GAIN", NULL, "REPLAYGAIN_TRACK_GAIN"},
                {"REPLAYGAIN_TRACK_PEAK", NULL, "REPLAYGAIN_TRACK_PEAK"}};
    bool is_remark = is_listed(command, "REM");
    command = is_remark ? next_word(&rest) : command;
    const char *value = unquote(rest);
    for (size_t i = is_remark ? 2 : 0; i < COUNT(keys); i++) {
        if (is_listed(command, keys[i].commands)) {
            const char *key = sheet->count > 0 ? keys[i].track_key : keys[i].disc_key;
            onda_tags *tags = sheet->count > 0 ? sheet->tracks[sheet->count - 1].tags : sheet->tags;
            return key && *value && onda_tags_add(tags, key, value, NULL)
                       ? out_of_memory(lines->logger)
                       : 0;
        }
    }
    if (!is_remark && *command && !strchr(";#/", *command) &&
        !is_listed(command, "FLAGS PREGAP POSTGAP CDTEXTFILE")) {
        log_message(lines->logger, LEVEL_WARN,
                    "line %zu of '%.400s' is skipped, as '%.40s' is not a command of cue sheets",
                    lines->number, lines->name, command);
    }
    return 0;
}

static int read_commands(cue_sheet *sheet, line_reader *lines)
{
    while (read_filled_line(lines)) {
        TRY(lines->fault ? fail_line(lines, "%s", lines->fault) : 0);
        char *rest = lines->text;
        const char *command = next_word(&rest);
        if (is_listed(command, "FILE")) {
            TRY(read_file(sheet, lines, rest));
        } else if (is_listed(command, "TRACK")) {
            TRY(read_track(sheet, lines, rest));
        } else if (is_listed(command, "INDEX")) {
            TRY(read_index(sheet, lines, rest));
        } else {
            TRY(read_tag(sheet, lines, command, rest));
        }
    }
    TRY(lines->status);
    return sheet->count > 0
               ? check_last_track(sheet, lines)
               : fail(lines->logger, "'%.400s' is not a cue sheet: it has no TRACK", lines->name);
}

int read_cue_sheet(cue_sheet *sheet, line_reader lines)
{
    int status = onda_tags_create(&sheet->tags, NULL) ? out_of_memory(lines.logger)
                                                      : read_commands(sheet, &lines);
    free_lines(&lines);
    return status;
}

void free_cue_sheet(cue_sheet *sheet)
{
    for (size_t i = 0; i < sheet->count; i++) {
        onda_tags_free(sheet->tracks[i].tags);
    }
    free(sheet->tracks);
    onda_tags_free(sheet->tags);
    free_strings(&sheet->files);
}
