#include "job/inputs.h"

#include "arguments/names.h"
#include "common/suggest.h"
#include "info/info.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int fail_open(const log_context *logger, const file_arguments *file, const onda_error *error)
{
    const char *type = file->type ? file->type : onda_os_extension(file->path);
    bool is_unknown =
        error->status == ONDA_ERROR_UNSUPPORTED && type && onda_file_type_help(type, NULL, 0) == 0;
    return fail(logger, "%s%s", error->message,
                is_unknown ? suggest(type, onda_file_type, "").text : "");
}

/* Returns the number of voices of the first synth, or 0 if there is none. The null input gets a
 * channel for each voice. */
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

static const char *find_tag(const input *item, const char *key)
{
    return tag_value(onda_reader_info(item->reader)->tags, key);
}

static bool have_same_tag(const inputs *opened, const char *key)
{
    const char *first = find_tag(&opened->items[0], key);
    const char *second = opened->count > 1 ? find_tag(&opened->items[1], key) : NULL;
    return first && second && strcmp(first, second) == 0;
}

/* Returns an input's ReplayGain or R128 gain as a factor. If the file lacks the gain that was asked
 * for, track or album, the other one is used. */
static double replay_factor(const arguments *args, const inputs *opened, size_t index)
{
    static const char *const keys[] = {"R128_TRACK_GAIN", "REPLAYGAIN_TRACK_GAIN",
                                       "R128_ALBUM_GAIN", "REPLAYGAIN_ALBUM_GAIN"};
    /* R128 gains are in 1/256 dB, and aim 5 dB below ReplayGain's level. */
    const double r128_steps_per_db = 256;
    const double r128_offset_db = 5;
    const double max_db = 100;
    replay_gain mode = args->replay_gain;
    if (!mode && args->plays) {
        mode = have_same_tag(opened, "Artist") && have_same_tag(opened, "Album") ? REPLAY_ALBUM
                                                                                 : REPLAY_TRACK;
    }
    for (size_t i = 0; mode > REPLAY_OFF && i < COUNT(keys); i++) {
        const char *text = find_tag(&opened->items[index],
                                    keys[(i + (mode == REPLAY_ALBUM ? 2 : 0)) % COUNT(keys)]);
        double decibels = 0;
        const char *rest = text ? scan_number(text, &decibels) : NULL;
        decibels = i % 2 == 0 ? decibels / r128_steps_per_db + r128_offset_db : decibels;
        if (rest && *rest != ',' && fabs(decibels) <= max_db) {
            return pow(10, decibels / 20);
        }
        if (text) {
            log_message(
                args->logger, LEVEL_WARN,
                "'%.400s': the replay gain '%.40s' is not used, as it is not a number of up to %g "
                "dB",
                args->files[index].path, text, max_db);
        }
    }
    return 1;
}

/* Mixing lowers each input to leave headroom, unless any input has a volume of its own. */
static double default_volume(const arguments *args)
{
    double count = args->file_count - 1;
    for (int i = 0; i + 1 < args->file_count; i++) {
        count = isnan(args->files[i].volume) ? count : 1;
    }
    return args->combining == COMBINE_MIX
               ? 1 / count
               : (args->combining == COMBINE_MIX_POWER ? 1 / sqrt(count) : 1);
}

static int open_input(input *item, const log_context *logger, const file_arguments *file,
                      onda_reader_options options)
{
    if (*file->path == '|' || is_url(file->path)) {
        TRY(start_subprocess(&item->subprocess, logger, file->path));
        options.stream = item->subprocess.stream;
    }
    onda_error error;
    if (onda_reader_open(&item->reader, *file->path == '|' ? NULL : file->path, &options, &error)) {
        TRY(wait_subprocess(&item->subprocess, logger));
        return fail_open(logger, file, &error);
    }
    return 0;
}

int open_inputs(inputs *opened, const arguments *args, onda_chain *chain,
                onda_stream *standard_input, const volatile sig_atomic_t *stop)
{
    const log_context *logger = args->logger;
    opened->items = calloc((size_t)args->file_count, sizeof *opened->items);
    if (!opened->items) {
        return out_of_memory(logger);
    }
    for (const file_arguments *file = args->files; file < output_of(args); file++) {
        onda_reader_options options = {.size = sizeof options,
                                       .stream =
                                           strcmp(file->path, "-") == 0 ? standard_input : NULL,
                                       .type = file->type,
                                       .rate = file->rate,
                                       .channels = file->channels,
                                       .ignore_length = file->ignore_length,
                                       .encoding = file->encoding,
                                       .log = library_log(logger),
                                       .stop = stop,
                                       .track = (uint64_t)file->track,
                                       .flags = args->is_strict ? ONDA_STRICT : 0};
        if (chain && options.channels == 0 && file->type && strcmp(file->type, "null") == 0) {
            options.channels = count_voices(chain);
        }
        input *item = &opened->items[opened->count++];
        TRY(open_input(item, logger, file, options));
        opened->has_subprocesses |= item->subprocess.child.process != 0;
    }
    return 0;
}

int add_inputs(const inputs *opened, const arguments *args, onda_chain *chain,
               const frame_range *range)
{
    const log_context *logger = args->logger;
    double default_factor = default_volume(args);
    for (size_t i = 0; i < opened->count; i++) {
        onda_error error;
        double volume = (isnan(args->files[i].volume) ? default_factor : args->files[i].volume) *
                        replay_factor(args, opened, i);
        if (logger->verbosity >= LEVEL_INFO) {
            print_file_info(stderr, "Input File", onda_reader_info(opened->items[i].reader));
        }
        if (volume != 1) {
            log_message(logger, LEVEL_INFO, "'%.400s' has the volume %g", args->files[i].path,
                        volume);
        }
        onda_reader *reader = opened->items[i].reader;
        if (range ? onda_chain_add_input_range(chain, reader, volume, range->first, range->length,
                                               &error)
                  : onda_chain_add_input(chain, reader, volume, &error)) {
            return fail_with_error(logger, &error);
        }
    }
    return 0;
}

int wait_subprocesses(inputs *opened, const log_context *logger)
{
    for (size_t i = 0; i < opened->count; i++) {
        TRY(wait_subprocess(&opened->items[i].subprocess, logger));
    }
    return 0;
}

void close_inputs(inputs *opened, const log_context *logger)
{
    for (size_t i = 0; i < opened->count; i++) {
        onda_reader_close(opened->items[i].reader);
        (void)wait_subprocess(&opened->items[i].subprocess,
                              &(log_context){.program = logger->program});
        onda_stream_close(opened->items[i].subprocess.stream);
    }
    free(opened->items);
    *opened = (inputs){0};
}
