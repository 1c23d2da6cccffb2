#include "format/wave/codecs.h"

#include <math.h>

enum {
    CHANNEL_BLOCK_BYTES = 256,
    MAX_BLOCK_BYTES = UINT16_MAX
};

static const struct wave_codec {
    unsigned tag;
    onda_encoding encoding;
    const onda_codec *codec;
} codecs[] = {{0x02, ONDA_ENCODING(MS_ADPCM, 4), &onda_ms_adpcm_codec},
              {0x11, ONDA_ENCODING(IMA_ADPCM, 4), &onda_ima_wav_codec},
              {0x31, ONDA_ENCODING(GSM, 0), &onda_gsm_wav_codec},
              {0x40, ONDA_ENCODING(G721, 4), &onda_g726_codec}};

void onda_wave_read_coder(onda_file *file, unsigned tag, onda_cursor in, onda_coder *coder)
{
    coder->block.bytes = (size_t)onda_get(&in, 2);
    int bits = (int)onda_get(&in, 2);
    for (size_t i = 0; i < ONDA_COUNT(codecs); i++) {
        /* IMA also comes in 2, 3 and 5 bits, which are left to the last resort. */
        if (codecs[i].tag == tag &&
            (bits == 0 || bits == 4 || bits > 5 || codecs[i].encoding.bits == 0)) {
            coder->codec = codecs[i].codec;
            file->info.encoding = codecs[i].encoding;
        }
    }
    coder->mode = ONDA_G726_SNDFILE; /* Only libsndfile writes G.721 under that tag. */
    in = onda_take(&in, (size_t)onda_get(&in, 2));
    coder->block.frames = (size_t)onda_get(&in, 2);
    size_t count = (size_t)onda_get(&in, 2);
    coder->predictor_count = count <= ONDA_MAX_PREDICTORS && 4 * count <= in.left ? count : 0;
    for (size_t i = 0; i < 2 * coder->predictor_count; i++) {
        coder->predictors[i / 2][i % 2] = (int16_t)onda_get(&in, 2);
    }
}

static const struct wave_codec *codec_of(const onda_file *file)
{
    const struct wave_codec *found = codecs;
    while (found->encoding.coding != file->info.encoding.coding) {
        found++;
    }
    return found;
}

onda_status onda_wave_choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    (void)error;
    const double rate_of_one_unit = 11008; /* Microsoft's blocks grow with the rate. */
    size_t unit = CHANNEL_BLOCK_BYTES * (size_t)file->info.signal.channels;
    size_t units = (size_t)(file->info.signal.rate / rate_of_one_unit);
    coder->codec = codec_of(file)->codec;
    units = coder->codec == &onda_ms_adpcm_codec ? units : 1;
    /* The frames in a block, about two for each byte of a channel, must also fit in 16 bits. */
    units = onda_min(units, MAX_BLOCK_BYTES / onda_max(unit, 2 * CHANNEL_BLOCK_BYTES));
    coder->block.bytes = unit * onda_max(units, 1);
    return ONDA_OK;
}

void onda_wave_fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)type;
    int max_channels =
        encoding->coding == ONDA_CODING_GSM ? 1 : MAX_BLOCK_BYTES / CHANNEL_BLOCK_BYTES;
    signal->channels =
        onda_pcm_has(encoding) || signal->channels < max_channels ? signal->channels : max_channels;
}

void onda_wave_put_coder(onda_file *file, onda_builder *out)
{
    const onda_coder *coder = onda_block_stream_coder(file);
    uint32_t rate = onda_file_whole_rate(file);
    onda_put(out, codec_of(file)->tag, 2);
    onda_put(out, coder->channels, 2);
    onda_put(out, rate, 4);
    onda_put(out, (uint64_t)round(rate * (double)coder->block.bytes / (double)coder->block.frames),
             4);
    onda_put(out, coder->block.bytes, 2);
    onda_put(out, (uint64_t)coder->bits, 2);
    onda_put(out, coder->predictor_count > 0 ? 4 + 4 * coder->predictor_count : 2, 2);
    onda_put(out, coder->block.frames, 2);
    if (coder->predictor_count > 0) {
        onda_put(out, coder->predictor_count, 2);
    }
    for (size_t i = 0; i < 2 * coder->predictor_count; i++) {
        onda_put(out, (uint16_t)coder->predictors[i / 2][i % 2], 2);
    }
}
