/* Splitting a line of effects into words. */
#include "base/error.h"

#include <onda/chain.h>

#include <stdlib.h>
#include <string.h>

static const char blanks[] = " \t\r\n";

/* Returns the start of the next word, or the end of the text. */
static const char *skip_blanks_and_comments(const char *at)
{
    while (*(at += strspn(at, blanks)) == '#') {
        at += strcspn(at, "\n");
    }
    return at;
}

/* Copies the word at *from to *to with a NUL, and advances both. Returns false if it ends within
 * quotes. */
static bool copy_word(const char **from, char **to)
{
    const char *at = *from;
    char quote = 0;
    for (; *at && (quote || !strchr(blanks, *at)); at++) {
        if (quote ? *at == quote : strchr("\"'", *at) != NULL) {
            quote = (char)(quote ? 0 : *at);
        } else {
            at += *at == '\\' && quote != '\'' && at[1] && strchr("\\\"' ", at[1]);
            *(*to)++ = *at;
        }
    }
    *(*to)++ = '\0';
    *from = at;
    return quote == 0;
}

onda_status onda_split_words(const char *text, int *argc, char ***argv, onda_error *error)
{
    *argc = 0;
    *argv = NULL;
    size_t length = strlen(text);
    if (length > (size_t)1 << 30) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the line of effects is over 1 GiB long");
    }
    /* The pointers come first, and then the characters. A word and its blank take two bytes. */
    size_t max_words = length / 2 + 1;
    char **words = malloc(max_words * sizeof *words + length + 1);
    if (!words) {
        return onda_fail_memory(error);
    }
    char *to = (char *)(words + max_words);
    int count = 0;
    while (*(text = skip_blanks_and_comments(text))) {
        words[count++] = to;
        if (!copy_word(&text, &to)) {
            free((void *)words);
            return onda_fail(error, ONDA_ERROR_ARGUMENT, "a quote is not closed");
        }
    }
    *argc = count;
    *argv = words;
    return ONDA_OK;
}
