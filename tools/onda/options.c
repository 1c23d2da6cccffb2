/* The options: one table, from which they are parsed and explained. */
#include "arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Options with no letter get a code from here on. */
enum {
    HELP_EFFECT = 256,
    VERSION,
    CLOBBER,
    ENDIAN,
    IGNORE_LENGTH,
    HELP_FORMAT,
    COMMENT,
    ADD_COMMENT,
    COMMENT_FILE
};

typedef struct option {
    int code;
    const char *name;
    const char *value; /* What it takes, if anything. */
    const char *help;
    bool for_file;
} option;

static const option options[] = {
    {'D', "no-dither", NULL, "Do not add dither unasked", false},
    {'R', "repeatable", NULL, "Use the same noise on every run", false},
    {'q', "no-show-progress", NULL, "Show no progress (the default)", false},
    {CLOBBER, "clobber", NULL, "Replace an existing output (the default)", false},
    {'V', "verbose", NULL, "Say more; -V0 nothing, -V1 failures, -V2 warnings, -V3 details", false},
    {'h', "help", NULL, "Show this page", false},
    {HELP_EFFECT, "help-effect", "NAME", "Explain an effect, or all", false},
    {HELP_FORMAT, "help-format", "NAME", "Explain a file type, or all", false},
    {VERSION, "version", NULL, "Show the version", false},
    {'n', "null", NULL, "As a file: endless silence in, or nothing out", false},
    {'p', "sox-pipe", NULL, "As a file: the same as -t sox -", false},
    {'t', "type", "TYPE", "The file's type", true},
    {'r', "rate", "RATE[k]", "Its sample rate", true},
    {'c', "channels", "COUNT", "Its channels", true},
    {'b', "bits", "BITS", "The size of its samples", true},
    {'e', "encoding", "NAME",
     "signed-integer, unsigned-integer, floating-point, mu-law, a-law, ima-adpcm, ms-adpcm, "
     "oki-adpcm or gsm-full-rate",
     true},
    {ENDIAN, "endian", "ORDER", "little, big or swap", true},
    {'L', "little-endian", NULL, "The same as --endian little", true},
    {'B', "big-endian", NULL, "The same as --endian big", true},
    {'x', "swap-bytes", NULL, "The same as --endian swap", true},
    {'X', "reverse-bits", NULL, "The bits of each byte are in reverse order", true},
    {'N', "reverse-nibbles", NULL, "The halves of each byte have changed places", true},
    {COMMENT, "comment", "TEXT", "The output's tags, as KEY=VALUE, in place of the input's", true},
    {ADD_COMMENT, "add-comment", "TEXT", "One more tag for the output", true},
    {COMMENT_FILE, "comment-file", "FILE", "As --comment, with a tag on each line", true},
    {'C', "compression", "LEVEL", "The output's compression", true},
    {'v', "volume", "FACTOR", "Multiply an input by this", true},
    {IGNORE_LENGTH, "ignore-length", NULL, "Read an input to its end, whatever its header says",
     true},
};

static const char missing_letters[] = "dGmMST";
static const char missing_names[] =
    " buffer combine default-device dft-min effects-file guard"
    " input-buffer interactive magic multi-threaded no-clobber no-glob norm "
    "play-rate-arg"
    " plot replay-gain show-progress single-threaded temp ";

void put_help(const console *to)
{
    put_version(to, stdout);
    printf(
        "\nUsage: %s [options] [[file options] input]... [file options] output [effect]...\n"
        "       %s --i [flag] file...\n\nA file named - is standard input or output.\n\nOPTIONS:\n",
        to->program, to->program);
    for (const option *o = options; o < options + COUNT(options); o++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s", o->name, o->value ? o->value : "");
        fputs(o->for_file && !o[-1].for_file ? "\nFILE OPTIONS, before the file's name:\n" : "",
              stdout);
        printf(o->code < HELP_EFFECT ? "-%c, " : "    ", o->code);
        printf("%-21s%s\n", form, o->help);
    }
    fputs("\nAUDIO FILE FORMATS:", stdout);
    for (size_t i = 0; onda_file_type(i); i++) {
        printf(" %s", onda_file_type(i));
    }
    fputs("\n\nEFFECTS:", stdout);
    for (size_t i = 0; onda_effect_list(i); i++) {
        printf(" %s", onda_effect_list(i));
    }
    putchar('\n');
}

static int put_effect_help(const console *to, const char *name)
{
    bool found = false;
    for (size_t i = 0; onda_effect_list(i); i++) {
        if (strcmp(name, "all") == 0 || strcmp(name, onda_effect_list(i)) == 0) {
            char text[8192];
            onda_effect_help(onda_effect_list(i), text, sizeof text);
            puts(text);
            found = true;
        }
    }
    return found ? 0 : refuse(to, "there is no effect '%.200s'", name);
}

static int put_format_help(const console *to, const char *name)
{
    bool all = strcmp(name, "all") == 0;
    char text[4096];
    char last[sizeof text] = "";
    for (size_t i = 0; all ? onda_file_type(i) != NULL : i == 0; i++) {
        if (onda_file_type_help(all ? onda_file_type(i) : name, text, sizeof text) == 0) {
            return refuse(to, "there is no file type '%.200s'", name);
        }
        if (strcmp(text, last) != 0) { /* A type's other names follow it. */
            puts(text);
        }
        memcpy(last, text, sizeof text);
    }
    return 0;
}

static int take_number(const console *to, const option *o, const char *word, double least,
                       double greatest, double *number)
{
    bool whole = o->code == 'c' || o->code == 'b';
    char *end = NULL;
    *number = strtod(word, &end);
    bool decimal = end > word && strspn(word, " +-.0123456789eE") >= (size_t)(end - word);
    if (o->code == 'r' && *end == 'k') {
        *number *= 1000;
        end++;
    }
    if (!decimal || *end || !(*number >= least && *number <= greatest) ||
        (whole && *number != floor(*number))) {
        *number = 0;
        return refuse(to, "-%c (%s) must be a %snumber from %.10g to %.10g, not '%.200s'", o->code,
                      o->name, whole ? "whole " : "", least, greatest, word);
    }
    return 0;
}

typedef struct choice {
    const char *name;
    int value; /* 0 if it is SoX's, and not available yet. */
} choice;

static const choice codings[] = {{"signed-integer", ONDA_CODING_SIGNED},
                                 {"unsigned-integer", ONDA_CODING_UNSIGNED},
                                 {"floating-point", ONDA_CODING_FLOAT},
                                 {"mu-law", ONDA_CODING_MU_LAW},
                                 {"u-law", ONDA_CODING_MU_LAW},
                                 {"a-law", ONDA_CODING_A_LAW},
                                 {"ima-adpcm", ONDA_CODING_IMA_ADPCM},
                                 {"ms-adpcm", ONDA_CODING_MS_ADPCM},
                                 {"oki-adpcm", ONDA_CODING_OKI_ADPCM},
                                 {"gsm-full-rate", ONDA_CODING_GSM},
                                 {NULL, 0}};
static const choice orders[] = {{"little", ONDA_ORDER_LITTLE},
                                {"big", ONDA_ORDER_BIG},
                                {"swap", ONDA_ORDER_OPPOSITE},
                                {NULL, 0}};

/* Returns the value of the one choice that the word begins; else says why not, and returns 0. */
static int choose(const console *to, const option *o, const choice *choices, const char *word)
{
    int value = 0;
    int matches = 0;
    for (; choices->name; choices++) {
        if (strncasecmp(choices->name, word, strlen(word)) == 0) {
            value = choices->value;
            matches++;
        }
    }
    if (matches != 1) {
        say(to, LEVEL_FAIL, "--%s must be %s, not '%.200s'", o->name, o->help, word);
    } else if (value == 0) {
        say(to, LEVEL_FAIL, "the %s '%.200s' is not available yet", o->name, word);
    }
    return matches == 1 ? value : 0;
}

static int apply_to_file(const console *to, file_arguments *file, const option *o,
                         const char *value)
{
    double number = 0;
    int status = 0;
    file->last_option = o->name;
    switch (o->code) {
    case 't':
        file->type = value;
        return 0;
    case 'r':
        return take_number(to, o, value, ONDA_MIN_RATE, ONDA_MAX_RATE, &file->rate);
    case 'c':
    case 'b':
        status = take_number(to, o, value, 1, o->code == 'c' ? ONDA_MAX_CHANNELS : 64, &number);
        *(o->code == 'c' ? &file->channels : &file->encoding.bits) = (int)number;
        return status;
    case 'C':
    case 'v':
        return take_number(to, o, value, -1e9, 1e9,
                           o->code == 'v' ? &file->volume : &file->compression);
    case 'e':
        file->encoding.coding = (onda_coding)choose(to, o, codings, value);
        return file->encoding.coding ? 0 : STATUS_USAGE;
    case 'X':
    case 'N':
        file->encoding.flags |= o->code == 'X' ? ONDA_REVERSED_BITS : ONDA_REVERSED_NIBBLES;
        return 0;
    case IGNORE_LENGTH:
        file->ignore_length = true;
        return 0;
    default:
        file->encoding.byte_order = (onda_byte_order)choose(
            to, o, orders,
            o->code == ENDIAN ? value
                              : (o->code == 'x' ? "swap" : (o->code == 'L' ? "little" : "big")));
        return file->encoding.byte_order ? 0 : STATUS_USAGE;
    }
}

static int apply(arguments *parsed, const option *o, const char *value)
{
    file_arguments *file = &parsed->files[parsed->file_count];
    parsed->answered |=
        o->code == 'h' || o->code == HELP_EFFECT || o->code == HELP_FORMAT || o->code == VERSION;
    parsed->no_dither |= o->code == 'D';
    parsed->repeatable |= o->code == 'R';
    switch (o->code) {
    case 'V':
        return set_verbosity(parsed->console, value);
    case 'h':
        put_help(parsed->console);
        return 0;
    case HELP_EFFECT:
        return put_effect_help(parsed->console, value);
    case HELP_FORMAT:
        return put_format_help(parsed->console, value);
    case COMMENT:
    case ADD_COMMENT:
    case COMMENT_FILE:
        file->last_option = o->name;
        file->has_comments = true;
        parsed->comments.replace |= o->code != ADD_COMMENT;
        return (o->code == COMMENT_FILE ? add_comment_file : add_comment_lines)(
            parsed->console, &parsed->comments, value);
    case VERSION:
        put_version(parsed->console, stdout);
        return 0;
    case 'n':
    case 'p':
        file->type = o->code == 'n' ? "null" : "sox";
        add_file(parsed, o->code == 'n' ? "-n" : "-");
        return 0;
    default:
        return o->for_file ? apply_to_file(parsed->console, file, o, value) : 0;
    }
}

/* `attached` is the value in the option's own word, or NULL. */
static int apply_with_value(arguments *parsed, const option *o, const char *attached, int argc,
                            char **argv, int *at)
{
    if (o->value && !attached && *at == argc) {
        return refuse(parsed->console, "--%s needs a value", o->name);
    }
    if (!o->value && attached && o->code != 'V') {
        return refuse(parsed->console, "--%s takes no value", o->name);
    }
    return apply(parsed, o, attached ? attached : (o->value ? argv[(*at)++] : ""));
}

static int refuse_option(const console *to, const char *word, bool missing)
{
    if (missing) {
        return refuse(to, "the option '%.200s' is not available yet", word);
    }
    put_help(to);
    return refuse(to, "there is no option '%.200s'", word);
}

static int take_long_option(arguments *parsed, const char *word, int argc, char **argv, int *at)
{
    const char *name = word + 2;
    size_t length = strcspn(name, "=");
    char spaced[64];
    snprintf(spaced, sizeof spaced, " %.*s", (int)length, name);
    bool missing = strstr(missing_names, spaced) != NULL;
    const option *found = NULL;
    int matches = missing ? 1 : 0;
    for (const option *o = options; o < options + COUNT(options); o++) {
        if (strncmp(o->name, name, length) == 0) {
            found = o;
            matches = o->name[length] ? matches + 1 : 1;
            if (!o->name[length]) {
                break;
            }
        }
    }
    if (!found || matches > 1) {
        return refuse_option(parsed->console, word, missing && !found);
    }
    return apply_with_value(parsed, found, name[length] ? name + length + 1 : NULL, argc, argv, at);
}

int take_option(arguments *parsed, int argc, char **argv, int *at)
{
    const char *word = argv[(*at)++];
    if (word[1] == '-') {
        return take_long_option(parsed, word, argc, argv, at);
    }
    for (const char *letter = word + 1; *letter; letter++) {
        const option *o = options;
        while (o < options + COUNT(options) && o->code != *letter) {
            o++;
        }
        if (o == options + COUNT(options)) {
            return refuse_option(parsed->console, word, strchr(missing_letters, *letter) != NULL);
        }
        /* A value, or a file, ends the word. */
        bool takes_rest = o->value || strchr("Vnp", o->code);
        int status = apply_with_value(parsed, o, takes_rest && letter[1] ? letter + 1 : NULL, argc,
                                      argv, at);
        if (status != 0 || takes_rest) {
            return status;
        }
    }
    return 0;
}
