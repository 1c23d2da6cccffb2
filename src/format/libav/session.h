/* One pass of libavformat and libavcodec over a file, from its start. */
#ifndef ONDA_FORMAT_LIBAV_SESSION_H
#define ONDA_FORMAT_LIBAV_SESSION_H

#include "format/libav/libav.h"
#include "format/support/part.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#define ONDA_LIBAV_FUNCTIONS(f)                                                                    \
    f(av_malloc) f(av_free) f(av_dict_get) f(av_dict_set) f(av_dict_free) f(av_rescale_q)          \
        f(av_frame_alloc) f(av_frame_free) f(av_packet_alloc) f(av_packet_free) f(av_packet_unref) \
            f(av_packet_move_ref) f(avio_alloc_context) f(avio_context_free)                       \
                f(av_probe_input_format3) f(avformat_alloc_context) f(avformat_open_input)         \
                    f(avformat_find_stream_info) f(avformat_close_input) f(av_read_frame)          \
                        f(avcodec_find_decoder) f(avcodec_descriptor_get)                          \
                            f(avcodec_alloc_context3) f(avcodec_parameters_to_context)             \
                                f(avcodec_open2) f(avcodec_free_context) f(avcodec_send_packet)    \
                                    f(avcodec_receive_frame)

#define ONDA_LIBAV_SONAME(name, major) "lib" name ".so." AV_STRINGIFY(major)

typedef struct onda_libav {
    struct {
        ONDA_LIBAV_FUNCTIONS(ONDA_MEMBER)
    } call;
    const AVInputFormat *kind;
    AVIOContext *bytes;
    AVFormatContext *demuxer;
    AVStream *track;
    AVCodecContext *codec;
    AVPacket *packet;
    AVPacket *passed; /* The last one that was not decoded. */
    AVFrame *frame;
    size_t used; /* Of the frame's samples. */
    int rate;    /* That of the first frame. */
    onda_part part;
    bool is_draining;
} onda_libav;

/* While this is on, what the libraries log on the calling thread is dropped. Turn it on before they
 * are loaded. */
void onda_libav_hush(bool on);

/* The file's state is an onda_libav. */

/* Loads the libraries, and finds the kind of file. It fails with ONDA_ERROR_DATA for none. */
onda_status onda_libav_identify(onda_file *file, onda_error *error);
/* Opens the first track of sound, closing any earlier session. */
onda_status onda_libav_open(onda_file *file, onda_error *error);
void onda_libav_close(onda_file *file);

/* Fills in the info from the session and its first frame, and stores the tags, pictures and
 * chapters. */
onda_status onda_libav_describe(onda_file *file, onda_error *error);
/* 0 for a format that Onda cannot convert. */
onda_sample_format onda_libav_samples(const AVFrame *frame);
onda_layout onda_libav_layout(const AVChannelLayout *layout);

#endif
