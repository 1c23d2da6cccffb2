/* The helpers for names, numbers and choices that command lines use. */
#include "common/library.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

int lsx_strcasecmp(const char *one, const char *other)
{
    return strcasecmp(one, other);
}

int lsx_strncasecmp(const char *one, const char *other, size_t count)
{
    return strncasecmp(one, other, count);
}

sox_bool lsx_strends(const char *text, const char *end)
{
    size_t length = strlen(text);
    return strcmp(text + length - min_size(length, strlen(end)), end) == 0;
}

static const char *without_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *lsx_find_file_extension(const char *path)
{
    const char *dot = strrchr(without_folder(path), '.');
    return dot ? dot + 1 : NULL;
}

size_t sox_basename(char *name, size_t room, const char *path)
{
    if (!name || room == 0) {
        return 0;
    }
    const char *start = without_folder(path);
    const char *extension = lsx_find_file_extension(start);
    size_t length = min_size(extension ? (size_t)(extension - 1 - start) : strlen(start), room - 1);
    memcpy(name, start, length);
    name[length] = '\0';
    return length;
}

static const char *three_figures(double number, const char *unit)
{
    static _Thread_local char texts[16][24];
    static _Thread_local size_t turn;
    char *text = texts[turn++ % COUNT(texts)];
    int decimals = (number < 9.995) + (number < 99.95);
    snprintf(text, sizeof texts[0], "%.*f%.1s", decimals, number, unit);
    if (!*unit && (number < 1 || number == floor(number))) {
        snprintf(text, sizeof texts[0], "%.3g", number);
    }
    return text;
}

const char *lsx_sigfigs3(double number)
{
    const char *prefix = "";
    for (const char *next = "kMGTPEZY"; *next && number >= 999.5; number /= 1000) {
        prefix = next++;
    }
    return three_figures(number, prefix);
}

const char *lsx_sigfigs3p(double percentage)
{
    return three_figures(percentage, "%");
}

const lsx_enum_item *lsx_find_enum_text(const char *text, const lsx_enum_item *items, int flags)
{
    int (*compare)(const char *, const char *, size_t) =
        flags & lsx_find_enum_item_case_sensitive ? strncmp : strncasecmp;
    size_t length = strlen(text);
    const lsx_enum_item *found = NULL;
    bool is_ambiguous = false;
    for (; items->text; items++) {
        if (compare(text, items->text, length) != 0) {
            continue;
        }
        if (!items->text[length]) {
            return items;
        }
        is_ambiguous |= found && found->value != items->value;
        found = found ? found : items;
    }
    return is_ambiguous ? NULL : found;
}

const lsx_enum_item *lsx_find_enum_value(unsigned value, const lsx_enum_item *items)
{
    while (items->text && items->value != value) {
        items++;
    }
    return items->text ? items : NULL;
}

int lsx_enum_option(int letter, const char *text, const lsx_enum_item *items)
{
    const lsx_enum_item *found = lsx_find_enum_text(text, items, lsx_find_enum_item_none);
    if (found) {
        return (int)found->value;
    }
    char choices[512] = "";
    for (size_t length = 0; items->text; items++, length = strlen(choices)) {
        snprintf(choices + length, sizeof choices - length, "%s%s", length ? ", " : "",
                 items->text);
    }
    log_message(FAILURE, "-%c: '%s' is not one of %s", letter, text, choices);
    return INT_MAX;
}
