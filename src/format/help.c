/* Describes a format from its handler, laid out as SoX does. */
#include "base/text.h"
#include "format/format.h"

static void add_encodings(onda_text *text, const onda_format *format, const char *type)
{
    onda_encoding only[2] = {{0}};
    if (format->encoding_of_type) {
        only[0] = format->encoding_of_type(type);
    }
    const onda_encoding *encoding = only[0].coding ? only : format->encodings;
    onda_text_add(text, "Writes:%s\n", encoding && encoding->coding ? "" : " no");
    for (; encoding && encoding->coding; encoding++) {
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
    if (format->most_channels != 0) {
        onda_text_add(&help, "Channels restricted to: mono%s\n",
                      format->most_channels > 1 ? " stereo" : "");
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
