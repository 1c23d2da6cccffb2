#include "convert/in_place.h"

#include "base/planes.h"
#include "base/size.h"

#include <stdlib.h>
#include <string.h>

static size_t plane_count(const onda_converter_end *end)
{
    return end->format & ONDA_PLANAR ? (size_t)end->channels : 1;
}

/* The bytes from one frame to the next within a plane. */
static size_t step_bytes(const onda_converter_end *end)
{
    return ONDA_SAMPLE_BYTES(end->format) * (end->format & ONDA_PLANAR ? 1 : (size_t)end->channels);
}

static const void *plane_of(const onda_converter_end *end, const void *audio, size_t plane)
{
    return end->format & ONDA_PLANAR ? ((const void *const *)audio)[plane] : audio;
}

static bool contains(const void *plane, size_t frames, size_t step, const void *address)
{
    size_t bytes = 0;
    return (uintptr_t)address >= (uintptr_t)plane &&
           (__builtin_mul_overflow(frames, step, &bytes) ||
            (uintptr_t)address - (uintptr_t)plane < bytes);
}

bool onda_audio_overlaps(const onda_converter_end *in_end, const void *in, size_t in_frames,
                         const onda_converter_end *out_end, const void *out, size_t out_frames)
{
    if (in_frames == 0 || out_frames == 0) {
        return false;
    }
    size_t planes = in_end->format & out_end->format & ONDA_PLANAR
                        ? onda_min(plane_count(in_end), plane_count(out_end))
                        : onda_max(plane_count(in_end), plane_count(out_end));
    for (size_t i = 0; i < planes; i++) {
        const void *from = plane_of(in_end, in, i);
        const void *to = plane_of(out_end, out, i);
        if (contains(from, in_frames, step_bytes(in_end), to) ||
            contains(to, out_frames, step_bytes(out_end), from)) {
            return true;
        }
    }
    return false;
}

const void *onda_input_copy_make(onda_input_copy *copy, const onda_converter_end *end,
                                 const void *audio, size_t frames)
{
    size_t planes = plane_count(end);
    size_t pointer_bytes = onda_round_up(planes * sizeof(void *), ONDA_ALIGNMENT);
    size_t stride = onda_round_up(frames * step_bytes(end), ONDA_ALIGNMENT);
    size_t bytes = pointer_bytes + planes * stride;
    if (bytes > copy->bytes) {
        onda_free_aligned(copy->memory);
        copy->memory = onda_alloc_aligned(1, bytes);
        copy->bytes = copy->memory ? bytes : 0;
    }
    void **pointers = (void **)copy->memory;
    if (!pointers) {
        return NULL;
    }
    for (size_t i = 0; i < planes; i++) {
        pointers[i] = (char *)copy->memory + pointer_bytes + i * stride;
        memcpy(pointers[i], plane_of(end, audio, i), frames * step_bytes(end));
    }
    return end->format & ONDA_PLANAR ? copy->memory : (char *)copy->memory + pointer_bytes;
}
