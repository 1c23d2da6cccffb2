/* Reads the packets of a session's track, places them in time, and reports a container's damage. */
#ifndef ONDA_FORMAT_LIBAV_PACKETS_H
#define ONDA_FORMAT_LIBAV_PACKETS_H

#include "format/libav/session.h"

/* Moves the session's `packet` to `previous`, and reads the next. Returns false at the end. */
bool onda_libav_read_packet(onda_file *file);
/* Moves the clock over any gap before the packet, and notes its length and padding. */
void onda_libav_place_packet(onda_file *file);
/* Does both, unless a packet is waiting already. */
bool onda_libav_next_packet(onda_file *file);

/* Packets of a steady codec are equally long if this is the same for them. */
int64_t onda_libav_packet_kind(const AVPacket *packet);
/* Whether the container's index lacks packets, or lists one beyond the end of the file. */
bool onda_libav_index_is_cut(const onda_file *file);

#endif
