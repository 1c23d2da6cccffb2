#include "job/inputs.h"

#include "arguments/names.h"
#include "common/suggest.h"
#include "info/info.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int report_file(const console *to, const file_arguments *file, const onda_error *error)
{
    const char *type = file->type ? file->type : extension_of(file->path);
    bool is_unknown =
        error->status == ONDA_ERROR_UNSUPPORTED && type && onda_file_type_help(type, NULL, 0) == 0;
    return give_up(to, "%s%s", error->message,
                   is_unknown ? suggest(type, onda_file_type, "").text : "");
}

/* The null input takes a channel for each voice of the first synth; 0 if there is none. */
static int count_voices(const onda_chain *chain)
{
    const onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(chain, i, NULL)); i++) {
        onda_signal in;
        onda_signal out;
        onda_effect_stated_signals(effect, &in, &out);
        if (in.channels != 0) {
            return in.channels;
        }
    }
    return 0;
}

static const char *tag_of(const input *each, const char *key)
{
    const onda_tags *tags = onda_reader_info(each->reader)->tags;
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        if (strcasecmp(onda_tags_key(tags, i), key) == 0) {
            return onda_tags_value(tags, i);
        }
    }
    return NULL;
}

static bool share_tag(const inputs *opened, const char *key)
{
    const char *first = tag_of(&opened->items[0], key);
    const char *second = opened->count > 1 ? tag_of(&opened->items[1], key) : NULL;
    return first && second && strcmp(first, second) == 0;
}

/* If a file lacks the gain that is asked for, the other does. */
static double replay_factor(const arguments *given, const inputs *opened, size_t index)
{
    static const char *const keys[] = {"REPLAYGAIN_TRACK_GAIN", "REPLAYGAIN_ALBUM_GAIN"};
    const double max_db = 100;
    replay_gain mode = given->replay_gain;
    if (!mode && given->plays) {
        mode =
            share_tag(opened, "Artist") && share_tag(opened, "Album") ? REPLAY_ALBUM : REPLAY_TRACK;
    }
    for (size_t i = 0; mode > REPLAY_OFF && i < COUNT(keys); i++) {
        const char *text = tag_of(&opened->items[index], keys[(i + (mode == REPLAY_ALBUM)) % 2]);
        double decibels = 0;
        const char *rest = text ? scan_number(text, &decibels) : NULL;
        if (rest && *rest != ',' && fabs(decibels) <= max_db) {
            return pow(10, decibels / 20);
        }
        if (text) {
            say(given->console, LEVEL_WARN,
                "'%.400s': the replay gain '%.40s' is not used, as it is not a number of up to %g "
                "dB",
                given->files[index].path, text, max_db);
        }
    }
    return 1;
}

/* A mix leaves room for its inputs, unless any has a volume of its own. */
static double usual_volume(const arguments *given)
{
    double count = given->file_count - 1;
    for (int i = 0; i + 1 < given->file_count; i++) {
        count = isnan(given->files[i].volume) ? count : 1;
    }
    return given->combining == COMBINE_MIX
               ? 1 / count
               : (given->combining == COMBINE_MIX_POWER ? 1 / sqrt(count) : 1);
}

static int open_input(input *each, const console *to, const file_arguments *file,
                      onda_reader_options options)
{
    if (*file->path == '|' || is_url(file->path)) {
        TRY(start_feeder(&each->feeder, to, file->path));
        options.stream = each->feeder.stream;
    }
    onda_error error;
    if (onda_reader_open(&each->reader, *file->path == '|' ? NULL : file->path, &options, &error)) {
        TRY(end_feeder(&each->feeder, to));
        return report_file(to, file, &error);
    }
    return 0;
}

int open_inputs(inputs *opened, const arguments *given, onda_chain *chain,
                onda_stream *standard_input, const volatile sig_atomic_t *stop)
{
    const console *to = given->console;
    opened->items = calloc((size_t)given->file_count, sizeof *opened->items);
    if (!opened->items) {
        return out_of_memory(to);
    }
    for (const file_arguments *file = given->files; file < output_of(given); file++) {
        onda_reader_options options = {.size = sizeof options,
                                       .stream =
                                           strcmp(file->path, "-") == 0 ? standard_input : NULL,
                                       .type = file->type,
                                       .rate = file->rate,
                                       .channels = file->channels,
                                       .ignore_length = file->ignore_length,
                                       .encoding = file->encoding,
                                       .log = log_to(to),
                                       .stop = stop};
        if (options.channels == 0 && file->type && strcmp(file->type, "null") == 0) {
            options.channels = count_voices(chain);
        }
        input *each = &opened->items[opened->count++];
        TRY(open_input(each, to, file, options));
        opened->has_feeders |= each->feeder.child != 0;
    }
    double usual = usual_volume(given);
    for (size_t i = 0; i < opened->count; i++) {
        onda_error error;
        double volume = (isnan(given->files[i].volume) ? usual : given->files[i].volume) *
                        replay_factor(given, opened, i);
        if (to->verbosity >= LEVEL_INFO) {
            put_facts(stderr, "Input File", onda_reader_info(opened->items[i].reader));
        }
        if (volume != 1) {
            say(to, LEVEL_INFO, "'%.400s' has the volume %g", given->files[i].path, volume);
        }
        if (onda_chain_add_input(chain, opened->items[i].reader, volume, &error)) {
            return report(to, &error);
        }
    }
    return 0;
}

int end_feeders(inputs *opened, const console *to)
{
    for (size_t i = 0; i < opened->count; i++) {
        TRY(end_feeder(&opened->items[i].feeder, to));
    }
    return 0;
}

void close_inputs(inputs *opened, const console *to)
{
    for (size_t i = 0; i < opened->count; i++) {
        onda_reader_close(opened->items[i].reader);
        (void)end_feeder(&opened->items[i].feeder, &(console){.program = to->program});
        onda_stream_close(opened->items[i].feeder.stream);
    }
    free(opened->items);
}
