#include "format/metadata/scheme_tags.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_DIGITS = 9,
    PAIR_COUNT = 2
};

/* The keys of a number and of its total. */
static const char *const pair_keys[PAIR_COUNT][2] = {{"Tracknumber", "Tracktotal"},
                                                     {"Discnumber", "Disctotal"}};

typedef struct translation {
    const onda_file *file;
    onda_scheme scheme;
    onda_tags *tags;
    const char *pairs[PAIR_COUNT][2]; /* The first value of each of pair_keys, or NULL. */
    const char *date;
    bool failed;
} translation;

static const char *usual_key(const char *key)
{
    static const char *const aliases[][2] = {
        {"Track", "Tracknumber"},        {"Disc", "Discnumber"},
        {"TotalTracks", "Tracktotal"},   {"TotalDiscs", "Disctotal"},
        {"album_artist", "AlbumArtist"}, {"Album Artist", "AlbumArtist"},
        {"EncodedBy", "Encoded_by"},     {"MixArtist", "Remixer"}};
    for (size_t i = 0; i < ONDA_COUNT(aliases); i++) {
        if (onda_same_word(aliases[i][0], key)) {
            return aliases[i][1];
        }
    }
    return strchr(key, ' ') ? onda_key_from(ONDA_SCHEME_FREEFORM, key) : key;
}

static bool is_forbidden(onda_scheme scheme, const char *key)
{
    const size_t max_ape_size = 255;
    static const char *const ape_words[] = {"ID3", "TAG", "OggS", "MP+"};
    if (scheme != ONDA_SCHEME_APE) {
        return scheme == ONDA_SCHEME_OWN && strchr(key, '~');
    }
    bool found =
        strlen(key) == 1 || strlen(key) > max_ape_size || onda_starts_with(key, "Cover Art (");
    for (size_t i = 0; i < ONDA_COUNT(ape_words); i++) {
        found |= onda_same_word(key, ape_words[i]);
    }
    return found;
}

static void add(translation *self, const char *key, const char *value)
{
    self->failed |= onda_tags_add(self->tags, key, value, NULL) != ONDA_OK;
}

static void add_joined(translation *self, const char *key, const char *const parts[static 3])
{
    onda_builder text = {0};
    onda_put_text(&text, parts[0]);
    onda_put_text(&text, parts[1]);
    onda_put_string(&text, parts[2]);
    self->failed |= text.failed;
    add(self, key, text.failed ? "" : (const char *)text.bytes);
    free(text.bytes);
}

/* Returns the text after a number, or NULL if the text does not begin with one. */
static const char *skip_number(const char *text)
{
    size_t digits = text ? strspn(text, "0123456789") : 0;
    return digits > 0 && digits <= MAX_DIGITS ? text + digits : NULL;
}

static bool is_number(const char *text)
{
    return skip_number(text) && !*skip_number(text);
}

/* Adds the tag if it is a number or a total that the scheme holds in the other form. */
static bool add_pair(translation *self, size_t index, const char *key, const char *value)
{
    const char *const *keys = pair_keys[index];
    const char *number = self->pairs[index][0];
    const char *total = self->pairs[index][1];
    const char *rest = skip_number(number);
    bool has_both = rest && *rest == '/' && is_number(rest + 1);
    if (self->scheme == ONDA_SCHEME_OWN) {
        if (!has_both || value != number) {
            return false;
        }
        char digits[MAX_DIGITS + 1] = "";
        memcpy(digits, number, (size_t)(rest - number));
        add(self, key, digits);
        if (!total) {
            add(self, keys[1], rest + 1);
        }
        return true;
    }
    bool joins = is_number(number) && is_number(total);
    if (joins && value == number) {
        add_joined(self, keys[0], (const char *[]){number, "/", total});
        return true;
    }
    bool is_total = total && onda_same_word(usual_key(key), keys[1]) && strcmp(value, total) == 0;
    return is_total && (joins || (has_both && strcmp(rest + 1, total) == 0));
}

/* Vorbis comments have no fixed names, so they keep a key's spelling unless that is another
 * scheme's. */
static const char *key_for(const translation *self, const char *key)
{
    if (self->scheme != ONDA_SCHEME_OWN) {
        return usual_key(key);
    }
    if (strcmp(key, "Year") == 0 && !self->date) {
        return "Date";
    }
    return strchr(key, ' ') ? onda_key_from(ONDA_SCHEME_FREEFORM, key) : key;
}

static void add_tag(translation *self, const char *key, const char *value)
{
    for (size_t i = 0; i < PAIR_COUNT; i++) {
        if (add_pair(self, i, key, value)) {
            return;
        }
    }
    bool repeats_date = self->scheme != ONDA_SCHEME_OWN && self->date &&
                        onda_same_word(key, "Year") && onda_starts_with(self->date, value);
    if (is_forbidden(self->scheme, key)) {
        onda_warn_file(self->file, "%s forbids the key '%.40s', so that tag becomes a comment",
                       self->file->info.type, key);
        add_joined(self, "Comment", (const char *[]){key, "=", value});
    } else if (!repeats_date) {
        add(self, key_for(self, key), value);
    }
}

onda_tags *onda_tags_for_scheme(const onda_file *file, onda_scheme scheme, onda_builder *out)
{
    translation self = {.file = file, .scheme = scheme};
    size_t count = onda_tags_count(file->tags);
    for (size_t i = count; i-- > 0;) {
        const char *key = usual_key(onda_tags_key(file->tags, i));
        const char *value = onda_tags_value(file->tags, i);
        self.date = onda_same_word(key, "Date") ? value : self.date;
        for (size_t k = 0; k < (size_t)2 * PAIR_COUNT; k++) {
            if (onda_same_word(key, pair_keys[k / 2][k % 2])) {
                self.pairs[k / 2][k % 2] = value;
            }
        }
    }
    self.failed = count > 0 && onda_tags_create(&self.tags, NULL) != ONDA_OK;
    for (size_t i = 0; !self.failed && i < count; i++) {
        add_tag(&self, onda_tags_key(file->tags, i), onda_tags_value(file->tags, i));
    }
    out->failed |= self.failed;
    return self.tags;
}
