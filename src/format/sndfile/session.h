/* The state and helpers that the libsndfile decoder and encoder share. libsndfile seeks freely, so
 * piped input and all output go through a spool. */
#ifndef ONDA_FORMAT_SNDFILE_SESSION_H
#define ONDA_FORMAT_SNDFILE_SESSION_H

#include "format/sndfile/formats.h"
#include "format/support/spool.h"

#include <sndfile.h>

#define ONDA_SNDFILE_FUNCTIONS(f)                                                                  \
    f(sf_open) f(sf_open_virtual) f(sf_close) f(sf_strerror) f(sf_format_check) f(sf_seek)         \
        f(sf_readf_double) f(sf_writef_double) f(sf_writef_int) f(sf_get_string) f(sf_set_string)

enum {
    ONDA_SNDFILE_WHOLE_BLOCKS = 120, /* A multiple of the 30, 40 or 60 frames in an SDS block. */
};

typedef struct onda_sndfile {
    onda_stream *spool;
    struct {
        ONDA_SNDFILE_FUNCTIONS(ONDA_MEMBER)
    } call;
    SNDFILE *handle;
    SF_INFO sf_info;
    int64_t spool_bytes;
    double *block; /* Interleaved. */
    int64_t available_frames;
    bool is_sds;
} onda_sndfile;

/* These functions expect the file's state to be an onda_sndfile. */

onda_status onda_sndfile_load(onda_file *file, onda_error *error);
onda_status onda_sndfile_make_block(onda_file *file, onda_error *error);
/* Like onda_external_check, but with libsndfile's own error message. */
onda_status onda_sndfile_check(const onda_file *file, bool succeeded, onda_error *error);
/* Returns libsndfile's error number. */
int onda_sndfile_close_handle(onda_sndfile *state);
void onda_sndfile_stop(onda_file *file);

/* Returns libsndfile's format code for an encoding in the file's type. For the type "sndfile", the
 * extension decides the container. */
int onda_sndfile_format_code(const onda_file *file, const onda_encoding *encoding);
onda_encoding onda_sndfile_encoding(int code);

void onda_sndfile_take_tags(onda_file *file);
void onda_sndfile_put_tags(const onda_file *file);

/* Whether it is SDS or 24-bit PAF. */
bool onda_sndfile_is_in_blocks(const onda_file *file);
/* Returns a number of frames per call that avoids two faults in libsndfile. It corrupts 24-bit PAF
 * when it splits a call, at 2048 samples, within a frame. And for that format and SDS, it loses the
 * rest of the last block if a read begins within it. */
size_t onda_sndfile_frames_at_once(const onda_file *file);

#endif
