/* FFmpeg's libraries, in any of the versions that Onda can use.
 *
 * Their structs change between major versions. The members in ONDA_LIBAV_MEMBERS move, so they are
 * reached only through ONDA_LIBAV_AT. All other members and constants that Onda uses are the same
 * in each version of that list. Codec ids may change too, so codecs are known by name. */
#ifndef ONDA_FORMAT_LIBAV_LIBRARY_H
#define ONDA_FORMAT_LIBAV_LIBRARY_H

#include "format/support/external_codec.h"

#include <libavcodec/ac3_parser.h>
#include <libavcodec/avcodec.h>
#include <libavcodec/vorbis_parser.h>
#include <libavformat/avformat.h>
#include <libavutil/crc.h>
#include <libavutil/md5.h>
#include <libavutil/opt.h>

/* clang-format off */
#define ONDA_LIBAV_FUNCTIONS(f) \
    f(avutil_version) f(av_malloc) f(av_free) f(av_rescale_q) f(av_opt_find) f(av_opt_set_int) \
    f(av_log_set_callback) f(av_log_default_callback) f(av_dict_get) f(av_dict_set) \
    f(av_dict_free) f(av_crc) f(av_crc_get_table) f(av_md5_alloc) f(av_md5_init) f(av_md5_update) \
    f(av_md5_final) f(av_frame_alloc) f(av_frame_free) f(av_frame_get_buffer) \
    f(av_frame_make_writable) f(av_frame_get_side_data) \
    f(avcodec_version) f(avcodec_get_class) f(avcodec_get_name) f(avcodec_descriptor_get) \
    f(avcodec_find_decoder) f(avcodec_find_encoder_by_name) f(avcodec_alloc_context3) \
    f(avcodec_parameters_to_context) f(avcodec_open2) f(avcodec_free_context) \
    f(avcodec_send_packet) f(avcodec_receive_frame) f(avcodec_flush_buffers) \
    f(avcodec_send_frame) f(avcodec_receive_packet) f(av_get_exact_bits_per_sample) \
    f(av_get_audio_frame_duration) f(av_packet_alloc) f(av_packet_free) f(av_packet_unref) \
    f(av_packet_move_ref) f(av_packet_get_side_data) f(av_vorbis_parse_init) \
    f(av_vorbis_parse_frame) f(av_vorbis_parse_free) f(av_ac3_parse_header) \
    f(avformat_get_class) f(avio_alloc_context) f(avio_context_free) f(av_probe_input_format3) \
    f(av_find_input_format) f(avformat_alloc_context) f(avformat_open_input) \
    f(avformat_find_stream_info) f(avformat_close_input) f(av_read_frame) f(av_seek_frame) \
    f(avformat_index_get_entries_count) f(avformat_index_get_entry)

/* Each member, with its offset on 64-bit systems in FFmpeg 5.1, 7 and 9. The offsets come from
 * those versions' headers, and a build with such headers checks its column. */
#define ONDA_LIBAV_MEMBERS(f) \
    f(AVFormatContext, nb_chapters,         164,  72,  72) \
    f(AVFormatContext, chapters,            168,  80,  80) \
    f(AVFormatContext, metadata,            176, 192, 192) \
    f(AVFormatContext, io_open,             424, 448, 448) \
    f(AVFormatContext, max_streams,         448, 236, 236) \
    f(AVStream,        id,                    4,  12,  12) \
    f(AVStream,        time_base,            16,  32,  32) \
    f(AVStream,        disposition,          48,  64,  64) \
    f(AVStream,        discard,              52,  68,  68) \
    f(AVStream,        metadata,             64,  80,  80) \
    f(AVStream,        attached_pic,         80,  96,  96) \
    f(AVStream,        codecpar,            208,  16,  16) \
    f(AVFrame,         sample_rate,         208, 192, 180) \
    f(AVFrame,         ch_layout,           448, 408, 384) \
    f(AVCodecContext,  flags2,               80,  68,  68) \
    f(AVCodecContext,  extradata,            88,  72,  72) \
    f(AVCodecContext,  extradata_size,       96,  80,  80) \
    f(AVCodecContext,  sample_rate,         352, 344, 344) \
    f(AVCodecContext,  sample_fmt,          360, 348, 348) \
    f(AVCodecContext,  frame_size,          364, 376, 376) \
    f(AVCodecContext,  err_recognition,     520, 528, 528) \
    f(AVCodecContext,  bits_per_raw_sample, 628, 652, 652) \
    f(AVCodecContext,  initial_padding,     708, 396, 396) \
    f(AVCodecContext,  pkt_timebase,        724,  92,  92) \
    f(AVCodecContext,  max_samples,         896, 808, 808) \
    f(AVCodecContext,  ch_layout,           920, 352, 352)
/* clang-format on */

#define ONDA_LIBAV_OFFSET(type, member, ...) uint16_t type##_##member;
typedef struct onda_libav_offsets {
    ONDA_LIBAV_MEMBERS(ONDA_LIBAV_OFFSET)
} onda_libav_offsets;

typedef struct onda_libav_library {
    ONDA_LIBAV_FUNCTIONS(ONDA_MEMBER)
    onda_libav_offsets offsets;
} onda_libav_library;

/* Stands for `object->member`, in the version that is loaded. */
#define ONDA_LIBAV_AT(lib, type, object, member)                                                   \
    (*(__typeof__(((type *)0)->member) *)((char *)(const type *){object} +                         \
                                          (lib)->offsets.type##_##member))

/* Loads the libraries on first use. They last as long as the process. */
onda_status onda_libav_load(const onda_file *file, const onda_libav_library **lib,
                            onda_error *error);

/* Put these around each routine that calls the libraries. Between them, what the libraries log on
 * this thread is dropped. The second returns `status`. */
void onda_libav_enter(void);
onda_status onda_libav_leave(onda_status status);

/* Whether a call's result is a failure, and memory has run out since onda_libav_enter. */
bool onda_libav_lacks_memory(int result);

#endif
