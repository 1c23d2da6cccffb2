#include "batch/side_files.h"

#include <stdlib.h>
#include <string.h>

/* Scans the options of a spectrogram from words[at], and returns the index after them. */
static size_t scan_spectrogram(char *const *words, size_t at, size_t end, side_file *found)
{
    static const char letters_with_values[] = "xXdSyYRzZwWqptco";
    for (; at < end && *words[at] == '-'; at++) {
        const char *letter = strpbrk(words[at], letters_with_values);
        at += letter && !letter[1] && at + 1 < end;
        if (letter && *letter == 'o') {
            found->name = letter[1] ? letter + 1 : words[at];
            found->given_word = at;
        }
    }
    return at;
}

static bool copy_words(script *to, char *const *words, size_t from, size_t end)
{
    bool ok = true;
    for (size_t i = from; ok && i < end; i++) {
        ok = add_string(&to->words, "%s", words[i]) != NULL;
    }
    return ok;
}

/* Copies the words of one part. Returns false if memory runs out. */
static bool copy_part(side_files *sides, char *const *words, size_t at, size_t end)
{
    script *copy = &sides->effects;
    bool ok = true;
    while (ok && at < end) {
        size_t first = at++;
        side_file found = {.given_word = SIZE_MAX};
        if (strcmp(words[first], "spectrogram") == 0) {
            found.name = "spectrogram.png";
            at = scan_spectrogram(words, at, end, &found);
            /* The last -o wins. */
            ok = copy_words(copy, words, first, at) && add_string(&copy->words, "-o");
        } else {
            ok = copy_words(copy, words, first, at);
        }
        if (strcmp(words[first], "noiseprof") == 0) {
            bool has_name = at < end && !begins_effects(words[at]);
            found = (side_file){has_name ? words[at] : "-", has_name ? at : SIZE_MAX, 0};
            found.name = strcmp(found.name, "-") == 0 ? "noise.prof" : found.name;
            at += has_name;
        }
        if (ok && found.name) {
            found.word = copy->words.count;
            sides->items[sides->count++] = found;
            ok = add_string(&copy->words, "%s", found.name) != NULL;
        }
    }
    return ok;
}

int find_side_files(side_files *sides, const log_context *logger, const script *effects)
{
    script *copy = &sides->effects;
    *copy = *effects;
    copy->words = (string_list){0};
    copy->parts = calloc(effects->part_count, sizeof *copy->parts);
    sides->items = calloc(effects->words.count + 1, sizeof *sides->items);
    bool ok = copy->parts && sides->items;
    for (size_t i = 0; ok && i < effects->part_count; i++) {
        const part *given = &effects->parts[i];
        copy->parts[i] = *given;
        copy->parts[i].first = copy->words.count;
        ok = copy_part(sides, effects->words.items, given->first, given->first + given->count);
        copy->parts[i].count = copy->words.count - copy->parts[i].first;
    }
    for (size_t i = 0; ok && i < sides->count; i++) {
        const char *name = sides->items[i].name;
        if (name && strcmp(name, "-") == 0) {
            return fail_usage(logger, "the pictures of a batch cannot go to standard output");
        }
    }
    return ok ? 0 : out_of_memory(logger);
}

void free_side_files(side_files *sides)
{
    free(sides->items);
    free_script(&sides->effects);
}

bool names_side_file(const side_files *sides, size_t word)
{
    bool found = false;
    for (size_t i = 0; i < sides->count; i++) {
        found |= sides->items[i].given_word == word;
    }
    return found;
}
