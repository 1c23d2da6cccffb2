#include "chain/chain.h"

#include "chain/head.h"
#include "chain/threads.h"
#include "format/io/reader.h"

#include <stdlib.h>
#include <string.h>

static onda_status set_up(onda_chain *chain, const onda_chain_options *options, onda_error *error)
{
    ONDA_TRY(onda_copy_options(&chain->options, sizeof chain->options, options, error));
    ONDA_TRY(onda_source_init(&chain->source, &chain->options, error));
    chain->links = calloc(1, sizeof *chain->links);
    chain->link_count = chain->links ? 1 : 0;
    return chain->links ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_chain_create(onda_chain **chain, const onda_chain_options *options,
                              onda_error *error)
{
    *chain = calloc(1, sizeof **chain);
    onda_status status = *chain ? set_up(*chain, options, error) : onda_fail_memory(error);
    if (status != ONDA_OK) {
        onda_chain_free(*chain);
        *chain = NULL;
    }
    return status;
}

void onda_chain_free(onda_chain *chain)
{
    if (!chain) {
        return;
    }
    if (chain->is_flowing) {
        (void)onda_chain_end_threads(chain, NULL);
    }
    onda_writer_discard(chain->output.writer);
    onda_head_release(chain);
    onda_block_copier_release(&chain->read_copier);
    while (chain->link_count > 0) {
        onda_chain_remove(chain, chain->link_count - 1);
    }
    free(chain->links);
    free(chain->words.bytes);
    free(chain->carry.words.bytes);
    free(chain->customs);
    onda_source_release(&chain->source);
    free(chain);
}

onda_status onda_chain_expect(const onda_chain *chain, onda_chain_phase phase, onda_error *error)
{
    static const char *const states[] = {[ONDA_CHAIN_GATHERING] =
                                             "has no output yet, and has not been started",
                                         [ONDA_CHAIN_OPEN] = "has its output open already",
                                         [ONDA_CHAIN_STARTED] = "has been started for reading",
                                         [ONDA_CHAIN_READ] = "has been read to its end",
                                         [ONDA_CHAIN_OVER] = "has run or failed"};
    if (chain->phase != phase) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain %s", states[chain->phase]);
    }
    return ONDA_OK;
}

onda_status onda_chain_register_effect(onda_chain *chain, const onda_custom_effect *definition,
                                       onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    onda_custom_effect *customs =
        realloc(chain->customs, (chain->custom_count + 1) * sizeof *customs);
    if (!customs) {
        return onda_fail_memory(error);
    }
    chain->customs = customs;
    ONDA_TRY(onda_custom_copy(&customs[chain->custom_count], definition, error));
    chain->custom_count++;
    return ONDA_OK;
}

/* A step that the chain adds while planning is always built in, even if the application has an
 * effect of that name. */
static const onda_custom_effect *find_custom(const onda_chain *chain, const char *name)
{
    for (size_t i = chain->custom_count; chain->phase == ONDA_CHAIN_GATHERING && i-- > 0;) {
        if (strcmp(chain->customs[i].name, name) == 0) {
            return &chain->customs[i];
        }
    }
    return NULL;
}

onda_status onda_chain_insert(onda_chain *chain, size_t index, int argc, const char *const *argv,
                              onda_error *error)
{
    onda_link *links = realloc(chain->links, (chain->link_count + 1) * sizeof *links);
    if (!links) {
        return onda_fail_memory(error);
    }
    chain->links = links;
    onda_effect *effect = NULL;
    const onda_custom_effect *custom = find_custom(chain, argv[0]);
    ONDA_TRY(custom ? onda_effect_create_custom(&effect, custom, argc - 1, argv + 1, error)
                    : onda_effect_create(&effect, argv[0], argc - 1, argv + 1, error));
    memmove(links + index + 1, links + index, (chain->link_count++ - index) * sizeof *links);
    effect->is_in_chain = true;
    links[index] = (onda_link){.effect = effect, .words_at = SIZE_MAX};
    return ONDA_OK;
}

void onda_chain_remove(onda_chain *chain, size_t index)
{
    onda_link *link = &chain->links[index];
    onda_effect_free(link->effect);
    onda_free_aligned(link->own);
    memmove(link, link + 1, (--chain->link_count - index) * sizeof *link);
}

static onda_status add_input(onda_chain *chain, onda_input input, onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    if (chain->has_parts) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has begun to read its inputs");
    }
    if (chain->source.pushed.exists) {
        return onda_fail(error, ONDA_ERROR_STATE, "a pushed input must be the chain's only input");
    }
    ONDA_TRY(onda_source_add(&chain->source, input, error));
    size_t bytes = chain->options.most_input_bytes;
    onda_reader_limit_latency(input.reader, bytes > 0 ? bytes : chain->options.most_block_bytes);
    return ONDA_OK;
}

onda_status onda_chain_add_input(onda_chain *chain, onda_reader *reader, double volume,
                                 onda_error *error)
{
    onda_input input = {reader, volume, onda_reader_tell(reader), .max_frames = ONDA_ENDLESS};
    return add_input(chain, input, error);
}

onda_status onda_chain_add_input_range(onda_chain *chain, onda_reader *reader, double volume,
                                       int64_t first_frame, int64_t frames, onda_error *error)
{
    if (first_frame < 0 || frames < 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the range of '%.400s' has a negative start or length",
                         onda_reader_info(reader)->name);
    }
    onda_input input = {reader, volume,
                        first_frame < ONDA_MAX_FRAMES ? first_frame : ONDA_MAX_FRAMES,
                        frames < ONDA_MAX_FRAMES ? frames : ONDA_ENDLESS, .is_range = true};
    return add_input(chain, input, error);
}

static onda_status add_effect(onda_chain *chain, int argc, const char *const *argv,
                              onda_error *error)
{
    ONDA_TRY(onda_chain_insert(chain, chain->link_count, argc, argv, error));
    chain->links[chain->link_count - 1].words_at = chain->words.size;
    for (int i = 0; i < argc; i++) {
        onda_put_string(&chain->words, argv[i]);
    }
    return chain->words.failed ? onda_fail_memory(error) : ONDA_OK;
}

onda_status onda_chain_add_effects(onda_chain *chain, int argc, const char *const *argv,
                                   onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    size_t before = chain->link_count;
    size_t words_before = chain->words.size;
    onda_status status = ONDA_OK;
    for (int first = 0, end = 1; first < argc && status == ONDA_OK; first = end++) {
        while (end < argc && !onda_effect_find(argv[end]) && !find_custom(chain, argv[end])) {
            end++;
        }
        status = add_effect(chain, end - first, argv + first, error);
    }
    while (status != ONDA_OK && chain->link_count > before) {
        onda_chain_remove(chain, chain->link_count - 1);
        chain->words.size = words_before;
        chain->words.failed = false;
    }
    return status;
}

const onda_file_info *onda_chain_output_info(const onda_chain *chain)
{
    return chain->output.writer ? onda_writer_info(chain->output.writer) : NULL;
}

onda_effect *onda_chain_effect(const onda_chain *chain, size_t index, onda_signal *signal)
{
    /* Between parts, the effects that are left from the last one are not the caller's business. */
    size_t hidden = chain->phase == ONDA_CHAIN_GATHERING ? chain->carry.count : 0;
    if (index >= chain->link_count - 1 - hidden) {
        return NULL;
    }
    index += hidden;
    if (signal) {
        *signal = *onda_chain_signal(chain, index + 1);
    }
    return chain->links[index + 1].effect;
}

uint64_t onda_chain_clipped(const onda_chain *chain)
{
    return chain->clipped;
}

const onda_progress *onda_chain_progress(const onda_chain *chain)
{
    return &chain->progress;
}

void onda_chain_skip_input(onda_chain *chain)
{
    chain->head.skips_input = true;
}
