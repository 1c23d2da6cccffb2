/* A frame's codes may begin in the frames before it, in the bit reservoir. A packet is a frame with
 * all of its codes in one place, so that it can be decoded on any thread. */
#ifndef ONDA_CODEC_MP3_PACKET_H
#define ONDA_CODEC_MP3_PACKET_H

#include "codec/mp3/header.h"

enum {
    ONDA_MP3_RESERVOIR_BYTES = 511,
    ONDA_MP3_MAX_SIDE_BYTES = 32,
    ONDA_MP3_MAX_PACKET_BYTES = 2048, /* Four parts of up to 4095 bits. */
};

/* Why a packet, or a part of it, decodes to silence. */
typedef enum onda_mp3_fault {
    ONDA_MP3_INTACT,
    ONDA_MP3_LOST,         /* It stands for a frame that is not there. */
    ONDA_MP3_NO_RESERVOIR, /* Its codes begin in bytes that are not there. */
    ONDA_MP3_BAD_CRC,
    ONDA_MP3_BAD_CODES,
} onda_mp3_fault;

typedef struct onda_mp3_packet {
    onda_mpeg_header header;
    onda_mp3_fault fault;
    uint8_t side_info[ONDA_MP3_MAX_SIDE_BYTES + sizeof(uint64_t)]; /* Padded for bits.h. */
    size_t offset; /* Where its codes are, in a buffer of the caller's. */
    size_t size;
} onda_mp3_packet;

/* The last bytes of main data. Zero it to begin. */
typedef struct onda_mp3_reservoir {
    uint8_t bytes[ONDA_MP3_RESERVOIR_BYTES]; /* They fill the end of this array. */
    size_t size;
} onda_mp3_reservoir;

/* The size of a frame with no main data. A frame given to the functions below is no smaller. */
size_t onda_mp3_min_frame_bytes(const onda_mpeg_header *header);

/* The number of bytes that a frame takes from the reservoir. */
size_t onda_mp3_main_data_begin(const onda_mpeg_header *header, const uint8_t *frame);

/* Makes a packet of a frame of `header->bytes` bytes, and copies its codes to `buffer + offset`. */
onda_mp3_packet onda_mp3_make_packet(const onda_mp3_reservoir *reservoir,
                                     const onda_mpeg_header *header, const uint8_t *frame,
                                     uint8_t *buffer, size_t offset);

/* Adds a frame's main data to the reservoir. Call it for every frame, after making its packet. */
void onda_mp3_fill_reservoir(onda_mp3_reservoir *reservoir, const onda_mpeg_header *header,
                             const uint8_t *frame);

/* The CRC that follows a protected frame's header. */
uint16_t onda_mp3_frame_crc(const onda_mpeg_header *header, const uint8_t *frame);

#endif
