/* The header of a frame (ISO/IEC 11172-3 and 13818-3, and the "2.5" for the lowest rates). */
#include "format/mpeg/mpeg.h"

#include <string.h>

#define SYNC UINT32_C(0xffe00000)
#define SAME_IN_A_STREAM UINT32_C(0xfffe0c00) /* The version, the layer and the rate. */
#define SELDOM_CHANGED UINT32_C(0x1010f)      /* The checksum and the flags. */
#define PADDED UINT32_C(0x200)

enum {
    VERSION_RESERVED = 1,
    VERSION_1 = 3,
    JOINT_STEREO = 1,
    MONO = 3,
    SURE_RUN = 4,
    DOUBTFUL_RUN = 12,
    MAX_CHANGES = 3, /* Of what seldom changes, in a doubtful run. */
    MIN_FREE_BYTES = 48,
    MAX_FREE_BYTES = 3456, /* mpg123's limit. */
    MAX_FREE_TRIES = 3,
};

int onda_mpeg_kbps(int layer, double rate, int bit_rate_index)
{
    static const short tables[][ONDA_MPEG_BIT_RATES] = {
        {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
    return tables[rate >= 32000 ? layer - 1 : (layer == 1 ? 3 : 4)][bit_rate_index];
}

static bool parse_bits(uint32_t bits, onda_mpeg_header *header)
{
    static const int rates[] = {44100, 48000, 32000, 0};
    uint32_t version = bits >> 19 & 3;
    int layer = 4 - (int)(bits >> 17 & 3);
    int index = (int)(bits >> 12 & 15);
    int rate = rates[bits >> 10 & 3] / (version == VERSION_1 ? 1 : (version == 0 ? 4 : 2));
    if ((bits & SYNC) != SYNC || version == VERSION_RESERVED || layer == 4 || rate == 0 ||
        index == ONDA_MPEG_BIT_RATES) {
        return false;
    }
    bool mono = (bits >> 6 & 3) == MONO;
    int frames = layer == 1 ? 384 : (layer == 3 && version != VERSION_1 ? 576 : 1152);
    int slot = layer == 1 ? 4 : 1;
    int slots = frames / 8 / slot * 1000 * onda_mpeg_kbps(layer, rate, index) / rate;
    size_t side_bytes = version == VERSION_1 ? (mono ? 17 : 32) : (mono ? 9 : 17);
    size_t bytes = index == 0 ? 0 : (size_t)(slot * (slots + (bits & PADDED ? 1 : 0)));
    *header = (onda_mpeg_header){
        bits, layer, rate, mono ? 1 : 2, frames, bytes, ONDA_MPEG_HEADER_BYTES + side_bytes};
    return true;
}

bool onda_mpeg_parse_header(onda_cursor at, onda_mpeg_header *header)
{
    at.big_endian = true;
    return at.left >= ONDA_MPEG_HEADER_BYTES && at.bytes[0] == 0xff &&
           parse_bits((uint32_t)onda_get(&at, ONDA_MPEG_HEADER_BYTES), header);
}

onda_mpeg_header onda_mpeg_make_header(int rate, int channels, int bit_rate_index)
{
    const uint32_t plain_layer_3 = 3 << 16;
    uint32_t bits = SYNC | plain_layer_3 | (uint32_t)bit_rate_index << 12 |
                    (uint32_t)(channels == 1 ? MONO : JOINT_STEREO) << 6;
    onda_mpeg_header header = {0};
    for (uint32_t code = 0; code < 16 && header.rate != rate; code++) {
        parse_bits(bits | code >> 2 << 19 | (code & 3) << 10, &header);
    }
    return header;
}

bool onda_mpeg_read_tag(onda_cursor frame, int64_t *mpeg_frames, int64_t *bytes)
{
    onda_mpeg_header header;
    *mpeg_frames = *bytes = 0;
    if (!onda_mpeg_parse_header(frame, &header) || header.layer != 3 ||
        !(onda_has_magic(&frame, header.tag_offset, "Xing", 4) ||
          onda_has_magic(&frame, header.tag_offset, "Info", 4))) {
        return false;
    }
    frame.big_endian = true;
    onda_take(&frame, header.tag_offset + 4);
    uint64_t flags = onda_get(&frame, 4);
    *mpeg_frames = flags & 1 ? (int64_t)onda_get(&frame, 4) : 0;
    *bytes = flags & 2 ? (int64_t)onda_get(&frame, 4) : 0;
    return true;
}

static bool continues(onda_cursor at, size_t offset, const onda_mpeg_header *first,
                      onda_mpeg_header *next)
{
    onda_take(&at, offset);
    return onda_mpeg_parse_header(at, next) &&
           ((next->bits ^ first->bits) & SAME_IN_A_STREAM) == 0 &&
           (next->bytes == 0) == (first->bytes == 0);
}

/* Plain samples of a steady tone can look like a run of frames, but then they repeat too well. */
static bool is_periodic(onda_cursor at, const onda_mpeg_header *first, size_t bytes)
{
    onda_cursor frame = onda_take(&at, bytes);
    bool recurs = frame.left > 0 &&
                  memmem(frame.bytes + 1, frame.left - 1, frame.bytes, ONDA_MPEG_HEADER_BYTES);
    return recurs ||
           (first->bytes == 0 && onda_has_magic(&at, 0, (const char *)frame.bytes, frame.left));
}

/* A short file may end before the run is sure. `free_bytes` is a frame's size without padding. */
static bool has_run(onda_cursor at, const onda_mpeg_header *first, size_t free_bytes)
{
    bool is_doubtful = first->layer == 1 || first->bytes == 0;
    int changes = 0;
    onda_mpeg_header header = *first;
    onda_cursor start = at;
    for (int count = 1; count < (is_doubtful ? DOUBTFUL_RUN : SURE_RUN); count++) {
        onda_take(&at, header.bytes ? header.bytes : free_bytes + (header.bits & PADDED ? 1 : 0));
        if (count == 1 && is_periodic(start, first, start.left - at.left)) {
            return false;
        }
        uint32_t last_bits = header.bits;
        bool goes_on = continues(at, 0, first, &header);
        changes += is_doubtful && (header.bits ^ last_bits) & SELDOM_CHANGED;
        if (!goes_on || changes > MAX_CHANGES) {
            bool is_end = at.left == 0 || onda_has_magic(&at, 0, "TAG", 3) ||
                          onda_has_magic(&at, 0, "APETAGEX", 8);
            return is_end && (is_doubtful ? count > SURE_RUN : count > 1 && !at.overrun);
        }
    }
    return true;
}

/* The next header gives the size. Only the nearest few are tried, or a search through a file of
 * nothing but headers would take their number squared. */
static bool has_free_run(const onda_cursor *start, const onda_mpeg_header *first)
{
    size_t end = onda_min(start->left, MAX_FREE_BYTES + 1);
    int tries = 0;
    for (size_t size = MIN_FREE_BYTES; size < end && tries < MAX_FREE_TRIES; size++) {
        if (start->bytes[size] == 0xff && continues(*start, size, first, &(onda_mpeg_header){0})) {
            if (has_run(*start, first, size - (first->bits & PADDED ? 1 : 0))) {
                return true;
            }
            tries++;
        }
    }
    return false;
}

bool onda_mpeg_has_pair(const onda_cursor *start)
{
    onda_mpeg_header first;
    onda_mpeg_header next;
    return onda_mpeg_parse_header(*start, &first) && first.layer > 1 && first.bytes > 0 &&
           continues(*start, first.bytes, &first, &next) &&
           !is_periodic(*start, &first, first.bytes);
}

bool onda_mpeg_probe(const onda_cursor *start)
{
    onda_mpeg_header first;
    int64_t count = 0;
    if (!onda_mpeg_parse_header(*start, &first)) {
        return false;
    }
    if (first.bytes > 0) {
        return onda_mpeg_read_tag(*start, &count, &count) || has_run(*start, &first, 0);
    }
    /* Quiet samples look much like the lower layers in the free format, so those are not sought. */
    return first.layer == 3 && has_free_run(start, &first);
}
