#include "codec/mp3/decoder.h"

#include "base/size.h"
#include "codec/mp3/intensity.h"

/* The header's mode and mode extension. */
enum {
    MODE_MASK = 0xc0,
    JOINT_STEREO = 0x40,
    MID_SIDE = 0x20,
    INTENSITY = 0x10,
};

void onda_mp3_reset(onda_mp3_decoder *decoder, const onda_kernels *kernels, int rate_index)
{
    decoder->spectrum = onda_mp3_spectrum_kernel_for(kernels);
    decoder->synthesis = onda_mp3_synthesis_kernel_for(kernels);
    onda_mp3_make_bands(&decoder->bands, rate_index);
    decoder->channels = 1;
    decoder->filters[0] = (onda_mp3_filter_state){0};
}

static bool uses(const onda_mpeg_header *header, uint32_t stereo_tool)
{
    return (header->bits & MODE_MASK) == JOINT_STEREO && header->bits & stereo_tool;
}

static void undo_joint_stereo(const onda_mp3_decoder *decoder, const onda_mpeg_header *header,
                              onda_mp3_granule *pair, float *left, float *right)
{
    size_t lines = onda_max(pair[0].lines, pair[1].lines);
    if (uses(header, INTENSITY)) {
        onda_mp3_undo_intensity(&pair[1], onda_mpeg_is_version_1(header), uses(header, MID_SIDE),
                                left, right);
    } else {
        decoder->spectrum->undo_mid_side(left, right, lines);
    }
    pair[0].lines = pair[1].lines = lines;
}

/* Decodes channel `c` of granule `g`, whose bits begin at `bits`. Returns false if it is damaged.
 */
static bool decode_spectrum(const onda_mp3_decoder *decoder, const onda_mp3_packet *packet,
                            onda_mp3_granule granules[2][2], int g, int c, onda_mp3_bits bits,
                            float *spectrum)
{
    onda_mp3_granule *granule = &granules[g][c];
    size_t end = bits.position + granule->part2_3_length;
    if (granule->part2_3_length == 0) {
        /* Encoders leave stale values in the rest of a silent granule's side information. */
        memset(spectrum, 0, ONDA_MP3_LINES * sizeof *spectrum);
        return true;
    }
    if (end > 8 * packet->size) {
        return false;
    }
    if (onda_mpeg_is_version_1(&packet->header)) {
        onda_mp3_read_scale_factors(granule, g > 0 ? &granules[0][c] : NULL, &bits);
    } else {
        onda_mp3_read_lsf_scale_factors(granule, c == 1 && uses(&packet->header, INTENSITY), &bits);
    }
    return decoder->spectrum->decode(granule, bits, end, spectrum);
}

/* Puts a packet's spectra in the planes from granule `first` on. Returns false if it is damaged. */
static bool decode_spectra(const onda_mp3_decoder *decoder, const onda_mp3_packet *packet,
                           const uint8_t *buffer, float *const planes[2], size_t first,
                           onda_mp3_block blocks[2][ONDA_MP3_MAX_LANES])
{
    const onda_mpeg_header *header = &packet->header;
    int channels = header->channels == 1 ? 1 : 2;
    onda_mp3_granule granules[2][2];
    if (!onda_mp3_read_side_info(header, packet->side_info, &decoder->bands, granules)) {
        return false;
    }
    onda_mp3_bits bits = {buffer + packet->offset, 0};
    for (int g = 0; g < header->frames / ONDA_MP3_LINES; g++) {
        size_t at = ONDA_MP3_LINES * (first + (size_t)g);
        for (int c = 0; c < channels; c++) {
            if (!decode_spectrum(decoder, packet, granules, g, c, bits, planes[c] + at)) {
                return false;
            }
            bits.position += granules[g][c].part2_3_length;
        }
        if (uses(header, MID_SIDE | INTENSITY)) {
            undo_joint_stereo(decoder, header, granules[g], planes[0] + at, planes[1] + at);
        }
        for (int c = 0; c < channels; c++) {
            const onda_mp3_granule *granule = &granules[g][c];
            blocks[c][first + (size_t)g] = (onda_mp3_block){
                (uint16_t)granule->lines, (uint8_t)granule->block_type, granule->is_mixed};
        }
    }
    return true;
}

/* Decodes as many packets with the same channels as fill the vector lanes. Returns how many. */
static size_t decode_batch(onda_mp3_decoder *decoder, onda_mp3_packet *packets, size_t count,
                           const uint8_t *buffer, float *const planes[2])
{
    int channels = packets[0].header.channels == 1 ? 1 : 2;
    size_t step = (size_t)packets[0].header.frames / ONDA_MP3_LINES;
    onda_mp3_block blocks[2][ONDA_MP3_MAX_LANES];
    size_t done = 0;
    count = onda_min(count, decoder->synthesis->lanes / step);
    for (; done < count && packets[done].header.channels == channels; done++) {
        onda_mp3_packet *packet = &packets[done];
        size_t first = done * step;
        if (!packet->fault && !decode_spectra(decoder, packet, buffer, planes, first, blocks)) {
            packet->fault = ONDA_MP3_BAD_CODES;
        }
        for (int c = 0; packet->fault && c < channels; c++) {
            memset(planes[c] + ONDA_MP3_LINES * first, 0, ONDA_MP3_LINES * step * sizeof(float));
            memset(&blocks[c][first], 0, step * sizeof(onda_mp3_block));
        }
    }
    if (channels > decoder->channels) {
        decoder->filters[1] = decoder->filters[0]; /* The mono audio rings out on both sides. */
    }
    decoder->channels = channels;
    for (int c = 0; c < channels; c++) {
        decoder->synthesis->run(&decoder->filters[c], blocks[c], done * step, planes[c],
                                &decoder->scratch);
    }
    return done;
}

void onda_mp3_decode(onda_mp3_decoder *decoder, onda_mp3_packet *packets, size_t count,
                     const uint8_t *buffer, int channels, float *const planes[2])
{
    float *rest[2] = {planes[0], planes[1]};
    for (size_t done = 0; done < count;) {
        size_t batch = decode_batch(decoder, packets + done, count - done, buffer, rest);
        size_t frames = batch * (size_t)packets[done].header.frames;
        if (decoder->channels < channels) {
            memcpy(rest[1], rest[0], frames * sizeof(float));
        } else if (decoder->channels > channels) {
            for (size_t i = 0; i < frames; i++) {
                rest[0][i] = 0.5F * (rest[0][i] + rest[1][i]);
            }
        }
        rest[0] += frames;
        rest[1] += frames;
        done += batch;
    }
}
