/* Decodes a session's packets. A packet that cannot be decoded becomes silence of its length. */
#ifndef ONDA_FORMAT_LIBAV_FRAMES_H
#define ONDA_FORMAT_LIBAV_FRAMES_H

#include "format/libav/session.h"

/* Opens a session and decodes its first frame, if it has one. */
onda_status onda_libav_start(onda_file *file, onda_error *error);

/* Gives the decoder the waiting packet or, if there is none, tells it that no more will come. */
void onda_libav_send_packet(onda_file *file);
/* Returns false if the packets so far have no more frames. */
bool onda_libav_receive_frame(onda_file *file);
/* Reads and sends packets as needed. Returns false at the end. */
bool onda_libav_next_frame(onda_file *file);

/* Makes the decoder forget all but the packet before the waiting one. */
void onda_libav_restart_decoder(onda_file *file);

#endif
