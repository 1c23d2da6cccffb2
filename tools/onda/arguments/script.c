#include "arguments/script.h"

#include "common/suggest.h"

#include <stdlib.h>
#include <string.h>

static bool equals(const char *word, const char *other)
{
    return strcmp(word, other) == 0;
}

static bool is_separator(const char *word)
{
    return equals(word, ":") || equals(word, "newfile") || equals(word, "restart");
}

bool begins_effects(const char *word)
{
    return is_separator(word) || equals(word, "resample") || onda_effect_help(word, NULL, 0) > 0;
}

/* Begins a new part, unless the last one is still empty, and returns the last part. Returns NULL if
 * memory runs out. */
static part *open_part(script *effects)
{
    if (effects->part_count == 0 || effects->parts[effects->part_count - 1].count > 0) {
        part *parts = realloc(effects->parts, (effects->part_count + 1) * sizeof *parts);
        if (!parts) {
            return NULL;
        }
        effects->parts = parts;
        parts[effects->part_count++] = (part){.first = effects->words.count};
    }
    return &effects->parts[effects->part_count - 1];
}

static int parse_word(script *effects, const log_context *logger, const char *word, size_t line)
{
    part *last = is_separator(word) ? open_part(effects) : &effects->parts[effects->part_count - 1];
    if (!last) {
        return out_of_memory(logger);
    }
    if (last->restarts && !equals(word, ":")) {
        return fail_usage(logger, "'%.200s' would never be reached, as it follows restart", word);
    }
    if (is_separator(word)) {
        last->new_file |= equals(word, "newfile");
        last->restarts |= equals(word, "restart");
        effects->numbers_files |= last->new_file;
        return last->restarts && effects->part_count == 1
                   ? fail_usage(logger, "restart needs an effect before it")
                   : 0;
    }
    last->line = last->count++ == 0 ? line : last->line;
    return add_string(&effects->words, "%s", word) ? 0 : out_of_memory(logger);
}

/* Translates SoX's old `resample [-qs|-q|-ql] [rolloff [beta]]` into a `rate` effect of at least
 * the same quality. */
static int parse_resample(script *effects, const log_context *logger, char *const *argv, int argc,
                          int *at, size_t line)
{
    bool is_long = *at < argc && equals(argv[*at], "-ql");
    *at += is_long || (*at < argc && (equals(argv[*at], "-q") || equals(argv[*at], "-qs")));
    double numbers[2] = {0};
    for (size_t i = 0; i < COUNT(numbers) && *at < argc && !begins_effects(argv[*at]); i++) {
        const char *end = scan_number(argv[(*at)++], &numbers[i]);
        if (!end || *end || numbers[i] <= 0 || numbers[0] > 1) {
            return fail_usage(logger,
                              "resample takes [-qs|-q|-ql] [rolloff up to 1 [beta]], not '%.200s'",
                              argv[*at - 1]);
        }
    }
    char band[32] = "";
    if (numbers[0] > 0) {
        double percent = 100 * numbers[0];
        snprintf(band, sizeof band, "-b%g", percent < 74 ? 74 : (percent > 99 ? 99 : percent));
    }
    const char *quality = is_long || numbers[1] > 16 ? "-v" : "-h";
    log_message(logger, LEVEL_WARN, "resample is retired: use 'rate %s%s%s', as Onda now does",
                quality, *band ? " " : "", band);
    TRY(parse_word(effects, logger, "rate", line));
    TRY(parse_word(effects, logger, quality, line));
    return *band ? parse_word(effects, logger, band, line) : 0;
}

static int parse_words(script *effects, const log_context *logger, char *const *argv, int argc,
                       size_t line)
{
    for (int at = 0; at < argc;) {
        const char *word = argv[at++];
        TRY(equals(word, "resample") ? parse_resample(effects, logger, argv, argc, &at, line)
                                     : parse_word(effects, logger, word, line));
    }
    return 0;
}

int script_from_words(script *effects, const log_context *logger, char *const *argv, int argc)
{
    return open_part(effects) ? parse_words(effects, logger, argv, argc, 0) : out_of_memory(logger);
}

/* Each line is a chain. A separator at the end of the last line does not add an empty chain, unless
 * the line is just ":". */
static int parse_lines(script *effects, const log_context *logger, char *rest)
{
    bool ends_empty = false;
    char *line = NULL;
    for (size_t number = 1; (line = next_line(&rest)); number++) {
        onda_error error;
        char **words = NULL;
        int count = 0;
        if (onda_split_words(line, &count, &words, &error) != ONDA_OK) {
            return fail_usage(logger, "line %zu of '%.400s': %s", number, effects->path,
                              error.message);
        }
        int status = 0;
        if (count > 0) {
            ends_empty = equals(line, ":");
            status = parse_word(effects, logger, ":", number);
            status = status != 0 ? status : parse_words(effects, logger, words, count, number);
        }
        free((void *)words);
        TRY(status);
    }
    const part *last = &effects->parts[effects->part_count - 1];
    effects->part_count -= effects->part_count > 1 && last->count == 0 && !ends_empty &&
                           !last->new_file && !last->restarts;
    return 0;
}

int script_from_file(script *effects, const log_context *logger, const char *path)
{
    char *text = NULL;
    effects->path = path;
    TRY(read_text(logger, "effects file", path, &text));
    int status = open_part(effects) ? parse_lines(effects, logger, text) : out_of_memory(logger);
    free(text);
    if (status == 0 && effects->words.count == 0) {
        log_message(logger, LEVEL_WARN, "the effects file '%.400s' has no effects", path);
    }
    return status;
}

void free_script(script *effects)
{
    free_strings(&effects->words);
    free(effects->parts);
}

int add_part(onda_chain *chain, const log_context *logger, const script *effects,
             const part *current)
{
    onda_error error;
    const char *const *argv =
        current->count > 0 ? (const char *const *)effects->words.items + current->first : NULL;
    if (onda_chain_add_effects(chain, (int)current->count, argv, &error) == ONDA_OK) {
        return 0;
    }
    /* A misspelt effect is parsed as an argument of the effect before it, and the error message
     * then quotes it. So look for a quoted word that is close to an effect's name. */
    suggestion hint = {""};
    for (size_t i = 0; i < current->count && !*hint.text; i++) {
        char quoted[64];
        snprintf(quoted, sizeof quoted, "'%s'", argv[i]);
        hint = strstr(error.message, quoted) ? suggest(argv[i], onda_effect_list, "") : hint;
    }
    return effects->path ? fail_usage(logger, "line %zu of '%.400s': %s%s", current->line,
                                      effects->path, error.message, hint.text)
                         : fail_usage(logger, "%s%s", error.message, hint.text);
}
