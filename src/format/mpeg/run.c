#include "format/mpeg/run.h"

#include "base/planes.h"

#include <stdlib.h>

/* A run has this much space for each granule's codes, which is ample at the usual bit rates. It
 * ends early if they need more. */
#define CODE_BYTES_PER_GRANULE 1024

/* The memory is not zeroed, as that would cost a short clip several per cent of its time. */
onda_mp3_run *onda_mp3_run_create(const onda_kernels *kernels, int channels, size_t granules)
{
    size_t max_frames = granules * ONDA_MP3_LINES;
    size_t plane_floats = max_frames + ONDA_MP3_SPARE_LINES;
    size_t max_code_bytes = granules * CODE_BYTES_PER_GRANULE;
    size_t size = sizeof(onda_mp3_run) + 2 * plane_floats * sizeof(float) + max_code_bytes +
                  ONDA_MP3_SPARE_BYTES;
    onda_mp3_run *run = onda_os_alloc_aligned(onda_round_up(size, ONDA_ALIGNMENT));
    if (run) {
        run->kernels = kernels;
        run->channels = channels;
        run->max_frames = max_frames;
        run->max_code_bytes = max_code_bytes;
        run->planes[0] = (float *)(run + 1);
        run->planes[1] = run->planes[0] + plane_floats;
        run->codes = (uint8_t *)(run->planes[1] + plane_floats);
        onda_mp3_run_begin(run, NULL);
    }
    return run;
}

static void append(onda_mp3_run *run, onda_mp3_packet packet, const char *fault)
{
    packet.offset = run->code_bytes;
    run->faults[run->count] = fault;
    run->packets[run->count++] = packet;
    run->code_bytes += packet.size;
    run->frames += (size_t)packet.header.frames;
}

void onda_mp3_run_begin(onda_mp3_run *run, const onda_mp3_preroll *preroll)
{
    run->count = run->code_bytes = run->frames = run->start = run->kept = 0;
    run->resets = preroll != NULL;
    run->preroll_count = preroll ? preroll->count : 0;
    for (size_t i = 0; i < run->preroll_count; i++) {
        memcpy(run->codes + run->code_bytes, preroll->codes[i], preroll->packets[i].size);
        append(run, preroll->packets[i], NULL);
    }
}

bool onda_mp3_run_add(onda_mp3_run *run, const onda_mp3_frame *frame,
                      const onda_mp3_reservoir *reservoir)
{
    if (frame->restarts && run->count == run->preroll_count) {
        onda_mp3_run_begin(run, NULL);
        run->resets = true;
    }
    bool is_contiguous =
        run->kept == 0 || frame->keep == 0 || run->start + run->kept == run->frames + frame->skip;
    if (!is_contiguous || (frame->restarts && run->count > 0) ||
        run->frames + (size_t)frame->header.frames > run->max_frames ||
        run->code_bytes + ONDA_MP3_MAX_PACKET_BYTES > run->max_code_bytes) {
        return false;
    }
    run->start = run->kept == 0 ? run->frames + frame->skip : run->start;
    run->kept += frame->keep;
    onda_mp3_packet packet = {.header = frame->header, .fault = ONDA_MP3_LOST};
    if (frame->bytes) {
        packet = onda_mp3_make_packet(reservoir, &frame->header, frame->bytes, run->codes,
                                      run->code_bytes);
    }
    append(run, packet, frame->fault);
    return true;
}

void onda_mp3_run_save_preroll(const onda_mp3_run *run, onda_mp3_preroll *preroll)
{
    size_t granules_each = (size_t)run->packets[0].header.frames / ONDA_MP3_LINES;
    preroll->count = onda_min(run->count, ONDA_MP3_PREROLL_GRANULES / granules_each);
    for (size_t i = 0; i < preroll->count; i++) {
        const onda_mp3_packet *packet = &run->packets[run->count - preroll->count + i];
        preroll->packets[i] = *packet;
        memcpy(preroll->codes[i], run->codes + packet->offset, packet->size);
    }
}

void onda_mp3_run_decode(onda_mp3_run *run)
{
    if (run->resets) {
        onda_mp3_reset(&run->decoder, run->kernels, run->packets[0].header.rate_index);
    }
    memset(run->codes + run->code_bytes, 0, ONDA_MP3_SPARE_BYTES);
    onda_mp3_decode(&run->decoder, run->packets, run->count, run->codes, run->channels,
                    run->planes);
}

void onda_mp3_run_report(const onda_mp3_run *run, onda_file *file)
{
    static const char *const packet_faults[] = {
        [ONDA_MP3_NO_RESERVOIR] = "lacks the first bytes of a frame",
        [ONDA_MP3_BAD_CRC] = "has a frame with a wrong CRC",
        [ONDA_MP3_BAD_CODES] = "is damaged",
    };
    for (size_t i = run->preroll_count; i < run->count; i++) {
        const onda_mp3_packet *packet = &run->packets[i];
        const char *fault = run->faults[i] ? run->faults[i] : packet_faults[packet->fault];
        if (fault) {
            int64_t frame = (int64_t)i * packet->header.frames - (int64_t)run->start;
            onda_report_damage_after(file, fault,
                                     file->position + (int64_t)onda_min_left(run->kept, frame));
        }
    }
}
