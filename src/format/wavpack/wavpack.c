#include "format/wavpack/wavpack.h"

enum {
    EMPTY_BLOCK_BYTES = 48,
    COUNTS_BYTES = 14,
    VERSION = 0x407,
    IS_FLOAT = 0x80,
    IS_ONLY_BLOCK_AT_OTHER_RATE = 0x1800 | 15 << 23,
    RATE_ID = 0x27,
    CHANNELS_ID = 0x0d,
};

/* The version is from 0x402 to 0x410. */
static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "wvpk", 4) && onda_has_magic(start, 9, "\4", 1);
}

onda_status onda_wavpack_load(const onda_file *file, const onda_symbol *symbols, void *functions,
                              onda_error *error)
{
    onda_module module = {"libwavpack1", "wavpack", "1", symbols};
    return onda_module_load(&module, functions, file->info.name, error);
}

onda_sample_format onda_wavpack_samples(const onda_file *file)
{
    const onda_encoding *encoding = &file->info.encoding;
    return encoding->coding == ONDA_CODING_WAVPACK_FLOAT
               ? ONDA_F32
               : ONDA_INTEGER(encoding->bits, 4) | ONDA_LOW_ALIGNED;
}

/* Bits 18 to 28 of a mask stand for no speaker. */
#define RESERVED_BITS_END 29
#define RESERVED_BITS ((UINT32_C(1) << RESERVED_BITS_END) - (UINT32_C(1) << ONDA_WAVE_SPEAKERS))

uint32_t onda_wavpack_mask_of(const onda_signal *signal)
{
    int channels = signal->channels;
    if (signal->layout && signal->layout <= INT32_MAX) {
        return (uint32_t)signal->layout;
    }
    if (channels <= 2) {
        return (uint32_t)onda_layout_default(channels);
    }
    uint32_t bits = channels <= ONDA_WAVE_SPEAKERS ? (UINT32_C(1) << channels) - 1 : 0;
    return bits ? bits << (RESERVED_BITS_END - channels) : 0;
}

onda_layout onda_wavpack_layout_of(uint32_t mask)
{
    return mask & RESERVED_BITS ? 0 : mask;
}

void onda_wavpack_put_empty(onda_builder *out, const onda_file *file)
{
    const onda_file_info *info = &file->info;
    bool is_float = info->encoding.coding == ONDA_CODING_WAVPACK_FLOAT;
    onda_put_text(out, "wvpk");
    onda_put(out, EMPTY_BLOCK_BYTES - 8, 4);
    onda_put(out, VERSION, 2);
    onda_put_zeros(out, COUNTS_BYTES);
    onda_put(out,
             IS_ONLY_BLOCK_AT_OTHER_RATE | (is_float ? IS_FLOAT : 0U) |
                 (unsigned)(info->encoding.bits / 8 - 1),
             4);
    onda_put(out, UINT32_MAX, 4); /* The checksum of no samples. */
    /* Each metadata item has an ID, and a size in 16-bit words. */
    onda_put(out, RATE_ID | 2 << 8, 2);
    onda_put(out, (uint64_t)info->signal.rate, 4);
    /* The channel count and the stream count are stored minus one: first their low bytes, then
     * their high bits. */
    uint64_t count = (uint64_t)info->signal.channels - 1;
    onda_put(out, CHANNELS_ID | 3 << 8, 2);
    onda_put(out, (count & 0xff) * 0x101 | (count >> 8) * 0x110000, 3);
    onda_put(out, info->signal.layout, 3);
    onda_put(out, 0, 2);
}

bool onda_wavpack_read_empty(onda_file *file, onda_cursor in)
{
    onda_take(&in, 4);
    bool has_size = onda_get(&in, 4) == EMPTY_BLOCK_BYTES - 8;
    onda_take(&in, 2);
    uint64_t counts = onda_get(&in, 6);
    counts |= onda_get(&in, 8);
    uint64_t flags = onda_get(&in, 8);
    bool has_rate = (onda_get(&in, 2) & 0xff) == RATE_ID;
    double rate = (double)onda_get(&in, 4);
    bool has_channels = (onda_get(&in, 2) & 0xff) == CHANNELS_ID;
    uint64_t count = onda_get(&in, 3);
    file->info.signal = (onda_signal){rate, (int)((count & 0xff) | (count >> 8 & 0xf00)) + 1, 0,
                                      onda_get(&in, 3), 0};
    file->info.encoding =
        (onda_encoding){flags & IS_FLOAT ? ONDA_CODING_WAVPACK_FLOAT : ONDA_CODING_WAVPACK,
                        8 * (int)(flags % 4 + 1), 0, 0};
    return has_size && counts == 0 && has_rate && has_channels && !in.overrun;
}

static const onda_encoding encodings[] = {
    ONDA_ENCODING(WAVPACK, 8),  ONDA_ENCODING(WAVPACK, 16),       ONDA_ENCODING(WAVPACK, 24),
    ONDA_ENCODING(WAVPACK, 32), ONDA_ENCODING(WAVPACK_FLOAT, 32), {0}};

const onda_format onda_wavpack_format = {
    .names = ONDA_LIST("wv", ),
    .description = "WavPack",
    .packages = "libwavpack1",
    .headers = "libwavpack-dev",
    .encodings = encodings,
    .probe = probe,
    .may_follow_junk = true,
    .has_tags = true,
    .decoder = ONDA_IF_BUILT(WAVPACK, onda_wavpack_decoder),
    .encoder = ONDA_IF_BUILT(WAVPACK, onda_wavpack_encoder),
};
