/* The backlog is the microphone's audio that is queued, less what is owed. It jumps by whole
 * blocks, so it is averaged over a window of about a second. A proportional-integral controller
 * then sets
 *
 *     ratio = nominal ratio * (1 + drift + P * error),    drift += P * P / 4 * error
 *
 * where error is the backlog's distance from its target, in windows. These gains give a critically
 * damped loop with a time constant of 2 / P windows. */
#include "bridge.h"

#include "ring.h"

#include <math.h>

#define PROPORTIONAL_GAIN 0.1
#define MAX_CORRECTION 0.02
#define MAX_ERROR 0.1    /* A larger error is a gap in one of the clocks, and not drift. */
#define DRIFT_BLOCKS 1.5 /* On one clock, jitter moves the average backlog by up to a block. */
#define MIN_WINDOW_PERIODS 25
#define MAX_LAG 32

struct ondad_bridge {
    onda_device_parameters input;
    size_t frame_bytes;
    size_t block_frames;
    double nominal_ratio; /* The microphone's rate over the clock's. */
    onda_ring queue;
    onda_converter *converter;
    uint8_t *block;
    uint8_t *silence;
    bool has_begun;
    bool is_resampling;
    size_t history_frames; /* Output to discard, which prime_converter has left. */

    int max_lag;
    int owed_periods;
    uint64_t wanted; /* A bit for each owed period, with the oldest in bit 0. */

    int window_periods;
    int measured_periods; /* These three cover the current window. */
    int silent_periods;
    double backlog_sum;
    double
        silent_frames; /* Input frames that silence has stood in for, since the target's window. */
    double target_backlog;
    int windows; /* The number since the target was taken, or -1 if there is no target. */
    double drift;
};

ondad_bridge *bridge_create(const onda_device_parameters *input,
                            const onda_device_parameters *clock, int max_lag)
{
    ondad_bridge *bridge = malloc(sizeof *bridge);
    if (!bridge) {
        return NULL;
    }
    int periods_per_second = clock->rate / clock->block_frames;
    *bridge = (ondad_bridge){.input = *input,
                             .frame_bytes = frame_bytes(input->format, input->record_channels),
                             .block_frames = (size_t)clock->block_frames,
                             .nominal_ratio = (double)input->rate / clock->rate,
                             .is_resampling = input->rate != clock->rate,
                             .max_lag = max_lag < MAX_LAG ? max_lag : MAX_LAG,
                             .window_periods = periods_per_second > MIN_WINDOW_PERIODS
                                                   ? periods_per_second
                                                   : MIN_WINDOW_PERIODS,
                             .windows = -1};
    onda_converter_end end = {input->format, input->record_channels, 0, input->rate};
    onda_converter_options options = {.size = sizeof options,
                                      .in = end,
                                      .out = end,
                                      .quality = ONDA_QUALITY_LOW_LATENCY,
                                      .variable_rate = true};
    options.out.rate = clock->rate;
    size_t block_bytes = bridge->block_frames * bridge->frame_bytes;
    /* The queue holds a burst from either device, and half a window more. */
    size_t capacity =
        (size_t)input->total_frames +
        (size_t)(bridge->nominal_ratio *
                 (clock->total_frames + bridge->window_periods / 2.0 * clock->block_frames));
    bridge->block = malloc(block_bytes);
    bridge->silence = malloc(block_bytes);
    if (!bridge->block || !bridge->silence ||
        !onda_ring_allocate(&bridge->queue, capacity * bridge->frame_bytes) ||
        onda_converter_create(&bridge->converter, &options, NULL) != ONDA_OK) {
        bridge_free(bridge);
        return NULL;
    }
    onda_fill_silence(bridge->silence, input->format, block_bytes);
    onda_fill_silence(bridge->block, input->format, block_bytes);
    return bridge;
}

void bridge_free(ondad_bridge *bridge)
{
    if (bridge) {
        onda_converter_free(bridge->converter);
        free(bridge->queue.bytes);
        free(bridge->block);
        free(bridge->silence);
        free(bridge);
    }
}

const onda_device_parameters *bridge_input(const ondad_bridge *bridge)
{
    return &bridge->input;
}

const uint8_t *bridge_silence(const ondad_bridge *bridge)
{
    return bridge->silence;
}

static size_t queued_frames(const ondad_bridge *bridge)
{
    return bridge->queue.used / bridge->frame_bytes;
}

/* The length of a period, in the microphone's frames. */
static double period_frames(const ondad_bridge *bridge)
{
    return (double)bridge->block_frames * bridge->nominal_ratio;
}

static void discard(ondad_bridge *bridge, double frames)
{
    size_t count = min_size((size_t)fmax(frames, 0), queued_frames(bridge));
    onda_ring_drop(&bridge->queue, count * bridge->frame_bytes);
}

void bridge_put(ondad_bridge *bridge, const uint8_t *block)
{
    size_t bytes = (size_t)bridge->input.block_frames * bridge->frame_bytes;
    size_t space = onda_ring_space(&bridge->queue);
    onda_ring_drop(&bridge->queue, bytes > space ? bytes - space : 0);
    onda_ring_put(&bridge->queue, block, bytes);
}

/* Resamples from the queue into the start of the block. */
static void resample(ondad_bridge *bridge, size_t frames)
{
    for (size_t done = 0, used = 1, made = 0; done < frames && used + made > 0; done += made) {
        size_t bytes = 0;
        const uint8_t *from = onda_ring_front(&bridge->queue, &bytes);
        made = onda_converter_process(bridge->converter, from, bytes / bridge->frame_bytes, &used,
                                      bridge->block + done * bridge->frame_bytes, frames - done);
        onda_ring_drop(&bridge->queue, used * bridge->frame_bytes);
    }
}

/* Gives the filter the last block as its history, so that the change makes no click. The output for
 * that block is left in the converter or discarded: the result is how much is left. */
static size_t prime_converter(ondad_bridge *bridge)
{
    size_t left = bridge->block_frames;
    for (size_t done = 0, used = 1, made = 0; done < bridge->block_frames && used + made > 0;
         done += used) {
        uint8_t unwanted[4096];
        made = onda_converter_process(bridge->converter, bridge->block + done * bridge->frame_bytes,
                                      bridge->block_frames - done, &used, unwanted,
                                      min_size(left, sizeof unwanted / bridge->frame_bytes));
        left -= made;
    }
    return left;
}

static double limit_correction(double correction)
{
    return fmax(-MAX_CORRECTION, fmin(correction, MAX_CORRECTION));
}

static void steer(ondad_bridge *bridge, double error_frames, double window_frames)
{
    double error = error_frames / window_frames;
    if (!bridge->is_resampling) {
        if (fabs(error_frames) <=
            DRIFT_BLOCKS * fmax(period_frames(bridge), bridge->input.block_frames)) {
            return;
        }
        bridge->is_resampling = true;
        bridge->history_frames = prime_converter(bridge);
        bridge->drift = error / bridge->windows;
    }
    bridge->drift =
        limit_correction(bridge->drift + PROPORTIONAL_GAIN * PROPORTIONAL_GAIN / 4 * error);
    double correction = limit_correction(bridge->drift + PROPORTIONAL_GAIN * error);
    onda_converter_glide(bridge->converter, bridge->nominal_ratio * (1 + correction),
                         (int64_t)bridge->block_frames * bridge->window_periods / 2, NULL);
}

static void end_window(ondad_bridge *bridge)
{
    double backlog = bridge->backlog_sum / bridge->window_periods;
    double window_frames = period_frames(bridge) * bridge->window_periods;
    double error_frames = backlog - bridge->target_backlog;
    double excess =
        backlog + bridge->silent_frames - bridge->input.total_frames - 2 * period_frames(bridge);
    bool was_interrupted = bridge->silent_periods > MAX_ERROR / 2 * bridge->window_periods;
    if (bridge->windows < 0 && !was_interrupted && excess <= 0) {
        bridge->target_backlog = backlog;
        bridge->windows = 0;
    } else if (bridge->windows >= 0 && !was_interrupted &&
               fabs(error_frames) <= MAX_ERROR * window_frames) {
        bridge->windows += bridge->windows < INT32_MAX;
        steer(bridge, error_frames, window_frames);
    } else {
        /* One of the devices has had a gap. Discard any stale audio, and find a new target. */
        discard(bridge, was_interrupted ? 0 : (bridge->windows < 0 ? excess : error_frames));
        bridge->windows = -1;
        bridge->silent_frames = 0;
    }
    bridge->measured_periods = bridge->silent_periods = 0;
    bridge->backlog_sum = 0;
}

void bridge_add_period(ondad_bridge *bridge, bool is_wanted)
{
    if (!bridge->has_begun) {
        /* The recording begins with what was sampled during the stream's first period. */
        discard(bridge, (double)queued_frames(bridge) - period_frames(bridge));
        bridge->has_begun = is_wanted;
        if (!is_wanted) {
            return;
        }
    }
    bridge->wanted |= (uint64_t)is_wanted << bridge->owed_periods++;
    bridge->backlog_sum += (double)queued_frames(bridge) + onda_converter_delay(bridge->converter) -
                           bridge->owed_periods * period_frames(bridge) - bridge->silent_frames;
    if (++bridge->measured_periods == bridge->window_periods) {
        end_window(bridge);
    }
}

/* Returns false, and takes nothing, if the queue has too little for a block. */
static bool fill_block(ondad_bridge *bridge)
{
    size_t queued = queued_frames(bridge);
    size_t available =
        bridge->is_resampling ? onda_converter_next_output(bridge->converter, queued) : queued;
    if (available < bridge->history_frames + bridge->block_frames) {
        return false;
    }
    if (bridge->is_resampling) {
        resample(bridge, bridge->history_frames);
        bridge->history_frames = 0;
        resample(bridge, bridge->block_frames);
    } else {
        onda_ring_get(&bridge->queue, bridge->block, bridge->block_frames * bridge->frame_bytes);
    }
    return true;
}

const uint8_t *bridge_take(ondad_bridge *bridge, bool may_wait)
{
    while (bridge->owed_periods > 0) {
        bool has_audio = fill_block(bridge);
        if (!has_audio && may_wait && bridge->owed_periods <= bridge->max_lag) {
            break;
        }
        if (!has_audio) {
            bridge->silent_periods++;
            bridge->silent_frames += period_frames(bridge);
        }
        bool is_wanted = bridge->wanted & 1;
        bridge->wanted >>= 1;
        bridge->owed_periods--;
        if (is_wanted) {
            return has_audio ? bridge->block : bridge->silence;
        }
    }
    return NULL;
}
