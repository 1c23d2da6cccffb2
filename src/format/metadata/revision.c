#include "format/metadata/revision.h"

#include "base/text.h"
#include "format/core/collect.h"
#include "format/core/tag_keys.h"
#include "format/metadata/gain_tags.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A cue sheet, and the tags that players and rippers keep beside one. */
static bool is_cue_sheet_key(const char *key)
{
    return onda_same_word(key, "CUESHEET") || onda_starts_with(key, "CUE_TRACK");
}

/* Checksums and fingerprints of the audio. */
static bool is_fingerprint_key(const char *key)
{
    return onda_starts_with(key, "ACCURATERIP") || onda_same_word(key, "ACOUSTID_FINGERPRINT");
}

bool onda_describes_audio(const char *key)
{
    return onda_is_level_key(key) || is_cue_sheet_key(key) || is_fingerprint_key(key);
}

static void store_without_gain_lines(onda_file *revised, const char *key, const char *sheet)
{
    onda_builder kept = {0};
    for (size_t size = 0; *sheet; sheet += size) {
        size = strcspn(sheet, "\n");
        size += sheet[size] != 0;
        if (!onda_starts_with(sheet + strspn(sheet, " \t"), "REM REPLAYGAIN_")) {
            onda_put_bytes(&kept, sheet, size);
        }
    }
    onda_put(&kept, 0, 1);
    revised->store.failed |= kept.failed;
    onda_store_tag(revised, key, kept.failed ? "" : (const char *)kept.bytes, false);
    free(kept.bytes);
}

void onda_revise_tag(onda_file *revised, const onda_audio_change *change, const char *key,
                     const char *value)
{
    size_t size = strlen(key);
    bool is_peak = size > 5 && onda_same_word(key + size - 5, "_PEAK");
    bool keeps_level = change->volume == 1;
    if (!onda_is_level_key(key)) {
        if (change->keeps_time && !keeps_level && is_cue_sheet_key(key)) {
            store_without_gain_lines(revised, key, value);
        } else if (change->keeps_time && keeps_level) {
            onda_store_tag(revised, key, value, false);
        }
    } else if (change->volume != 0 && (!is_peak || change->keeps_peak)) {
        onda_tag_text scaled = onda_scale_level_tag(key, value, change->volume);
        /* MP3GAIN's tags say how to undo a change to the old file's frames. */
        bool is_true = keeps_level ? !onda_starts_with(key, "MP3GAIN_") : *scaled.text != 0;
        if (is_true) {
            onda_store_tag(revised, key, keeps_level ? value : scaled.text, false);
        }
    }
}

int64_t onda_revise_time_of_day(const onda_audio_change *change, int64_t frames, double rate,
                                double new_rate)
{
    const double day_seconds = 24 * 3600;
    if (isnan(change->start_seconds)) {
        return 0;
    }
    double moved = (double)frames * (new_rate / rate) + change->start_seconds * new_rate;
    if (round(moved) < 0) { /* The output begins before midnight. */
        moved = fmod(moved, day_seconds * new_rate) + day_seconds * new_rate;
    }
    return llround(fmin(moved, (double)ONDA_MAX_FRAMES));
}

/* Finds the number in an XML element. Returns it, or -1 if there is none. */
static double find_number(const char *xml, const char *tag, size_t *start, size_t *end)
{
    const char *found = strstr(xml, tag);
    double number = -1;
    const char *digits = found ? found + strlen(tag) + strspn(found + strlen(tag), " \t\r\n") : "";
    const char *rest = onda_scan_number(digits, &number);
    *start = rest ? (size_t)(digits - xml) : 0;
    *end = rest ? (size_t)(rest - xml) : 0;
    return rest && number <= UINT32_MAX ? number : -1;
}

/* The text in `xml` ends in a NUL, which the builder's size includes. */
static double get_number(const onda_builder *xml, const char *tag)
{
    size_t start = 0;
    size_t end = 0;
    return xml->failed ? -1 : find_number((const char *)xml->bytes, tag, &start, &end);
}

static void set_number(onda_builder *xml, const char *tag, double number)
{
    size_t start = 0;
    size_t end = 0;
    if (xml->failed || find_number((const char *)xml->bytes, tag, &start, &end) < 0) {
        return;
    }
    char digits[32];
    onda_text text = onda_text_in(digits, sizeof digits);
    onda_text_add(&text, "%.12g", number);
    onda_builder edited = {0};
    onda_put_bytes(&edited, xml->bytes, start);
    onda_put_text(&edited, digits);
    onda_put_bytes(&edited, xml->bytes + end, xml->size - end);
    free(xml->bytes);
    *xml = edited;
}

/* iXML has a time of day in two halves of 32 bits. */
static void move_stamp(onda_builder *xml, const onda_audio_change *change,
                       const char *const tags[static 2], double rate, double new_rate)
{
    double low = get_number(xml, tags[0]);
    double high = fmax(get_number(xml, tags[1]), 0);
    if (low >= 0 && high < INT16_MAX) {
        int64_t frames =
            onda_revise_time_of_day(change, (int64_t)high << 32 | (int64_t)low, rate, new_rate);
        set_number(xml, tags[0], (double)(frames & UINT32_MAX));
        set_number(xml, tags[1], (double)(frames >> 32));
    }
}

/* Keeps iXML's rate and its two copies of the time reference in step with the audio. */
static void revise_ixml(onda_builder *xml, const onda_audio_change *change)
{
    static const char *const broadcast[] = {"<BWF_TIME_REFERENCE_LOW>",
                                            "<BWF_TIME_REFERENCE_HIGH>"};
    static const char *const stamp[] = {"<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>",
                                        "<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>"};
    onda_put(xml, 0, 1);
    double stamp_rate = get_number(xml, "<TIMESTAMP_SAMPLE_RATE>");
    bool has_rate = stamp_rate >= 1;
    move_stamp(xml, change, broadcast, change->in_rate, change->out_rate);
    move_stamp(xml, change, stamp, has_rate ? stamp_rate : change->in_rate,
               has_rate ? stamp_rate : change->out_rate);
    set_number(xml, "<FILE_SAMPLE_RATE>", change->out_rate);
    xml->size -= xml->failed ? 0 : 1;
}

/* The cart chunk (AES46) has eight timers, each a name and a position in frames. They are scaled to
 * the new rate, or marked as unused if the timing has changed. */
static void revise_cart(onda_builder *cart, const onda_audio_change *change)
{
    const size_t timers_at = 684;
    const size_t timer_bytes = 8;
    const size_t timers_end = timers_at + 8 * timer_bytes;
    for (size_t at = timers_at; at < timers_end && cart->size >= timers_end; at += timer_bytes) {
        onda_cursor timer = {.bytes = cart->bytes + at, .left = timer_bytes};
        bool is_used = onda_get(&timer, 4) != 0;
        double frame = (double)onda_get(&timer, 4) * change->out_rate / change->in_rate;
        if (is_used && change->keeps_time) {
            onda_put_at(cart, at + 4, (uint64_t)fmin(round(frame), UINT32_MAX), 4);
        } else if (is_used) {
            onda_put_at(cart, at, 0, timer_bytes);
        }
    }
}

static bool stays_true(const onda_audio_change *change, const char *id)
{
    static const char in_seconds[] = "acid|axml|ETCO|SYLT|SYTC|MCDI";
    static const char in_frames[] = "regn|strc|tlst|ResU";
    static const char of_channels[] = "axml|chna|dbmd";
    bool keeps_frames = change->keeps_time && change->in_rate == change->out_rate;
    return (change->keeps_time || !onda_is_id_among(id, in_seconds)) &&
           (keeps_frames || !onda_is_id_among(id, in_frames)) &&
           (change->keeps_channels || !onda_is_id_among(id, of_channels));
}

void onda_revise_raw_item(onda_file *revised, const onda_audio_change *change, onda_raw_item item)
{
    if (change->volume != 1 && onda_is_id_among(item.id, "RVA2|RGAD|XRVA")) {
        return; /* These are gains for a player, as the ReplayGain tags are. */
    }
    if (!stays_true(change, item.id)) {
        onda_warn_file(
            revised, "its '%s' metadata would be untrue of the output, so it is left out", item.id);
        return;
    }
    onda_builder copy = {0};
    bool is_moved = !change->keeps_time || change->in_rate != change->out_rate;
    if (is_moved && onda_is_id_among(item.id, "iXML|cart")) {
        onda_put_bytes(&copy, item.bytes, item.byte_count);
        (item.id[0] == 'i' ? revise_ixml : revise_cart)(&copy, change);
        revised->store.failed |= copy.failed;
        item.bytes = copy.bytes;
        item.byte_count = copy.size;
    }
    onda_store_raw_item(revised, item);
    free(copy.bytes);
}
