/* Core Audio's channel layouts, in CAF and AIFF. A layout is a mask like WAV's, or a label for each
 * channel, or a code that stands for a standard list of labels. */
#include "format/metadata/schemes.h"

#include <string.h>

enum {
    LAYOUT_DESCRIBED = 0,
    LAYOUT_BITMAP = 1 << 16,
    DESCRIPTION_BYTES = 20,
    MAX_NAMED_CHANNELS = 8,
};

/* Up to ONDA_WAVE_SPEAKERS, a label is the number of WAV's bit plus 1. */
enum {
    L = 1,
    R,
    C,
    LFE,
    LS, /* Surround. */
    RS,
    LC, /* Beside the centre. */
    RC,
    CS,
    L_SIDE,
    R_SIDE,
    L_REAR = 33,
    R_REAR,
};

/* By the specification, code 128 has its surround pair before its rear pair. FFmpeg uses it for
 * WAV's order, and this table follows FFmpeg. */
static const struct {
    uint8_t code;
    uint8_t labels[MAX_NAMED_CHANNELS + 1];
} named_layouts[] = {{108, {L, R, LS, RS}},
                     {109, {L, R, LS, RS, C}},
                     {110, {L, R, LS, RS, C, CS}},
                     {113, {L, R, C}},
                     {114, {C, L, R}},
                     {115, {L, R, C, CS}},
                     {116, {C, L, R, CS}},
                     {117, {L, R, C, LS, RS}},
                     {118, {L, R, LS, RS, C}},
                     {119, {L, C, R, LS, RS}},
                     {120, {C, L, R, LS, RS}},
                     {121, {L, R, C, LFE, LS, RS}},
                     {122, {L, R, LS, RS, C, LFE}},
                     {123, {L, C, R, LS, RS, LFE}},
                     {124, {C, L, R, LS, RS, LFE}},
                     {125, {L, R, C, LFE, LS, RS, CS}},
                     {126, {L, R, C, LFE, LS, RS, LC, RC}},
                     {127, {C, LC, RC, L, R, LS, RS, LFE}},
                     {128, {L, R, C, LFE, LS, RS, L_SIDE, R_SIDE}},
                     {129, {L, R, LS, RS, C, LFE, LC, RC}},
                     {131, {L, R, CS}},
                     {132, {L, R, LS, RS}},
                     {133, {L, R, LFE}},
                     {134, {L, R, LFE, CS}},
                     {135, {L, R, LFE, LS, RS}},
                     {136, {L, R, C, LFE}},
                     {137, {L, R, C, LFE, CS}},
                     {138, {L, R, LS, RS, LFE}},
                     {139, {L, R, LS, RS, C, CS}},
                     {140, {L, R, LS, RS, C, L_REAR, R_REAR}},
                     {141, {C, L, R, LS, RS, CS}},
                     {142, {C, L, R, LS, RS, CS, LFE}},
                     {143, {C, L, R, LS, RS, L_REAR, R_REAR}},
                     {144, {C, L, R, LS, RS, L_REAR, R_REAR, CS}},
                     {148, {L, R, LS, RS, C, LC, RC}},
                     {150, {L, C, R}},
                     {151, {L, C, R, CS}},
                     {152, {L, C, R, LFE}},
                     {153, {L, R, CS, LFE}},
                     {154, {L, C, R, CS, LFE}}};

/* Returns a label's speaker bit, or 0 if WAV lacks that speaker. If the layout has a rear pair, its
 * surround pair maps to the side speakers. */
static onda_layout speaker_of(int label, bool has_rear)
{
    if (has_rear && (label == LS || label == RS)) {
        label += L_SIDE - LS;
    } else if (label == L_REAR || label == R_REAR) {
        label += LS - L_REAR;
    }
    return label >= 1 && label <= ONDA_WAVE_SPEAKERS ? UINT64_C(1) << (label - 1) : 0;
}

/* Sets the file's layout and channel map. Two channels are never reordered, as no player does
 * so. */
static void apply_labels(onda_file *file, const uint8_t *labels, size_t count)
{
    bool has_rear = memchr(labels, L_REAR, count);
    onda_layout layout = 0;
    for (size_t i = 0; i < count; i++) {
        layout |= speaker_of(labels[i], has_rear);
    }
    if (onda_layout_channels(layout) != (int)count) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        onda_layout earlier = speaker_of(labels[i], has_rear) - 1;
        file->channel_map[i] = (uint8_t)onda_layout_channels(layout & earlier);
    }
    file->is_reordered = count > 2;
    file->info.signal.layout = layout;
}

void onda_read_apple_layout(onda_file *file, onda_cursor in)
{
    uint64_t tag = onda_get(&in, 4);
    uint64_t bitmap = onda_get(&in, 4);
    size_t count = (size_t)onda_get(&in, 4);
    file->is_reordered = false;
    file->info.signal.layout =
        tag == LAYOUT_BITMAP && bitmap >> ONDA_WAVE_SPEAKERS == 0 ? bitmap : 0;
    if (tag == LAYOUT_DESCRIBED && count <= ONDA_WAVE_SPEAKERS) {
        uint8_t labels[ONDA_WAVE_SPEAKERS] = {0};
        for (size_t i = 0; i < count; i++) {
            labels[i] = (uint8_t)onda_min((size_t)onda_get(&in, 4), UINT8_MAX);
            onda_take(&in, DESCRIPTION_BYTES - 4);
        }
        apply_labels(file, labels, count);
    }
    for (size_t i = 0; i < ONDA_COUNT(named_layouts); i++) {
        if (named_layouts[i].code == tag >> 16) {
            apply_labels(file, named_layouts[i].labels,
                         strlen((const char *)named_layouts[i].labels));
        }
    }
}

void onda_put_apple_layout(onda_builder *out, const onda_file *file, onda_chunk_kind kind)
{
    onda_layout layout = file->info.signal.layout;
    if (onda_file_needs_layout(file) && layout >> ONDA_WAVE_SPEAKERS == 0) {
        size_t start = onda_chunk_begin(out, kind, kind == ONDA_CHUNK_CAF ? "chan" : "CHAN");
        onda_put(out, LAYOUT_BITMAP, 4);
        onda_put(out, layout, 4);
        onda_put(out, 0, 4);
        onda_chunk_end(out, kind, start);
    }
}
