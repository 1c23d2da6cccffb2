#include "arguments/script.h"

#include "common/suggest.h"

#include <stdlib.h>
#include <string.h>

static bool is_word(const char *word, const char *other)
{
    return strcmp(word, other) == 0;
}

static bool is_marker(const char *word)
{
    return is_word(word, ":") || is_word(word, "newfile") || is_word(word, "restart");
}

bool begins_effects(const char *word)
{
    return is_marker(word) || is_word(word, "resample") || onda_effect_help(word, NULL, 0) > 0;
}

/* Begins a part, unless the last is still empty, and returns it; NULL if there is no memory. */
static part *open_part(script *made)
{
    if (made->part_count == 0 || made->parts[made->part_count - 1].count > 0) {
        part *parts = realloc(made->parts, (made->part_count + 1) * sizeof *parts);
        if (!parts) {
            return NULL;
        }
        made->parts = parts;
        parts[made->part_count++] = (part){.first = made->words.count};
    }
    return &made->parts[made->part_count - 1];
}

static int take_word(script *made, const console *to, const char *word, size_t line)
{
    part *last = is_marker(word) ? open_part(made) : &made->parts[made->part_count - 1];
    if (!last) {
        return out_of_memory(to);
    }
    if (last->restarts && !is_word(word, ":")) {
        return refuse(to, "'%.200s' would never be reached, as it follows restart", word);
    }
    if (is_marker(word)) {
        last->new_file |= is_word(word, "newfile");
        last->restarts |= is_word(word, "restart");
        made->numbers_files |= last->new_file;
        return last->restarts && made->part_count == 1
                   ? refuse(to, "restart needs an effect before it")
                   : 0;
    }
    last->line = last->count++ == 0 ? line : last->line;
    return add_word(&made->words, "%s", word) ? 0 : out_of_memory(to);
}

/* resample [-qs|-q|-ql] [rolloff [beta]], as a rate effect that is at least as good. */
static int take_resample(script *made, const console *to, char *const *argv, int argc, int *at,
                         size_t line)
{
    bool is_long = *at < argc && is_word(argv[*at], "-ql");
    *at += is_long || (*at < argc && (is_word(argv[*at], "-q") || is_word(argv[*at], "-qs")));
    double numbers[2] = {0};
    for (size_t i = 0; i < COUNT(numbers) && *at < argc && !begins_effects(argv[*at]); i++) {
        const char *end = scan_number(argv[(*at)++], &numbers[i]);
        if (!end || *end || numbers[i] <= 0 || numbers[0] > 1) {
            return refuse(to, "resample takes [-qs|-q|-ql] [rolloff up to 1 [beta]], not '%.200s'",
                          argv[*at - 1]);
        }
    }
    char band[32] = "";
    if (numbers[0] > 0) {
        double percent = 100 * numbers[0];
        snprintf(band, sizeof band, "-b%g", percent < 74 ? 74 : (percent > 99 ? 99 : percent));
    }
    const char *quality = is_long || numbers[1] > 16 ? "-v" : "-h";
    say(to, LEVEL_WARN, "resample is retired: use 'rate %s%s%s', as Onda now does", quality,
        *band ? " " : "", band);
    TRY(take_word(made, to, "rate", line));
    TRY(take_word(made, to, quality, line));
    return *band ? take_word(made, to, band, line) : 0;
}

static int take_words(script *made, const console *to, char *const *argv, int argc, size_t line)
{
    for (int at = 0; at < argc;) {
        const char *word = argv[at++];
        TRY(is_word(word, "resample") ? take_resample(made, to, argv, argc, &at, line)
                                      : take_word(made, to, word, line));
    }
    return 0;
}

int script_from_words(script *made, const console *to, char *const *argv, int argc)
{
    return open_part(made) ? take_words(made, to, argv, argc, 0) : out_of_memory(to);
}

/* Splits a line in place, with quotes and backslashes as a shell has them. */
static int split(const script *made, const console *to, char *line, size_t number, words *found)
{
    while (*(line += strspn(line, " \t")) && *line != '#') {
        char *word = line;
        char *end = line;
        char quote = 0;
        for (; *line && (quote || !strchr(" \t", *line)); line++) {
            if (quote ? *line == quote : strchr("\"'", *line) != NULL) {
                quote = (char)(quote ? 0 : *line);
            } else {
                line += *line == '\\' && quote != '\'' && line[1] && strchr("\\\"' ", line[1]);
                *end++ = *line;
            }
        }
        if (quote) {
            return refuse(to, "line %zu of '%.400s': a quote is not closed", number, made->path);
        }
        if (!add_word(found, "%.*s", (int)(end - word), word)) {
            return out_of_memory(to);
        }
    }
    return 0;
}

/* Each line is a chain. One that only a marker at the end of a line has begun is left out. */
static int take_lines(script *made, const console *to, char *rest)
{
    bool ends_empty = false;
    char *line = NULL;
    for (size_t number = 1; (line = next_line(&rest)); number++) {
        words found = {0};
        int status = split(made, to, line, number, &found);
        if (status == 0 && found.count > 0) {
            ends_empty = is_word(line, ":");
            status = take_word(made, to, ":", number);
            status =
                status != 0 ? status : take_words(made, to, found.items, (int)found.count, number);
        }
        free_words(&found);
        TRY(status);
    }
    const part *last = &made->parts[made->part_count - 1];
    made->part_count -= made->part_count > 1 && last->count == 0 && !ends_empty &&
                        !last->new_file && !last->restarts;
    return 0;
}

int script_from_file(script *made, const console *to, const char *path)
{
    char *text = NULL;
    made->path = path;
    TRY(read_text(to, "effects file", path, &text));
    int status = open_part(made) ? take_lines(made, to, text) : out_of_memory(to);
    free(text);
    if (status == 0 && made->words.count == 0) {
        say(to, LEVEL_WARN, "the effects file '%.400s' has no effects", path);
    }
    return status;
}

void free_script(script *whole)
{
    free_words(&whole->words);
    free(whole->parts);
}

int add_part(onda_chain *chain, const console *to, const script *whole, const part *own)
{
    onda_error error;
    const char *const *argv =
        own->count > 0 ? (const char *const *)whole->words.items + own->first : NULL;
    if (onda_chain_add_effects(chain, (int)own->count, argv, &error) == ONDA_OK) {
        return 0;
    }
    /* A mistyped effect is taken for an argument of the one before, and so is the word quoted. */
    suggestion hint = {""};
    for (size_t i = 0; i < own->count && !*hint.text; i++) {
        char quoted[64];
        snprintf(quoted, sizeof quoted, "'%s'", argv[i]);
        hint = strstr(error.message, quoted) ? suggest(argv[i], onda_effect_list, "") : hint;
    }
    return whole->path ? refuse(to, "line %zu of '%.400s': %s%s", own->line, whole->path,
                                error.message, hint.text)
                       : refuse(to, "%s%s", error.message, hint.text);
}
