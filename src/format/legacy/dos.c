/* The 8-bit files of two MS-DOS programs, Sounder and SoundTool. */
#include "base/text.h"
#include "format/core/list.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    SOUNDER_BYTES = 8,
    SOUNDTOOL_BYTES = 124,
    COMMENT_BYTES = 96,
    DEFAULT_VOLUME = 10,
    DEFAULT_SHIFT = 4
};

static const char soundtool_magic[] = "SOUND\x1a";
static const onda_encoding encodings[] = {ONDA_ENCODING(UNSIGNED, 8), {0}};

static onda_status start_sounder(onda_file *file, onda_error *error)
{
    /* Sounder has no magic number. It is tried as a last resort for the extension "snd", which it
     * shares with AU. */
    const char *type = file->given.type ? file->given.type : onda_os_extension(file->info.name);
    bool is_named =
        type && (onda_same_word(type, "snd") || onda_format_named(type, &type) == file->format);
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, SOUNDER_BYTES, &in, error));
    if (!is_named || onda_get(&in, 2) != 0 || in.bytes[in.left - 1] != 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "it does not begin as a sndr file does");
    }
    file->info.type = file->format->names[0];
    onda_describe(file, (double)onda_get(&in, 2), 1, encodings[0]);
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status put_sounder(onda_file *file, onda_builder *out, int64_t data_bytes,
                               onda_error *error)
{
    (void)data_bytes;
    (void)error;
    onda_put(out, 0, 2);
    onda_put(out, onda_file_nearest_rate(file), 2);
    onda_put(out, DEFAULT_VOLUME, 2);
    onda_put(out, DEFAULT_SHIFT, 2);
    return ONDA_OK;
}

static bool probe_soundtool(const onda_cursor *start)
{
    return onda_has_magic(start, 0, soundtool_magic, sizeof soundtool_magic - 1);
}

static onda_status start_soundtool(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, SOUNDTOOL_BYTES, &in, error));
    onda_get(&in, 8);
    int64_t data_bytes = onda_get_length(&in, 1);
    onda_get(&in, 8);
    onda_describe(file, (double)onda_get(&in, 2), 1, encodings[0]);
    onda_get(&in, 6);
    ONDA_TRY(onda_get_comment_field(file, &in, COMMENT_BYTES, error));
    return onda_container_begin(file, data_bytes, error);
}

static onda_status put_soundtool(onda_file *file, onda_builder *out, int64_t data_bytes,
                                 onda_error *error)
{
    (void)error;
    onda_put_text(out, soundtool_magic);
    onda_put(out, 0, 2);
    onda_put(out, onda_length_field(data_bytes), 4);
    onda_put(out, 0, 4); /* The part to play: its start and its end. */
    onda_put(out, onda_length_field(data_bytes), 4);
    onda_put(out, onda_file_nearest_rate(file), 4);
    onda_put(out, DEFAULT_VOLUME, 2);
    onda_put(out, DEFAULT_SHIFT, 2);
    onda_put_comment_field(file, out, COMMENT_BYTES, 0);
    return ONDA_OK;
}

#define DOS_FORMAT                                                                                 \
    .encodings = encodings, .byte_order = ONDA_ORDER_LITTLE, .fixes_byte_order = true,             \
    .max_channels = 1, .fit_signal = onda_fit_short_rate, ONDA_CONTAINER_ROUTINES

const onda_format onda_sndr_format = {
    .names = ONDA_LIST("sndr", ),
    .description = "Sounder, for MS-DOS",
    .is_last_resort = true,
    .start_reading = start_sounder,
    .put_header = put_sounder,
    DOS_FORMAT,
};

const onda_format onda_sndt_format = {
    .names = ONDA_LIST("sndt", ),
    .description = "SoundTool, for MS-DOS",
    .has_tags = true,
    .probe = probe_soundtool,
    .start_reading = start_soundtool,
    .put_header = put_soundtool,
    DOS_FORMAT,
};
