#include "arguments/options.h"

#include "arguments/devices.h"
#include "arguments/help.h"
#include "arguments/option_table.h"
#include "common/suggest.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static int take_number(const console *to, const option *o, const char *word, double least,
                       double greatest, double *number)
{
    bool is_whole = o->code != NORM && (o->code >= FIRST_CODE || !strchr("rvC", o->code));
    const char *end = scan_number(word, number);
    if (end && o->code == 'r' && *end == 'k') {
        *number *= 1000;
        end++;
    }
    if (!end || *end || *number < least || *number > greatest ||
        (is_whole && *number != floor(*number))) {
        char letter[8] = "";
        snprintf(letter, o->code < FIRST_CODE ? sizeof letter : 0, "-%c (", o->code);
        return refuse(to, "%s%s%s must be a %snumber from %.10g to %.10g, not '%.200s'",
                      *letter ? letter : "--", o->name, *letter ? ")" : "",
                      is_whole ? "whole " : "", least, greatest, word);
    }
    return 0;
}

static int take_count(const console *to, const option *o, const char *word, int least, int greatest,
                      int *count)
{
    double number = 0;
    TRY(take_number(to, o, word, least, greatest, &number));
    *count = (int)number;
    return 0;
}

/* Finds the choice that the word is, or the only one that it begins. */
static int choose(const console *to, const option *o, const char *word, int *value)
{
    int matches = 0;
    for (const choice *each = o->choices; each->name; each++) {
        if (strncasecmp(each->name, word, strlen(word)) == 0) {
            *value = each->value;
            matches = each->name[strlen(word)] ? matches + 1 : 1;
            if (!each->name[strlen(word)]) {
                break;
            }
        }
    }
    return matches == 1
               ? 0
               : refuse(to, "--%s must be %s, not '%.200s'", o->name, list_choices(o).text, word);
}

static int apply_to_file(arguments *parsed, const option *o, const char *value, int chosen)
{
    const console *to = parsed->console;
    file_arguments *file = &parsed->files[parsed->file_count];
    file->last_option = o->name;
    file->type = o->code == 't' ? value : file->type;
    file->ignore_length |= o->code == IGNORE_LENGTH;
    file->no_glob |= o->code == NO_GLOB;
    file->encoding.coding = o->code == 'e' ? (onda_coding)chosen : file->encoding.coding;
    file->encoding.flags |=
        o->code == 'X' ? ONDA_REVERSED_BITS : (o->code == 'N' ? ONDA_REVERSED_NIBBLES : 0);
    switch (o->code) {
    case 'r':
        return take_number(to, o, value, ONDA_MIN_RATE, ONDA_MAX_RATE, &file->rate);
    case 'c':
        return take_count(to, o, value, 1, ONDA_MAX_CHANNELS, &file->channels);
    case 'b':
        return take_count(to, o, value, 1, 64, &file->encoding.bits);
    case 'C':
    case 'v':
        return take_number(to, o, value, -1e9, 1e9,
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
        parsed->comments.replace |= o->code != ADD_COMMENT;
        return (o->code == COMMENT_FILE ? add_comment_file
                                        : add_comment_lines)(to, &parsed->comments, value);
    default:
        return 0;
    }
}

static int apply_to_batch(const console *to, batch_arguments *batch, const option *o,
                          const char *value)
{
    const int max_jobs = 1024;
    const double max_shards = 1e9;
    batch->is_on |= o->code == BATCH;
    batch->last_option = o->code == BATCH ? batch->last_option : o->name;
    batch->report = o->code == REPORT ? value : batch->report;
    if (o->code != SHARD) {
        return o->code == 'j' ? take_count(to, o, value, 1, max_jobs, &batch->jobs) : 0;
    }
    double index = 0;
    double count = 0;
    const char *end = value[strspn(value, "0123456789/")] ? NULL : scan_number(value, &index);
    end = end && *end == '/' ? scan_number(end + 1, &count) : NULL;
    if (!end || *end || index < 1 || index > count || count > max_shards) {
        return refuse(to, "--shard must be I/N with I from 1 to N, such as 3/8, not '%.200s'",
                      value);
    }
    batch->shard = (int)index;
    batch->shard_count = (int)count;
    return 0;
}

/* Those that only need noting. */
static void note(arguments *parsed, int code, const char *value, int chosen)
{
    static const char combining_letters[] = "mMT";
    static const combining combinings[] = {COMBINE_MIX, COMBINE_MERGE, COMBINE_MULTIPLY};
    if (code < FIRST_CODE && strchr(combining_letters, code)) {
        parsed->combining = combinings[strchr(combining_letters, code) - combining_letters];
    }
    parsed->combining = code == COMBINE ? (combining)chosen : parsed->combining;
    parsed->replay_gain = code == REPLAY_GAIN ? (replay_gain)chosen : parsed->replay_gain;
    parsed->plotter = code == PLOT ? (plotter)chosen : parsed->plotter;
    parsed->shows_progress = code == 'S' ? YES : (code == 'q' ? NO : parsed->shows_progress);
    parsed->effects_file = code == EFFECTS_FILE ? value : parsed->effects_file;
    parsed->temp_directory = code == TEMP ? value : parsed->temp_directory;
    parsed->play_rate_option = code == PLAY_RATE_ARG ? value : parsed->play_rate_option;
    parsed->no_clobber = code == NO_CLOBBER || (parsed->no_clobber && code != CLOBBER);
    parsed->no_dither |= code == 'D';
    parsed->repeatable |= code == 'R';
    parsed->flags |= code == 'G' ? ONDA_GUARD : (code == NORM ? ONDA_NORMALIZE : 0);
    parsed->flags |= code == 'k' ? ONDA_KEEP_LIVE : (code == MULTI_THREADED ? ONDA_USE_THREADS : 0);
    parsed->flags &= code == SINGLE_THREADED ? ~(uint64_t)ONDA_USE_THREADS : UINT64_MAX;
    parsed->answered |= code == 'h' || code == HELP_EFFECT || code == HELP_FORMAT ||
                        code == COMPLETE || code == LIST_DEVICES || code == VERSION;
}

static int apply_to_all(arguments *parsed, const option *o, const char *value)
{
    console *to = parsed->console;
    int count = 0;
    switch (o->code) {
    case 'V':
        return set_verbosity(to, value);
    case 'k':
        return add_binding(&parsed->keymap, to, value);
    case NORM:
        return take_number(to, o, *value ? value : "0", -1000, 1000, &parsed->peak_db);
    case BUFFER:
    case INPUT_BUFFER:
        TRY(take_count(to, o, value, 17, INT32_MAX, &count));
        *(o->code == BUFFER ? &parsed->buffer_bytes : &parsed->input_buffer_bytes) = (size_t)count;
        return 0;
    case DFT_MIN:
        TRY(take_count(to, o, value, 8, 16, &count));
        say(to, LEVEL_WARN, "--dft-min changes nothing, as each filter takes its quickest size");
        return 0;
    case 'h':
        put_help(to);
        return 0;
    case HELP_EFFECT:
        return put_effect_help(to, value);
    case HELP_FORMAT:
        return put_format_help(to, value);
    case COMPLETE:
        put_completions(value);
        return 0;
    case VERSION:
        put_version(to, stdout);
        return 0;
    case LIST_DEVICES:
        put_devices();
        return 0;
    case 'd':
        return add_default_device(parsed);
    case 'n':
    case 'p':
        parsed->files[parsed->file_count].type = o->code == 'n' ? "null" : "sox";
        add_file(parsed, o->code == 'n' ? "-n" : "-");
        return 0;
    default:
        return 0;
    }
}

/* `attached` is the value in the option's own word, or NULL. */
static int apply(arguments *parsed, const option *o, const char *attached, int argc, char **argv,
                 int *at)
{
    bool needs_value = o->value && *o->value != '[';
    if (needs_value && !attached && *at == argc) {
        return refuse(parsed->console, "--%s needs a value", o->name);
    }
    if (!o->value && attached) {
        return refuse(parsed->console, "--%s takes no value", o->name);
    }
    const char *value = attached ? attached : (needs_value ? argv[(*at)++] : "");
    int chosen = 0;
    TRY(o->choices ? choose(parsed->console, o, value, &chosen) : 0);
    if (o->group == GLOBAL) {
        note(parsed, o->code, value, chosen);
        return apply_to_all(parsed, o, value);
    }
    return o->group == FOR_FILE ? apply_to_file(parsed, o, value, chosen)
                                : apply_to_batch(parsed->console, &parsed->batch, o, value);
}

static int refuse_option(const console *to, const char *word)
{
    put_help(to);
    return refuse(to, "there is no option '%.200s'%s", word,
                  suggest(word + strspn(word, "-"), option_name, "--").text);
}

static const option *find_letter(char letter)
{
    const option *o = NULL;
    for (size_t i = 0; (o = option_at(i)) && o->code != letter; i++) {
    }
    return o;
}

/* Any start of a name will do if it is the start of no other. Those that SoX lacks must be given
 * whole, so that they take no abbreviation from it. */
static int take_long_option(arguments *parsed, const char *word, int argc, char **argv, int *at)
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
            o->code != LIST_DEVICES && o->code != 'T') {
            found = o;
            matches++;
        }
    }
    if (matches != 1) {
        return refuse_option(parsed->console, word);
    }
    return apply(parsed, found, name[length] ? name + length + 1 : NULL, argc, argv, at);
}

/* SoX has dropped these letters, but recipes still have them. Returns -1 for any other. */
static int take_retired(arguments *parsed, char letter)
{
    static const struct {
        char letter;
        char now;
        const char *value;
    } retired[] = {{'s', 'e', "signed-integer"},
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
    for (size_t i = 0; i < COUNT(retired); i++) {
        if (retired[i].letter == letter) {
            say(parsed->console, LEVEL_WARN, "-%c is retired: use '-%c %s'", letter, retired[i].now,
                retired[i].value);
            return apply(parsed, find_letter(retired[i].now), retired[i].value, 0, NULL, &(int){0});
        }
    }
    return -1;
}

int take_option(arguments *parsed, int argc, char **argv, int *at)
{
    const char *word = argv[(*at)++];
    if (word[1] == '-') {
        return take_long_option(parsed, word, argc, argv, at);
    }
    for (const char *letter = word + 1; *letter; letter++) {
        const option *o = find_letter(*letter);
        /* A value, or a file, ends the word. */
        bool takes_rest = o && (o->value || strchr("dnp", o->code));
        int status =
            o ? apply(parsed, o, takes_rest && letter[1] ? letter + 1 : NULL, argc, argv, at)
              : take_retired(parsed, *letter);
        if (status != 0 || takes_rest) {
            return status < 0 ? refuse_option(parsed->console, word) : status;
        }
    }
    return 0;
}
