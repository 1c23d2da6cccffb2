#include "arguments/options.h"

#include "arguments/devices.h"
#include "arguments/help.h"
#include "arguments/option_table.h"
#include "common/suggest.h"

#include <math.h>
#include <string.h>

static int parse_number(const log_context *logger, const option *o, const char *word, double min,
                        double max, double *number)
{
    bool is_whole = o->code != NORM && (o->code >= FIRST_CODE || !strchr("rvC", o->code));
    const char *end = scan_number(word, number);
    if (end && o->code == 'r' && *end == 'k') {
        *number *= 1000;
        end++;
    }
    if (!end || *end || *number < min || *number > max || (is_whole && *number != floor(*number))) {
        char letter[8] = "";
        snprintf(letter, o->code < FIRST_CODE ? sizeof letter : 0, "-%c (", o->code);
        return fail_usage(logger, "%s%s%s must be a %snumber from %.10g to %.10g, not '%.200s'",
                          *letter ? letter : "--", o->name, *letter ? ")" : "",
                          is_whole ? "whole " : "", min, max, word);
    }
    return 0;
}

static int parse_integer(const log_context *logger, const option *o, const char *word, int min,
                         int max, int *count)
{
    double number = 0;
    TRY(parse_number(logger, o, word, min, max, &number));
    *count = (int)number;
    return 0;
}

/* Finds the choice that equals `word`, or else the only choice that begins with it. */
static int parse_choice(const log_context *logger, const option *o, const char *word, int *value)
{
    int matches = 0;
    /* SoX has no other encoding that begins with this letter. */
    word = o->code == 'e' && strcasecmp(word, "a") == 0 ? "a-law" : word;
    for (const choice *each = o->choices; each->name; each++) {
        if (strncasecmp(each->name, word, strlen(word)) == 0) {
            *value = each->value;
            matches = each->name[strlen(word)] ? matches + 1 : 1;
            if (!each->name[strlen(word)]) {
                break;
            }
        }
    }
    return matches == 1 ? 0
                        : fail_usage(logger, "--%s must be %s, not '%.200s'", o->name,
                                     list_choices(o).text, word);
}

static int apply_file_option(arguments *args, const option *o, const char *value, int chosen)
{
    const log_context *logger = args->logger;
    file_arguments *file = &args->files[args->file_count];
    file->last_option = o->name;
    file->type = o->code == 't' ? value : file->type;
    file->ignore_length |= o->code == IGNORE_LENGTH;
    file->no_glob |= o->code == NO_GLOB;
    file->encoding.coding = o->code == 'e' ? (onda_coding)chosen : file->encoding.coding;
    file->encoding.flags |=
        o->code == 'X' ? ONDA_REVERSED_BITS : (o->code == 'N' ? ONDA_REVERSED_NIBBLES : 0);
    switch (o->code) {
    case 'r':
        return parse_number(logger, o, value, ONDA_MIN_RATE, ONDA_MAX_RATE, &file->rate);
    case 'c':
        return parse_integer(logger, o, value, 1, ONDA_MAX_CHANNELS, &file->channels);
    case TRACK:
        return parse_integer(logger, o, value, 1, UINT16_MAX, &file->track);
    case 'b':
        return parse_integer(logger, o, value, 1, 64, &file->encoding.bits);
    case 'C':
    case 'v':
        return parse_number(logger, o, value, -1e9, 1e9,
                            o->code == 'v' ? &file->volume : &file->compression);
    case 'L':
    case 'B':
        file->encoding.byte_order = o->code == 'L' ? ONDA_ORDER_LITTLE : ONDA_ORDER_BIG;
        return 0;
    case 'x':
    case ENDIAN:
        file->encoding.byte_order = o->code == 'x' ? ONDA_ORDER_OPPOSITE : (onda_byte_order)chosen;
        return 0;
    case COMMENT:
    case ADD_COMMENT:
    case COMMENT_FILE:
        file->has_comments = true;
        args->comments.replace |= o->code != ADD_COMMENT;
        return (o->code == COMMENT_FILE ? add_comment_file
                                        : add_comment_lines)(logger, &args->comments, value);
    default:
        return 0;
    }
}

static int apply_batch_option(arguments *args, const option *o, const char *value)
{
    const log_context *logger = args->logger;
    batch_arguments *batch = &args->batch;
    const int max_jobs = 1024;
    const double max_shards = 1e9;
    batch->enabled |= o->code == BATCH;
    batch->last_option = o->code == BATCH ? batch->last_option : o->name;
    batch->report = o->code == REPORT ? value : batch->report;
    batch->root = o->code == ROOT ? value : batch->root;
    if (o->code == INCLUDE || o->code == EXCLUDE) {
        string_list *patterns = o->code == INCLUDE ? &batch->includes : &batch->excludes;
        return add_string(patterns, "%s", value) ? 0 : out_of_memory(logger);
    }
    if (o->code == MANIFEST) {
        if (args->file_count > 0) {
            return fail_usage(logger, "--manifest takes the place of the input, so it must come "
                                      "before any other file");
        }
        batch->has_manifest = true;
        add_file(args, value);
    }
    if (o->code != SHARD) {
        return o->code == 'j' ? parse_integer(logger, o, value, 1, max_jobs, &batch->jobs) : 0;
    }
    double index = 0;
    double count = 0;
    const char *end = value[strspn(value, "0123456789/")] ? NULL : scan_number(value, &index);
    end = end && *end == '/' ? scan_number(end + 1, &count) : NULL;
    if (!end || *end || index < 1 || index > count || count > max_shards) {
        return fail_usage(
            logger, "--shard must be I/N with I from 1 to N, such as 3/8, not '%.200s'", value);
    }
    batch->shard = (int)index;
    batch->shard_count = (int)count;
    return 0;
}

/* Applies the global options that only store a value, and so cannot fail. */
static void store_global(arguments *args, int code, const char *value, int chosen)
{
    static const char combining_letters[] = "mMT";
    static const combining combinings[] = {COMBINE_MIX, COMBINE_MERGE, COMBINE_MULTIPLY};
    if (code < FIRST_CODE && strchr(combining_letters, code)) {
        args->combining = combinings[strchr(combining_letters, code) - combining_letters];
    }
    args->combining = code == COMBINE ? (combining)chosen : args->combining;
    args->replay_gain = code == REPLAY_GAIN ? (replay_gain)chosen : args->replay_gain;
    args->plotter = code == PLOT ? (plotter)chosen : args->plotter;
    args->shows_progress = code == 'S' ? YES : (code == 'q' ? NO : args->shows_progress);
    args->effects_file = code == EFFECTS_FILE ? value : args->effects_file;
    args->split = code == SPLIT ? value : args->split;
    args->temp_directory = code == TEMP ? value : args->temp_directory;
    args->play_rate_option = code == PLAY_RATE_ARG ? value : args->play_rate_option;
    args->no_clobber = code == NO_CLOBBER || (args->no_clobber && code != CLOBBER);
    args->no_dither |= code == 'D';
    args->is_strict |= code == STRICT;
    args->repeatable |= code == 'R';
    args->flags |= code == 'G' ? ONDA_GUARD : (code == NORM ? ONDA_NORMALIZE : 0);
    args->flags |= code == 'k' ? ONDA_KEEP_LIVE : (code == MULTI_THREADED ? ONDA_USE_THREADS : 0);
    args->flags &= code == SINGLE_THREADED ? ~(uint64_t)ONDA_USE_THREADS : UINT64_MAX;
    args->is_help_only |= code == 'h' || code == HELP_EFFECT || code == HELP_FORMAT ||
                          code == COMPLETE || code == LIST_DEVICES || code == VERSION;
}

static int apply_global(arguments *args, const option *o, const char *value)
{
    log_context *logger = args->logger;
    int count = 0;
    switch (o->code) {
    case 'V':
        return set_verbosity(logger, value);
    case 'k':
        return add_binding(&args->keymap, logger, value);
    case NORM:
        return parse_number(logger, o, *value ? value : "0", -1000, 1000, &args->peak_db);
    case BUFFER:
    case INPUT_BUFFER:
        TRY(parse_integer(logger, o, value, 17, INT32_MAX, &count));
        *(o->code == BUFFER ? &args->buffer_bytes : &args->input_buffer_bytes) = (size_t)count;
        return 0;
    case DFT_MIN:
        TRY(parse_integer(logger, o, value, 8, 16, &count));
        log_message(logger, LEVEL_WARN,
                    "--dft-min changes nothing, as each filter chooses its fastest FFT size");
        return 0;
    case 'h':
        print_help(logger);
        return 0;
    case HELP_EFFECT:
        return print_effect_help(logger, value);
    case HELP_FORMAT:
        return print_format_help(logger, value);
    case COMPLETE:
        print_completions(value);
        return 0;
    case VERSION:
        print_version(logger, stdout);
        return 0;
    case LIST_DEVICES:
        print_devices();
        return 0;
    case 'd':
        return add_default_device(args);
    case 'n':
    case 'p':
        args->files[args->file_count].type = o->code == 'n' ? "null" : "sox";
        add_file(args, o->code == 'n' ? "-n" : "-");
        return 0;
    default:
        return 0;
    }
}

/* `attached` is a value in the same argument as the option, as in -r16k or --rate=16k, or NULL. */
static int apply_option(arguments *args, const option *o, const char *attached, int argc,
                        char **argv, int *at)
{
    bool needs_value = o->value && *o->value != '[';
    if (needs_value && !attached && *at == argc) {
        print_usage(args->logger);
        return fail_usage(args->logger, "--%s needs a value", o->name);
    }
    if (!o->value && attached) {
        print_usage(args->logger);
        return fail_usage(args->logger, "--%s takes no value", o->name);
    }
    const char *value = attached ? attached : (needs_value ? argv[(*at)++] : "");
    int chosen = 0;
    TRY(o->choices ? parse_choice(args->logger, o, value, &chosen) : 0);
    if (o->group == GLOBAL) {
        store_global(args, o->code, value, chosen);
        return apply_global(args, o, value);
    }
    return o->group == FOR_FILE ? apply_file_option(args, o, value, chosen)
                                : apply_batch_option(args, o, value);
}

static int fail_unknown_option(const log_context *logger, const char *word)
{
    print_help(logger);
    return fail_usage(logger, "there is no option '%.200s'%s", word,
                      suggest(word + strspn(word, "-"), option_name, "--").text);
}

static const option *find_letter(char letter)
{
    const option *o = NULL;
    for (size_t i = 0; (o = option_at(i)) && o->code != letter; i++) {
    }
    return o;
}

/* A long option may be abbreviated to any unique prefix. Options that SoX lacks must be spelt in
 * full, so that they cannot make one of SoX's abbreviations ambiguous. */
static int parse_long_option(arguments *args, const char *word, int argc, char **argv, int *at)
{
    const char *name = word + 2;
    size_t length = strcspn(name, "=");
    const option *found = NULL;
    const option *o = NULL;
    int matches = 0;
    for (size_t i = 0; (o = option_at(i)); i++) {
        if (strncmp(o->name, name, length) == 0 && !o->name[length]) {
            found = o;
            matches = 1;
            break;
        }
        if (strncmp(o->name, name, length) == 0 && o->group != FOR_BATCH && o->code != COMPLETE &&
            o->code != LIST_DEVICES && o->code != STRICT && o->code != SPLIT && o->code != 'T') {
            found = o;
            matches++;
        }
    }
    if (matches != 1) {
        return fail_unknown_option(args->logger, word);
    }
    return apply_option(args, found, name[length] ? name + length + 1 : NULL, argc, argv, at);
}

/* Accepts the letters that SoX has removed, but that old scripts still use. Returns an exit status,
 * or -1 if the letter is not one of them. */
static int parse_obsolete_option(arguments *args, char letter)
{
    static const struct {
        char letter;
        char replacement;
        const char *value;
    } obsolete[] = {{'s', 'e', "signed-integer"},
                    {'u', 'e', "unsigned-integer"},
                    {'U', 'e', "mu-law"},
                    {'A', 'e', "a-law"},
                    {'f', 'e', "floating-point"},
                    {'i', 'e', "ima-adpcm"},
                    {'a', 'e', "ms-adpcm"},
                    {'g', 'e', "gsm-full-rate"},
                    {'1', 'b', "8"},
                    {'2', 'b', "16"},
                    {'w', 'b', "16"},
                    {'3', 'b', "24"},
                    {'4', 'b', "32"},
                    {'8', 'b', "64"}};
    for (size_t i = 0; i < COUNT(obsolete); i++) {
        if (obsolete[i].letter == letter) {
            log_message(args->logger, LEVEL_WARN, "-%c is retired: use '-%c %s'", letter,
                        obsolete[i].replacement, obsolete[i].value);
            return apply_option(args, find_letter(obsolete[i].replacement), obsolete[i].value, 0,
                                NULL, &(int){0});
        }
    }
    return -1;
}

int parse_option(arguments *args, int argc, char **argv, int *at)
{
    const char *word = argv[(*at)++];
    if (word[1] == '-') {
        return parse_long_option(args, word, argc, argv, at);
    }
    for (const char *letter = word + 1; *letter; letter++) {
        const option *o = find_letter(*letter);
        /* After an option that takes a value or names a file, no more letters can follow. */
        bool takes_rest = o && (o->value || strchr("dnp", o->code));
        int status =
            o ? apply_option(args, o, takes_rest && letter[1] ? letter + 1 : NULL, argc, argv, at)
              : parse_obsolete_option(args, *letter);
        if (status != 0 || takes_rest) {
            return status < 0 ? fail_unknown_option(args->logger, word) : status;
        }
    }
    return 0;
}
