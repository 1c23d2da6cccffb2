#include "format/core/store.h"

#include <stdlib.h>

void onda_store_release(onda_store *store)
{
    for (size_t i = 0; i < store->owned.size / sizeof(void *); i++) {
        free(((void **)store->owned.bytes)[i]);
    }
    free(store->owned.bytes);
    free(store->pictures.bytes);
    free(store->cues.bytes);
    free(store->cue_ids.bytes);
    free(store->loops.bytes);
    free(store->raw_items.bytes);
    free(store->cue_index);
    free(store->loaded.bytes);
    onda_tags_free(store->fallback_tags);
}
