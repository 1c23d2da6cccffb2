/* The table of formats: a handler for each of Onda's types, and then those that the caller adds. */
#include "formats/encodings.h"
#include "formats/onda_format.h"

#include <pthread.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_ADDED = 64
};

typedef struct type_entry {
    sox_format_handler_t handler;
    const char *names[32];
    unsigned write_formats[3 * COUNT(((onda_file_type_facts *)0)->encodings)];
} type_entry;

static type_entry entries[MAX_HANDLERS];
static size_t entry_count;
static sox_format_tab_t table[MAX_HANDLERS + MAX_ADDED + 1];
static _Atomic size_t table_count;

static const sox_format_handler_t *handler_at(size_t index)
{
    return &entries[index].handler;
}

typedef sox_format_handler_t handler_type;
EACH_INDEX(GETTER)
static const sox_format_fn_t getters[MAX_HANDLERS] = {EACH_INDEX(GETTER_NAME)};

/* Builds the handler's write_formats: each coding once, followed by all its sizes. */
static void list_encodings(unsigned *list, const onda_file_type_facts *info)
{
    bool is_listed[COUNT(info->encodings)] = {false};
    for (size_t first = 0; info->encodings[first].coding; first++) {
        if (is_listed[first]) {
            continue;
        }
        for (size_t i = first; info->encodings[i].coding; i++) {
            if (info->encodings[i].coding != info->encodings[first].coding) {
                continue;
            }
            sox_encodinginfo_t encoding;
            encoding_from_onda(&encoding, &info->encodings[i], info->name);
            if (i == first) {
                *list++ = encoding.encoding;
            }
            if (encoding.bits_per_sample != 0) {
                *list++ = encoding.bits_per_sample;
            }
            is_listed[i] = true;
        }
        *list++ = 0;
    }
}

static void describe(type_entry *entry, const onda_file_type_facts *info)
{
    static const unsigned orders[] = {
        [ONDA_ORDER_LITTLE] = SOX_FILE_LIT_END, [ONDA_ORDER_BIG] = SOX_FILE_BIG_END};
    static const unsigned channels[] = {0, SOX_FILE_MONO, SOX_FILE_MONO | SOX_FILE_STEREO};
    unsigned flags = info->flags & ONDA_TYPE_IS_NULL ? SOX_FILE_PHONY : 0;
    if (info->flags & (ONDA_TYPE_IS_DEVICE | ONDA_TYPE_IS_NULL)) {
        flags |= SOX_FILE_DEVICE | SOX_FILE_NOSTDIO;
    }
    sox_format_handler_t *handler = &entry->handler;
    *handler = any_onda_format;
    handler->description = info->description;
    handler->names = entry->names;
    handler->flags =
        flags | orders[info->byte_order] |
        (info->most_channels < (int)COUNT(channels) ? channels[info->most_channels] : 0);
    handler->write_rates = info->rates;
    if (info->encodings[0].coding) {
        list_encodings(entry->write_formats, info);
        handler->write_formats = entry->write_formats;
    } else {
        handler->startwrite = handler->stopwrite = NULL;
        handler->write = NULL;
    }
}

/* A name that is an alias of the previous type is added to that type's entry. */
static void add_type(const char *name)
{
    onda_file_type_facts info = {.size = sizeof info};
    if (onda_file_type_describe(name, &info, NULL) != ONDA_OK || entry_count == MAX_HANDLERS) {
        return;
    }
    if (entry_count == 0 || strcmp(entries[entry_count - 1].names[0], info.name) != 0) {
        table[entry_count] = (sox_format_tab_t){(char *)info.name, getters[entry_count]};
        describe(&entries[entry_count++], &info);
    }
    type_entry *entry = &entries[entry_count - 1];
    entry->names[min_size(sox_num_comments((char **)entry->names), COUNT(entry->names) - 2)] = name;
}

static void fill_table(void)
{
    /* These are the drivers that libsox has too. onda_file_type lists no devices. */
    static const char *const devices[] = {"alsa", "pulseaudio", "sndio"};
    for (size_t i = 0; i < COUNT(devices); i++) {
        add_type(devices[i]);
    }
    const char *name = NULL;
    for (size_t i = 0; (name = onda_file_type(i)); i++) {
        add_type(name);
    }
    table_count = entry_count;
}

const sox_format_tab_t *sox_get_format_fns(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    return table;
}

int sox_register_format(sox_format_fn_t format)
{
    const sox_format_handler_t *handler = format ? format() : NULL;
    if (!handler || !handler->names || !handler->names[0]) {
        return log_message(FAILURE, "a format needs a handler with a name");
    }
    sox_get_format_fns();
    lock_tables();
    size_t index = entry_count;
    while (index < table_count && table[index].fn != format) {
        index++;
    }
    bool has_room = index < entry_count + MAX_ADDED;
    if (has_room && index == table_count) {
        table[index] = (sox_format_tab_t){(char *)handler->names[0], format};
        table_count++;
    }
    unlock_tables();
    return has_room ? SOX_SUCCESS
                    : log_message(FAILURE, "there is no room for the format %s", handler->names[0]);
}

const sox_format_handler_t *sox_find_format(const char *name, sox_bool ignore_devices)
{
    sox_get_format_fns();
    /* Ignore parameters after a semicolon, as in a media type. */
    size_t length = name ? strcspn(name, ";") : 0;
    for (size_t i = table_count; name && i-- > 0;) {
        const sox_format_handler_t *handler = table[i].fn();
        for (const char *const *own = handler->names; *own; own++) {
            if (strncasecmp(*own, name, length) == 0 && !(*own)[length] &&
                !(ignore_devices && handler->flags & SOX_FILE_DEVICE)) {
                return handler;
            }
        }
    }
    return NULL;
}

const sox_format_handler_t *sox_write_handler(const char *path, const char *type,
                                              const char **chosen_type)
{
    const char *name = type || !path ? type : lsx_find_file_extension(path);
    const sox_format_handler_t *handler = sox_find_format(name, !type);
    bool writes = handler && (handler->startwrite || handler->write);
    if (!chosen_type) {
        return writes ? handler : NULL;
    }
    *chosen_type = name;
    path = path ? path : "";
    if (!name) {
        log_message(FAILURE, "'%s' has no extension, so its type must be given", path);
    } else if (!handler) {
        log_message(FAILURE, "'%s': there is no file type '%s'", path, name);
    } else if (!writes) {
        log_message(FAILURE, "'%s': %s can be read, but not written", path, name);
    }
    return writes ? handler : NULL;
}

sox_bool sox_format_supports_encoding(const char *path, const char *type,
                                      const sox_encodinginfo_t *encoding)
{
    const sox_format_handler_t *handler = sox_write_handler(path, type, NULL);
    for (const unsigned *list = handler ? handler->write_formats : NULL; list && *list; list++) {
        bool is_named = *list++ == encoding->encoding;
        if (is_named && !*list && !encoding->bits_per_sample) {
            return sox_true;
        }
        for (; *list; list++) {
            if (is_named && *list == encoding->bits_per_sample) {
                return sox_true;
            }
        }
    }
    return sox_false;
}
