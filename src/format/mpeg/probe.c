#include "format/mpeg/probe.h"

#include "base/size.h"
#include "format/mpeg/info_frame.h"
#include "os/libc.h"

#include <string.h>

#define STEADY_FLAGS                                                                               \
    UINT32_C(0x1010f) /* Protection, private, copyright, original and emphasis.                    \
                       */

enum {
    SURE_RUN = 4,
    DOUBTFUL_RUN = 12, /* For Layer I and the free format, which plain samples often resemble. */
    MAX_CHANGES = 3,   /* How often the steady flags may change in a doubtful run. */
    MIN_FREE_BYTES = 48,
    MAX_FREE_BYTES = 3456,
    MAX_FREE_TRIES = 3,
};

static bool continues(onda_cursor at, size_t offset, const onda_mpeg_header *first,
                      onda_mpeg_header *next)
{
    onda_take(&at, offset);
    return onda_mpeg_parse_header(at, next) &&
           ((next->bits ^ first->bits) & ONDA_MPEG_STREAM_MASK) == 0 &&
           (next->bytes == 0) == (first->bytes == 0);
}

/* Plain samples of a steady tone can look like a run of frames, but their bytes repeat exactly. */
static bool is_periodic(onda_cursor at, const onda_mpeg_header *first, size_t bytes)
{
    onda_cursor frame = onda_take(&at, bytes);
    bool recurs = frame.left > 0 &&
                  memmem(frame.bytes + 1, frame.left - 1, frame.bytes, ONDA_MPEG_HEADER_BYTES);
    return recurs ||
           (first->bytes == 0 && onda_has_magic(&at, 0, (const char *)frame.bytes, frame.left));
}

/* A file that ends early needs fewer frames. `free_bytes` is a frame's size without padding. */
static bool has_run(onda_cursor at, const onda_mpeg_header *first, size_t free_bytes)
{
    bool is_doubtful = first->layer == 1 || first->bytes == 0;
    int changes = 0;
    onda_mpeg_header header = *first;
    onda_cursor start = at;
    for (int count = 1; count < (is_doubtful ? DOUBTFUL_RUN : SURE_RUN); count++) {
        onda_take(&at, header.bytes ? header.bytes : free_bytes + onda_mpeg_padding(&header));
        if (count == 1 && is_periodic(start, first, start.left - at.left)) {
            return false;
        }
        uint32_t last_bits = header.bits;
        bool goes_on = continues(at, 0, first, &header);
        changes += is_doubtful && (header.bits ^ last_bits) & STEADY_FLAGS;
        if (!goes_on || changes > MAX_CHANGES) {
            bool is_end = at.left == 0 || onda_has_magic(&at, 0, "TAG", 3) ||
                          onda_has_magic(&at, 0, "APETAGEX", 8);
            return is_end && (is_doubtful ? count > SURE_RUN : count > 1 && !at.overrun);
        }
    }
    return true;
}

/* The distance to the next header gives the size. Only the nearest few headers are tried, or a
 * search through a file of nothing but headers would take quadratic time. */
size_t onda_mpeg_free_bytes(const onda_cursor *start)
{
    onda_mpeg_header first;
    /* Quiet samples look much like the lower layers in the free format, so those are not sought. */
    if (!onda_mpeg_parse_header(*start, &first) || first.bytes > 0 || first.layer != 3) {
        return 0;
    }
    size_t end = onda_min(start->left, MAX_FREE_BYTES + 1);
    int tries = 0;
    for (size_t size = MIN_FREE_BYTES; size < end && tries < MAX_FREE_TRIES; size++) {
        if (start->bytes[size] == 0xff && continues(*start, size, &first, &(onda_mpeg_header){0})) {
            if (has_run(*start, &first, size - onda_mpeg_padding(&first))) {
                return size - onda_mpeg_padding(&first);
            }
            tries++;
        }
    }
    return 0;
}

bool onda_mpeg_has_pair(const onda_cursor *start)
{
    onda_mpeg_header first;
    onda_mpeg_header next;
    return onda_mpeg_parse_header(*start, &first) && first.layer > 1 && first.bytes > 0 &&
           continues(*start, first.bytes, &first, &next) &&
           !is_periodic(*start, &first, first.bytes);
}

bool onda_mpeg_probe(const onda_cursor *start)
{
    onda_mpeg_header first;
    if (!onda_mpeg_parse_header(*start, &first)) {
        return false;
    }
    return first.bytes > 0 ? onda_is_info_frame(&first, *start) || has_run(*start, &first, 0)
                           : onda_mpeg_free_bytes(start) > 0;
}
