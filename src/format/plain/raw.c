/* Samples with no header. */
#include "format/plain/raw.h"

#include <string.h>

/* Each type but "raw" and "pcm" stands for an encoding. The later spellings are SoX's older ones.
 */
#define EACH_TYPE(f)                                                                               \
    f(f32, FLOAT, 32) f(f64, FLOAT, 64) f(s8, SIGNED, 8) f(s16, SIGNED, 16) f(s24, SIGNED, 24)     \
        f(s32, SIGNED, 32) f(u8, UNSIGNED, 8) f(u16, UNSIGNED, 16) f(u24, UNSIGNED, 24)            \
            f(u32, UNSIGNED, 32) f(ul, MU_LAW, 8) f(al, A_LAW, 8) f(lu, MU_LAW, 8) f(la, A_LAW, 8) \
                f(f4, FLOAT, 32) f(f8, FLOAT, 64) f(s1, SIGNED, 8) f(s2, SIGNED, 16)               \
                    f(s3, SIGNED, 24) f(s4, SIGNED, 32) f(u1, UNSIGNED, 8) f(u2, UNSIGNED, 16)     \
                        f(u3, UNSIGNED, 24) f(u4, UNSIGNED, 32) f(sb, SIGNED, 8) f(sw, SIGNED, 16) \
                            f(sl, SIGNED, 32) f(ub, UNSIGNED, 8) f(uw, UNSIGNED, 16)               \
                                f(sou, UNSIGNED, 8) f(fssd, UNSIGNED, 8)

#define NAME(name, coding, bits) #name,
static const char *const names[] = {EACH_TYPE(NAME) "raw", "pcm", NULL};
#define ENCODING(name, coding, bits) ONDA_ENCODING(coding, bits),
static const onda_encoding named_encodings[] = {EACH_TYPE(ENCODING){0}};

const onda_encoding onda_raw_encodings[] = {ONDA_ENCODING(SIGNED, 8),
                                            ONDA_ENCODING(SIGNED, 16),
                                            ONDA_ENCODING(SIGNED, 24),
                                            ONDA_ENCODING(SIGNED, 32),
                                            ONDA_ENCODING(UNSIGNED, 8),
                                            ONDA_ENCODING(UNSIGNED, 16),
                                            ONDA_ENCODING(UNSIGNED, 24),
                                            ONDA_ENCODING(UNSIGNED, 32),
                                            ONDA_ENCODING(MU_LAW, 8),
                                            ONDA_ENCODING(A_LAW, 8),
                                            ONDA_ENCODING(FLOAT, 32),
                                            ONDA_ENCODING(FLOAT, 64),
                                            {0}};

static onda_encoding encoding_of_type(const char *type)
{
    size_t index = 0;
    while (named_encodings[index].bits != 0 && strcmp(names[index], type) != 0) {
        index++;
    }
    onda_encoding encoding = named_encodings[index];
    /* "lu" and "la" are "ul" and "al" with their bits reversed. */
    encoding.flags = type[0] == 'l' ? ONDA_REVERSED_BITS : 0;
    return encoding;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    file->info.encoding = encoding_of_type(file->info.type);
    file->info.encoding.byte_order = onda_order_of(ONDA_HOST_IS_BIG);
    file->info.signal = (onda_signal){.rate = 8000, .channels = 1};
    bool sized = given->encoding.bits != 0 || onda_is_g711(given->encoding.coding);
    if (file->info.encoding.bits == 0 && (given->rate == 0 || !given->encoding.coding || !sized)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "a raw file has no header, so its %s must be given",
                              given->rate == 0 ? "rate" : "encoding and bits");
    }
    if (given->rate == 0) {
        onda_warn_file(file, "%s", "no rate is given, so 8000 Hz is assumed");
    }
    if (given->channels == 0) {
        onda_warn_file(file, "%s", "no channel count is given, so 1 is assumed");
    }
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

const onda_format onda_raw_format = {
    .names = names,
    .encodings = onda_raw_encodings,
    .encoding_of_type = encoding_of_type,
    .start_reading = start_reading,
    ONDA_CONTAINER_ROUTINES,
};
