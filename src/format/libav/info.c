#include "format/libav/info.h"

#include "base/text.h"
#include "codec/coding.h"
#include "format/core/collect.h"
#include "format/core/tag_keys.h"

#include <string.h>

onda_sample_format onda_libav_samples(int format)
{
    static const onda_sample_format formats[] = {
        [AV_SAMPLE_FMT_U8] = ONDA_U8,   [AV_SAMPLE_FMT_U8P] = ONDA_U8 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_S16] = ONDA_S16, [AV_SAMPLE_FMT_S16P] = ONDA_S16 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_S32] = ONDA_S32, [AV_SAMPLE_FMT_S32P] = ONDA_S32 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_FLT] = ONDA_F32, [AV_SAMPLE_FMT_FLTP] = ONDA_F32 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_DBL] = ONDA_F64, [AV_SAMPLE_FMT_DBLP] = ONDA_F64 | ONDA_PLANAR};
    return (size_t)format < ONDA_COUNT(formats) ? formats[format] : 0;
}

/* FFmpeg gives speakers the same bits as Onda does. It names those of mono and stereo unasked. */
onda_layout onda_libav_layout(const onda_libav *av, const AVChannelLayout *layout)
{
    if (av->mp4.has_layout) {
        return av->mp4.layout;
    }
    bool is_declared = layout->order == AV_CHANNEL_ORDER_NATIVE && layout->nb_channels > 2 &&
                       onda_layout_channels(layout->u.mask) == layout->nb_channels &&
                       !(av->codec.flags & ONDA_CODEC_HAS_NO_LAYOUT);
    return is_declared ? layout->u.mask : 0;
}

static onda_encoding encoding_of(const onda_libav *av, onda_sample_format samples)
{
    const onda_libav_library *lib = av->lib;
    onda_encoding encoding = av->codec.encoding;
    if (encoding.bits > 0 || (encoding.coding && onda_is_lossy(encoding.coding))) {
        return encoding;
    }
    const AVCodecDescriptor *descriptor = lib->avcodec_descriptor_get(
        ONDA_LIBAV_AT(lib, AVStream, av->session.track, codecpar)->codec_id);
    int bits = ONDA_SAMPLE_BITS(samples);
    bool may_lose =
        !descriptor || (descriptor->props & (AV_CODEC_PROP_LOSSY | AV_CODEC_PROP_LOSSLESS)) !=
                           AV_CODEC_PROP_LOSSLESS;
    if (may_lose && (bits <= 16 || samples & ONDA_FLOAT)) {
        return (onda_encoding)ONDA_ENCODING(OTHER_LOSSY, 0);
    }
    if (samples & ONDA_FLOAT) {
        return (onda_encoding)ONDA_ENCODING(FLOAT, bits);
    }
    int stated = ONDA_LIBAV_AT(lib, AVCodecContext, av->session.codec, bits_per_raw_sample);
    encoding.bits = stated > 0 && stated < bits ? stated : bits;
    if (!encoding.coding) {
        bool is_pcm = onda_starts_with(av->codec.name, "pcm_");
        encoding.coding = is_pcm ? ONDA_CODING_SIGNED : ONDA_CODING_OTHER_LOSSLESS;
    }
    return encoding;
}

/* Returns NULL for a tag that describes the container or the coding, because it would be untrue of
 * another file. */
static const char *key_of(const char *name)
{
    static const char *const keys[][2] = {{"track", "Tracknumber"},
                                          {"disc", "Discnumber"},
                                          {"album_artist", "AlbumArtist"},
                                          {"major_brand"},
                                          {"minor_version"},
                                          {"compatible_brands"},
                                          {"handler_name"},
                                          {"vendor_id"},
                                          {"encoder"},
                                          {"duration"},
                                          {"iTunSMPB"},
                                          {"gapless_playback"},
                                          {"language"},
                                          {"sample_count"},
                                          {"sample_byte_format"}};
    for (size_t i = 0; i < ONDA_COUNT(keys); i++) {
        if (onda_same_word(keys[i][0], name)) {
            return keys[i][1];
        }
    }
    const char *usual = onda_key_in(ONDA_SCHEME_OWN, name);
    return usual ? usual : name;
}

/* Stores the tags whose names begin with `prefix`. */
static void store_tags(onda_file *file, const AVDictionary *tags, const char *prefix, bool lesser)
{
    const onda_libav *av = file->state;
    const AVDictionaryEntry *tag = NULL;
    while ((tag = av->lib->av_dict_get(tags, prefix, tag, AV_DICT_IGNORE_SUFFIX))) {
        const char *key = key_of(tag->key);
        if (key && *tag->value) {
            onda_store_tag(file, key, tag->value, lesser);
        }
    }
}

static void store_chapter(onda_file *file, const AVChapter *chapter, uint64_t number)
{
    const onda_libav *av = file->state;
    const AVRational microseconds = {1, 1000000};
    int64_t start = av->lib->av_rescale_q(chapter->start, chapter->time_base, microseconds);
    int64_t end = av->lib->av_rescale_q(chapter->end, chapter->time_base, microseconds);
    const AVDictionaryEntry *title = av->lib->av_dict_get(chapter->metadata, "title", NULL, 0);
    const char *text = title ? title->value : "";
    onda_cursor label = {.bytes = (const uint8_t *)text, .left = strlen(text)};
    text = onda_take_text(file, &label, ONDA_EIGHT_BIT);
    onda_cue *cue = start >= 0 && start < ONDA_MAX_FRAMES
                        ? onda_store_cue(file, ONDA_TIMED_CUE | number)
                        : NULL;
    if (cue) {
        *cue = (onda_cue){start + av->mp4.chapter_delay_us,
                          end > start && end < ONDA_MAX_FRAMES ? end - start : 0, text};
    }
}

static void store_metadata(onda_file *file)
{
    const onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    const AVFormatContext *demuxer = av->session.demuxer;
    const AVDictionary *tags = ONDA_LIBAV_AT(lib, AVFormatContext, demuxer, metadata);
    if (av->mp4.has_item_list) { /* Onda has read that list, but these lie outside it. */
        store_tags(file, tags, "creation_time", false);
        store_tags(file, tags, "location", false);
        store_tags(file, tags, "com.", false);
    } else {
        store_tags(file, tags, "", false);
    }
    store_tags(file, ONDA_LIBAV_AT(lib, AVStream, av->session.track, metadata), "", true);
    for (unsigned i = 0; i < demuxer->nb_streams; i++) {
        const AVPacket *image = &ONDA_LIBAV_AT(lib, AVStream, demuxer->streams[i], attached_pic);
        if (image->size > 0) {
            onda_store_picture(
                file, (onda_picture){image->data, (size_t)image->size, "", "", ONDA_FRONT_COVER});
        }
    }
    AVChapter *const *chapters = ONDA_LIBAV_AT(lib, AVFormatContext, demuxer, chapters);
    for (unsigned i = 0; i < ONDA_LIBAV_AT(lib, AVFormatContext, demuxer, nb_chapters); i++) {
        store_chapter(file, chapters[i], file->store.items);
    }
}

onda_status onda_libav_describe(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    const AVCodecContext *codec = av->session.codec;
    const AVFrame *first = av->session.frame;
    bool is_empty = av->session.at.rate == 0;
    const AVChannelLayout *layout = is_empty ? &ONDA_LIBAV_AT(lib, AVCodecContext, codec, ch_layout)
                                             : &ONDA_LIBAV_AT(lib, AVFrame, first, ch_layout);
    onda_sample_format samples = onda_libav_samples(
        is_empty ? ONDA_LIBAV_AT(lib, AVCodecContext, codec, sample_fmt) : first->format);
    if (!samples) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "libavcodec gives no samples of it that can be read");
    }
    av->rate =
        is_empty ? ONDA_LIBAV_AT(lib, AVCodecContext, codec, sample_rate) : av->session.at.rate;
    file->info.signal.rate = av->rate;
    file->info.signal.channels = layout->nb_channels;
    file->info.signal.layout = onda_libav_layout(av, layout);
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    file->info.encoding = encoding_of(av, samples);
    store_metadata(file);
    if (file->track_count > 1 && file->given.track == 0) {
        onda_warn_file(file, "it has %zu sound tracks, and only track %zu is read",
                       file->track_count, av->track_number);
    }
    return onda_file_begin_decoding(file, error);
}
