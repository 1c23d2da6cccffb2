#include "lists/spelling.h"

#include <stdlib.h>
#include <string.h>

static void append_url_path(text_buffer *path, const char *at)
{
    for (; *at; at++) {
        char digits[3] = "";
        if (*at == '%') {
            memcpy(digits, at + 1, strnlen(at + 1, 2));
        }
        bool is_code = strspn(digits, "0123456789abcdefABCDEF") == 2 && strcmp(digits, "00") != 0;
        append_bytes(path, is_code ? &(char){(char)strtol(digits, NULL, 16)} : at, 1);
        at += is_code ? 2 : 0;
    }
}

/* Appends UTF-8 as Latin-1, or what is not UTF-8 as UTF-8. */
static void append_recoded(text_buffer *path, const char *text)
{
    if (!is_utf8(text)) {
        char *decoded = decode_text(text, strlen(text));
        append_text(path, decoded ? decoded : text);
        free(decoded);
        return;
    }
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        uint32_t code = 0;
        size_t size = (size_t)decode_utf8(at, &code);
        unsigned char byte = (unsigned char)code;
        append_bytes(path, byte == code ? &byte : at, byte == code ? 1 : size);
        at += size;
    }
}

enum {
    WITH_SLASHES = 1,
    RECODED = 2
};

static bool spell(text_buffer *path, size_t folder_bytes, const char *entry, unsigned changes)
{
    path->size = folder_bytes;
    (changes & RECODED ? append_recoded : append_text)(path, entry);
    for (size_t i = folder_bytes; changes & WITH_SLASHES && i < path->size; i++) {
        path->text[i] = (char)(path->text[i] == '\\' ? '/' : path->text[i]);
    }
    return !path->has_failed;
}

const char *find_spelling(text_buffer *path, const char *folder, const char *entry)
{
    clear_text(path);
    if (strncasecmp(entry, "file:///", 8) == 0) {
        append_url_path(path, onda_os_path_in_url(entry));
        return path->has_failed ? NULL : path->text;
    }
    append_text(path, onda_os_is_absolute(entry) ? "" : folder);
    size_t folder_bytes = path->size;
    bool is_plain = true;
    for (const char *at = entry; *at; at++) {
        is_plain &= *at != '\\' && (unsigned char)*at < 0x80;
    }
    for (unsigned changes = 0; !is_plain && changes <= (WITH_SLASHES | RECODED); changes++) {
        if (spell(path, folder_bytes, entry, changes) && onda_os_exists(path->text)) {
            return path->text + folder_bytes;
        }
    }
    return spell(path, folder_bytes, entry, 0) ? path->text + folder_bytes : NULL;
}
