/* Describes a format to the user, as a struct or as help text in SoX's layout. */
#include "base/text.h"
#include "format/core/file.h"
#include "format/core/list.h"

static onda_file_type_facts facts_of(const onda_format *format, const char *name)
{
    onda_file_type_facts facts = {.size = sizeof facts,
                                  .name = name,
                                  .description = format->description,
                                  .rates = format->rates,
                                  .most_channels = format->max_channels,
                                  .byte_order = format->byte_order,
                                  .flags = (format->has_tags ? ONDA_TYPE_HAS_TAGS : 0) |
                                           (format->compresses ? ONDA_TYPE_COMPRESSES : 0) |
                                           (format->is_device ? ONDA_TYPE_IS_DEVICE : 0) |
                                           (format->is_null ? ONDA_TYPE_IS_NULL : 0)};
    onda_encoding only[2] = {{0}};
    if (format->encoding_of_type) {
        only[0] = format->encoding_of_type(name);
    }
    const onda_encoding *list = only[0].coding ? only : format->encodings;
    for (size_t i = 0; list && list[i].coding && i + 1 < ONDA_COUNT(facts.encodings); i++) {
        facts.encodings[i] = (onda_encoding){.coding = list[i].coding, .bits = list[i].bits};
    }
    return facts;
}

onda_status onda_file_type_describe(const char *type, onda_file_type_facts *facts,
                                    onda_error *error)
{
    const char *name = NULL;
    const onda_format *format = onda_format_named(type, &name);
    if (!format) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "there is no file type '%.40s'",
                         type ? type : "");
    }
    if (facts->size < sizeof *facts) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "set `size` to sizeof(onda_file_type_facts)");
    }
    *facts = facts_of(format, name);
    return ONDA_OK;
}

static void add_encodings(onda_text *text, const onda_format *format, const char *type)
{
    onda_file_type_facts facts = facts_of(format, type);
    const onda_encoding *encoding = facts.encodings;
    onda_text_add(text, "Writes:%s\n", encoding->coding ? "" : " no");
    for (; encoding->coding; encoding++) {
        onda_text_add(text, "  ");
        if (encoding->bits != 0) {
            onda_text_add(text, "%2d-bit ", encoding->bits);
        }
        onda_text_add(text, "%s (%d-bit precision)\n", onda_coding_name(encoding->coding),
                      onda_encoding_precision(encoding));
    }
}

static void add_line(onda_text *text, const char *label, const char *value)
{
    if (value) {
        onda_text_add(text, "%s: %s\n", label, value);
    }
}

size_t onda_file_type_help(const char *type, char *text, size_t capacity)
{
    onda_text help = onda_text_in(text, capacity);
    const char *name = NULL;
    const onda_format *format = onda_format_named(type, &name);
    if (!format) {
        return 0;
    }
    add_line(&help, "Format", name);
    add_line(&help, "Description", format->description);
    if (format->names[1] && !format->encoding_of_type) {
        onda_text_add(&help, "Also handles:");
        for (const char *const *other = format->names; *other; other++) {
            onda_text_add(&help, *other == name ? "%.0s" : " %s", *other);
        }
        onda_text_add(&help, "\n");
    }
    if (format->max_channels != 0) {
        onda_text_add(&help, "Channels restricted to: mono%s\n",
                      format->max_channels > 1 ? " stereo" : "");
    }
    for (const double *rate = format->rates; rate && *rate != 0; rate++) {
        onda_text_add(&help, "%s %g%s", rate == format->rates ? "Sample-rate restricted to:" : "",
                      rate[0], rate[1] == 0 ? "\n" : "");
    }
    add_line(&help, "Reads", "yes");
    add_encodings(&help, format, name);
    add_line(&help, "Compression", format->compression);
    add_line(&help, "Tags", format->has_tags ? "yes" : NULL);
    add_line(&help, "Needs", format->packages);
    return help.length;
}
