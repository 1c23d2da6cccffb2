#include "formats/window.h"

#include <stdlib.h>

static _Thread_local bool has_moved;

static void move_to(stdio_stream *file, int64_t position)
{
    fseeko(file->fp, position, SEEK_SET);
    file->fp_at = position;
    *file->tell = (sox_uint64_t)position;
}

void window_prepare(window *self, stdio_stream *file)
{
    const int64_t max_bytes = 1 << 18;
    int64_t position = file->fp_at;
    self->bytes = file->end > 0 && file->end <= max_bytes ? malloc((size_t)file->end) : NULL;
    if (self->bytes) {
        move_to(file, 0);
        self->size = fread(self->bytes, 1, (size_t)file->end, file->fp);
        move_to(file,
                /* At position 0 the caller would have no bytes to drop, and so would never
                 * refill. */
                position > 0 ? position : 1);
    }
}

window_status window_follow(window *self, stdio_stream *file)
{
    if (self->size == 0) {
        return WINDOW_STILL;
    }
    int64_t position = ftello(file->fp);
    bool is_refilled =
        position >= 0 && position < file->fp_at && *file->tell == (sox_uint64_t)position;
    if (is_refilled) {
        self->count = self->has_moved ? self->count : (size_t)file->fp_at;
        self->has_moved = true;
        char *grown = lsx_realloc(self->bytes, self->count + self->size);
        if (!grown) {
            return WINDOW_FAILED;
        }
        self->bytes = grown;
        self->count += fread(grown + self->count, 1, self->size, file->fp);
        move_to(file, (int64_t)self->size);
    }
    /* A caller with too few bytes to fill the buffer leaves its start unused, so position 0 means
     * that more may come. */
    if (is_refilled && position == 0) {
        has_moved = true;
        return WINDOW_MOVING;
    }
    self->size = self->has_moved ? 0 : self->size;
    return self->has_moved ? WINDOW_ENDED : WINDOW_STILL;
}

bool window_has_moved(void)
{
    bool answer = has_moved;
    has_moved = false;
    return answer;
}
