/* Runs a chain. Blocks are pulled from its end, so an effect that ends early stops all the work
 * before it. Between Onda's own effects and files, the audio stays in planar doubles. */
#include "effects/ends.h"
#include "effects/onda_effect.h"
#include "formats/onda_format.h"
#include "formats/window.h"

#include <stdlib.h>

typedef struct stage {
    sox_effect_t *effect;
    block *out;
    /* One channel's input and output, for an effect that has a copy per channel. */
    sox_sample_t *mono;
    bool is_last;
    bool is_draining;
    bool is_done;
    bool needs_more; /* The next stage cannot proceed until `out` holds more frames. */
    int stalls;      /* Consecutive calls that consumed and produced nothing. */
} stage;

typedef enum outcome {
    CONTINUE,
    ENDED,
    FAILED
} outcome;

/* Before a call, the frames offered. After it, the frames consumed and produced. */
typedef struct counts {
    size_t in;
    size_t out;
} counts;

static outcome fail_effect(const sox_effect_t *effect, const char *fault)
{
    log_message(FAILURE, "%s: %s", effect->handler.name, fault);
    return FAILED;
}

static outcome fail_with(const sox_format_t *file)
{
    log_message(FAILURE, "%s", file->sox_errstr);
    return FAILED;
}

/* In this function and those below, `upstream` is NULL when the effect is being drained. */
static outcome run_onda_effect(const stage *current, const stage *upstream, counts *frames)
{
    onda_flow flow = {upstream ? block_planes(upstream->out) : NULL,
                      frames->in,
                      block_write_planes(current->out),
                      frames->out,
                      0,
                      0,
                      false};
    if ((upstream && !flow.in) || !effect_flow_planes(current->effect, &flow)) {
        return FAILED;
    }
    *frames = (counts){flow.used, flow.made};
    /* Report the end only once input is left over. Otherwise `trim 0 1 : newfile : restart` could
     * end with an empty file. */
    return flow.ended && flow.used < flow.in_frames ? ENDED : CONTINUE;
}

static outcome read_planes(const stage *current, sox_format_t *file, counts *frames)
{
    return file_read_planes(file, block_write_planes(current->out), &frames->out) == SOX_SUCCESS
               ? CONTINUE
               : fail_with(file);
}

/* Samples that the file clips are counted against the effect before it, where libsox would have
 * clipped them. */
static outcome write_planes(const stage *upstream, sox_format_t *file, counts *frames)
{
    sox_uint64_t clips = file->clips;
    int result = file_write_planes(file, block_planes(upstream->out), frames->in);
    if (effect_takes_planes(upstream->effect)) {
        upstream->effect->clips += file->clips - clips;
        file->clips = clips;
    }
    frames->out = 0;
    return result == SOX_SUCCESS ? CONTINUE : fail_with(file);
}

/* Calls the handler repeatedly until it stops on a frame boundary. `step` holds the number of
 * samples in an input frame and in an output frame. */
static outcome call(const stage *current, sox_effect_t *copy, const sox_sample_t *in,
                    sox_sample_t *out, counts step, counts *frames)
{
    counts done = {0};
    for (;;) {
        counts offered = {frames->in * step.in - done.in, frames->out * step.out - done.out};
        counts moved = offered;
        int result =
            in ? copy->handler.flow(copy, in + done.in, out + done.out, &moved.in, &moved.out)
               : copy->handler.drain(copy, out + done.out, &moved.out);
        if (current->is_last && in) {
            /* The last effect's output is unused, and many handlers do not set its count. */
            moved.out = 0;
        }
        if (moved.in > offered.in || moved.out > offered.out) {
            return fail_effect(copy, "it claims more samples than it was offered");
        }
        done = (counts){done.in + moved.in, done.out + moved.out};
        if (result != SOX_SUCCESS || (done.in % step.in == 0 && done.out % step.out == 0)) {
            *frames = (counts){done.in / step.in, done.out / step.out};
            return result == SOX_SUCCESS ? CONTINUE : ENDED;
        }
        if (moved.in + moved.out == 0 || (in && moved.in == offered.in)) {
            return fail_effect(copy, "it has used or made a part of a frame");
        }
    }
}

static outcome call_for_each_channel(const stage *current, const sox_sample_t *in, counts *frames)
{
    size_t channels = current->effect->flows;
    sox_sample_t *out = block_write_samples(current->out);
    sox_sample_t *mono = current->mono;
    const counts offered = *frames;
    outcome worst = CONTINUE;
    for (size_t c = 0; worst != FAILED && c < channels; c++) {
        counts moved = offered;
        for (size_t i = 0; i < offered.in; i++) {
            mono[i] = in[i * channels + c];
        }
        outcome result = call(current, &current->effect[c], in ? mono : NULL, mono + offered.in,
                              (counts){1, 1}, &moved);
        if (result != FAILED && c > 0 && (moved.in != frames->in || moved.out != frames->out)) {
            result = fail_effect(current->effect, "its channels have used or made unequal amounts");
        }
        for (size_t i = 0; result != FAILED && i < moved.out; i++) {
            out[i * channels + c] = mono[offered.in + i];
        }
        *frames = moved;
        worst = result > worst ? result : worst;
    }
    return worst;
}

static outcome run_effect(const stage *current, const stage *upstream, counts *frames)
{
    sox_effect_t *effect = current->effect;
    sox_format_t *file = upstream ? planar_output(effect) : planar_input(effect);
    if (current->out->is_planar && effect_takes_planes(effect)) {
        return run_onda_effect(current, upstream, frames);
    }
    if (file && !upstream && current->out->is_planar) {
        return read_planes(current, file, frames);
    }
    if (file && upstream && upstream->out->is_planar &&
        upstream->out->channels == effect->in_signal.channels) {
        return write_planes(upstream, file, frames);
    }
    const sox_sample_t *in =
        upstream ? block_samples(upstream->out, &upstream->effect->clips) : NULL;
    if (upstream && !in) {
        return FAILED;
    }
    counts step = {upstream ? upstream->out->channels : 1, current->out->channels};
    return effect->flows > 1
               ? call_for_each_channel(current, in, frames)
               : call(current, effect, in, block_write_samples(current->out), step, frames);
}

/* Handles a call that made no progress: the effect may need more input than it was offered. */
static outcome handle_stall(stage *current, stage *upstream)
{
    const int max_stalls = 1000;
    upstream->needs_more = !upstream->is_done && upstream->out->count < upstream->out->capacity;
    if (++current->stalls < max_stalls) {
        return CONTINUE;
    }
    current->is_draining = upstream->is_done;
    return current->is_draining
               ? CONTINUE
               : fail_effect(current->effect, "it takes no more input, and gives no output");
}

/* Calls an effect once. The stage before it has frames or is done. Returns ENDED if the effect ends
 * before its input does. */
static outcome step(stage *current)
{
    current->is_draining = current->is_draining || current[-1].out->count == 0;
    stage *upstream = current->is_draining ? NULL : current - 1;
    counts frames = {upstream ? upstream->out->count : 0, block_compact(current->out)};
    outcome result = run_effect(current, upstream, &frames);
    if (result == FAILED) {
        return result;
    }
    if (frames.out > 0 && !current->is_last) {
        current->out->count += frames.out;
        current->needs_more = false;
        current[1].stalls = 0;
    }
    if (!upstream) {
        current->is_done = result == ENDED || (!window_has_moved() && frames.out == 0);
        return CONTINUE;
    }
    block_consume(upstream->out, frames.in);
    if (result == ENDED) {
        current->is_draining = true;
        current->is_done = current->is_last && !current->out->is_planar;
        return ENDED;
    }
    if (frames.in + frames.out == 0) {
        return handle_stall(current, upstream);
    }
    current->stalls = 0;
    return CONTINUE;
}

static bool needs_output(const stage *current)
{
    return !current->is_done && (current->out->count == 0 || current->needs_more);
}

static int run(stage *stages, size_t count, sox_flow_effects_callback callback, void *user)
{
    const stage *last = &stages[count - 1];
    int result = SOX_SUCCESS;
    for (stage *at = stages + count - 1; !last->is_done;) {
        if (!needs_output(at)) {
            at++;
        } else if (!at->is_draining && needs_output(at - 1)) {
            at--;
        } else {
            outcome stepped = step(at);
            if (stepped == FAILED || (callback && callback(last->is_done, user) != SOX_SUCCESS)) {
                return SOX_EOF;
            }
            result = stepped == ENDED ? SOX_EOF : result;
        }
    }
    return result;
}

static bool set_up(stage *current, sox_effect_t *effect, const stage *upstream)
{
    bool is_native = effect_takes_planes(effect);
    current->effect = effect;
    current->is_draining = !upstream;
    current->out =
        effect->obuf ? effect->obuf
                     : block_create(effect->flows > 1 ? effect->flows : effect->out_signal.channels,
                                    is_native || (!upstream && planar_input(effect)));
    effect->obuf = NULL;
    effect->obeg = 0;
    if (!current->out) {
        return false;
    }
    current->out->count = current->is_last ? 0 : current->out->count;
    if (upstream && (is_native || effect->flows > 1) &&
        upstream->out->channels != effect->in_signal.channels) {
        fail_effect(effect, "it was added for other channels than the effect before it gives");
        return false;
    }
    if (effect->flows > 1) {
        current->mono = allocate(current->out->capacity + (upstream ? upstream->out->capacity : 0),
                                 sizeof *current->mono);
    }
    return effect->flows == 1 || current->mono;
}

/* Output that the effect has not passed on is kept for the next run. */
static void release_stage(const stage *current)
{
    if (current->out && current->out->count > 0) {
        current->effect->obuf = current->out;
    } else {
        block_free(current->out);
    }
    free(current->mono);
}

static void seek_past_trim(const stage *stages)
{
    sox_format_t *file = planar_input(stages[0].effect);
    sox_uint64_t samples = sox_trim_get_start(stages[1].effect);
    if (file && samples > 0 && stages[0].out->count == 0 &&
        sox_seek(file, file->olength + samples, SOX_SEEK_SET) == SOX_SUCCESS) {
        sox_trim_clear_start(stages[1].effect);
    }
}

int sox_flow_effects(sox_effects_chain_t *chain, sox_flow_effects_callback callback, void *user)
{
    size_t count = chain->length;
    stage *stages = allocate(count, sizeof *stages);
    bool is_ready = stages != NULL;
    for (size_t i = 0; is_ready && i < count; i++) {
        stages[i].is_last = i + 1 == count;
        is_ready = set_up(&stages[i], chain->effects[i], i > 0 ? &stages[i - 1] : NULL);
    }
    int result = is_ready ? SOX_SUCCESS : SOX_EOF;
    if (is_ready && count > 1) {
        seek_past_trim(stages);
    }
    if (is_ready && count > 0) {
        result = run(stages, count, callback, user);
    }
    for (size_t i = 0; stages && i < count; i++) {
        release_stage(&stages[i]);
    }
    free(stages);
    return result;
}
