#include "formats/window.h"

#include <stdlib.h>

static _Thread_local bool has_moved;

static void move_to(stdio_stream *file, int64_t position)
{
    fseeko(file->fp, position, SEEK_SET);
    file->fp_at = position;
    *file->tell = (sox_uint64_t)position;
}

void window_prepare(window *own, stdio_stream *file)
{
    const int64_t max_bytes = 1 << 18;
    int64_t position = file->fp_at;
    own->bytes = file->end > 0 && file->end <= max_bytes ? malloc((size_t)file->end) : NULL;
    if (own->bytes) {
        move_to(file, 0);
        own->size = fread(own->bytes, 1, (size_t)file->end, file->fp);
        move_to(file,
                position > 0 ? position : 1); /* Else the caller would find nothing to drop. */
    }
}

window_news window_follow(window *own, stdio_stream *file)
{
    if (own->size == 0) {
        return WINDOW_STILL;
    }
    int64_t position = ftello(file->fp);
    bool is_refilled =
        position >= 0 && position < file->fp_at && *file->tell == (sox_uint64_t)position;
    if (is_refilled) {
        own->count = own->has_moved ? own->count : (size_t)file->fp_at;
        own->has_moved = true;
        char *grown = lsx_realloc(own->bytes, own->count + own->size);
        if (!grown) {
            return WINDOW_FAILED;
        }
        own->bytes = grown;
        own->count += fread(grown + own->count, 1, own->size, file->fp);
        move_to(file, (int64_t)own->size);
    }
    /* A caller that is short of bytes leaves the start of the buffer unused. */
    if (is_refilled && position == 0) {
        has_moved = true;
        return WINDOW_MOVING;
    }
    own->size = own->has_moved ? 0 : own->size;
    return own->has_moved ? WINDOW_ENDED : WINDOW_STILL;
}

bool window_has_moved(void)
{
    bool answer = has_moved;
    has_moved = false;
    return answer;
}
