#include "effect/channel/mix_check.h"

#include "effect/analysis/accumulators.h"

#include <string.h>

enum {
    WINDOW_FRAMES = 64,
    /* The gap grows from the first to the second, so that a short clip gets enough windows too. */
    MIN_GAP_FRAMES = 192,
    MAX_GAP_FRAMES = 12000,
    /* Each stretch of so many windows is judged alone, since only a part of a file may cancel. */
    STRETCH_WINDOWS = 64,
    TILE_FRAMES = 512,
};

static bool is_plain_mono_mix(const onda_mixer *mixer)
{
    bool is_plain = mixer->out_channels == 1 && mixer->row_ends[0] > 1;
    for (size_t i = 0; is_plain && i < mixer->row_ends[0]; i++) {
        is_plain = mixer->terms[i].weight > 0;
    }
    return is_plain;
}

onda_status onda_mix_check_init(onda_mix_check *check, onda_effect *effect, const onda_mixer *mixer,
                                int left_out, onda_error *error)
{
    *check = (onda_mix_check){.effect = effect,
                              .mixer = mixer,
                              .left_out = left_out,
                              .may_cancel = left_out < 0 && is_plain_mono_mix(mixer),
                              .gap_frames = MIN_GAP_FRAMES};
    if (!check->may_cancel) {
        return ONDA_OK;
    }
    check->window = onda_arena_alloc_planes(effect, mixer->in_channels + 1, WINDOW_FRAMES);
    return check->window ? ONDA_OK : onda_fail_memory(error);
}

void onda_mix_check_release(onda_mix_check *check)
{
    onda_block_copier_release(&check->copier);
}

/* With a constant `bytes`, each copy compiles to a load and a store. */
static inline void gather(char *to, const char *from, size_t stride, size_t count, size_t bytes)
{
    for (size_t i = 0; i < count; i++) {
        memcpy(to + i * bytes, from + i * stride, bytes);
    }
}

/* Copies one channel of an interleaved block, in its own sample format. */
static void gather_channel(char *to, onda_block from, int channel, int channels)
{
    size_t bytes = ONDA_SAMPLE_BYTES(from.format);
    size_t stride = bytes * (size_t)channels;
    const char *first = (const char *)from.audio + from.offset * stride + bytes * (size_t)channel;
    if (bytes == 2) {
        gather(to, first, stride, from.frames, 2);
    } else if (bytes == 3) {
        gather(to, first, stride, from.frames, 3);
    } else if (bytes == 4) {
        gather(to, first, stride, from.frames, 4);
    } else {
        gather(to, first, stride, from.frames, bytes);
    }
}

static onda_status check_left_out(onda_mix_check *check, onda_block block, onda_error *error)
{
    const onda_effect *effect = check->effect;
    /* Dither is no sound: it reaches two steps, or about -72 dB in 16 bits if it is shaped. */
    double silence = fmax(0x1p-12, ldexp(2, 1 - effect->in.precision));
    while (block.frames > 0 && check->left_out >= 0) {
        double gathered[TILE_FRAMES];
        double samples[TILE_FRAMES];
        onda_block piece = onda_block_take(&block, TILE_FRAMES);
        if (piece.format & ONDA_PLANAR) {
            piece.audio = (const void *const *)piece.audio + check->left_out;
        } else {
            gather_channel((char *)gathered, piece, check->left_out, effect->in.channels);
            piece = (onda_block){piece.format, gathered, 0, piece.frames};
        }
        double *plane = samples;
        ONDA_TRY(onda_block_copy(&check->copier, 1, onda_buffer_of_planes(&plane, 0, TILE_FRAMES),
                                 piece, error));
        if (effect->kernels->vector->peak(samples, piece.frames) > silence) {
            onda_warn_effect(effect,
                             "the down-mix leaves out channel %d, which is labelled LFE and has "
                             "sound in it; remix can keep it",
                             check->left_out + 1);
            check->left_out = -1;
        }
    }
    return ONDA_OK;
}

void onda_mix_check_judge(onda_mix_check *check)
{
    const double silent_power = 1e-8;
    const double min_windows = 6;
    onda_mix_energies sums = check->energies;
    check->energies = (onda_mix_energies){0};
    if (!check->may_cancel || !(sums.separate > silent_power * sums.frames)) {
        return;
    }
    /* A few loud windows can be out of phase by chance, so they must cancel almost wholly. Kish's
     * effective sample size tells how many windows really count. */
    bool is_well_sampled = sums.separate * sums.separate >= min_windows * sums.separate_squares;
    if (sums.mixed < (is_well_sampled ? 0.25 : 0.01) * sums.separate) {
        onda_warn_effect(check->effect,
                         "the channels are out of phase and cancel in the mono mix; take one with "
                         "remix 1, or invert one as in remix 1v0.5,2v-0.5");
        check->may_cancel = false;
    }
}

static void end_window(onda_mix_check *check)
{
    const onda_mixer *mixer = check->mixer;
    const onda_accumulators_kernel *kernel = onda_accumulators_kernel_for(mixer->kernels);
    double *const *mix = check->window + mixer->in_channels;
    onda_mixer_run(mixer, (void *const *)mix, 0, (const void *const *)check->window, 0,
                   WINDOW_FRAMES);
    double separate = 0;
    for (size_t i = 0; i < mixer->row_ends[0]; i++) {
        onda_term term = mixer->terms[i];
        separate += term.weight * term.weight *
                    kernel->sum_squares(check->window[term.channel], WINDOW_FRAMES);
    }
    onda_mix_energies *sums = &check->energies;
    double weight = 1 + (double)check->gap_frames / WINDOW_FRAMES;
    sums->frames += weight * WINDOW_FRAMES;
    sums->mixed += weight * kernel->sum_squares(*mix, WINDOW_FRAMES);
    sums->separate += weight * separate;
    sums->separate_squares += weight * separate * weight * separate;
    if (++sums->windows == STRETCH_WINDOWS) {
        onda_mix_check_judge(check);
    }
    check->window_frames = 0;
    check->skip_frames = check->gap_frames;
    check->gap_frames = onda_min(check->gap_frames + check->gap_frames / 6, MAX_GAP_FRAMES);
}

onda_status onda_mix_check_add(onda_mix_check *check, onda_block block, onda_error *error)
{
    while (check->may_cancel && block.frames > 0) {
        check->skip_frames -= onda_block_take(&block, check->skip_frames).frames;
        onda_block piece = onda_block_take(&block, WINDOW_FRAMES - check->window_frames);
        onda_buffer rest = onda_buffer_of_planes(check->window, check->window_frames, piece.frames);
        ONDA_TRY(onda_block_copy(&check->copier, check->mixer->in_channels, rest, piece, error));
        check->window_frames += piece.frames;
        if (check->window_frames == WINDOW_FRAMES) {
            end_window(check);
        }
    }
    return check->left_out >= 0 ? check_left_out(check, block, error) : ONDA_OK;
}
