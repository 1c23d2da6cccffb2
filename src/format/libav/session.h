/* A file that libavformat reads and libavcodec decodes. A session is one pass over it, and can be
 * closed and opened again.
 *
 * session.c opens and closes. info.c describes the file. packets.c reads packets and places them in
 * time, frames.c decodes them, and seek.c measures and seeks. decoder.c has the format's routines.
 * In all of them, the file's state is an onda_libav. */
#ifndef ONDA_FORMAT_LIBAV_SESSION_H
#define ONDA_FORMAT_LIBAV_SESSION_H

#include "format/libav/codecs.h"
#include "format/libav/flac_digest.h"
#include "format/libav/matroska.h"
#include "format/libav/mp4_reader.h"
#include "format/libav/timeline.h"
#include "format/support/part.h"

/* The properties of a container. */
enum {
    ONDA_IS_MP4 = 1,
    ONDA_IS_MATROSKA = 2,
    ONDA_IS_TS = 4,
    ONDA_READS_FROM_PIPE = 8,
    ONDA_HAS_TIME_STAMPS = 16,
    ONDA_INDEXES_ALL_PACKETS = 32,
    ONDA_DESCRIBES_TRACKS = 64,  /* A decoder can be opened without a look at the packets. */
    ONDA_MARKS_BAD_PACKETS = 128 /* AV_PKT_FLAG_CORRUPT means damage, and not just a short read. */
};

/* How far a session has got. Positions are in frames, and are negative within an encoder's delay.
 */
typedef struct onda_libav_progress {
    int64_t clock;   /* Where the audio of the next packet begins. */
    int64_t output;  /* The position of the next frame to give out. */
    int64_t end;     /* Where the edit ends, or INT64_MAX. */
    int64_t silence; /* Frames that are missing before the next decoded ones. */
    size_t frame_used;
    size_t frame_size;     /* The decoded frame's length without its padding. */
    int64_t packet_frames; /* The packet's length if it states that itself, or else 0. */
    int64_t padding;       /* Frames to drop from the end of the packet. */
    int64_t decoded;       /* What the packet has given so far. */
    int64_t usual_frames;  /* What the last packet gave that decoded well. */
    int64_t usual_kind;    /* See onda_libav_packet_kind. */
    int rate;              /* Of the last decoded frame; 0 before the first. */
    bool has_packet;       /* `packet` is placed in time, but has not been sent. */
    bool is_decoding;      /* `packet` has been sent. */
    bool has_failed;       /* `packet` could not be decoded. */
    bool is_draining;
} onda_libav_progress;

typedef struct onda_libav_session {
    AVIOContext *bytes;
    AVFormatContext *demuxer;
    AVStream *track;
    int track_index;
    int seek_index; /* The track that the container's index is for. */
    AVCodecContext *codec;
    AVVorbisParseContext *vorbis;
    AVPacket *packet;
    AVPacket *previous;
    AVFrame *frame;
    onda_timeline timeline; /* It is in use if tick_seconds is above 0. */
    onda_libav_progress at;
    onda_matroska_check matroska;
    onda_flac_digest digest;
    onda_part part;
} onda_libav_session;

typedef struct onda_libav {
    const onda_libav_library *lib;
    const AVInputFormat *input_format;
    unsigned container;
    int64_t stated_bytes; /* The size that the header gives the file, or 0. */
    onda_mp4 mp4;
    onda_mp4_edit edit; /* Zeroed if there is none for Onda to apply. */
    onda_libav_codec codec;
    size_t track_number; /* Among the sound tracks, from 1. */
    int rate;            /* That of the first frame. */
    bool trusts_index;   /* A time stamp gives a packet's exact position. */
    bool is_idle;        /* The session is open, but nothing has been read yet. */
    bool is_finished;    /* The session was closed at the end of the audio. */
    onda_libav_session session;
} onda_libav;

/* Loads the libraries, and finds the container. It fails with ONDA_ERROR_DATA for none. */
onda_status onda_libav_identify(onda_file *file, onda_error *error);
/* Starts a session on the chosen sound track, closing any earlier one. */
onda_status onda_libav_open(onda_file *file, onda_error *error);
void onda_libav_close(onda_file *file);

/* Reports a call's negative result as damage or, if memory ran out, as the file's `failure`. */
void onda_libav_report(onda_file *file, int result);

/* The position to name in a warning. */
static inline int64_t onda_libav_position(const onda_libav_session *session)
{
    return session->at.clock > 0 ? session->at.clock : 0;
}

#endif
