#include "format/core/collect.h"

#include "base/unicode.h"
#include "format/core/tag_keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ITEM_OVERHEAD = 32,
    MAX_UNINDEXED_CUES = 64,
    CUE_INDEX_BITS = 17,     /* The table stays at most half full. */
    MAX_FALLBACK_TAGS = 1024 /* Merging compares each of them with every other tag. */
};

static bool reserve(onda_store *store, size_t items, size_t bytes)
{
    bool fits = items <= ONDA_MAX_METADATA_ITEMS - store->items &&
                bytes < ONDA_MAX_METADATA_BYTES &&
                store->bytes + bytes + ITEM_OVERHEAD <= ONDA_MAX_METADATA_BYTES;
    store->items += fits ? items : 0;
    store->bytes += fits ? bytes + ITEM_OVERHEAD : 0;
    store->full |= !fits;
    return fits && !store->failed;
}

static bool append(onda_store *store, onda_builder *array, const void *item, size_t size)
{
    onda_put_bytes(array, item, size);
    store->failed |= array->failed;
    return !array->failed;
}

/* Returns a NUL-terminated copy that the store owns, or NULL on failure. */
static const char *store_copy(onda_store *store, const void *bytes, size_t size)
{
    if (!reserve(store, 0, size)) {
        return NULL;
    }
    char *copy = malloc(size + 1);
    if (!copy || !append(store, &store->owned, &copy, sizeof copy)) {
        store->failed = true;
        free(copy);
        return NULL;
    }
    memcpy(copy, bytes, size);
    copy[size] = 0;
    return copy;
}

const char *onda_take_text(onda_file *file, onda_cursor *in, onda_charset charset)
{
    onda_builder text = {0};
    if (charset == ONDA_EIGHT_BIT) {
        size_t size = in->left > 0 ? strnlen((const char *)in->bytes, in->left) : 0;
        onda_put_eight_bit(&text, in->bytes, size);
        onda_take(in, onda_min(size + 1, in->left));
    } else {
        onda_put_utf16(&text, in, charset == ONDA_UTF16_BIG);
    }
    file->store.failed |= text.failed;
    const char *kept = text.size > 0 ? store_copy(&file->store, text.bytes, text.size) : NULL;
    free(text.bytes);
    return kept ? kept : "";
}

const char *onda_take_field(onda_file *file, onda_cursor *in, size_t size)
{
    onda_cursor field = onda_take(in, size);
    return onda_take_text(file, &field, ONDA_EIGHT_BIT);
}

onda_status onda_load_block(onda_file *file, int64_t size, onda_cursor *block, onda_error *error)
{
    onda_builder *loaded = &file->store.loaded;
    loaded->size = 0;
    *block = (onda_cursor){.big_endian = block->big_endian};
    if (size > (int64_t)ONDA_MAX_METADATA_BYTES) {
        file->store.full = true;
        return onda_stream_seek(file->stream, file->stream->position + size, error);
    }
    /* The buffer grows as bytes arrive, so a false size does not cause a large allocation. */
    for (size_t count = 1; count > 0 && (int64_t)loaded->size < size;) {
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(file->stream, 1, &next, error));
        count = onda_min(next.left, (size_t)size - loaded->size);
        if (!append(&file->store, loaded, next.bytes, count)) {
            return onda_fail_memory(error);
        }
        onda_stream_take(file->stream, count);
    }
    block->bytes = loaded->bytes;
    block->left = loaded->size;
    return ONDA_OK;
}

void onda_store_tag(onda_file *file, const char *key, const char *value, bool fallback)
{
    onda_store *store = &file->store;
    if (fallback && !store->fallback_tags) {
        store->failed |= onda_tags_create(&store->fallback_tags, NULL) != ONDA_OK;
    }
    fallback = fallback && onda_tags_count(store->fallback_tags) < MAX_FALLBACK_TAGS;
    bool is_chapter = onda_is_cue_key(key) && store->chapter_tags < 2 * ONDA_MAX_METADATA_ITEMS;
    store->chapter_tags += is_chapter;
    if (!reserve(store, is_chapter ? 0 : 1, 0)) {
        return;
    }
    onda_tags *tags = fallback ? store->fallback_tags : file->tags;
    onda_status status = onda_tags_add(tags, key, value, NULL);
    if (status == ONDA_ERROR_ARGUMENT) { /* ID3v2 allows any text as a key. */
        status = onda_tags_add(tags, "Comment", value, NULL);
    }
    store->failed |= status != ONDA_OK;
}

void onda_store_demote_tags(onda_file *file)
{
    size_t count = onda_tags_count(file->tags);
    onda_tags *empty = NULL;
    if (count == 0 || count > MAX_FALLBACK_TAGS || file->store.fallback_tags) {
        return;
    }
    if (onda_tags_create(&empty, NULL) != ONDA_OK) {
        file->store.failed = true;
        return;
    }
    file->store.fallback_tags = file->tags;
    file->info.tags = file->tags = empty;
}

static const char *media_type_of(const onda_cursor *image)
{
    static const char *const types[][2] = {{"\x89PNG", "image/png"},
                                           {"\xff\xd8\xff", "image/jpeg"},
                                           {"GIF8", "image/gif"},
                                           {"RIFF", "image/webp"},
                                           {"BM", "image/bmp"}};
    for (size_t i = 0; i < ONDA_COUNT(types); i++) {
        if (onda_has_magic(image, 0, types[i][0], strlen(types[i][0]))) {
            return types[i][1];
        }
    }
    return "image/";
}

void onda_store_picture(onda_file *file, onda_picture picture)
{
    const int last_kind = 20;
    onda_store *store = &file->store;
    if (picture.byte_count == 0 || !reserve(store, 1, 0)) {
        return;
    }
    if (!strchr(picture.media_type, '/') && strcmp(picture.media_type, "-->") != 0) {
        picture.media_type =
            media_type_of(&(onda_cursor){.bytes = picture.bytes, .left = picture.byte_count});
    }
    picture.kind = picture.kind >= 0 && picture.kind <= last_kind ? picture.kind : 0;
    picture.bytes = store_copy(store, picture.bytes, picture.byte_count);
    if (picture.bytes) {
        append(store, &store->pictures, &picture, sizeof picture);
    }
}

static bool is_valid_span(int64_t frame, int64_t frames)
{
    return frame >= 0 && frames >= 0 && frame <= ONDA_MAX_FRAMES && frames <= ONDA_MAX_FRAMES;
}

void onda_store_loop(onda_file *file, onda_loop loop)
{
    if (is_valid_span(loop.frame, loop.frames) && loop.frames > 0 && reserve(&file->store, 1, 0)) {
        append(&file->store, &file->store.loops, &loop, sizeof loop);
    }
}

void onda_store_raw_item(onda_file *file, onda_raw_item item)
{
    onda_store *store = &file->store;
    if (!reserve(store, 1, 0)) {
        return;
    }
    item.id = store_copy(store, item.id, strlen(item.id));
    item.bytes = store_copy(store, item.byte_count > 0 ? item.bytes : "", item.byte_count);
    if (item.id && item.bytes) {
        append(store, &store->raw_items, &item, sizeof item);
    }
}

static onda_cue *add_cue(onda_store *store, uint64_t id)
{
    onda_cue cue = {-1, 0, ""};
    bool added = append(store, &store->cue_ids, &id, sizeof id) &&
                 append(store, &store->cues, &cue, sizeof cue);
    return added ? (onda_cue *)(store->cues.bytes + store->cues.size) - 1 : NULL;
}

/* Returns the index's slot for an ID. It holds the cue's number from 1, or 0 if there is none. */
static uint32_t *find_slot(const onda_store *store, uint64_t id)
{
    const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t *ids = (const uint64_t *)store->cue_ids.bytes;
    size_t slot = (size_t)(id * golden_ratio >> (64 - CUE_INDEX_BITS));
    while (store->cue_index[slot] != 0 && ids[store->cue_index[slot] - 1] != id) {
        slot = (slot + 1) % (1U << CUE_INDEX_BITS);
    }
    return &store->cue_index[slot];
}

static size_t find_cue_number(onda_store *store, uint64_t id)
{
    const uint64_t *ids = (const uint64_t *)store->cue_ids.bytes;
    size_t number = store->cue_ids.size / sizeof id;
    if (number > MAX_UNINDEXED_CUES && !store->cue_index) {
        store->cue_index = calloc((size_t)1 << CUE_INDEX_BITS, sizeof *store->cue_index);
        store->failed |= !store->cue_index;
        for (size_t i = 0; store->cue_index && i < number; i++) {
            *find_slot(store, ids[i]) = (uint32_t)i + 1;
        }
    }
    if (store->cue_index) {
        return *find_slot(store, id);
    }
    while (number > 0 && ids[number - 1] != id) {
        number--;
    }
    return number;
}

onda_cue *onda_store_cue(onda_file *file, uint64_t id)
{
    onda_store *store = &file->store;
    size_t number = store->failed ? 0 : find_cue_number(store, id);
    if (number > 0) {
        return (onda_cue *)store->cues.bytes + number - 1;
    }
    onda_cue *cue = reserve(store, 1, 0) ? add_cue(store, id) : NULL;
    if (cue && store->cue_index) {
        *find_slot(store, id) = (uint32_t)(store->cues.size / sizeof *cue);
    }
    return cue;
}

onda_instrument *onda_store_instrument(onda_file *file)
{
    onda_store *store = &file->store;
    if (!store->view.instrument) {
        store->instrument = ONDA_DEFAULT_INSTRUMENT;
        store->view.instrument = &store->instrument;
    }
    return &store->instrument;
}

onda_broadcast *onda_store_broadcast(onda_file *file)
{
    file->store.view.broadcast = &file->store.broadcast;
    return &file->store.broadcast;
}

/* Tells whether the first `count` tags include this key and value. A NULL value matches any. */
static bool has_tag(const onda_tags *tags, size_t count, const char *key, const char *value)
{
    for (size_t i = 0; i < count; i++) {
        if ((!value || strcmp(onda_tags_value(tags, i), value) == 0) &&
            onda_same_key(onda_tags_key(tags, i), key)) {
            return true;
        }
    }
    return false;
}

/* Merges the two lists. A tag that is in both keeps the fallback's position and spelling. */
static onda_status merge_tags(const onda_tags *primary, const onda_tags *fallback,
                              onda_tags *merged, onda_error *error)
{
    size_t count = onda_tags_count(primary);
    for (size_t i = 0; i < onda_tags_count(fallback); i++) {
        const char *key = onda_tags_key(fallback, i);
        const char *value = onda_tags_value(fallback, i);
        if (!*key || !has_tag(primary, count, key, NULL) || has_tag(primary, count, key, value)) {
            ONDA_TRY(onda_tags_add(merged, key, value, error));
        }
    }
    size_t fallback_count = onda_tags_count(merged);
    for (size_t i = 0; i < count; i++) {
        if (!has_tag(merged, fallback_count, onda_tags_key(primary, i),
                     onda_tags_value(primary, i))) {
            ONDA_TRY(onda_tags_add(merged, onda_tags_key(primary, i), onda_tags_value(primary, i),
                                   error));
        }
    }
    return ONDA_OK;
}

static onda_status sort_tags(const onda_tags *tags, onda_tags *sorted, onda_error *error)
{
    for (size_t rank = 0; rank < ONDA_KEY_RANKS; rank++) {
        for (size_t i = 0; i < onda_tags_count(tags); i++) {
            const char *key = onda_tags_key(tags, i);
            if (onda_key_rank(key) == rank) {
                ONDA_TRY(onda_tags_add(sorted, key, onda_tags_value(tags, i), error));
            }
        }
    }
    return ONDA_OK;
}

static onda_status rebuild_tags(onda_file *file, bool sorting, onda_error *error)
{
    onda_tags *rebuilt = NULL;
    ONDA_TRY(onda_tags_create(&rebuilt, error));
    onda_status status = sorting
                             ? sort_tags(file->tags, rebuilt, error)
                             : merge_tags(file->tags, file->store.fallback_tags, rebuilt, error);
    onda_tags_free(file->tags);
    file->info.tags = file->tags = rebuilt;
    return status;
}

static size_t finalize_cues(onda_store *store, double rate)
{
    onda_cue *cues = (onda_cue *)store->cues.bytes;
    const uint64_t *ids = (const uint64_t *)store->cue_ids.bytes;
    size_t count = 0;
    for (size_t i = 0; i < store->cues.size / sizeof *cues; i++) {
        onda_cue cue = cues[i];
        if (ids[i] & ONDA_TIMED_CUE && is_valid_span(cue.frame, cue.frames)) {
            int64_t end = llround((double)(cue.frame + cue.frames) * rate / 1e6);
            cue.frame = llround((double)cue.frame * rate / 1e6);
            cue.frames = end - cue.frame;
        }
        if (is_valid_span(cue.frame, cue.frames)) {
            cues[count++] = cue;
        }
    }
    return count;
}

onda_status onda_store_finalize(onda_file *file, onda_error *error)
{
    onda_store *store = &file->store;
    if (store->failed) {
        return onda_fail_memory(error);
    }
    if (store->full) {
        onda_warn_file(file, "its metadata is over %zu MiB or %zu items, so some is left out",
                       ONDA_MAX_METADATA_BYTES >> 20, ONDA_MAX_METADATA_ITEMS);
    }
    free(store->loaded.bytes);
    store->loaded = (onda_builder){0};
    free(store->cue_index);
    store->cue_index = NULL;
    store->view.size = sizeof store->view;
    store->view.pictures = (const onda_picture *)store->pictures.bytes;
    store->view.picture_count = store->pictures.size / sizeof(onda_picture);
    store->view.cues = (const onda_cue *)store->cues.bytes;
    store->view.cue_count = finalize_cues(store, file->info.signal.rate);
    store->view.loops = (const onda_loop *)store->loops.bytes;
    store->view.loop_count = store->loops.size / sizeof(onda_loop);
    store->view.raw_items = (const onda_raw_item *)store->raw_items.bytes;
    store->view.raw_item_count = store->raw_items.size / sizeof(onda_raw_item);
    file->info.metadata = &store->view;
    ONDA_TRY(store->fallback_tags ? rebuild_tags(file, false, error) : ONDA_OK);
    bool needs_sorting = !file->is_output && onda_coding_sorts_tags(file->info.encoding.coding);
    return needs_sorting ? rebuild_tags(file, true, error) : ONDA_OK;
}

const char *onda_copy_text(onda_file *file, const char *text)
{
    onda_cursor in = {.bytes = (const uint8_t *)text, .left = text ? strlen(text) : 0};
    return onda_take_text(file, &in, ONDA_EIGHT_BIT);
}

static void copy_broadcast(onda_file *file, const onda_broadcast *given)
{
    onda_broadcast *copy = onda_store_broadcast(file);
    *copy = *given;
    const char **texts[] = {&copy->description, &copy->originator, &copy->originator_reference,
                            &copy->date,        &copy->time,       &copy->coding_history};
    for (size_t i = 0; i < ONDA_COUNT(texts); i++) {
        *texts[i] = onda_copy_text(file, *texts[i]);
    }
}

/* Copies the cues and loops, and returns whether all of them were valid. */
static bool copy_positions(onda_file *file, const onda_metadata *given)
{
    bool is_valid = true;
    for (size_t i = 0; i < given->cue_count; i++) {
        const onda_cue *cue = &given->cues[i];
        onda_cue *copy = reserve(&file->store, 1, 0) ? add_cue(&file->store, 0) : NULL;
        is_valid &= is_valid_span(cue->frame, cue->frames);
        if (copy) {
            *copy = (onda_cue){cue->frame, cue->frames, onda_copy_text(file, cue->label)};
        }
    }
    for (size_t i = 0; i < given->loop_count; i++) {
        const onda_loop *loop = &given->loops[i];
        is_valid &= is_valid_span(loop->frame, loop->frames) && loop->frames > 0 &&
                    loop->plays >= 0 && (unsigned)loop->mode <= ONDA_LOOP_BACKWARD;
        onda_store_loop(file, *loop);
    }
    return is_valid;
}

/* An item must not be mistaken for the structure of the file that it is written to. */
static bool is_valid_raw_item(const onda_raw_item *item)
{
    const char *id = item->id ? item->id : "";
    bool is_valid = strlen(id) == 4 && (item->bytes || item->byte_count == 0);
    if (item->kind == ONDA_RAW_ID3_FRAME) {
        return is_valid && strspn(id, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") == 4;
    }
    for (size_t i = 0; is_valid && i < 4; i++) {
        is_valid = id[i] >= ' ' && id[i] <= '~';
    }
    return is_valid && item->kind == ONDA_RAW_RIFF_CHUNK &&
           !onda_is_id_among(id, "fmt |fact|data|ds64|RIFF");
}

onda_status onda_store_add(onda_file *file, const onda_tags *tags, const onda_metadata *metadata,
                           onda_error *error)
{
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        onda_store_tag(file, onda_tags_key(tags, i), onda_tags_value(tags, i), false);
    }
    onda_metadata given;
    ONDA_TRY(onda_copy_options(&given, sizeof given, metadata, error));
    for (size_t i = 0; i < given.picture_count; i++) {
        onda_picture picture = given.pictures[i];
        picture.media_type = onda_copy_text(file, picture.media_type);
        picture.description = onda_copy_text(file, picture.description);
        onda_store_picture(file, picture);
    }
    if (!copy_positions(file, &given)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file, "%s",
                              "a cue or loop has an impossible position, length or mode");
    }
    for (size_t i = 0; i < given.raw_item_count; i++) {
        if (!is_valid_raw_item(&given.raw_items[i])) {
            return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                                  "raw item %zu has an impossible kind or ID", i);
        }
        onda_store_raw_item(file, given.raw_items[i]);
    }
    if (given.instrument) {
        *onda_store_instrument(file) = *given.instrument;
    }
    if (given.broadcast) {
        copy_broadcast(file, given.broadcast);
    }
    return ONDA_OK;
}
