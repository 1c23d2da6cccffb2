/* A format of your own with its own coding. Each 16-bit sample is stored as its difference from the
 * one before: in one byte if it is small, and else as an escape and the whole sample.
 * Usage: skeleton_codec INPUT OUTPUT, where either may end in .delta */
#include "convert_with.h"

#include <math.h>
#include <string.h>

#define MAGIC "DLT1"
#define ESCAPE 0x80
#define FULL_SCALE 32768.0

typedef struct state {
    int last[ONDA_MAX_CHANNELS];
} state;

static const onda_encoding encodings[] = {{ONDA_CODING_OTHER_LOSSLESS, 16, 0, 0}, {0}};

static bool probe(const void *bytes, size_t count)
{
    return count >= 4 && memcmp(bytes, MAGIC, 4) == 0;
}

/* The header is the magic, 2 bytes of channels and 4 bytes of rate, both big-endian. */
static onda_status read_header(onda_format_file *file, onda_error *error)
{
    uint8_t b[10] = {0};
    onda_status status = onda_format_read(file, b, sizeof b, NULL, error);
    file->signal.channels = b[4] << 8 | b[5];
    file->signal.rate = (uint32_t)b[6] << 24 | (uint32_t)(b[7] << 16 | b[8] << 8 | b[9]);
    file->encoding = encodings[0];
    return status;
}

static onda_status write_header(onda_format_file *file, onda_error *error)
{
    uint64_t fields = (uint64_t)file->signal.channels << 32 | (uint32_t)file->signal.rate;
    uint8_t bytes[10] = MAGIC;
    for (size_t i = 4; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(fields >> 8 * (9 - i));
    }
    return onda_format_write(file, bytes, sizeof bytes, error);
}

static onda_status decode(onda_format_file *file, double *const *planes, size_t frames, size_t *got,
                          onda_error *error)
{
    state *s = file->state;
    for (*got = 0; *got < frames; ++*got) {
        for (int c = 0; c < file->signal.channels; c++) {
            uint8_t code[3] = {0};
            size_t count = 0;
            onda_status status = onda_format_read(file, code, 1, &count, error);
            bool is_escape = code[0] == ESCAPE;
            if (status == ONDA_OK && is_escape) {
                status = onda_format_read(file, code + 1, 2, &count, error);
            }
            if (status != ONDA_OK || count < (is_escape ? 2U : 1U)) {
                return status;
            }
            s->last[c] =
                (int16_t)(is_escape ? code[1] << 8 | code[2] : s->last[c] + (int8_t)code[0]);
            planes[c][*got] = s->last[c] / FULL_SCALE;
        }
    }
    return ONDA_OK;
}

/* The chain has dithered to 16 bits, but a sample may still be beyond full scale. */
static onda_status encode(onda_format_file *file, const double *const *planes, size_t frames,
                          onda_error *error)
{
    state *s = file->state;
    onda_status status = ONDA_OK;
    for (size_t i = 0; i < frames; i++) {
        for (int c = 0; status == ONDA_OK && c < file->signal.channels; c++) {
            int sample = (int)lrint(fmax(-FULL_SCALE, fmin(planes[c][i] * FULL_SCALE, INT16_MAX)));
            int step = sample - s->last[c];
            bool is_small = step > INT8_MIN && step <= INT8_MAX;
            uint8_t code[3] = {is_small ? (uint8_t)step : ESCAPE, (uint8_t)((unsigned)sample >> 8),
                               (uint8_t)sample};
            status = onda_format_write(file, code, is_small ? 1 : 3, error);
            s->last[c] = sample;
        }
    }
    return status;
}

static const onda_custom_format format = {
    .size = sizeof format,
    .name = "delta",
    .encodings = encodings,
    .state_size = sizeof(state),
    .probe = probe,
    .read_header = read_header,
    .write_header = write_header,
    .decode = decode,
    .encode = encode,
};

int main(int argc, char **argv)
{
    return convert_with(&format, argc, argv);
}
