#include "split/pieces.h"

#include "common/paths.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Finds which of a sheet's files the input is, by its name without the folder or extension. */
static int choose_file(const cue_sheet *sheet, const arguments *args, const char *name,
                       size_t *file)
{
    *file = sheet->tracks[0].file;
    if (*file == sheet->tracks[sheet->count - 1].file) {
        return 0;
    }
    const char *wanted = base_name(args->files[0].path);
    for (*file = 1; *file <= sheet->files.count; ++*file) {
        const char *listed = base_name(sheet->files.items[*file - 1]);
        listed = strrchr(listed, '\\') ? strrchr(listed, '\\') + 1 : listed;
        if (stem_length(listed) == stem_length(wanted) &&
            strncasecmp(listed, wanted, stem_length(wanted)) == 0) {
            return 0;
        }
    }
    return fail(args->logger, "'%.400s' describes %zu files, and '%.400s' is not one of them", name,
                sheet->files.count, wanted);
}

static int64_t frame_of(const cue_track *track, double rate)
{
    return llround((double)track->sector * rate / SECTORS_PER_SECOND);
}

/* A track runs from its INDEX 01 to the next track's, so a gap goes with the track before it. */
static int plan_tracks(piece_list *pieces, const arguments *args, const char *name,
                       const onda_signal *signal)
{
    const cue_sheet *sheet = &pieces->sheet;
    size_t file = 0;
    TRY(choose_file(sheet, args, name, &file));
    pieces->items = calloc(sheet->count + 1, sizeof *pieces->items);
    if (!pieces->items) {
        return out_of_memory(args->logger);
    }
    const cue_track *end = sheet->tracks + sheet->count;
    for (const cue_track *track = sheet->tracks; track < end; track++) {
        pieces->track_total += track->is_audio;
        if (track->file != file || !track->is_audio) {
            continue;
        }
        int64_t first = frame_of(track, signal->rate);
        if (signal->frames >= 0 && first >= signal->frames) {
            return fail(args->logger,
                        "line %zu of '%.400s': track %zu starts at %.2f s, but the audio ends at "
                        "%.2f s",
                        track->line, name, track->number, (double)first / signal->rate,
                        (double)signal->frames / signal->rate);
        }
        if (first > 0 && (track == sheet->tracks || track[-1].file != file)) {
            first = track->number == 0 ? 0 : first;
            pieces->items[0] = (piece){.range = {0, first}};
            pieces->count = first > 0;
        }
        bool is_last = track + 1 == end || track[1].file != file;
        int64_t length = is_last ? ONDA_ENDLESS : frame_of(track + 1, signal->rate) - first;
        pieces->items[pieces->count++] = (piece){track->number, {first, length}, NULL, track->tags};
    }
    return pieces->count > 0
               ? 0
               : fail(args->logger, "'%.400s' has no audio track in this input", name);
}

static int read_sheet(piece_list *pieces, const arguments *args, line_reader lines,
                      const onda_signal *signal)
{
    TRY(read_cue_sheet(&pieces->sheet, lines));
    return plan_tracks(pieces, args, lines.name, signal);
}

static int read_sheet_file(piece_list *pieces, const arguments *args, const onda_signal *signal)
{
    FILE *in = onda_os_open_stdio(args->split, ONDA_OS_READ);
    if (!in) {
        return fail(args->logger, "cannot read the cue sheet '%.400s': %s", args->split,
                    strerror(errno));
    }
    int status = read_sheet(pieces, args, begin_lines(args->logger, args->split, in), signal);
    fclose(in);
    return status;
}

/* Of two cues at one frame, a point comes before a region. */
static int compare_pieces(const void *a, const void *b)
{
    const piece *x = a;
    const piece *y = b;
    if (x->range.first != y->range.first) {
        return x->range.first < y->range.first ? -1 : 1;
    }
    if (x->range.length != y->range.length) {
        return x->range.length < y->range.length ? -1 : 1;
    }
    return x->number < y->number ? -1 : 1;
}

/* Turns sorted cues into pieces. A point runs to the next cue. A region keeps its length, unless it
 * ends within the 2 ms by which chapters are rounded. Returns the frames that are left out. */
static int64_t join_cues(piece_list *pieces, const piece *cues, size_t count,
                         const onda_signal *signal)
{
    int64_t rounding = llround(0.002 * signal->rate);
    int64_t total = signal->frames >= 0 ? signal->frames : ONDA_ENDLESS;
    int64_t covered = 0;
    int64_t left_out = 0;
    if (cues[0].range.first > 0 && cues[0].range.length == 0) {
        covered = cues[0].range.first;
        pieces->items[pieces->count++] = (piece){.range = {0, covered}};
    }
    for (size_t i = 0; i < count; i++) {
        piece each = cues[i];
        int64_t gap = (i + 1 < count ? cues[i + 1].range.first : total) - each.range.first;
        bool meets_next = each.range.length == 0 || llabs(gap - each.range.length) <= rounding;
        int64_t length = meets_next ? gap : each.range.length;
        length = length < total - each.range.first ? length : total - each.range.first;
        if (length > 0) {
            int64_t end = each.range.first + length;
            left_out += each.range.first > covered ? each.range.first - covered : 0;
            covered = end > covered ? end : covered;
            each.range.length = end == total ? ONDA_ENDLESS : length;
            each.number = ++pieces->track_total;
            pieces->items[pieces->count++] = each;
        }
    }
    return left_out + (signal->frames >= 0 ? total - covered : 0);
}

static int plan_cues(piece_list *pieces, const log_context *logger, const onda_file_info *source)
{
    const onda_metadata *metadata = source->metadata;
    piece *cues = calloc(metadata->cue_count + 1, sizeof *cues);
    pieces->items = calloc(metadata->cue_count + 1, sizeof *pieces->items);
    size_t count = 0;
    for (size_t i = 0; cues && i < metadata->cue_count; i++) {
        const onda_cue *cue = &metadata->cues[i];
        cues[count] = (piece){i, {cue->frame, cue->frames}, cue->label, NULL};
        count += source->signal.frames < 0 || cue->frame < source->signal.frames;
    }
    int status = cues && pieces->items ? 0 : out_of_memory(logger);
    if (status == 0 && count == 0) {
        status = fail(logger, "'%.400s' has no cues or chapters to split at", source->name);
    }
    if (status == 0) {
        qsort(cues, count, sizeof *cues, compare_pieces);
        int64_t left_out = join_cues(pieces, cues, count, &source->signal);
        if (left_out > 0) {
            log_message(logger, LEVEL_WARN, "'%.400s': %.3f s are in no region, and are left out",
                        source->name, (double)left_out / source->signal.rate);
        }
    }
    free(cues);
    return status;
}

int plan_pieces(piece_list *pieces, const arguments *args, const onda_file_info *source)
{
    if (strcmp(args->split, "cues") != 0) {
        return read_sheet_file(pieces, args, &source->signal);
    }
    /* A cue sheet in a tag has titles, which FLAC's block of cues lacks. */
    const char *text = tag_value(source->tags, "CUESHEET");
    return text && *text
               ? read_sheet(pieces, args, begin_text_lines(args->logger, "the tag CUESHEET", text),
                            &source->signal)
               : plan_cues(pieces, args->logger, source);
}

void free_pieces(piece_list *pieces)
{
    free(pieces->items);
    free_cue_sheet(&pieces->sheet);
}

/* Adds a tag unless it has no value, or the list has its key. Returns false if memory runs out. */
static bool add_default(onda_tags *tags, const char *key, const char *value)
{
    return !value || !*value || tag_value(tags, key) ||
           onda_tags_add(tags, key, value, NULL) == ONDA_OK;
}

/* Adds the tags of `from`, except those whose keys are in `left_out` or are in the list already. */
static bool add_defaults(onda_tags *tags, const onda_tags *from, const char *left_out)
{
    size_t earlier = onda_tags_count(tags);
    bool ok = true;
    for (size_t i = 0; ok && i < onda_tags_count(from); i++) {
        const char *key = onda_tags_key(from, i);
        bool is_taken = is_listed(key, left_out);
        for (size_t k = 0; k < earlier; k++) {
            is_taken |= strcasecmp(onda_tags_key(tags, k), key) == 0;
        }
        ok = is_taken || onda_tags_add(tags, key, onda_tags_value(from, i), NULL) == ONDA_OK;
    }
    return ok;
}

int make_piece_tags(const piece_list *pieces, const piece *current, const onda_tags *source,
                    const log_context *logger, onda_tags **tags)
{
    /* These tags describe the whole input, and would be untrue of a piece. */
    static const char of_whole[] = "Title Track Tracknumber Tracktotal TotalTracks ISRC Lyrics "
                                   "CUESHEET REPLAYGAIN_TRACK_GAIN REPLAYGAIN_TRACK_PEAK";
    const onda_tags *disc = pieces->sheet.tags;
    char number[24];
    char total[24];
    snprintf(number, sizeof number, "%zu", current->number);
    snprintf(total, sizeof total, "%zu", pieces->track_total);
    bool ok =
        onda_tags_create(tags, NULL) == ONDA_OK && add_default(*tags, "Title", current->title) &&
        add_defaults(*tags, current->tags, "") &&
        add_default(*tags, "Artist", tag_value(disc, "AlbumArtist")) &&
        add_default(*tags, "Tracknumber", number) && add_default(*tags, "Tracktotal", total) &&
        add_defaults(*tags, disc, "ISRC") && add_defaults(*tags, source, of_whole) &&
        add_default(*tags, "Album", tag_value(source, "Title"));
    return ok ? 0 : out_of_memory(logger);
}
