#include "format/ogg/opus_runs.h"

#include "dsp/extrapolate.h"

#include <stdlib.h>
#include <string.h>

enum {
    PACKET_FRAMES = ONDA_OPUS_PACKET_FRAMES,
    MAX_STREAM_BYTES = 1280, /* Of one stream's part of a packet. */
    /* libopus uses up to this much of what is to come to tell speech from music. */
    LOOK_AHEAD_FRAMES = 2 * ONDA_OPUS_RATE,
    /* The multistream encoder's default, for each channel of mono or stereo. */
    DEFAULT_BIT_RATE = 60000,
    /* From these bit rates on, libopus always chooses CELT, with every band and channel. */
    MIN_SPLIT_MONO_BIT_RATE = 60000,
    MIN_SPLIT_STEREO_BIT_RATE = 96000,
    RUN_PACKETS = 1000,
    SETTLING_PACKETS = 50,
    /* The audio is continued past its end, since a step there would smear noise over its end. */
    CONTINUED_FRAMES = 120,
    MAX_PADDING_FRAMES = 2 * PACKET_FRAMES,
};

/* It has one of the two handles. */
typedef struct run_state {
    OpusEncoder *plain;
    OpusMSEncoder *multistream;
    int64_t packets;
    uint8_t *packet;
    float *samples; /* The frames from `start` to `end` are not yet encoded. */
    size_t start;
    size_t end;
} run_state;

/* The more frames there are beyond the look-ahead, the less often it has to be moved. */
static size_t capacity_of(const onda_opus_settings *settings)
{
    return LOOK_AHEAD_FRAMES + 2 * PACKET_FRAMES +
           2 * LOOK_AHEAD_FRAMES / (size_t)settings->channels;
}

static bool control(const onda_opus_settings *settings, const run_state *state, int request,
                    opus_int32 value)
{
    return (state->plain ? settings->call.opus_encoder_ctl(state->plain, request, value)
                         : settings->call.opus_multistream_encoder_ctl(state->multistream, request,
                                                                       value)) == OPUS_OK;
}

static void close_run(const void *user, void *encoder)
{
    const onda_opus_settings *settings = user;
    run_state *state = encoder;
    if (state->plain) {
        settings->call.opus_encoder_destroy(state->plain);
    }
    if (state->multistream) {
        settings->call.opus_multistream_encoder_destroy(state->multistream);
    }
    free(state->packet);
    free(state->samples);
    free(state);
}

/* The multistream encoder of libopus 1.3 runs CPUID for every packet, which is slow in a virtual
 * machine. So mono and stereo use the plain encoder. This fills in the settings' streams. */
static run_state *create_state(onda_opus_settings *settings)
{
    int channels = settings->channels;
    run_state *state = calloc(1, sizeof *state);
    if (!state) {
        return NULL;
    }
    if (settings->family == ONDA_OPUS_FAMILY_STEREO) {
        state->plain = settings->call.opus_encoder_create(ONDA_OPUS_RATE, channels,
                                                          OPUS_APPLICATION_AUDIO, NULL);
    } else {
        state->multistream = settings->call.opus_multistream_surround_encoder_create(
            ONDA_OPUS_RATE, channels, settings->family, &settings->streams,
            &settings->coupled_streams, settings->mapping, OPUS_APPLICATION_AUDIO, NULL);
    }
    state->packet = malloc((size_t)channels * MAX_STREAM_BYTES);
    state->samples =
        malloc((capacity_of(settings) + MAX_PADDING_FRAMES) * (size_t)channels * sizeof(float));
    if (!(state->plain || state->multistream) || !state->packet || !state->samples ||
        !control(settings, state, OPUS_SET_EXPERT_FRAME_DURATION_REQUEST, OPUS_FRAMESIZE_20_MS) ||
        !control(settings, state, OPUS_SET_BITRATE_REQUEST,
                 settings->bit_rate > 0 ? settings->bit_rate : OPUS_AUTO)) {
        close_run(settings, state);
        return NULL;
    }
    return state;
}

/* Only the plain encoder has later runs, and creating it changes no setting. */
static void *open_run(const void *settings)
{
    return create_state((onda_opus_settings *)settings);
}

/* Encodes one packet, and shows the encoder `frames` in all. */
static void encode_packet(const onda_opus_settings *settings, onda_run *run, size_t frames)
{
    run_state *state = run->encoder;
    const float *samples = state->samples + state->start * (size_t)settings->channels;
    opus_int32 capacity = settings->channels * MAX_STREAM_BYTES;
    int size = state->plain ? settings->call.opus_encode_float(state->plain, samples, (int)frames,
                                                               state->packet, capacity)
                            : settings->call.opus_multistream_encode_float(state->multistream,
                                                                           samples, (int)frames,
                                                                           state->packet, capacity);
    run->coded.failed |= size < 0;
    if (size >= 0 && (run->is_first || state->packets >= SETTLING_PACKETS)) {
        onda_put(&run->coded, (uint64_t)size, ONDA_OPUS_SIZE_BYTES);
        onda_put_bytes(&run->coded, state->packet, (size_t)size);
    }
    state->packets++;
    state->start += PACKET_FRAMES;
}

static void encode_run(const void *user, onda_run *run, const float *samples, size_t frames)
{
    const onda_opus_settings *settings = user;
    run_state *state = run->encoder;
    size_t channels = (size_t)settings->channels;
    size_t capacity = capacity_of(settings);
    size_t window = PACKET_FRAMES + settings->look_ahead;
    for (size_t count = 0; frames > 0; frames -= count, samples += count * channels) {
        if (state->end == capacity) {
            state->end -= state->start;
            memmove(state->samples, state->samples + state->start * channels,
                    state->end * channels * sizeof(float));
            state->start = 0;
        }
        count = onda_min(frames, capacity - state->end);
        memcpy(state->samples + state->end * channels, samples, count * channels * sizeof(float));
        state->end += count;
        while (state->end - state->start >= window) {
            encode_packet(settings, run, window);
        }
    }
}

/* Any other run ends with just the look-ahead of the last packet before the join. */
static void finish_run(const void *user, onda_run *run, bool is_last)
{
    const onda_opus_settings *settings = user;
    run_state *state = run->encoder;
    size_t channels = (size_t)settings->channels;
    if (!is_last) {
        return;
    }
    size_t left = onda_round_up(state->end - state->start + settings->padding, PACKET_FRAMES);
    memset(state->samples + state->end * channels, 0,
           MAX_PADDING_FRAMES * channels * sizeof(float));
    for (size_t c = 0; c < channels; c++) {
        onda_extrapolate(state->samples + c, channels, state->end, CONTINUED_FRAMES);
    }
    for (; left > 0; left -= PACKET_FRAMES) {
        encode_packet(settings, run, left);
    }
}

onda_status onda_opus_start_runs(onda_run_encoder **runs, onda_file *file,
                                 onda_opus_settings *settings, onda_run_put *put, onda_error *error)
{
    static const onda_run_codec codec = {open_run, encode_run, finish_run, close_run};
    onda_module module = {"libopus0", "opus", "0",
                          ONDA_SYMBOLS(ONDA_OPUS_ENCODER_FUNCTIONS(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &settings->call, file->info.name, error));
    bool is_plain = settings->family == ONDA_OPUS_FAMILY_STEREO;
    if (is_plain && settings->bit_rate == 0) {
        settings->bit_rate = DEFAULT_BIT_RATE * settings->channels;
    }
    bool is_split =
        is_plain && settings->bit_rate >= (settings->channels == 1 ? MIN_SPLIT_MONO_BIT_RATE
                                                                   : MIN_SPLIT_STEREO_BIT_RATE);
    settings->look_ahead = LOOK_AHEAD_FRAMES;
    run_state *first = create_state(settings);
    if (!first) {
        return onda_fail_memory(error);
    }
    opus_int32 delay = 0;
    if (is_plain) {
        settings->call.opus_encoder_ctl(first->plain, OPUS_GET_LOOKAHEAD_REQUEST, &delay);
    } else {
        settings->call.opus_multistream_encoder_ctl(first->multistream, OPUS_GET_LOOKAHEAD_REQUEST,
                                                    &delay);
    }
    settings->pre_skip = delay;
    onda_run_plan plan = {.codec = &codec,
                          .settings = settings,
                          .put = put,
                          .rate = ONDA_OPUS_RATE,
                          .spacing = is_split ? RUN_PACKETS * PACKET_FRAMES : 0,
                          .overlap = SETTLING_PACKETS * PACKET_FRAMES + LOOK_AHEAD_FRAMES};
    return onda_run_encoder_create(runs, file, plan, first, error);
}
