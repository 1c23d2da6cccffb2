/* Checks the structure and the CRCs of Matroska and WebM, which libavformat passes over in silence.
 * It watches the bytes on their way to libavformat, so it works on a pipe and reads nothing twice.
 * It follows the file from its start, and ignores what is read out of order. */
#ifndef ONDA_FORMAT_LIBAV_MATROSKA_H
#define ONDA_FORMAT_LIBAV_MATROSKA_H

#include "format/libav/library.h"

/* Zero it to begin. Offsets are in bytes, and an end of 0 stands for none or an unknown one. */
typedef struct onda_matroska_check {
    int64_t offset;      /* Of the next byte to look at. */
    int64_t next_header; /* The bytes before this are an element's contents. */
    int64_t segment_end;
    int64_t parent_end; /* Of the cluster, or the list of tracks, that is open. */
    uint8_t header[16];
    size_t header_size;
    uint32_t crc;
    uint32_t stated_crc;
    bool has_crc;
    bool skips_crcs;
    bool has_stopped;
    int64_t broken_at;  /* Where an impossible header begins. The caller clears this. */
    int64_t bad_crc_at; /* Where an element with a wrong CRC ends. The caller clears this too. */
} onda_matroska_check;

void onda_matroska_watch(onda_matroska_check *check, const onda_libav_library *lib, int64_t offset,
                         const uint8_t *bytes, size_t count);

/* Whether a file of this size ends within an element. */
bool onda_matroska_is_cut(const onda_matroska_check *check, int64_t size);

#endif
