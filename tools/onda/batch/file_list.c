#include "batch/file_list.h"

#include "common/hash.h"
#include "common/paths.h"

#include <stdlib.h>
#include <string.h>

typedef struct item_header {
    size_t line;
    segment times;
    bool has_id;
    bool may_be_in_output;
} item_header;

static int store_item(file_list *files, const item *added, uint64_t *place)
{
    const manifest_row *row = &added->row;
    item_header header;
    memset(&header, 0, sizeof header); /* Its padding is written too. */
    header.line = row->line;
    header.times = row->times;
    header.has_id = added->has_id;
    header.may_be_in_output = added->may_be_in_output;
    bool has_report = files->args->batch.report || only_measures(files->args);
    const char *strings[] = {added->name,
                             row->path,
                             row->file,
                             row->error,
                             row->path_key,
                             row->duration_key,
                             has_report ? row->columns : ""};
    return spool_add(&files->store, files->args->logger, &header, sizeof header, strings,
                     COUNT(strings), place);
}

int get_item(const file_list *files, const log_context *logger, uint64_t place, item *found,
             text_buffer *storage)
{
    item_header header;
    const char *strings[7];
    TRY(spool_get(&files->store, logger, place, &header, sizeof header, strings, COUNT(strings),
                  storage));
    *found = (item){.name = strings[0],
                    .row = {.path = strings[1],
                            .file = strings[2],
                            .error = strings[3],
                            .path_key = strings[4],
                            .duration_key = strings[5],
                            .columns = strings[6],
                            .id = "",
                            .line = header.line,
                            .times = header.times},
                    .has_id = header.has_id,
                    .may_be_in_output = header.may_be_in_output};
    return 0;
}

uint64_t hash_name(const file_list *files, const char *name)
{
    if (!files->ignores_case) {
        return hash_text(name);
    }
    uint64_t hash = EMPTY_HASH;
    while (*name) {
        const char *start = name;
        uint32_t code = next_character(&name);
        uint32_t small = fold_case(code); /* If it differs, it has one byte or two. */
        const char bytes[] = {(char)(small < 0x80 ? small : 0xc0 | small >> 6),
                              (char)(0x80 | (small & 0x3f))};
        hash = small == code ? hash_bytes(hash, start, (size_t)(name - start))
                             : hash_bytes(hash, bytes, small < 0x80 ? 1 : 2);
    }
    return hash;
}

static bool is_same_name(const file_list *files, const char *a, const char *b)
{
    while (files->ignores_case && *a && *b) {
        if (fold_case(next_character(&a)) != fold_case(next_character(&b))) {
            return false;
        }
    }
    return strcmp(a, b) == 0;
}

static int add_name_hash(file_list *files, uint64_t hash)
{
    uint64_t *hashes =
        grow_array(files->name_hashes, files->name_count, &files->name_capacity, sizeof *hashes);
    if (!hashes) {
        return out_of_memory(files->args->logger);
    }
    files->name_hashes = hashes;
    hashes[files->name_count++] = hash;
    return 0;
}

/* The shard depends on the name without its extension, so that inputs which would collide on one
 * output are in the same shard. This must never change, because the shards of one batch may run on
 * different versions of Onda. */
static bool is_in_shard(const batch_arguments *batch, const item *added)
{
    uint64_t hash = hash_bytes(EMPTY_HASH, added->name, stem_length(added->name));
    hash = *added->name ? hash ^ hash >> 32 : added->row.line;
    return batch->shard_count == 0 ||
           hash % (uint64_t)batch->shard_count == (uint64_t)batch->shard - 1;
}

int add_item(file_list *files, item added, size_t stem_bytes, const char *extension)
{
    const arguments *args = files->args;
    const char *type = only_measures(args) ? NULL : output_of(args)->type;
    extension = type ? type + (*type == '.') : extension;
    bool has_extension = extension && *added.name;
    added.name = format_text(&files->name, "%.*s%s%s", (int)stem_bytes, added.name,
                             has_extension ? "." : "", has_extension ? extension : "");
    entry *entries = grow_array(files->entries, files->count, &files->capacity, sizeof *entries);
    files->entries = entries ? entries : files->entries;
    if (!added.name || !entries) {
        return out_of_memory(args->logger);
    }
    if (!is_in_shard(&args->batch, &added)) {
        return args->script.numbers_files ? add_name_hash(files, hash_name(files, added.name)) : 0;
    }
    if (!*added.row.error && strncasecmp(added.name, ".onda-", 6) == 0) {
        added.row.error = "names that begin with '.onda-' are kept for the batch's own files";
    }
    entry *last = &entries[files->count++];
    *last = (entry){.name_hash = hash_name(files, added.name),
                    .recording = hash_text(added.row.path),
                    .start = (float)added.row.times.start};
    return store_item(files, &added, &last->place);
}

int add_path(file_list *files, const char *path, const char *name, const char *error,
             bool may_be_in_output)
{
    item added = {.row = {"", 0, error, path, "", WHOLE_RECORDING, "", "", ""},
                  .name = name,
                  .may_be_in_output = may_be_in_output};
    return add_item(files, added, stem_length(name), onda_os_extension(name));
}

static int compare_names(const void *a, const void *b)
{
    const entry *x = a;
    const entry *y = b;
    int order = compare_numbers(x->name_hash, y->name_hash);
    return order != 0 ? order : compare_numbers(x->place, y->place);
}

static int compare_recordings(const void *a, const void *b)
{
    const entry *x = a;
    const entry *y = b;
    int order = compare_numbers(x->recording, y->recording);
    order = order != 0 ? order : (x->start > y->start) - (x->start < y->start);
    order = order != 0 ? order
                       : compare_numbers(x->is_repeat ? x->rival : x->place,
                                         y->is_repeat ? y->rival : y->place);
    return order != 0 ? order : compare_numbers(x->place, y->place);
}

static int compare_hashes(const void *a, const void *b)
{
    return compare_numbers(*(const uint64_t *)a, *(const uint64_t *)b);
}

static void sort_entries(file_list *files, int (*compare)(const void *, const void *))
{
    qsort(files->entries, files->count, sizeof *files->entries, compare);
}

/* Marks `next` as a repeat of `first`, or both as colliding, if they have the same output. An entry
 * with an error has none, so `next` then takes the place of *first. */
static int compare_items(file_list *files, entry **first, entry *next, text_buffer *storage)
{
    item a;
    item b;
    TRY(get_item(files, files->args->logger, (*first)->place, &a, &storage[0]));
    TRY(get_item(files, files->args->logger, next->place, &b, &storage[1]));
    if (*a.row.error || *b.row.error || !is_same_name(files, a.name, b.name)) {
        *first = *a.row.error ? next : *first;
        return 0;
    }
    next->is_repeat =
        a.row.times.start == b.row.times.start && a.row.times.end == b.row.times.end &&
        a.row.times.duration == b.row.times.duration && is_same_file(a.row.path, b.row.path);
    next->rival = (*first)->place;
    if (next->is_repeat) {
        next->recording = (*first)->recording;
    } else {
        (*first)->rival = next->place;
    }
    return 0;
}

static int find_collisions(file_list *files)
{
    text_buffer storage[2] = {0};
    int status = 0;
    sort_entries(files, compare_names);
    entry *first = files->entries;
    first->rival = 0;
    first->is_repeat = false;
    for (entry *next = first + 1; status == 0 && next < files->entries + files->count; next++) {
        next->rival = 0;
        next->is_repeat = false;
        if (next->name_hash == first->name_hash) {
            status = compare_items(files, &first, next, storage);
        } else {
            first = next;
        }
    }
    free(storage[0].text);
    free(storage[1].text);
    return status;
}

/* Adds the times, in milliseconds, to the name of a segment that has no id. */
static int name_segment(file_list *files, entry *each, text_buffer *storage)
{
    item found;
    TRY(get_item(files, files->args->logger, each->place, &found, storage));
    const segment *times = &found.row.times;
    if (found.has_id || !is_segment(times)) {
        return 0;
    }
    double start = times->start > 0 ? times->start : 0;
    char end[32] = "end";
    if (times->end >= 0 || times->duration >= 0) {
        snprintf(end, sizeof end, "%08.0f",
                 1000 * (times->end >= 0 ? times->end : start + times->duration));
    }
    size_t stem = stem_length(found.name);
    found.name = format_text(&files->name, "%.*s_%08.0f-%s%s", (int)stem, found.name, 1000 * start,
                             end, found.name + stem);
    if (!found.name) {
        return out_of_memory(files->args->logger);
    }
    each->name_hash = hash_name(files, found.name);
    return store_item(files, &found, &each->place);
}

/* Segments without ids collide on the name of their recording, and so are given longer names. */
static int name_segments(file_list *files)
{
    text_buffer storage = {0};
    int status = 0;
    bool collides = false;
    bool has_renamed = false;
    for (entry *each = files->entries; status == 0 && each < files->entries + files->count;
         each++) {
        collides = each->rival != 0 && (!each->is_repeat || collides);
        status = collides ? name_segment(files, each, &storage) : 0;
        has_renamed |= collides;
    }
    free(storage.text);
    return status == 0 && has_renamed ? find_collisions(files) : status;
}

/* Puts the entries of each recording together, by their starts, and the recordings in the order in
 * which they were added. */
static void group_recordings(file_list *files)
{
    entry *entries = files->entries;
    sort_entries(files, compare_recordings);
    for (size_t first = 0, end = 0; first < files->count; first = end) {
        uint64_t min_place = UINT64_MAX;
        for (; end < files->count && entries[end].recording == entries[first].recording; end++) {
            min_place = entries[end].place < min_place ? entries[end].place : min_place;
        }
        for (size_t i = first; i < end; i++) {
            entries[i].recording = min_place;
        }
    }
    sort_entries(files, compare_recordings);
}

int finish_file_list(file_list *files)
{
    bool has_manifest = files->args->batch.has_manifest;
    if (files->count == 0) {
        return 0;
    }
    TRY(find_collisions(files));
    TRY(has_manifest ? name_segments(files) : 0);
    size_t kept = 0;
    for (size_t i = 0; i < files->count; i++) {
        /* A row of a manifest stays, since its other columns belong in the report. */
        if (has_manifest || !files->entries[i].is_repeat) {
            TRY(add_name_hash(files, files->entries[i].name_hash));
            files->entries[kept++] = files->entries[i];
        }
    }
    files->count = kept;
    if (files->name_count > kept) { /* Otherwise they were added in order. */
        qsort(files->name_hashes, files->name_count, sizeof *files->name_hashes, compare_hashes);
    }
    group_recordings(files);
    return 0;
}

size_t find_name(const file_list *files, uint64_t name_hash)
{
    const uint64_t *found = files->count > 0
                                ? bsearch(&name_hash, files->name_hashes, files->name_count,
                                          sizeof name_hash, compare_hashes)
                                : NULL;
    return found ? (size_t)(found - files->name_hashes) : SIZE_MAX;
}

void free_file_list(file_list *files)
{
    free(files->entries);
    free(files->name_hashes);
    free_spool(&files->store);
    free(files->name.text);
    free(files->input_root);
    free(files->output_root);
}
