/* A format of your own that is a header followed by plain samples. The library handles the
 * samples, seeking and pipes.
 * Usage: skeleton_format INPUT OUTPUT, where either may end in .plain */
#include "convert_with.h"

#include <string.h>

#define MAGIC "PLAIN1\r\n"

/* The header is the magic, and then these fields as little-endian numbers of 8 bytes. */
enum {
    RATE,
    CHANNELS,
    BITS,
    FRAMES,
    FIELDS
};

static bool probe(const void *bytes, size_t count)
{
    return count >= 8 && memcmp(bytes, MAGIC, 8) == 0;
}

static onda_status read_header(onda_format_file *file, onda_error *error)
{
    uint8_t bytes[1 + FIELDS][8];
    onda_status status = onda_format_read(file, bytes, sizeof bytes, NULL, error);
    uint64_t fields[FIELDS] = {0};
    for (size_t i = 0; status == ONDA_OK && i < sizeof fields; i++) {
        fields[i / 8] |= (uint64_t)bytes[1 + i / 8][i % 8] << 8 * (i % 8);
    }
    /* The library validates these values, and reports any that is out of range. */
    file->signal.rate = (double)fields[RATE];
    file->signal.channels = (int)fields[CHANNELS];
    file->signal.frames = (int64_t)fields[FRAMES];
    file->encoding = (onda_encoding){ONDA_CODING_SIGNED, (int)fields[BITS], ONDA_ORDER_LITTLE, 0};
    return status;
}

static onda_status write_header(onda_format_file *file, onda_error *error)
{
    const uint64_t fields[FIELDS] = {(uint64_t)file->signal.rate, (uint64_t)file->signal.channels,
                                     (uint64_t)file->encoding.bits, (uint64_t)file->signal.frames};
    uint8_t bytes[8 + sizeof fields] = MAGIC;
    for (size_t i = 0; i < sizeof fields; i++) {
        bytes[8 + i] = (uint8_t)(fields[i / 8] >> 8 * (i % 8));
    }
    return onda_format_write(file, bytes, sizeof bytes, error);
}

static const onda_encoding encodings[] = {{ONDA_CODING_SIGNED, 16, ONDA_ORDER_LITTLE, 0},
                                          {ONDA_CODING_SIGNED, 24, ONDA_ORDER_LITTLE, 0},
                                          {0}};

static const onda_custom_format format = {
    .size = sizeof format,
    .name = "plain",
    .encodings = encodings,
    .probe = probe,
    .read_header = read_header,
    .write_header = write_header,
};

int main(int argc, char **argv)
{
    return convert_with(&format, argc, argv);
}
