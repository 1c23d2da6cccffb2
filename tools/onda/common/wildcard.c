#include "common/wildcard.h"

#include "common/paths.h"
#include "os/process.h"

#include <ctype.h>
#include <stdlib.h>

static bool is_quoting(const char *pattern)
{
    return pattern[0] == '\\' && pattern[1] && !onda_os_is_separator('\\');
}

/* Moves past a character, and returns it in the form in which it is compared. */
static uint32_t take_character(const char **text)
{
    bool is_separator = onda_os_is_separator(**text);
    uint32_t code = next_character(text);
    return is_separator ? '/' : (ONDA_OS_WILDCARDS_IGNORE_CASE ? fold_case(code) : code);
}

static uint32_t take_literal(const char **pattern)
{
    *pattern += is_quoting(*pattern);
    return take_character(pattern);
}

/* If a class such as [:digit:] is next, moves past it and sets *has if the character is in it. */
static bool take_class(const char **pattern, uint32_t code, bool *has)
{
    static const struct {
        const char *name;
        int (*test)(int letter);
    } classes[] = {{"[:alnum:]", isalnum}, {"[:alpha:]", isalpha}, {"[:blank:]", isblank},
                   {"[:cntrl:]", iscntrl}, {"[:digit:]", isdigit}, {"[:graph:]", isgraph},
                   {"[:lower:]", islower}, {"[:print:]", isprint}, {"[:punct:]", ispunct},
                   {"[:space:]", isspace}, {"[:upper:]", isupper}, {"[:xdigit:]", isxdigit}};
    for (size_t i = 0; **pattern == '[' && i < COUNT(classes); i++) {
        if (strncmp(*pattern, classes[i].name, strlen(classes[i].name)) == 0) {
            *pattern += strlen(classes[i].name);
            *has |= code < 0x80 && classes[i].test((int)code);
            return true;
        }
    }
    return false;
}

/* Moves past one element other than *, and tells whether it matches the character. A [ that is
 * never closed stands for itself. */
static bool take_element(const char **pattern, uint32_t code)
{
    if (**pattern == '?') {
        ++*pattern;
        return true;
    }
    if (**pattern == '[') {
        bool is_negated = (*pattern)[1] == '!' || (*pattern)[1] == '^';
        const char *first = *pattern + 1 + is_negated;
        const char *at = first;
        bool has = false;
        while (*at && (*at != ']' || at == first)) {
            if (!take_class(&at, code, &has)) {
                uint32_t low = take_literal(&at);
                bool is_range = at[0] == '-' && at[1] && at[1] != ']';
                at += is_range;
                has |= code <= (is_range ? take_literal(&at) : low) && code >= low;
            }
        }
        if (*at) {
            *pattern = at + 1;
            return has != is_negated;
        }
    }
    return take_literal(pattern) == code;
}

/* After a mismatch, only the last * need take one more character. */
bool matches_wildcard(const char *pattern, const char *text, size_t size)
{
    const char *after_star = NULL;
    const char *star_end = NULL;
    for (const char *end = text + size; text < end;) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = text;
        } else if (!*pattern || !take_element(&pattern, take_character(&text))) {
            if (!after_star) {
                return false;
            }
            next_character(&star_end);
            pattern = after_star;
            text = star_end;
        }
    }
    return !pattern[strspn(pattern, "*")];
}

/* Adds to `found` each path that is `start`, then a name that `part` matches, then `separators`. A
 * name that begins with a dot is matched only by a part that does. */
static bool extend(const char *start, const char *part, const char *separators, string_list *found)
{
    string_list names = {0};
    bool ok = true;
    if (!strpbrk(part, "*?[\\")) {
        return add_string(found, "%s%s%s", start, part, separators);
    }
    (void)list_folder(*start ? start : ".", &names); /* What cannot be read has no matches. */
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *name = names.items[i];
        if ((*name != '.' || part[is_quoting(part)] == '.') &&
            matches_wildcard(part, name, strlen(name))) {
            ok = add_string(found, "%s%s%s", start, name, separators);
        }
    }
    free_strings(&names);
    return ok;
}

/* Starts the list with the pattern's root or home folder, and returns the rest of the pattern. */
static char *take_start(char *pattern, string_list *starts)
{
    char user[256];
    char home[ONDA_OS_PATH_BYTES];
    size_t size = strcspn(pattern, ONDA_OS_SEPARATORS);
    if (*pattern == '~' && size <= sizeof user) {
        snprintf(user, size, "%s", pattern + 1);
        if (onda_os_home_folder(user, home)) {
            return add_string(starts, "%s", home) ? pattern + size : NULL;
        }
    }
    size = onda_os_root_length(pattern);
    return add_string(starts, "%.*s", (int)size, pattern) ? pattern + size : NULL;
}

/* Expands a pattern without braces, a folder at a time. It changes the pattern. */
static bool expand_parts(char *pattern, string_list *paths)
{
    string_list starts = {0};
    char *rest = take_start(pattern, &starts);
    bool ok = rest != NULL;
    while (ok && *rest) {
        char *part = rest;
        char *end = part + strcspn(part, ONDA_OS_SEPARATORS);
        const char separator[] = {*end, '\0'};
        rest = end + (*end != '\0');
        *end = '\0';
        string_list found = {0};
        for (size_t i = 0; ok && i < starts.count; i++) {
            ok = extend(starts.items[i], part, separator, &found);
        }
        free_strings(&starts);
        starts = found;
    }
    sort_strings(&starts, 0);
    for (size_t i = 0; ok && i < starts.count; i++) {
        ok = !onda_os_link_status(starts.items[i], &(onda_os_status){0}) ||
             add_string(paths, "%s", starts.items[i]);
    }
    free_strings(&starts);
    return ok;
}

/* Returns the first of `stops` that is outside any braces, or else the end. */
static const char *find_outside_braces(const char *at, const char *stops)
{
    for (int depth = 0; *at && (depth > 0 || !strchr(stops, *at)); at += 1 + is_quoting(at)) {
        depth += (*at == '{') - (*at == '}' && depth > 0);
    }
    return at;
}

/* NOLINTNEXTLINE(misc-no-recursion): each call has one pair of braces fewer. */
bool expand_wildcard(const char *pattern, string_list *paths)
{
    const char *open = find_outside_braces(pattern, "{");
    const char *close = *open ? find_outside_braces(open + 1, "}") : open;
    text_buffer each = {0};
    bool ok = *close || (format_text(&each, "%s", pattern) && expand_parts(each.text, paths));
    for (const char *before = open, *after = NULL; ok && *close && before < close; before = after) {
        after = find_outside_braces(before + 1, ",}");
        ok = format_text(&each, "%.*s%.*s%s", (int)(open - pattern), pattern,
                         (int)(after - before - 1), before + 1, close + 1) &&
             expand_wildcard(each.text, paths);
    }
    free(each.text);
    return ok;
}
