#include "contenders.h"

#include <dlfcn.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <soxr.h>
#include <string.h>

static void *audio(void **planes, bool planar)
{
    return planar ? (void *)planes : planes[0];
}

static size_t run_onda(contender *self)
{
    return onda_converter_process(self->handle, audio(self->in, self->in_planar),
                                  self->block_frames, NULL, audio(self->out, self->out_planar),
                                  OUT_FRAMES);
}

static void flush_onda(contender *self)
{
    onda_converter_flush(self->handle, audio(self->out, self->out_planar), OUT_FRAMES);
}

static void close_onda(contender *self)
{
    onda_converter_free(self->handle);
}

void open_onda(contender *self, const task *work)
{
    onda_converter_options options = {sizeof options, work->in, work->out, .dither = work->dither,
                                      .quality = work->quality};
    onda_converter *converter = NULL;
    if (onda_converter_create(&converter, &options, NULL) == ONDA_OK) {
        self->handle = converter;
        self->run = run_onda;
        self->flush = flush_onda;
        self->close = close_onda;
    }
}

/* Debian's libsoxr and Onda's export the same symbols, so both are called through dlsym. */
static void (*find_symbol(void *library, const char *name))(void)
{
    void (*function)(void) = NULL;
    void *address = dlsym(library, name);
    memcpy(&function, &address, sizeof function);
    return function;
}
#define SOXR_CALL(self, name) ((__typeof__(name) *)find_symbol((self)->library, #name))

static size_t run_soxr(contender *self)
{
    size_t frames = 0;
    ((__typeof__(soxr_process) *)self->process)(
        self->handle, audio(self->in, self->in_planar), self->block_frames, NULL,
        audio(self->out, self->out_planar), OUT_FRAMES, &frames);
    return frames;
}

static void flush_soxr(contender *self)
{
    size_t frames = 0;
    ((__typeof__(soxr_process) *)self->process)(
        self->handle, NULL, 0, NULL, audio(self->out, self->out_planar), OUT_FRAMES, &frames);
}

static void close_soxr(contender *self)
{
    SOXR_CALL(self, soxr_delete)(self->handle);
}

void open_soxr(contender *self, const task *work, const char *path, bool tuned)
{
    bool is_supported = work->in.rate != work->out.rate &&
                        work->in.channels == work->out.channels &&
                        work->quality != ONDA_QUALITY_LOW_LATENCY;
    self->library = is_supported ? dlopen(path, RTLD_NOW) : NULL;
    if (!self->library) {
        return;
    }
    soxr_datatype_t type = tuned ? SOXR_FLOAT32_S : SOXR_FLOAT32_I;
    soxr_io_spec_t io = SOXR_CALL(self, soxr_io_spec)(type, type);
    unsigned long recipe = work->quality == ONDA_QUALITY_VERY_HIGH ? SOXR_VHQ : SOXR_HQ;
    recipe = work->quality == ONDA_QUALITY_LOW ? SOXR_LQ : recipe;
    soxr_quality_spec_t quality = SOXR_CALL(self, soxr_quality_spec)(recipe, 0);
    soxr_runtime_spec_t runtime = SOXR_CALL(self, soxr_runtime_spec)(1);
    runtime.log2_min_dft_size = tuned ? 12 : runtime.log2_min_dft_size;
    self->handle = SOXR_CALL(self, soxr_create)(
        work->in.rate, work->out.rate, (unsigned)work->in.channels, NULL, &io, &quality, &runtime);
    self->process = find_symbol(self->library, "soxr_process");
    self->in_planar = self->out_planar = tuned;
    self->run = self->handle ? run_soxr : NULL;
    self->flush = flush_soxr;
    self->close = close_soxr;
}

static size_t run_swresample(contender *self)
{
    int frames = swr_convert(self->handle, (uint8_t **)self->out, OUT_FRAMES,
                             (const uint8_t **)self->in, (int)self->block_frames);
    return frames > 0 ? (size_t)frames : 0;
}

static void flush_swresample(contender *self)
{
    swr_convert(self->handle, (uint8_t **)self->out, OUT_FRAMES, NULL, 0);
}

static void close_swresample(contender *self)
{
    swr_free((SwrContext **)&self->handle);
}

static enum AVSampleFormat sample_format(onda_sample_format format)
{
    enum AVSampleFormat type =
        ONDA_SAMPLE_BYTES(format) == 2 ? AV_SAMPLE_FMT_S16 : AV_SAMPLE_FMT_S32;
    type = format & ONDA_FLOAT ? AV_SAMPLE_FMT_FLT : type;
    return format & ONDA_PLANAR ? av_get_planar_sample_fmt(type) : type;
}

void open_swresample(contender *self, const task *work)
{
    AVChannelLayout in;
    AVChannelLayout out;
    SwrContext *context = NULL;
    av_channel_layout_default(&in, work->in.channels);
    av_channel_layout_default(&out, work->out.channels);
    if (ONDA_SAMPLE_BYTES(work->in.format) == 3 ||
        swr_alloc_set_opts2(&context, &out, sample_format(work->out.format), (int)work->out.rate,
                            &in, sample_format(work->in.format), (int)work->in.rate, 0, NULL) < 0) {
        return;
    }
    /* These values come from Kaiser's formulas, for the band edges and rejection of Onda's
     * qualities. */
    bool low_latency = work->quality == ONDA_QUALITY_LOW_LATENCY;
    bool very_high = work->quality == ONDA_QUALITY_VERY_HIGH;
    av_opt_set_int(context, "filter_size", low_latency ? 72 : (very_high ? 256 : 180), 0);
    av_opt_set_double(context, "kaiser_beta", low_latency ? 10.2 : (very_high ? 16 : 12.8), 0);
    av_opt_set_double(context, "cutoff", low_latency ? 1 : 0.957, 0);
    if (very_high) {
        av_opt_set_sample_fmt(context, "internal_sample_fmt", AV_SAMPLE_FMT_DBLP, 0);
    }
    if (work->dither == ONDA_DITHER_TRIANGULAR) {
        av_opt_set_int(context, "dither_method", SWR_DITHER_TRIANGULAR, 0);
    }
    self->handle = context;
    self->run = swr_init(context) == 0 ? run_swresample : NULL;
    self->flush = flush_swresample;
    self->close = close_swresample;
}
