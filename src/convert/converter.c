/* unpack -> mix down -> resample -> mix up -> dither -> pack
 *
 * Mixing goes on whichever side of the resampler gives it fewer channels. A step with nothing to do
 * is skipped, and each step writes straight into the buffer that the next one reads. */
#include "convert/converter.h"

#include "base/planes.h"
#include "base/size.h"
#include "convert/ditherer.h"
#include "convert/in_place.h"
#include "convert/mixer.h"
#include "convert/packer.h"
#include "convert/resample/resampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct onda_converter {
    onda_converter_end in;
    onda_converter_end out;
    const onda_kernels *kernels;
    onda_packer unpacker;
    onda_mixer mixer;
    onda_resampler *resampler; /* NULL if the rate stays. */
    onda_ditherer ditherer;
    onda_packer packer;
    bool may_dither;
    bool sanitizes_input;

    size_t tile_frames;
    void **in_tile;
    void **out_tile;
    onda_input_copy input_copy;

    bool flushed;
    uint64_t clipped;
};

static onda_status check_end(onda_converter_end *end, const char *name, onda_error *error)
{
    ONDA_TRY(onda_check_sample_format(end->format, error));
    int speakers = onda_layout_channels(end->layout);
    end->channels = end->channels != 0 ? end->channels : speakers;
    if (end->channels < 1 || end->channels > ONDA_MAX_CHANNELS) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the %s has %d channels, but must have 1 to %d", name, end->channels,
                         ONDA_MAX_CHANNELS);
    }
    if (speakers != 0 && speakers != end->channels) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the %s has %d channels, but its layout has %d", name, end->channels,
                         speakers);
    }
    return ONDA_OK;
}

static bool exceeds_float(onda_sample_format format)
{
    return ONDA_SAMPLE_BITS(format) > (format & ONDA_FLOAT ? 32 : 24);
}

/* Float is twice as fast as double. It is used wherever its rounding changes nothing, or is hidden
 * by the noise of the resampler or the dither. */
static bool needs_double(const onda_converter *converter, const onda_resample_plan *plan)
{
    if (converter->may_dither && ONDA_SAMPLE_BITS(converter->out.format) > 20) {
        return true;
    }
    if (plan->fft_count > 0 || plan->has_polyphase) {
        return plan->needs_double;
    }
    return !converter->may_dither &&
           (exceeds_float(converter->in.format) || exceeds_float(converter->out.format));
}

static onda_status set_up_mixer(onda_converter *converter, const onda_converter_options *options,
                                onda_error *error)
{
    onda_mixer *mixer = &converter->mixer;
    const onda_converter_end *in = &converter->in;
    const onda_converter_end *out = &converter->out;
    ONDA_TRY(onda_mixer_init(mixer, converter->kernels, in->channels, out->channels, error));
    for (int i = 0; options->channel_map && i < in->channels; i++) {
        mixer->map[i] = options->channel_map[i];
        if (mixer->map[i] >= in->channels) {
            return onda_fail(
                error, ONDA_ERROR_ARGUMENT,
                "entry %d of the channel map is %d, but the input's last channel is %d", i,
                mixer->map[i], in->channels - 1);
        }
    }
    if (options->mix && (options->matrix || !in->layout || !out->layout)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "mix options need two layouts and no matrix");
    }
    if (options->matrix) {
        return onda_converter_set_matrix(converter, options->matrix, error);
    }
    if (in->layout && out->layout && in->layout != out->layout) {
        ONDA_TRY(onda_layout_matrix(in->layout, out->layout, options->mix, mixer->matrix, error));
    } else {
        onda_mixer_set_round_robin(mixer);
    }
    onda_mixer_update(mixer);
    return ONDA_OK;
}

static onda_status set_up_ditherer(onda_converter *converter, const onda_converter_options *options,
                                   onda_error *error)
{
    onda_dither_plan plan = {.bits = ONDA_SAMPLE_BITS(converter->out.format),
                             .noise = ONDA_NOISE_TRIANGULAR,
                             .rate = converter->out.rate,
                             .seed = options->dither_seed};
    if (options->dither == ONDA_DITHER_RECTANGULAR) {
        plan.noise = ONDA_NOISE_RECTANGULAR;
    } else if (options->dither == ONDA_DITHER_HIGH_PASS) {
        plan.noise = ONDA_NOISE_HIGH_PASS;
    } else if (options->dither == ONDA_DITHER_SHAPED) {
        plan.shaping = ONDA_DEFAULT_SHAPING;
    } else if (options->dither != ONDA_DITHER_TRIANGULAR && options->dither != ONDA_DITHER_NONE) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%d is not a kind of dither",
                         (int)options->dither);
    }
    return onda_ditherer_init(&converter->ditherer, &plan, converter->kernels,
                              converter->out.channels, error);
}

static onda_status set_up(onda_converter *converter, const onda_converter_options *given,
                          onda_error *error)
{
    onda_converter_options options;
    ONDA_TRY(onda_copy_options(&options, sizeof options, given, error));
    ONDA_TRY(check_end(&options.in, "input", error));
    ONDA_TRY(check_end(&options.out, "output", error));
    onda_resample_plan plan;
    ONDA_TRY(onda_resample_plan_make(&plan, &options, error));
    converter->in = options.in;
    converter->out = options.out;
    converter->may_dither =
        options.dither != ONDA_DITHER_NONE && ONDA_SAMPLE_BITS(options.out.format) < 24;
    size_t real_bytes = needs_double(converter, &plan) ? sizeof(double) : sizeof(float);
    ONDA_TRY(onda_kernels_choose(&converter->kernels, real_bytes, error));

    int in_channels = options.in.channels;
    int out_channels = options.out.channels;
    ONDA_TRY(set_up_mixer(converter, &options, error));
    ONDA_TRY(set_up_ditherer(converter, &options, error));
    ONDA_TRY(onda_packer_init(&converter->unpacker, converter->kernels, in_channels, error));
    ONDA_TRY(onda_packer_init(&converter->packer, converter->kernels, out_channels, error));
    /* For 16 bits or fewer, truncating at the 32nd bit is as good as rounding, and faster. */
    converter->packer.truncate = ONDA_SAMPLE_BITS(options.out.format) <= 16;
    if (plan.fft_count > 0 || plan.has_polyphase) {
        ONDA_TRY(onda_resampler_create(&converter->resampler, &plan, converter->kernels,
                                       in_channels < out_channels ? in_channels : out_channels,
                                       options.sibling ? options.sibling->resampler : NULL, error));
    }
    converter->tile_frames =
        onda_block_frames(in_channels > out_channels ? in_channels : out_channels);
    converter->in_tile = onda_planes_alloc(in_channels, converter->tile_frames, real_bytes);
    converter->out_tile = onda_planes_alloc(out_channels, converter->tile_frames, real_bytes);
    return converter->in_tile && converter->out_tile ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_converter_create(onda_converter **converter, const onda_converter_options *options,
                                  onda_error *error)
{
    *converter = calloc(1, sizeof **converter);
    onda_status status = *converter ? set_up(*converter, options, error) : onda_fail_memory(error);
    if (status != ONDA_OK) {
        onda_converter_free(*converter);
        *converter = NULL;
    }
    return status;
}

void onda_converter_free(onda_converter *converter)
{
    if (!converter) {
        return;
    }
    onda_packer_release(&converter->unpacker);
    onda_mixer_release(&converter->mixer);
    onda_resampler_free(converter->resampler);
    onda_ditherer_release(&converter->ditherer);
    onda_packer_release(&converter->packer);
    onda_free_aligned(converter->in_tile);
    onda_free_aligned(converter->out_tile);
    onda_free_aligned(converter->input_copy.memory);
    free(converter);
}

static bool mixes_first(const onda_converter *converter)
{
    return !converter->mixer.is_identity && converter->out.channels <= converter->in.channels;
}

static bool mixes_last(const onda_converter *converter)
{
    return converter->out.channels > converter->in.channels;
}

static bool dithers(const onda_converter *converter)
{
    return converter->may_dither &&
           (converter->resampler || !converter->mixer.is_whole ||
            ONDA_SAMPLE_BITS(converter->in.format) > ONDA_SAMPLE_BITS(converter->out.format));
}

static const void *const *read_only(onda_span span)
{
    return (const void *const *)span.planes;
}

/* Returns part of the input as planar reals. It is unpacked into the tile, unless it already has
 * that format. */
static onda_span view_input(const onda_converter *converter, const void *in, size_t offset,
                            size_t frames)
{
    if (converter->in.format == onda_real_format(converter->kernels)) {
        return (onda_span){in, offset, frames};
    }
    onda_unpack(&converter->unpacker, converter->in_tile, 0, converter->in.format, in, offset,
                frames);
    return (onda_span){converter->in_tile, 0, frames};
}

/* The steps before the resampler. */
static void unpack_and_mix(const onda_converter *converter, onda_span to, const void *in,
                           size_t offset)
{
    if (converter->mixer.is_even_downmix &&
        onda_unpack_downmix(
            &converter->unpacker, onda_at(to.planes[0], to.offset, converter->kernels->real_bytes),
            converter->mixer.terms[0].weight, converter->in.format, in, offset, to.frames)) {
        return;
    }
    if (mixes_first(converter)) {
        onda_span from = view_input(converter, in, offset, to.frames);
        onda_mixer_run(&converter->mixer, to.planes, to.offset, read_only(from), from.offset,
                       to.frames);
    } else {
        onda_unpack(&converter->unpacker, to.planes, to.offset, converter->in.format, in, offset,
                    to.frames);
    }
}

/* The steps after the resampler. */
static void mix_dither_and_pack(onda_converter *converter, void *out, size_t offset, onda_span from)
{
    onda_span tile = {converter->out_tile, 0, from.frames};
    if (mixes_last(converter)) {
        onda_mixer_run(&converter->mixer, tile.planes, 0, read_only(from), from.offset,
                       from.frames);
        from = tile;
    }
    if (dithers(converter)) {
        onda_ditherer_run(&converter->ditherer, tile.planes, read_only(from), from.offset,
                          from.frames);
        from = tile;
    }
    converter->clipped += onda_pack(&converter->packer, converter->out.format, out, offset,
                                    read_only(from), from.offset, from.frames);
}

/* Whether each interleaved sample is converted without regard to its channel. */
static bool is_channel_independent(const onda_converter *converter)
{
    return !((converter->in.format | converter->out.format) & ONDA_PLANAR) &&
           converter->mixer.is_identity &&
           (!dithers(converter) || onda_ditherer_is_white(&converter->ditherer));
}

/* Treats the interleaved samples as one long channel, which saves deinterleaving and interleaving
 * them. */
static void convert_as_mono(onda_converter *converter, const void *in, void *out, size_t samples)
{
    onda_packer unpacker = converter->unpacker;
    onda_packer packer = converter->packer;
    unpacker.channels = packer.channels = 1;
    onda_sample_format reals = onda_real_format(converter->kernels) & ~ONDA_PLANAR;
    if (converter->out.format == reals) {
        onda_unpack(&unpacker, &out, 0, converter->in.format, in, 0, samples);
        return;
    }
    bool direct = converter->in.format == reals && !dithers(converter);
    /* Without a tile, the step only limits how much is converted again after a clipped sample. */
    size_t step = converter->tile_frames * (direct ? 16 : 1);
    size_t done = 0;
    if (converter->in.format == ONDA_S32 && converter->out.format == ONDA_S16 &&
        dithers(converter)) {
        done = onda_ditherer_narrow_white(&converter->ditherer, out, in, samples);
    }
    for (; done < samples; done += step) {
        size_t count = onda_min(samples - done, step);
        void *const *tile = converter->in_tile;
        const void *from = onda_at(in, done, ONDA_SAMPLE_BYTES(converter->in.format));
        if (converter->in.format != reals) {
            onda_unpack(&unpacker, tile, 0, converter->in.format, from, 0, count);
            from = tile[0];
        }
        void *to = onda_at(out, done, ONDA_SAMPLE_BYTES(converter->out.format));
        if (dithers(converter) &&
            onda_ditherer_pack_white(&converter->ditherer, converter->out.format, to, from,
                                     count)) {
            continue;
        }
        if (dithers(converter)) {
            onda_ditherer_run_white(&converter->ditherer, tile[0], from, count);
            from = tile[0];
        }
        converter->clipped += onda_pack(&packer, converter->out.format, to, 0, &from, 0, count);
    }
}

static void convert_without_resampling(onda_converter *converter, const void *in, void *out,
                                       size_t frames)
{
    if (is_channel_independent(converter)) {
        convert_as_mono(converter, in, out, frames * (size_t)converter->in.channels);
        return;
    }
    bool out_is_real = converter->out.format == onda_real_format(converter->kernels);
    for (size_t done = 0; done < frames; done += converter->tile_frames) {
        size_t count = onda_min(frames - done, converter->tile_frames);
        if (out_is_real && !mixes_last(converter)) {
            unpack_and_mix(converter, (onda_span){out, done, count}, in, done);
        } else if (mixes_first(converter)) {
            onda_span tile = {converter->out_tile, 0, count};
            unpack_and_mix(converter, tile, in, done);
            mix_dither_and_pack(converter, out, done, tile);
        } else {
            mix_dither_and_pack(converter, out, done, view_input(converter, in, done, count));
        }
    }
}

static void silence_non_finite(const onda_converter *converter, onda_span span)
{
    const onda_kernels *kernels = converter->kernels;
    size_t bytes = kernels->real_bytes;
    for (int c = 0; c < converter->in.channels && c < converter->out.channels; c++) {
        void *samples = onda_at(span.planes[c], span.offset, bytes);
        size_t at = kernels->vector->count_sane(samples, span.frames);
        for (; at < span.frames; at++) {
            void *sample = onda_at(samples, at, bytes);
            if (kernels->vector->count_sane(sample, 1) == 0) {
                memset(sample, 0, bytes);
            }
        }
    }
}

/* Writes as much of the resampler's output as fits, and returns the new offset. */
static size_t drain_resampler(onda_converter *converter, void *out, size_t offset,
                              size_t out_frames)
{
    for (;;) {
        size_t wanted = onda_min(out_frames - offset, converter->tile_frames);
        onda_span span = onda_resampler_pull(converter->resampler, wanted);
        if (span.frames == 0) {
            return offset;
        }
        mix_dither_and_pack(converter, out, offset, span);
        offset += span.frames;
    }
}

/* Returns the input, or a copy if the output would overwrite it. Returns NULL if the call must do
 * nothing, because input that it left unconsumed would be lost, or there is no memory. */
static const void *protect_input(onda_converter *converter, const void *in, size_t in_frames,
                                 const void *out, size_t out_frames)
{
    if (!onda_audio_overlaps(&converter->in, in, in_frames, &converter->out, out, out_frames)) {
        return in;
    }
    size_t due = onda_converter_next_output(converter, in_frames);
    if (due > out_frames) {
        return NULL;
    }
    return onda_audio_overlaps(&converter->in, in, in_frames, &converter->out, out, due)
               ? onda_input_copy_make(&converter->input_copy, &converter->in, in, in_frames)
               : in;
}

size_t onda_converter_process(onda_converter *converter, const void *in, size_t in_frames,
                              size_t *used, void *out, size_t out_frames)
{
    size_t consumed = 0;
    size_t produced = 0;
    in = protect_input(converter, in, in_frames, out, out_frames);
    if (!in && in_frames > 0) {
        in_frames = out_frames = 0;
    }
    if (!converter->resampler) {
        produced = consumed = converter->flushed ? 0 : onda_min(in_frames, out_frames);
        convert_without_resampling(converter, in, out, produced);
    }
    while (converter->resampler) {
        produced = drain_resampler(converter, out, produced, out_frames);
        onda_span space = onda_resampler_space(converter->resampler);
        space.frames = onda_min(space.frames, in_frames - consumed);
        if (mixes_first(converter)) {
            space.frames = onda_min(space.frames, converter->tile_frames);
        }
        if (space.frames == 0) {
            break;
        }
        unpack_and_mix(converter, space, in, consumed);
        if (converter->sanitizes_input && converter->in.format & ONDA_FLOAT) {
            silence_non_finite(converter, space);
        }
        onda_resampler_push(converter->resampler, space.frames);
        consumed += space.frames;
    }
    if (used) {
        *used = consumed;
    }
    return produced;
}

size_t onda_converter_flush(onda_converter *converter, void *out, size_t out_frames)
{
    converter->flushed = true;
    if (!converter->resampler) {
        return 0;
    }
    onda_resampler_finish(converter->resampler);
    return drain_resampler(converter, out, 0, out_frames);
}

void onda_converter_set_formats(onda_converter *converter, onda_sample_format in,
                                onda_sample_format out)
{
    converter->in.format = in;
    converter->out.format = out;
}

void onda_converter_sanitize_input(onda_converter *converter)
{
    converter->sanitizes_input = true;
}

int64_t onda_converter_history_frames(const onda_converter *converter)
{
    return converter->resampler ? onda_resampler_history_frames(converter->resampler) : 0;
}

void onda_converter_reset(onda_converter *converter)
{
    if (converter->resampler) {
        onda_resampler_reset(converter->resampler);
    }
    onda_ditherer_reset(&converter->ditherer);
    converter->flushed = false;
    converter->clipped = 0;
}

size_t onda_converter_next_output(const onda_converter *converter, size_t in_frames)
{
    if (!converter->resampler) {
        return converter->flushed ? 0 : in_frames;
    }
    /* More than any buffer holds, and small enough to multiply by the highest ratio. */
    int64_t frames = (int64_t)onda_min_left(in_frames, INT64_C(1) << 36);
    return onda_min_left(SIZE_MAX, onda_resampler_next_output(converter->resampler, frames));
}

size_t onda_converter_flush_output(const onda_converter *converter)
{
    const onda_resampler *resampler = converter->resampler;
    return resampler ? onda_min_left(SIZE_MAX, onda_resampler_flush_output(resampler)) : 0;
}

double onda_converter_delay(const onda_converter *converter)
{
    return converter->resampler ? onda_resampler_delay(converter->resampler) : 0;
}

uint64_t onda_converter_clipped(const onda_converter *converter)
{
    return converter->clipped;
}

static size_t weight_count(const onda_converter *converter)
{
    return (size_t)converter->in.channels * (size_t)converter->out.channels;
}

void onda_converter_get_matrix(const onda_converter *converter, double *matrix)
{
    memcpy(matrix, converter->mixer.matrix, weight_count(converter) * sizeof *matrix);
}

onda_status onda_converter_set_matrix(onda_converter *converter, const double *matrix,
                                      onda_error *error)
{
    size_t in_channels = (size_t)converter->in.channels;
    for (size_t i = 0; i < weight_count(converter); i++) {
        if (!isfinite(matrix[i])) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT,
                             "the weight of input %zu in output %zu is %g, not a finite number",
                             i % in_channels, i / in_channels, matrix[i]);
        }
    }
    memcpy(converter->mixer.matrix, matrix, weight_count(converter) * sizeof *matrix);
    onda_mixer_update(&converter->mixer);
    return ONDA_OK;
}

onda_status onda_converter_compensate(onda_converter *converter, int64_t extra_frames,
                                      int64_t over_frames, onda_error *error)
{
    return onda_resampler_compensate(converter->resampler, extra_frames, over_frames, error);
}

onda_status onda_converter_glide(onda_converter *converter, double ratio, int64_t over_frames,
                                 onda_error *error)
{
    return onda_resampler_ramp(converter->resampler, ratio, over_frames, error);
}
