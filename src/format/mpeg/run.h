/* A run is consecutive frames of one stream that are decoded together, with the memory for that.
 * Any thread can decode it. */
#ifndef ONDA_FORMAT_MPEG_RUN_H
#define ONDA_FORMAT_MPEG_RUN_H

#include "codec/mp3/decoder.h"
#include "format/mpeg/timeline.h"

#define ONDA_MP3_MAX_RUN_GRANULES 128

typedef struct onda_mp3_run {
    onda_mp3_decoder decoder;
    const onda_kernels *kernels;
    int channels;
    size_t max_frames;
    bool resets; /* The decoder does not go on from the run that it decoded last. */

    size_t count;
    size_t preroll_count; /* So many of the packets are repeated from the run before. */
    onda_mp3_packet packets[ONDA_MP3_MAX_RUN_GRANULES];
    const char *faults[ONDA_MP3_MAX_RUN_GRANULES]; /* Those of the timeline's frames. */
    uint8_t *codes;
    size_t code_bytes;
    size_t max_code_bytes;

    float *planes[2];
    size_t frames;
    size_t start; /* The audio is `kept` of the frames, from this one on. */
    size_t kept;
} onda_mp3_run;

/* The last packets of a run, from which another decoder can go on. */
typedef struct onda_mp3_preroll {
    size_t count;
    onda_mp3_packet packets[ONDA_MP3_PREROLL_GRANULES];
    uint8_t codes[ONDA_MP3_PREROLL_GRANULES][ONDA_MP3_MAX_PACKET_BYTES];
} onda_mp3_preroll;

/* Returns an empty run for free(), or NULL if there is no memory. */
onda_mp3_run *onda_mp3_run_create(const onda_kernels *kernels, int channels, size_t granules);

/* Empties the run. With a pre-roll its decoder starts from that; with NULL it goes on as it is. */
void onda_mp3_run_begin(onda_mp3_run *run, const onda_mp3_preroll *preroll);
/* Adds a frame, unless the run is full or the frame must begin another. Returns whether it did. */
bool onda_mp3_run_add(onda_mp3_run *run, const onda_mp3_frame *frame,
                      const onda_mp3_reservoir *reservoir);
void onda_mp3_run_save_preroll(const onda_mp3_run *run, onda_mp3_preroll *preroll);
void onda_mp3_run_decode(onda_mp3_run *run);

/* Reports the damage in a decoded run, whose audio begins at the file's position. */
void onda_mp3_run_report(const onda_mp3_run *run, onda_file *file);

#endif
