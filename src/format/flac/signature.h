/* Checks decoded FLAC audio against the MD5 signature in STREAMINFO. */
#ifndef ONDA_FORMAT_FLAC_SIGNATURE_H
#define ONDA_FORMAT_FLAC_SIGNATURE_H

#include "codec/flac/header.h"
#include "convert/block.h"

/* An encoder may leave the signature out. */
bool onda_flac_has_signature(const onda_flac_streaminfo *info);

/* Adds a block from onda_flac_batch_block. */
void onda_flac_sign_block(onda_md5 *md5, const onda_flac_signal *signal, onda_block block);

bool onda_flac_signature_matches(onda_md5 *md5, const onda_flac_streaminfo *info);

#endif
