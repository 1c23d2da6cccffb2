#include "chain/metadata.h"

#include "chain/time_map.h"
#include "format/core/collect.h"
#include "format/core/tag_keys.h"
#include "format/io/reader.h"
#include "format/io/writer.h"
#include "format/metadata/revision.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The metadata on its way from the input to the output. */
typedef struct transfer {
    const onda_file_info *input;
    onda_time_map map;
    onda_audio_change change;
    const onda_writer_plan *file;
    onda_file revised; /* It has no audio: its store collects the result. */
} transfer;

/* A filter for a lower rate than this takes away enough treble to change the loudness. */
#define MIN_FULL_BAND_RATE 32000

static onda_audio_change describe_change(const onda_chain *chain, const onda_time_map *map,
                                         const onda_writer_plan *file, double in_rate)
{
    const onda_source *source = &chain->source;
    double out_rate = onda_chain_last_signal(chain)->rate;
    bool keeps_speed = fabs(map->scale * in_rate / out_rate - 1) < 1e-9;
    bool is_alone = source->count == 1 && !(chain->options.flags & ONDA_MORE_TO_COME);
    onda_audio_change change = {
        .volume = map->is_whole && keeps_speed && is_alone ? source->inputs[0].volume : 0,
        .keeps_peak = !onda_is_lossy(file->encoding.coding),
        .keeps_time = map->is_whole && keeps_speed,
        .keeps_channels = source->count == 1 || source->combining != ONDA_MERGE,
        .in_rate = in_rate,
        .out_rate = out_rate,
        .start_seconds = map->obstacle ? (double)NAN : map->start / in_rate};
    for (size_t i = 1; i < chain->link_count; i++) {
        const onda_effect *effect = chain->links[i].effect;
        const onda_effect_handler *handler = effect->handler;
        bool resamples = handler->describe_conversion && handler->changes & ONDA_CHANGES_RATE;
        bool keeps_band = effect->out.rate >= fmin(effect->in.rate, MIN_FULL_BAND_RATE);
        bool keeps_loudness =
            handler->changes == 0 || handler->is_dither || (resamples && keeps_band);
        change.volume = keeps_loudness ? change.volume : 0;
        change.keeps_peak &= !resamples;
        change.keeps_channels &= !(handler->changes & ONDA_CHANGES_CHANNELS);
    }
    return change;
}

typedef struct tag {
    const char *key;
    const char *value;
} tag;

static int compare_tags(const void *first, const void *second)
{
    const tag *a = first;
    const tag *b = second;
    int order = strcmp(a->key, b->key);
    return order != 0 ? order : strcmp(a->value, b->value);
}

/* Revises the tags that came from the input. Any others are the caller's own, and stay as they are.
 * If `moves_positions`, it leaves out the tags that gave cues and a loop, which are written anew.
 */
static onda_status revise_tags(transfer *self, const onda_tags *tags, bool moves_positions,
                               onda_error *error)
{
    const onda_file_info *input = self->input;
    size_t count = onda_tags_count(input->tags);
    tag *inherited = calloc(count + 1, sizeof *inherited);
    if (!inherited) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < count; i++) {
        inherited[i] = (tag){onda_tags_key(input->tags, i), onda_tags_value(input->tags, i)};
    }
    qsort(inherited, count, sizeof *inherited, compare_tags);
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        tag each = {onda_tags_key(tags, i), onda_tags_value(tags, i)};
        bool is_inherited = bsearch(&each, inherited, count, sizeof each, compare_tags);
        bool is_position = (input->metadata->cue_count > 0 && onda_is_cue_key(each.key)) ||
                           (input->metadata->loop_count > 0 && onda_is_loop_key(each.key));
        if (is_inherited && onda_describes_audio(each.key)) {
            onda_revise_tag(&self->revised, &self->change, each.key, each.value);
        } else if (!is_inherited || !is_position || !moves_positions) {
            onda_store_tag(&self->revised, each.key, each.value, false);
        }
    }
    free(inherited);
    return ONDA_OK;
}

static void move_positions(transfer *self)
{
    const onda_metadata *metadata = self->input->metadata;
    bool has_time = metadata->broadcast && metadata->broadcast->time_reference != 0;
    if (self->map.obstacle && (has_time || metadata->cue_count + metadata->loop_count > 0)) {
        onda_warn_file(&self->revised,
                       "%s makes its cues, loops and time reference untrue, so they are left out",
                       onda_effect_name(self->map.obstacle));
    }
    for (size_t i = 0; i < metadata->cue_count; i++) {
        onda_cue cue = metadata->cues[i];
        bool is_kept = onda_time_map_move(&self->map, &cue.frame, &cue.frames) != ONDA_SPAN_LOST;
        onda_cue *copy = is_kept ? onda_store_cue(&self->revised, i) : NULL;
        if (copy) {
            *copy = cue;
        }
    }
    bool cuts_loop = false;
    for (size_t i = 0; i < metadata->loop_count; i++) {
        onda_loop loop = metadata->loops[i];
        onda_span_fate fate = onda_time_map_move(&self->map, &loop.frame, &loop.frames);
        cuts_loop |= fate == ONDA_SPAN_ALTERED;
        if (fate == ONDA_SPAN_INTACT) {
            onda_store_loop(&self->revised, loop);
        }
    }
    if (cuts_loop) {
        onda_warn_file(&self->revised, "%s",
                       "the effects cut into a loop, so that loop is left out");
    }
}

static void revise_metadata(transfer *self)
{
    const onda_metadata *metadata = self->input->metadata;
    const onda_audio_change *change = &self->change;
    move_positions(self);
    if (metadata->broadcast) {
        onda_broadcast *copy = onda_store_broadcast(&self->revised);
        *copy = *metadata->broadcast;
        copy->time_reference = onda_revise_time_of_day(change, copy->time_reference,
                                                       change->in_rate, change->out_rate);
        copy->has_loudness &= change->volume == 1;
    }
    for (size_t i = 0; i < metadata->raw_item_count; i++) {
        /* Only a type that is a header and samples may hold WAV's raw chunks. */
        if (self->file->format->put_header || metadata->raw_items[i].kind != ONDA_RAW_RIFF_CHUNK) {
            onda_revise_raw_item(&self->revised, change, metadata->raw_items[i]);
        }
    }
}

static onda_status open_revised(transfer *self, onda_writer **writer, const char *path,
                                onda_writer_options output, onda_error *error)
{
    const onda_file_info *input = self->input;
    ONDA_TRY(revise_tags(self, output.tags ? output.tags : input->tags, !output.metadata, error));
    if (!output.metadata) {
        revise_metadata(self);
    }
    ONDA_TRY(onda_store_finalize(&self->revised, error));
    onda_metadata metadata = *self->revised.info.metadata;
    metadata.pictures = input->metadata->pictures;
    metadata.picture_count = input->metadata->picture_count;
    metadata.instrument = input->metadata->instrument;
    output.tags = self->revised.tags;
    output.metadata = output.metadata ? output.metadata : &metadata;
    return onda_writer_open_with(writer, path, &output, self->file->play, error);
}

onda_status onda_chain_open_writer(onda_chain *chain, const onda_writer_plan *file,
                                   const char *path, onda_writer_options output, onda_error *error)
{
    transfer self = {.input = onda_reader_info(chain->source.inputs[0].reader),
                     .map = onda_time_map_of(chain),
                     .file = file};
    if (onda_tags_count(output.tags) > 0 && !file->format->has_tags) {
        onda_warn(&output.log, "%s holds no tags, so those given are left out", file->type);
    }
    self.change = describe_change(chain, &self.map, file, self.input->signal.rate);
    /* A type with no place for metadata loses none through the effects. */
    onda_log log = file->format->has_tags ? chain->options.log : (onda_log){0};
    if (!output.metadata && chain->carry.frame == 0 &&
        onda_reader_traits_of(chain->source.inputs[0].reader).has_unread_trailer) {
        onda_warn(&log,
                  "'%.400s': tags that follow the audio cannot be read from a pipe, and are left "
                  "out; to keep them, pipe another type, such as flac or sox",
                  self.input->name);
    }
    onda_status status = onda_file_init(&self.revised, self.input->name, NULL, log, error);
    if (status == ONDA_OK) {
        status = open_revised(&self, &chain->output.writer, path, output, error);
    }
    onda_file_release(&self.revised);
    return status;
}
