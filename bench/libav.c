/* libav FILE...: times opening and decoding each mono file, whole and 5 s from its middle, beside
 * the plain calls of FFmpeg's libraries that PyAV and the ffmpeg command make. */
#include "race.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <onda/onda.h>
#include <stdio.h>

enum {
    PART_SECONDS = 5,
    BLOCK_FRAMES = 4096,
    ROUNDS = 7
};

typedef struct job {
    const char *path;
    int64_t start_seconds; /* 0 for the whole file. */
} job;

static int64_t wanted_frames(const job *self, double rate)
{
    return self->start_seconds > 0 ? PART_SECONDS * (int64_t)rate : INT64_MAX;
}

static void read_with_onda(void *user)
{
    const job *self = user;
    onda_error error;
    onda_reader *reader = NULL;
    float samples[BLOCK_FRAMES];
    check(!onda_reader_open(&reader, self->path, NULL, &error), error.message);
    const onda_signal *signal = &onda_reader_info(reader)->signal;
    check(signal->channels == 1, "the file must be mono");
    check(!onda_reader_seek(reader, self->start_seconds * (int64_t)signal->rate, &error),
          error.message);
    size_t got = BLOCK_FRAMES;
    for (int64_t left = wanted_frames(self, signal->rate); left > 0 && got > 0;
         left -= (int64_t)got) {
        size_t count = left < BLOCK_FRAMES ? (size_t)left : BLOCK_FRAMES;
        check(!onda_reader_read(reader, ONDA_F32, samples, count, &got, &error), error.message);
    }
    onda_reader_close(reader);
}

static void read_with_ffmpeg(void *user)
{
    const job *self = user;
    AVFormatContext *demuxer = NULL;
    check(avformat_open_input(&demuxer, self->path, NULL, NULL) >= 0 &&
              avformat_find_stream_info(demuxer, NULL) >= 0,
          "libavformat cannot open the file");
    const AVCodecParameters *stated = demuxer->streams[0]->codecpar;
    AVCodecContext *codec = avcodec_alloc_context3(avcodec_find_decoder(stated->codec_id));
    AVPacket *packet = av_packet_alloc();
    AVFrame *frame = av_frame_alloc();
    check(avcodec_parameters_to_context(codec, stated) >= 0 &&
              avcodec_open2(codec, NULL, NULL) >= 0,
          "libavcodec cannot decode the file");
    if (self->start_seconds > 0) {
        av_seek_frame(demuxer, -1, self->start_seconds * AV_TIME_BASE, AVSEEK_FLAG_BACKWARD);
    }
    int64_t left = wanted_frames(self, stated->sample_rate);
    while (left > 0 && av_read_frame(demuxer, packet) >= 0) {
        avcodec_send_packet(codec, packet);
        av_packet_unref(packet);
        while (avcodec_receive_frame(codec, frame) >= 0) {
            left -= frame->nb_samples;
        }
    }
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&codec);
    avformat_close_input(&demuxer);
}

static void compare(job self)
{
    racer racers[] = {{read_with_onda, &self, 0}, {read_with_ffmpeg, &self, 0}};
    race(racers, 2, ROUNDS);
    printf("%-18s %-6s Onda %7.2f ms  FFmpeg %7.2f ms  %.2fx\n", self.path,
           self.start_seconds > 0 ? "5 s" : "whole", 1e3 * racers[0].seconds,
           1e3 * racers[1].seconds, racers[1].seconds / racers[0].seconds);
}

int main(int argc, char **argv)
{
    av_log_set_level(AV_LOG_QUIET);
    for (int i = 1; i < argc; i++) {
        onda_error error;
        onda_reader *reader = NULL;
        check(!onda_reader_open(&reader, argv[i], NULL, &error), error.message);
        const onda_signal *signal = &onda_reader_info(reader)->signal;
        int64_t middle_seconds = signal->frames / (int64_t)signal->rate / 2;
        onda_reader_close(reader);
        compare((job){argv[i], 0});
        if (middle_seconds > PART_SECONDS) {
            compare((job){argv[i], middle_seconds});
        }
    }
    return 0;
}
