/* Vorbis comments. By convention, some keys hold other metadata: a picture, a channel layout, the
 * chapters of Xiph's extension, and the loop points that game engines use. */
#include "base/text.h"
#include "format/metadata/scheme_tags.h"
#include "format/metadata/schemes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PICTURE_KEY "METADATA_BLOCK_PICTURE="
#define LAYOUT_KEY "WAVEFORMATEXTENSIBLE_CHANNEL_MASK="

static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void onda_read_picture_block(onda_file *file, onda_cursor block)
{
    onda_picture picture = {0};
    block.big_endian = true;
    picture.kind = (int)(onda_get(&block, 4) & 0xff);
    picture.media_type = onda_take_field(file, &block, (size_t)onda_get(&block, 4));
    picture.description = onda_take_field(file, &block, (size_t)onda_get(&block, 4));
    onda_take(&block, 16); /* Skip the dimensions and colour depth, which the image itself has. */
    picture.byte_count = (size_t)onda_get(&block, 4);
    picture.bytes = onda_get_bytes(&block, picture.byte_count);
    if (!block.overrun) {
        onda_store_picture(file, picture);
    }
}

static void put_counted(onda_builder *out, const void *bytes, size_t count)
{
    onda_put(out, count, 4);
    onda_put_bytes(out, bytes, count);
}

static void put_picture_block(onda_builder *out, const onda_picture *picture)
{
    out->big_endian = true;
    onda_put(out, (uint64_t)picture->kind, 4);
    put_counted(out, picture->media_type, strlen(picture->media_type));
    put_counted(out, picture->description, strlen(picture->description));
    onda_put_zeros(out, 16);
    put_counted(out, picture->bytes, picture->byte_count);
}

static void read_encoded_picture(onda_file *file, onda_cursor text, bool is_raw_image)
{
    onda_builder block = {0};
    uint32_t bits = 0;
    int bit_count = 0;
    for (size_t i = 0; i < text.left; i++) {
        const char *digit = memchr(base64, text.bytes[i], sizeof base64 - 1);
        bits = digit ? bits << 6 | (uint32_t)(digit - base64) : bits;
        bit_count += digit ? 6 : 0;
        if (bit_count >= 8) {
            bit_count -= 8;
            onda_put(&block, bits >> bit_count, 1);
        }
    }
    file->store.failed |= block.failed;
    if (is_raw_image) {
        onda_store_picture(file, (onda_picture){block.bytes, block.size, "", "", ONDA_FRONT_COVER});
    } else {
        onda_read_picture_block(file, (onda_cursor){.bytes = block.bytes, .left = block.size});
    }
    free(block.bytes);
}

/* Consumes the key if the entry begins with it, and returns whether it did. */
static bool take_key(onda_cursor *entry, const char *key)
{
    bool found = entry->left >= strlen(key) && onda_starts_with((const char *)entry->bytes, key);
    onda_take(entry, found ? strlen(key) : 0);
    return found;
}

/* Parses a decimal number, or returns -1 if there are no digits. `max_digits` keeps the caller's
 * arithmetic from overflowing. */
static int64_t take_number(onda_cursor *in, int max_digits)
{
    int64_t number = -1;
    while (max_digits-- > 0 && in->left > 0 && in->bytes[0] >= '0' && in->bytes[0] <= '9') {
        number = 10 * (number < 0 ? 0 : number) + (int64_t)onda_get(in, 1) - '0';
    }
    return number;
}

/* Parses hh:mm:ss.fraction into microseconds. Returns -1 if the text is malformed. */
static int64_t take_time(onda_cursor in)
{
    int64_t seconds = 0;
    for (int i = 0; i < 3; i++) {
        int64_t part = i == 0 || take_key(&in, ":") ? take_number(&in, 6) : -1;
        if (part < 0) {
            return -1;
        }
        seconds = 60 * seconds + part;
    }
    take_key(&in, ".");
    for (int i = 0; i < 6; i++) {
        int64_t digit = take_number(&in, 1);
        seconds = 10 * seconds + (digit < 0 ? 0 : digit);
    }
    return seconds;
}

static void read_chapter(onda_file *file, onda_cursor entry)
{
    int64_t number = take_key(&entry, "CHAPTER") ? take_number(&entry, 6) : -1;
    bool is_name = take_key(&entry, "NAME=");
    int64_t time = !is_name && take_key(&entry, "=") ? take_time(entry) : -1;
    if (number < 0 || (!is_name && time < 0)) {
        return;
    }
    onda_cue *cue = onda_store_cue(file, ONDA_TIMED_CUE | UINT64_C(1) << 32 | (uint64_t)number);
    if (cue && is_name) {
        cue->label = onda_take_text(file, &entry, ONDA_EIGHT_BIT);
    } else if (cue) {
        cue->frame = time;
    }
}

/* Sets *count if the entry is `key` followed by an integer. */
static void read_count(onda_cursor entry, const char *key, int64_t *count)
{
    int64_t number = take_key(&entry, key) ? take_number(&entry, 15) : -1;
    *count = number >= 0 && entry.left == 0 ? number : *count;
}

static void read_tag(onda_file *file, onda_cursor entry)
{
    const uint8_t *equals = memchr(entry.bytes, '=', entry.left);
    const char *key =
        equals ? onda_take_field(file, &entry, (size_t)(equals - entry.bytes)) : "Comment";
    onda_take(&entry, equals ? 1 : 0);
    onda_store_tag(file, key, onda_take_text(file, &entry, ONDA_EIGHT_BIT), false);
}

static onda_cursor next_entry(onda_cursor *block)
{
    return onda_take(block, (size_t)onda_get(block, 4));
}

/* Chapters and the loop stay tags as well, as scripts look for them there. */
void onda_read_comments(onda_file *file, onda_cursor block)
{
    onda_loop loop = {-1, -1, ONDA_LOOP_FORWARD, 0};
    block.big_endian = false;
    next_entry(&block); /* Skip the vendor string. */
    for (uint64_t count = onda_get(&block, 4); count > 0 && block.left > 0; count--) {
        onda_cursor entry = next_entry(&block);
        bool is_raw_image = take_key(&entry, "COVERART=");
        if (is_raw_image || take_key(&entry, PICTURE_KEY)) {
            read_encoded_picture(file, entry, is_raw_image);
        } else if (take_key(&entry, LAYOUT_KEY)) {
            const char *mask = onda_take_text(file, &entry, ONDA_EIGHT_BIT);
            file->info.signal.layout = strtoull(mask, NULL, 16);
        } else if (entry.left > 0) {
            read_count(entry, "LOOPSTART=", &loop.frame);
            read_count(entry, "LOOPLENGTH=", &loop.frames);
            read_chapter(file, entry);
            read_tag(file, entry);
        }
    }
    onda_store_loop(file, loop);
}

typedef struct list {
    onda_builder *out;
    size_t count;
    size_t start; /* The offset of the last entry's text. */
} list;

static void begin_entry(list *entries, const char *format, ...) ONDA_PRINTF(2);
static void begin_entry(list *entries, const char *format, ...)
{
    char start[96];
    onda_text text = onda_text_in(start, sizeof start);
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(&text, format, arguments);
    va_end(arguments);
    onda_put(entries->out, text.length, 4);
    entries->start = entries->out->size;
    entries->count++;
    onda_put_text(entries->out, start);
}

static void extend_entry(const list *entries, const char *text)
{
    onda_put_text(entries->out, text);
    onda_put_at(entries->out, entries->start - 4, entries->out->size - entries->start, 4);
}

static void put_encoded_picture(list *entries, const onda_picture *picture)
{
    onda_builder block = {0};
    put_picture_block(&block, picture);
    entries->out->failed |= block.failed;
    begin_entry(entries, PICTURE_KEY);
    for (size_t at = 0; at < block.size; at += 3) {
        size_t count = onda_min(3, block.size - at);
        onda_cursor group = {block.bytes + at, count, true, false};
        uint64_t bits = onda_get(&group, count) << 8 * (3 - count);
        char digits[] = "====";
        for (size_t i = 0; i <= count; i++) {
            digits[i] = base64[bits >> (18 - 6 * i) & 0x3f];
        }
        extend_entry(entries, digits);
    }
    free(block.bytes);
}

/* By convention a chapter's time is in milliseconds. Microseconds are written if they are needed to
 * identify the frame. */
static void put_chapter(list *entries, size_t number, const onda_cue *cue, double rate)
{
    double seconds = fmin((double)cue->frame / rate, 1e9);
    bool ms_is_exact = llround(round(seconds * 1000) / 1000 * rate) == cue->frame;
    long long unit = ms_is_exact ? 1000 : 1000000;
    long long time = llround(seconds * (double)unit);
    begin_entry(entries, "CHAPTER%03zu=%02lld:%02lld:%02lld.%0*lld", number, time / unit / 3600,
                time / unit / 60 % 60, time / unit % 60, ms_is_exact ? 3 : 6, time % unit);
    if (*cue->label) {
        begin_entry(entries, "CHAPTER%03zuNAME=", number);
        extend_entry(entries, cue->label);
    }
}

void onda_put_comments(onda_builder *out, const onda_file *file, bool with_pictures)
{
    static const char vendor[] = "Onda " ONDA_VERSION;
    const onda_metadata *metadata = file->info.metadata;
    const onda_signal *signal = &file->info.signal;
    list entries = {out, 0, 0};
    bool has_cues = false; /* If the tags already hold cues or a loop, none is added. */
    bool has_loop = false;
    out->big_endian = false;
    put_counted(out, vendor, strlen(vendor));
    size_t count_at = out->size;
    onda_put(out, 0, 4);
    onda_tags *tags = onda_tags_for_scheme(file, ONDA_SCHEME_OWN, out);
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        has_cues |= onda_is_cue_key(key);
        has_loop |= onda_is_loop_key(key);
        begin_entry(&entries, "%s", *key ? "" : "Comment");
        extend_entry(&entries, key);
        extend_entry(&entries, "=");
        extend_entry(&entries, onda_tags_value(tags, i));
    }
    onda_tags_free(tags);
    /* A mask of 0 says that the channels are not for speakers (RFC 9639, section 8.6.2). */
    if ((signal->layout || signal->channels > 2) &&
        signal->layout != onda_layout_default(signal->channels)) {
        begin_entry(&entries, LAYOUT_KEY "0x%04llX", (unsigned long long)signal->layout);
    }
    for (size_t i = 0; !has_cues && i < metadata->cue_count; i++) {
        put_chapter(&entries, i, &metadata->cues[i], signal->rate);
    }
    if (!has_loop && metadata->loop_count > 0) {
        /* Opus always decodes at 48 kHz, whatever the input's rate was. */
        double scale = file->info.encoding.coding == ONDA_CODING_OPUS ? 48000 / signal->rate : 1;
        begin_entry(&entries, "LOOPSTART=%.0f", scale * (double)metadata->loops[0].frame);
        begin_entry(&entries, "LOOPLENGTH=%.0f", scale * (double)metadata->loops[0].frames);
    }
    for (size_t i = 0; with_pictures && i < metadata->picture_count; i++) {
        put_encoded_picture(&entries, &metadata->pictures[i]);
    }
    onda_put_at(out, count_at, entries.count, 4);
}
