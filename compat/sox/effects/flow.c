/* Runs a chain. Blocks are pulled from its end, so that an effect that ends early stops all the
 * work before it. Between Onda's own effects and files they stay in Onda's form. */
#include "effects/ends.h"
#include "effects/onda_effect.h"
#include "formats/onda_format.h"
#include "formats/window.h"

#include <stdlib.h>

typedef struct stage {
    sox_effect_t *effect;
    block *out;
    sox_sample_t *mono; /* A channel's input and output, for an effect with copies. */
    bool is_last;
    bool is_draining;
    bool is_done;
    bool must_add; /* The next one can do nothing with the little that `out` holds. */
    int stalls;    /* Calls in a row that have used and made nothing. */
} stage;

typedef enum outcome {
    GO_ON,
    ENDED,
    FAILED
} outcome;

/* The frames that a call is offered, and then those that it has used and made. */
typedef struct counts {
    size_t in;
    size_t out;
} counts;

static outcome refuse(const sox_effect_t *effect, const char *fault)
{
    say(FAILURE, "%s: %s", effect->handler.name, fault);
    return FAILED;
}

static outcome fail_with(const sox_format_t *file)
{
    say(FAILURE, "%s", file->sox_errstr);
    return FAILED;
}

/* In these `feeder` is NULL for draining. */
static outcome run_onda_effect(const stage *own, const stage *feeder, counts *frames)
{
    onda_flow flow = {feeder ? block_planes(feeder->out) : NULL,
                      frames->in,
                      block_room_planes(own->out),
                      frames->out,
                      0,
                      0,
                      false};
    if ((feeder && !flow.in) || !effect_flow_planes(own->effect, &flow)) {
        return FAILED;
    }
    *frames = (counts){flow.used, flow.made};
    /* Not before it has seen more, or `trim 0 1 : newfile : restart` may end with an empty file. */
    return flow.ended && flow.used < flow.in_frames ? ENDED : GO_ON;
}

static outcome read_planes(const stage *own, sox_format_t *file, counts *frames)
{
    return file_read_planes(file, block_room_planes(own->out), &frames->out) == SOX_SUCCESS
               ? GO_ON
               : fail_with(file);
}

/* What the file clips is put down to the effect that made it so, as if that had. */
static outcome write_planes(const stage *feeder, sox_format_t *file, counts *frames)
{
    sox_uint64_t clips = file->clips;
    int result = file_write_planes(file, block_planes(feeder->out), frames->in);
    if (effect_takes_planes(feeder->effect)) {
        feeder->effect->clips += file->clips - clips;
        file->clips = clips;
    }
    frames->out = 0;
    return result == SOX_SUCCESS ? GO_ON : fail_with(file);
}

/* Calls the handler, and again for as long as it stops within a frame. `step` holds the samples in
 * a frame of the input and of the output. */
static outcome call(const stage *own, sox_effect_t *copy, const sox_sample_t *in, sox_sample_t *out,
                    counts step, counts *frames)
{
    counts done = {0};
    for (;;) {
        counts offered = {frames->in * step.in - done.in, frames->out * step.out - done.out};
        counts moved = offered;
        int result =
            in ? copy->handler.flow(copy, in + done.in, out + done.out, &moved.in, &moved.out)
               : copy->handler.drain(copy, out + done.out, &moved.out);
        if (own->is_last && in) {
            moved.out = 0; /* It goes nowhere, and many a handler leaves its count as it was. */
        }
        if (moved.in > offered.in || moved.out > offered.out) {
            return refuse(copy, "it claims more samples than it was offered");
        }
        done = (counts){done.in + moved.in, done.out + moved.out};
        if (result != SOX_SUCCESS || (done.in % step.in == 0 && done.out % step.out == 0)) {
            *frames = (counts){done.in / step.in, done.out / step.out};
            return result == SOX_SUCCESS ? GO_ON : ENDED;
        }
        if (moved.in + moved.out == 0 || (in && moved.in == offered.in)) {
            return refuse(copy, "it has used or made a part of a frame");
        }
    }
}

static outcome call_for_each_channel(const stage *own, const sox_sample_t *in, counts *frames)
{
    size_t channels = own->effect->flows;
    sox_sample_t *out = block_room_samples(own->out);
    sox_sample_t *mono = own->mono;
    const counts offered = *frames;
    outcome worst = GO_ON;
    for (size_t c = 0; worst != FAILED && c < channels; c++) {
        counts moved = offered;
        for (size_t i = 0; i < offered.in; i++) {
            mono[i] = in[i * channels + c];
        }
        outcome result =
            call(own, &own->effect[c], in ? mono : NULL, mono + offered.in, (counts){1, 1}, &moved);
        if (result != FAILED && c > 0 && (moved.in != frames->in || moved.out != frames->out)) {
            result = refuse(own->effect, "its channels have used or made unequal amounts");
        }
        for (size_t i = 0; result != FAILED && i < moved.out; i++) {
            out[i * channels + c] = mono[offered.in + i];
        }
        *frames = moved;
        worst = result > worst ? result : worst;
    }
    return worst;
}

static outcome run_effect(const stage *own, const stage *feeder, counts *frames)
{
    sox_effect_t *effect = own->effect;
    sox_format_t *file = feeder ? planar_output(effect) : planar_input(effect);
    if (own->out->is_planar && effect_takes_planes(effect)) {
        return run_onda_effect(own, feeder, frames);
    }
    if (file && !feeder && own->out->is_planar) {
        return read_planes(own, file, frames);
    }
    if (file && feeder && feeder->out->is_planar &&
        feeder->out->channels == effect->in_signal.channels) {
        return write_planes(feeder, file, frames);
    }
    const sox_sample_t *in = feeder ? block_samples(feeder->out, &feeder->effect->clips) : NULL;
    if (feeder && !in) {
        return FAILED;
    }
    counts step = {feeder ? feeder->out->channels : 1, own->out->channels};
    return effect->flows > 1 ? call_for_each_channel(own, in, frames)
                             : call(own, effect, in, block_room_samples(own->out), step, frames);
}

/* An effect may wait for more input than it has been shown. */
static outcome handle_stall(stage *own, stage *feeder)
{
    const int max_stalls = 1000;
    feeder->must_add = !feeder->is_done && feeder->out->count < feeder->out->capacity;
    if (++own->stalls < max_stalls) {
        return GO_ON;
    }
    own->is_draining = feeder->is_done;
    return own->is_draining ? GO_ON
                            : refuse(own->effect, "it takes no more input, and gives no output");
}

/* One call of an effect whose feeder has frames or is done. ENDED is for an end before that. */
static outcome step(stage *own)
{
    own->is_draining = own->is_draining || own[-1].out->count == 0;
    stage *feeder = own->is_draining ? NULL : own - 1;
    counts frames = {feeder ? feeder->out->count : 0, block_make_room(own->out)};
    outcome result = run_effect(own, feeder, &frames);
    if (result == FAILED) {
        return result;
    }
    if (frames.out > 0 && !own->is_last) {
        own->out->count += frames.out;
        own->must_add = false;
        own[1].stalls = 0;
    }
    if (!feeder) {
        own->is_done = result == ENDED || (!window_has_moved() && frames.out == 0);
        return GO_ON;
    }
    block_take(feeder->out, frames.in);
    if (result == ENDED) {
        own->is_draining = true;
        own->is_done = own->is_last && !own->out->is_planar;
        return ENDED;
    }
    if (frames.in + frames.out == 0) {
        return handle_stall(own, feeder);
    }
    own->stalls = 0;
    return GO_ON;
}

static bool is_due(const stage *own)
{
    return !own->is_done && (own->out->count == 0 || own->must_add);
}

static int run(stage *stages, size_t count, sox_flow_effects_callback callback, void *user)
{
    const stage *last = &stages[count - 1];
    int result = SOX_SUCCESS;
    for (stage *at = stages + count - 1; !last->is_done;) {
        if (!is_due(at)) {
            at++;
        } else if (!at->is_draining && is_due(at - 1)) {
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

static bool set_up(stage *own, sox_effect_t *effect, const stage *feeder)
{
    bool is_ondas = effect_takes_planes(effect);
    own->effect = effect;
    own->is_draining = !feeder;
    own->out = effect->obuf
                   ? effect->obuf
                   : block_create(effect->flows > 1 ? effect->flows : effect->out_signal.channels,
                                  is_ondas || (!feeder && planar_input(effect)));
    effect->obuf = NULL;
    effect->obeg = 0;
    if (!own->out) {
        return false;
    }
    own->out->count = own->is_last ? 0 : own->out->count;
    if (feeder && (is_ondas || effect->flows > 1) &&
        feeder->out->channels != effect->in_signal.channels) {
        refuse(effect, "it was added for other channels than the effect before it gives");
        return false;
    }
    if (effect->flows > 1) {
        own->mono =
            allocate(own->out->capacity + (feeder ? feeder->out->capacity : 0), sizeof *own->mono);
    }
    return effect->flows == 1 || own->mono;
}

/* What an effect has made but not passed on is kept for the next run. */
static void put_away(const stage *own)
{
    if (own->out && own->out->count > 0) {
        own->effect->obuf = own->out;
    } else {
        block_free(own->out);
    }
    free(own->mono);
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
        put_away(&stages[i]);
    }
    free(stages);
    return result;
}
