/* What libavformat says of a file, in Onda's terms. */
#include "base/text.h"
#include "format/core/collect.h"
#include "format/core/tag_keys.h"
#include "format/libav/session.h"

#include <string.h>

onda_sample_format onda_libav_samples(const AVFrame *frame)
{
    static const onda_sample_format formats[] = {
        [AV_SAMPLE_FMT_U8] = ONDA_U8,   [AV_SAMPLE_FMT_U8P] = ONDA_U8 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_S16] = ONDA_S16, [AV_SAMPLE_FMT_S16P] = ONDA_S16 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_S32] = ONDA_S32, [AV_SAMPLE_FMT_S32P] = ONDA_S32 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_FLT] = ONDA_F32, [AV_SAMPLE_FMT_FLTP] = ONDA_F32 | ONDA_PLANAR,
        [AV_SAMPLE_FMT_DBL] = ONDA_F64, [AV_SAMPLE_FMT_DBLP] = ONDA_F64 | ONDA_PLANAR};
    return (size_t)frame->format < ONDA_COUNT(formats) ? formats[frame->format] : 0;
}

/* The bits of its speakers are Onda's. It names those of mono and stereo unasked. */
onda_layout onda_libav_layout(const AVChannelLayout *layout)
{
    bool is_declared = layout->order == AV_CHANNEL_ORDER_NATIVE && layout->nb_channels > 2 &&
                       onda_layout_channels(layout->u.mask) == layout->nb_channels;
    return is_declared ? layout->u.mask : 0;
}

static onda_encoding encoding_of(const onda_libav *av)
{
    static const struct {
        enum AVCodecID id;
        onda_encoding encoding;
    } lossy[] = {{AV_CODEC_ID_AAC, ONDA_ENCODING(AAC, 0)},
                 {AV_CODEC_ID_AAC_LATM, ONDA_ENCODING(AAC, 0)},
                 {AV_CODEC_ID_MP2, ONDA_ENCODING(MPEG, 0)},
                 {AV_CODEC_ID_MP3, ONDA_ENCODING(MPEG, 0)},
                 {AV_CODEC_ID_VORBIS, ONDA_ENCODING(VORBIS, 0)},
                 {AV_CODEC_ID_OPUS, ONDA_ENCODING(OPUS, 0)},
                 {AV_CODEC_ID_AMR_NB, ONDA_ENCODING(AMR_NB, 0)},
                 {AV_CODEC_ID_AMR_WB, ONDA_ENCODING(AMR_WB, 0)},
                 {AV_CODEC_ID_PCM_MULAW, ONDA_ENCODING(MU_LAW, 8)},
                 {AV_CODEC_ID_PCM_ALAW, ONDA_ENCODING(A_LAW, 8)}};
    enum AVCodecID id = av->codec->codec_id;
    for (size_t i = 0; i < ONDA_COUNT(lossy); i++) {
        if (lossy[i].id == id) {
            return lossy[i].encoding;
        }
    }
    const AVCodecDescriptor *facts = av->call.avcodec_descriptor_get(id);
    onda_sample_format samples = onda_libav_samples(av->frame);
    int bits = ONDA_SAMPLE_BITS(samples);
    int stated = av->codec->bits_per_raw_sample;
    bool may_lose = !facts || (facts->props & (AV_CODEC_PROP_LOSSY | AV_CODEC_PROP_LOSSLESS)) !=
                                  AV_CODEC_PROP_LOSSLESS;
    if (may_lose && (bits <= 16 || samples & ONDA_FLOAT)) {
        return (onda_encoding)ONDA_ENCODING(OTHER_LOSSY, 0);
    }
    if (samples & ONDA_FLOAT) {
        return (onda_encoding)ONDA_ENCODING(FLOAT, bits);
    }
    onda_encoding encoding =
        ONDA_ENCODING(OTHER_LOSSLESS, stated > 0 && stated < bits ? stated : bits);
    if (id == AV_CODEC_ID_ALAC || id == AV_CODEC_ID_FLAC) {
        encoding.coding = id == AV_CODEC_ID_ALAC ? ONDA_CODING_ALAC : ONDA_CODING_FLAC;
    } else if (facts && onda_starts_with(facts->name, "pcm_")) {
        encoding.coding = ONDA_CODING_SIGNED;
    }
    return encoding;
}

/* NULL for what describes the container or the coding, and would be untrue of another file. */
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

static void store_tags(onda_file *file, const AVDictionary *tags, bool lesser)
{
    const onda_libav *av = file->state;
    const AVDictionaryEntry *tag = NULL;
    while ((tag = av->call.av_dict_get(tags, "", tag, AV_DICT_IGNORE_SUFFIX))) {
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
    int64_t start = av->call.av_rescale_q(chapter->start, chapter->time_base, microseconds);
    int64_t end = av->call.av_rescale_q(chapter->end, chapter->time_base, microseconds);
    const AVDictionaryEntry *title = av->call.av_dict_get(chapter->metadata, "title", NULL, 0);
    const char *text = title ? title->value : "";
    onda_cursor label = {.bytes = (const uint8_t *)text, .left = strlen(text)};
    text = onda_take_text(file, &label, ONDA_EIGHT_BIT);
    onda_cue *cue = start >= 0 && start < ONDA_MAX_FRAMES
                        ? onda_store_cue(file, ONDA_TIMED_CUE | number)
                        : NULL;
    if (cue) {
        *cue = (onda_cue){start, end > start && end < ONDA_MAX_FRAMES ? end - start : 0, text};
    }
}

static void store_metadata(onda_file *file)
{
    const onda_libav *av = file->state;
    store_tags(file, av->demuxer->metadata, false);
    store_tags(file, av->track->metadata, true);
    for (unsigned i = 0; i < av->demuxer->nb_streams; i++) {
        const AVPacket *image = &av->demuxer->streams[i]->attached_pic;
        if (image->size > 0) {
            onda_store_picture(
                file, (onda_picture){image->data, (size_t)image->size, "", "", ONDA_FRONT_COVER});
        }
    }
    for (unsigned i = 0; i < av->demuxer->nb_chapters; i++) {
        store_chapter(file, av->demuxer->chapters[i], file->store.items);
    }
}

onda_status onda_libav_describe(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const AVFrame *first = av->frame;
    bool is_empty = first->nb_samples == 0;
    const AVChannelLayout *layout = is_empty ? &av->codec->ch_layout : &first->ch_layout;
    av->frame->format = is_empty ? av->codec->sample_fmt : first->format;
    if (!onda_libav_samples(first)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "libavcodec gives no samples of it that can be read");
    }
    av->rate = is_empty ? av->codec->sample_rate : first->sample_rate;
    file->info.signal.rate = av->rate;
    file->info.signal.channels = layout->nb_channels;
    file->info.signal.layout = onda_libav_layout(layout);
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    file->info.encoding = encoding_of(av);
    store_metadata(file);
    return onda_file_begin_decoding(file, error);
}
