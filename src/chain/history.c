/* The file is a ring of interleaved doubles. */
#include "chain/history.h"

#include "base/planes.h"
#include "base/replacement.h"
#include "base/size.h"

#include <errno.h>
#include <stdlib.h>

struct onda_history {
    int descriptor;
    int channels;
    int64_t capacity;
    int64_t start; /* The frame that was written at the start of the file. */
    int64_t end;   /* The frame after the last one added. */
    onda_block_copier copier;
    double samples[];
};

onda_status onda_history_create(onda_history **history, int channels, int64_t frame,
                                int64_t capacity, const char *temp_directory, onda_error *error)
{
    size_t samples = onda_block_frames(channels) * (size_t)channels;
    onda_history *made = malloc(sizeof *made + samples * sizeof(double));
    if (!made) {
        return onda_fail_memory(error);
    }
    *made = (onda_history){-1, channels, capacity, .start = frame, .end = frame};
    onda_status status =
        onda_open_scratch_file(&made->descriptor, onda_scratch_directory(temp_directory), error);
    if (status != ONDA_OK) {
        free(made);
        return status;
    }
    *history = made;
    return ONDA_OK;
}

void onda_history_free(onda_history *history)
{
    if (history) {
        onda_os_close(history->descriptor);
        onda_block_copier_release(&history->copier);
        free(history);
    }
}

int64_t onda_history_frames_from(const onda_history *history, int64_t frame)
{
    bool has_frame = history && frame >= history->start && frame < history->end &&
                     history->end - frame <= history->capacity;
    return has_frame ? history->end - frame : 0;
}

/* Moves frames between `samples` and their place in the ring. */
static onda_status transfer(onda_history *history, bool writes, int64_t frame, size_t frames,
                            onda_error *error)
{
    size_t frame_bytes = (size_t)history->channels * sizeof(double);
    for (size_t done = 0, run = 0; done < frames; done += run) {
        int64_t slot = (frame + (int64_t)done - history->start) % history->capacity;
        run = onda_min_left(frames - done, history->capacity - slot);
        int64_t offset = slot * (int64_t)frame_bytes;
        char *memory = (char *)history->samples + done * frame_bytes;
        if (writes ? !onda_os_write_at(history->descriptor, memory, run * frame_bytes, offset)
                   : !onda_os_read_at(history->descriptor, memory, run * frame_bytes, offset)) {
            return onda_fail_io(error, errno, "cannot %s a temporary file",
                                writes ? "write" : "read");
        }
    }
    return ONDA_OK;
}

onda_status onda_history_add(onda_history *history, int64_t frame, onda_block block,
                             onda_error *error)
{
    history->start = frame == history->end ? history->start : frame;
    history->end = frame + (int64_t)block.frames;
    ONDA_TRY(onda_block_copy(&history->copier, history->channels,
                             (onda_buffer){ONDA_F64, history->samples, 0, block.frames}, block,
                             error));
    return transfer(history, true, frame, block.frames, error);
}

onda_status onda_history_read(onda_history *history, int64_t frame, size_t max_frames,
                              onda_block *block, onda_error *error)
{
    size_t frames = onda_min_left(onda_min(max_frames, onda_block_frames(history->channels)),
                                  onda_history_frames_from(history, frame));
    ONDA_TRY(transfer(history, false, frame, frames, error));
    *block = (onda_block){ONDA_F64, history->samples, 0, frames};
    return ONDA_OK;
}
