#include "convert/block_converter.h"

#include "base/cpu.h"
#include "base/planes.h"

/* Returns `audio` advanced to `frame`. If the format is planar, `planes` receives the new pointers.
 */
static void *audio_from(onda_sample_format format, const void *audio, int channels, size_t frame,
                        void **planes)
{
    size_t bytes = ONDA_SAMPLE_BYTES(format);
    if (frame == 0) {
        return (void *)audio;
    }
    if (!(format & ONDA_PLANAR)) {
        return onda_at(audio, frame * (size_t)channels, bytes);
    }
    for (int c = 0; c < channels; c++) {
        planes[c] = onda_at(((const void *const *)audio)[c], frame, bytes);
    }
    return planes;
}

static size_t convert(onda_block_converter *self, onda_buffer out)
{
    void *in_planes[ONDA_MAX_CHANNELS];
    void *out_planes[ONDA_MAX_CHANNELS];
    onda_block in = self->pending;
    void *to = audio_from(out.format, out.audio, self->out_channels, out.offset, out_planes);
    onda_converter_set_formats(self->converter, in.frames > 0 ? in.format : ONDA_DOUBLE_PLANES,
                               out.format);
    if (self->is_flushing) {
        return onda_converter_flush(self->converter, to, out.frames);
    }
    const void *from =
        in.frames > 0 ? audio_from(in.format, in.audio, self->in_channels, in.offset, in_planes)
                      : NULL;
    size_t used = 0;
    size_t made = onda_converter_process(self->converter, from, in.frames, &used, to, out.frames);
    onda_block_take(&self->pending, used);
    return made;
}

onda_status onda_block_converter_read(onda_block_converter *self, onda_block_source *source,
                                      void *user, onda_buffer out, size_t *made, onda_error *error)
{
    for (;;) {
        onda_float_mode mode = onda_flush_denormals();
        *made = convert(self, out);
        onda_restore_float_mode(mode);
        if (*made > 0 || self->is_flushing || out.frames == 0) {
            return ONDA_OK;
        }
        if (self->pending.frames == 0) {
            ONDA_TRY(source(user, &self->pending, error));
            self->is_flushing = self->pending.frames == 0;
        }
    }
}
