/* Writes an MP4 file with one sound track, and its tags, pictures and chapters. libavformat's muxer
 * rounds the length to milliseconds, has no freeform tags, and must fragment a file on a pipe. */
#ifndef ONDA_FORMAT_LIBAV_MP4_WRITER_H
#define ONDA_FORMAT_LIBAV_MP4_WRITER_H

#include "format/libav/mp4_movie.h"

/* Zero it to begin. */
typedef struct onda_mp4_writer {
    onda_stream *spool; /* For a pipe: holds the packets until their index has been written. */
    onda_builder sizes; /* Of the packets, as they are stored in the index. */
    int64_t data_bytes;
    uint32_t max_packet_bytes;
} onda_mp4_writer;

onda_status onda_mp4_start(onda_mp4_writer *mp4, onda_file *file, onda_error *error);
onda_status onda_mp4_write_packet(onda_mp4_writer *mp4, onda_file *file, const void *bytes,
                                  size_t size, onda_error *error);
onda_status onda_mp4_finish(onda_mp4_writer *mp4, onda_file *file, const onda_mp4_coding *coding,
                            onda_error *error);
void onda_mp4_writer_release(onda_mp4_writer *mp4);

#endif
