#include "chain/metadata.h"

#include "format/io/writer.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct mapping {
    int64_t origin; /* The first frame of the input that is used. */
    double scale;
    int64_t end; /* The frame after the last one that is used. */
} mapping;

static int64_t scaled(const mapping *map, int64_t frames)
{
    return llround(fmin((double)frames * map->scale, (double)ONDA_MAX_FRAMES));
}

/* The two ends are rounded, so that spans which meet still do. Returns whether it is in the audio.
 */
static bool move_span(const mapping *map, int64_t *frame, int64_t *frames)
{
    bool is_point = *frames == 0;
    bool is_beyond = *frame >= map->end;
    int64_t end = *frame + *frames < map->end ? *frame + *frames : map->end;
    end = scaled(map, end - map->origin);
    *frame = scaled(map, *frame - map->origin);
    *frames = end - *frame;
    return !is_beyond && *frame >= 0 && (is_point || *frames > 0);
}

static void move_positions(const mapping *map, onda_metadata *metadata, onda_cue *cues,
                           onda_loop *loops)
{
    size_t kept = 0;
    for (size_t i = 0; map->scale > 0 && i < metadata->cue_count; i++) {
        cues[kept] = metadata->cues[i];
        kept += move_span(map, &cues[kept].frame, &cues[kept].frames);
    }
    metadata->cues = cues;
    metadata->cue_count = kept;
    kept = 0;
    for (size_t i = 0; map->scale > 0 && i < metadata->loop_count; i++) {
        loops[kept] = metadata->loops[i];
        kept += move_span(map, &loops[kept].frame, &loops[kept].frames);
    }
    metadata->loops = loops;
    metadata->loop_count = kept;
}

static mapping map_of(const onda_chain *chain, const onda_file_info *input)
{
    const onda_metadata *metadata = input->metadata;
    bool has_time = metadata->broadcast && metadata->broadcast->time_reference != 0;
    double scale = chain->source.signal.rate / input->signal.rate;
    const onda_input *first = &chain->source.inputs[0];
    bool is_bounded = first->max_frames < ONDA_MAX_FRAMES && first->first_frame < ONDA_MAX_FRAMES;
    mapping map = {first->first_frame + llround(chain->carry.frame / scale), scale,
                   is_bounded ? first->first_frame + first->max_frames : ONDA_ENDLESS};
    for (size_t i = 1; i < chain->link_count && map.scale > 0; i++) {
        const onda_effect *effect = chain->links[i].effect;
        map.scale *= effect->time_scale;
        if (map.scale == 0 && (has_time || metadata->cue_count + metadata->loop_count > 0)) {
            onda_warn(&chain->options.log,
                      "'%.400s': %s makes its cues, loops and time reference untrue, so they are "
                      "left out",
                      input->name, onda_effect_name(effect));
        }
    }
    return map;
}

static bool has_tag(const onda_tags *tags, const char *key, const char *value)
{
    bool found = false;
    for (size_t i = 0; !found && i < onda_tags_count(tags); i++) {
        found = strcmp(onda_tags_key(tags, i), key) == 0 &&
                strcmp(onda_tags_value(tags, i), value) == 0;
    }
    return found;
}

/* Leaves out the tags that gave the input its cues and loop, as those are written anew. */
static onda_status copy_tags(const onda_tags *from, const onda_file_info *input, onda_tags **copy,
                             onda_error *error)
{
    ONDA_TRY(onda_tags_create(copy, error));
    for (size_t i = 0; i < onda_tags_count(from); i++) {
        const char *key = onda_tags_key(from, i);
        const char *value = onda_tags_value(from, i);
        bool is_position = (input->metadata->cue_count > 0 && onda_is_cue_key(key)) ||
                           (input->metadata->loop_count > 0 && onda_is_loop_key(key));
        if (!is_position || (from != input->tags && !has_tag(input->tags, key, value))) {
            ONDA_TRY(onda_tags_add(*copy, key, value, error));
        }
    }
    return ONDA_OK;
}

onda_status onda_chain_open_writer(onda_chain *chain, const onda_writer_plan *file,
                                   const char *path, onda_writer_options output, onda_error *error)
{
    const onda_file_info *input = onda_reader_info(chain->source.inputs[0].reader);
    if (onda_tags_count(output.tags) > 0 && !file->format->has_tags) {
        onda_warn(&output.log, "%s holds no tags, so those given are left out", file->type);
    }
    output.tags = output.tags ? output.tags : input->tags;
    if (output.metadata) {
        return onda_writer_open_with(&chain->output.writer, path, &output, file->play, error);
    }
    mapping map = map_of(chain, input);
    onda_metadata metadata = *input->metadata;
    onda_broadcast broadcast;
    if (metadata.broadcast) {
        broadcast = *metadata.broadcast;
        /* It counts from midnight, so it follows the rate but not a change of tempo. */
        mapping clock = {.scale = map.scale > 0 ? output.signal.rate / input->signal.rate : 0};
        broadcast.time_reference = scaled(&clock, broadcast.time_reference + map.origin);
        metadata.broadcast = &broadcast;
    }
    onda_cue *cues = calloc(metadata.cue_count + 1, sizeof *cues);
    onda_loop *loops = calloc(metadata.loop_count + 1, sizeof *loops);
    onda_tags *tags = NULL;
    onda_status status =
        cues && loops ? copy_tags(output.tags, input, &tags, error) : onda_fail_memory(error);
    if (status == ONDA_OK) {
        move_positions(&map, &metadata, cues, loops);
        output.tags = tags;
        output.metadata = &metadata;
        status = onda_writer_open_with(&chain->output.writer, path, &output, file->play, error);
    }
    onda_tags_free(tags);
    free(cues);
    free(loops);
    return status;
}
