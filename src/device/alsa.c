/* The ALSA back end: "alsa/PCM" for any PCM, and "rsnd/N", which is sndio's name for "hw:N". */
#include "base/module.h"
#include "base/text.h"
#include "device/capabilities.h"
#include "device/card.h"
#include "device/wait.h"
#include "wire/connect.h"

#include <alsa/asoundlib.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(lib_error_set_local) f(device_name_hint) f(device_name_get_hint) f(device_name_free_hint)    \
    f(pcm_open) f(pcm_close) f(pcm_link) f(pcm_unlink) f(pcm_prepare) f(pcm_start)                 \
    f(pcm_drop) f(pcm_drain) f(pcm_avail) f(pcm_delay) f(pcm_state) f(pcm_writei) f(pcm_readi)     \
    f(pcm_poll_descriptors) f(pcm_poll_descriptors_revents) f(pcm_build_linear_format)             \
    f(pcm_hw_free) f(pcm_hw_params) f(pcm_hw_params_malloc) f(pcm_hw_params_free)                  \
    f(pcm_hw_params_any) f(pcm_hw_params_set_access) f(pcm_hw_params_set_rate_resample)            \
    f(pcm_hw_params_test_format) f(pcm_hw_params_set_format) f(pcm_hw_params_test_rate)            \
    f(pcm_hw_params_set_rate_near) f(pcm_hw_params_set_channels_near)                              \
    f(pcm_hw_params_get_channels_min) f(pcm_hw_params_get_channels_max)                            \
    f(pcm_hw_params_get_rate_min) f(pcm_hw_params_get_rate_max)                                    \
    f(pcm_hw_params_set_period_size_near) f(pcm_hw_params_set_buffer_size_near) f(pcm_sw_params)   \
    f(pcm_sw_params_malloc) f(pcm_sw_params_free) f(pcm_sw_params_current)                         \
    f(pcm_sw_params_set_avail_min) f(pcm_sw_params_set_start_threshold) f(pcm_get_chmap)           \
    f(pcm_hw_params_set_channels_min) f(pcm_nonblock)
/* clang-format on */

#define MEMBER(name) __typeof__(snd_##name) *name;
#define SYMBOL(name) ONDA_SYMBOL(snd_##name)

enum {
    PLAY = SND_PCM_STREAM_PLAYBACK,
    RECORD = SND_PCM_STREAM_CAPTURE,
    DIRECTIONS,
    MAX_DESCRIPTORS = ONDA_MAX_DESCRIPTORS / DIRECTIONS,
};

typedef struct functions {
    EACH_FUNCTION(MEMBER)
} functions;

typedef struct alsa {
    functions api;
    snd_pcm_t *pcms[DIRECTIONS]; /* NULL for a direction that is not open. */
    snd_pcm_hw_params_t *hardware;
    snd_pcm_sw_params_t *software;
    int64_t counts[DIRECTIONS]; /* Frames written and read since the last prepare. */
    bool is_running;
    bool has_xrun;
} alsa;

static onda_status load(functions *api, const char *user, onda_error *error)
{
    const onda_symbol *symbols = ONDA_SYMBOLS(EACH_FUNCTION(SYMBOL));
    return onda_module_load(&(onda_module){"libasound2", "asound", "2", symbols}, api, user, error);
}

/* An error handler that stops alsa-lib from printing in this thread. */
static void ignore_message(const char *file, int line, const char *function, int code,
                           const char *format, va_list arguments)
{
    (void)file, (void)line, (void)function, (void)code, (void)format, (void)arguments;
}

static onda_status check(const onda_device *device, long result, const char *action,
                         onda_error *error)
{
    return result < 0 ? onda_fail_io(error, (int)-result, "cannot %s '%s'", action, device->name)
                      : ONDA_OK;
}

/* Like check, but an xrun or a suspension only sets has_xrun, and is not an error. */
static onda_status check_running(onda_device *device, long result, const char *action,
                                 onda_error *error)
{
    alsa *self = device->state;
    bool is_xrun = result == -EPIPE || result == -ESTRPIPE;
    self->has_xrun |= is_xrun;
    return is_xrun || result == -EAGAIN ? ONDA_OK : check(device, result, action, error);
}

static onda_status open_pcms(onda_device *device, const char *rest, onda_error *error)
{
    alsa *self = device->state;
    ONDA_TRY(load(&self->api, device->name, error));
    char name[ONDA_DEVICE_NAME_BYTES];
    onda_text text = onda_text_in(name, sizeof name);
    bool is_number = onda_name_after_type(device->name, "rsnd") && *rest >= '0' && *rest <= '9';
    onda_text_add(&text, "%s%s", is_number ? "hw:" : "", *rest ? rest : "default");
    snd_local_error_handler_t handler = self->api.lib_error_set_local(ignore_message);
    int result = 0;
    for (int i = 0; i < DIRECTIONS && result >= 0; i++) {
        if (device->mode & (i == PLAY ? ONDA_PLAY : ONDA_RECORD)) {
            snd_pcm_t *pcm = NULL;
            result = self->api.pcm_open(&pcm, name, (snd_pcm_stream_t)i, SND_PCM_NONBLOCK);
            self->pcms[i] = result >= 0 ? pcm : NULL;
        }
    }
    self->api.lib_error_set_local(handler);
    ONDA_TRY(check(device, result, "open", error));
    bool has_memory = self->api.pcm_hw_params_malloc(&self->hardware) >= 0 &&
                      self->api.pcm_sw_params_malloc(&self->software) >= 0;
    return has_memory ? ONDA_OK : onda_fail_memory(error);
}

static void close_pcms(onda_device *device)
{
    alsa *self = device->state;
    for (int i = 0; i < DIRECTIONS; i++) {
        if (self->pcms[i]) {
            self->api.pcm_close(self->pcms[i]);
        }
    }
    if (self->hardware) {
        self->api.pcm_hw_params_free(self->hardware);
    }
    if (self->software) {
        self->api.pcm_sw_params_free(self->software);
    }
}

static snd_pcm_format_t format_code(const alsa *self, onda_sample_format format)
{
    if (format & ONDA_FLOAT) {
        bool is_big = (format & ONDA_SWAPPED) == ONDA_BIG_ENDIAN;
        if (ONDA_SAMPLE_BITS(format) == 32) {
            return is_big ? SND_PCM_FORMAT_FLOAT_BE : SND_PCM_FORMAT_FLOAT_LE;
        }
        return is_big ? SND_PCM_FORMAT_FLOAT64_BE : SND_PCM_FORMAT_FLOAT64_LE;
    }
    onda_wire_encoding encoding = onda_wire_encoding_of(format);
    bool is_full = encoding.bits == 8 * encoding.bytes;
    /* ALSA pads only at the top, and would take 16 bits in 4 bytes for 16 bits in 2. */
    if (!is_full && (encoding.is_high_aligned || encoding.bits <= 16)) {
        return SND_PCM_FORMAT_UNKNOWN;
    }
    return self->api.pcm_build_linear_format(encoding.bits, 8 * encoding.bytes, !encoding.is_signed,
                                             !encoding.is_little_endian);
}

/* Resets `hardware` to all that the PCM can do, without ALSA's own poorer resampling. */
static int reset_hardware_params(alsa *self, snd_pcm_t *pcm)
{
    int result = self->api.pcm_hw_params_any(pcm, self->hardware);
    self->api.pcm_hw_params_set_rate_resample(pcm, self->hardware, 0);
    return result < 0 ? result
                      : self->api.pcm_hw_params_set_access(pcm, self->hardware,
                                                           SND_PCM_ACCESS_RW_INTERLEAVED);
}

/* Whether every open direction supports the format and the rate. A value of 0 is not tested. */
static bool all_support(alsa *self, onda_sample_format format, int rate)
{
    snd_pcm_format_t code = format ? format_code(self, format) : SND_PCM_FORMAT_S16;
    bool is_supported = code != SND_PCM_FORMAT_UNKNOWN;
    for (int i = 0; is_supported && i < DIRECTIONS; i++) {
        snd_pcm_t *pcm = self->pcms[i];
        is_supported =
            !pcm ||
            (reset_hardware_params(self, pcm) >= 0 &&
             (!format || !self->api.pcm_hw_params_test_format(pcm, self->hardware, code)) &&
             (!rate || !self->api.pcm_hw_params_test_rate(pcm, self->hardware, (unsigned)rate, 0)));
    }
    return is_supported;
}

static bool has_format(void *self, onda_sample_format format)
{
    return all_support(self, format, 0);
}

static bool has_rate(void *self, int rate)
{
    return all_support(self, 0, rate);
}

/* Adds to a list of formats each other linear one that the device has, if it is more precise than
 * all before it. Some cards have only those: big-endian, unsigned, or of 18 or 20 bits. */
static void add_rare_formats(alsa *self, onda_device_capabilities *capabilities)
{
    static const onda_sample_format types[] = {ONDA_INTEGER(8, 1),
                                               ONDA_S16,
                                               ONDA_INTEGER(18, 3) | ONDA_LOW_ALIGNED,
                                               ONDA_INTEGER(20, 3) | ONDA_LOW_ALIGNED,
                                               ONDA_INTEGER(20, 4) | ONDA_LOW_ALIGNED,
                                               ONDA_S24,
                                               ONDA_INTEGER(24, 4) | ONDA_LOW_ALIGNED,
                                               ONDA_S32,
                                               ONDA_F32,
                                               ONDA_F64};
    static const onda_sample_format variants[] = {0, ONDA_SWAPPED, ONDA_UNSIGNED,
                                                  ONDA_UNSIGNED | ONDA_SWAPPED};
    size_t count = 0;
    int max_bits = 0;
    for (; capabilities->formats[count]; count++) {
        int bits = ONDA_SAMPLE_BITS(capabilities->formats[count]);
        max_bits = bits > max_bits ? bits : max_bits;
    }
    for (size_t i = 0; i < ONDA_COUNT(types); i++) {
        for (size_t k = 0; k < ONDA_COUNT(variants) && ONDA_SAMPLE_BITS(types[i]) > max_bits; k++) {
            if (has_format(self, types[i] | variants[k])) {
                capabilities->formats[count++] = types[i] | variants[k];
                max_bits = ONDA_SAMPLE_BITS(types[i]);
            }
        }
    }
}

static void describe(onda_device *device, onda_device_capabilities *capabilities)
{
    alsa *self = device->state;
    onda_describe_common(capabilities, self, has_format, has_rate);
    add_rare_formats(self, capabilities);
    unsigned min = 0;
    unsigned max = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        if (self->pcms[i] && reset_hardware_params(self, self->pcms[i]) >= 0) {
            int *channels = i == PLAY ? capabilities->play_channels : capabilities->record_channels;
            self->api.pcm_hw_params_get_channels_min(self->hardware, &min);
            self->api.pcm_hw_params_get_channels_max(self->hardware, &max);
            channels[0] = (int)onda_min(min, ONDA_DEVICE_MAX_CHANNELS);
            channels[1] = (int)onda_min(max, ONDA_DEVICE_MAX_CHANNELS);
            self->api.pcm_hw_params_get_rate_min(self->hardware, &min, NULL);
            self->api.pcm_hw_params_get_rate_max(self->hardware, &max, NULL);
        }
    }
    const int odd_rate = 44101; /* Only a device that takes any rate takes this. */
    if (has_rate(self, odd_rate)) {
        capabilities->rate_range[0] = (int)onda_max(min, ONDA_WIRE_MIN_RATE);
        capabilities->rate_range[1] = (int)onda_min(max, 2 * ONDA_WIRE_MAX_RATE);
    }
}

/* Returns the requested format if the device has it; else the first listed format that is at least
 * as precise; else the most precise. */
static onda_sample_format choose_format(alsa *self, onda_sample_format asked)
{
    if (has_format(self, asked)) {
        return asked;
    }
    onda_device_capabilities common = {0};
    onda_describe_common(&common, self, has_format, NULL);
    add_rare_formats(self, &common);
    onda_sample_format best = common.formats[0];
    for (const onda_sample_format *format = common.formats; *format; format++) {
        int bits = ONDA_SAMPLE_BITS(best);
        best = bits < ONDA_SAMPLE_BITS(asked) && ONDA_SAMPLE_BITS(*format) > bits ? *format : best;
    }
    return best;
}

static int set_hardware(onda_device *device, int direction)
{
    alsa *self = device->state;
    const functions *api = &self->api;
    onda_device_parameters *native = &device->native;
    snd_pcm_t *pcm = self->pcms[direction];
    snd_pcm_hw_params_t *to = self->hardware;
    bool is_master = direction == PLAY || !self->pcms[PLAY];
    int *native_channels = direction == PLAY ? &native->play_channels : &native->record_channels;
    unsigned channels = (unsigned)*native_channels;
    unsigned rate = (unsigned)native->rate;
    snd_pcm_uframes_t block = (snd_pcm_uframes_t)native->block_frames;
    snd_pcm_uframes_t buffer =
        direction == PLAY ? (snd_pcm_uframes_t)native->buffer_frames : onda_record_capacity(native);
    int result = reset_hardware_params(self, pcm);
    result = result < 0 ? result
                        : api->pcm_hw_params_set_format(pcm, to, format_code(self, native->format));
    /* Spare channels are better than too few. If the card has too few, this changes nothing. */
    api->pcm_hw_params_set_channels_min(pcm, to, &(unsigned){channels});
    result = result < 0 ? result : api->pcm_hw_params_set_channels_near(pcm, to, &channels);
    result = result < 0 ? result : api->pcm_hw_params_set_rate_near(pcm, to, &rate, NULL);
    result = result < 0 ? result : api->pcm_hw_params_set_period_size_near(pcm, to, &block, NULL);
    buffer = onda_max(buffer, 2 * block);
    result = result < 0 ? result : api->pcm_hw_params_set_buffer_size_near(pcm, to, &buffer);
    result = result < 0 ? result : api->pcm_hw_params(pcm, to);
    if (result < 0 || channels > ONDA_DEVICE_MAX_CHANNELS ||
        (!is_master && (int)rate != native->rate)) {
        return result < 0 ? result : -EINVAL;
    }
    *native_channels = (int)channels;
    if (is_master) {
        native->rate = (int)rate;
        native->block_frames = (int)block;
        buffer = direction == PLAY ? buffer : onda_max(buffer / 2 / block, 1) * block;
        native->total_frames = native->buffer_frames = (int)buffer;
    }
    return 0;
}

static int set_software(onda_device *device, snd_pcm_t *pcm)
{
    alsa *self = device->state;
    const functions *api = &self->api;
    snd_pcm_uframes_t block = (snd_pcm_uframes_t)device->native.block_frames;
    int result = api->pcm_sw_params_current(pcm, self->software);
    result = result < 0 ? result : api->pcm_sw_params_set_avail_min(pcm, self->software, block);
    /* Never start automatically: trigger starts the PCM. */
    result = result < 0 ? result
                        : api->pcm_sw_params_set_start_threshold(pcm, self->software, INT32_MAX);
    return result < 0 ? result : api->pcm_sw_params(pcm, self->software);
}

static void read_speakers(const alsa *self, snd_pcm_t *pcm, int channels, onda_speaker_map *map)
{
    static const onda_layout speakers[SND_CHMAP_LAST + 1] = {
        [SND_CHMAP_MONO] = ONDA_FRONT_CENTER,
        [SND_CHMAP_FL] = ONDA_FRONT_LEFT,
        [SND_CHMAP_FR] = ONDA_FRONT_RIGHT,
        [SND_CHMAP_RL] = ONDA_BACK_LEFT,
        [SND_CHMAP_RR] = ONDA_BACK_RIGHT,
        [SND_CHMAP_FC] = ONDA_FRONT_CENTER,
        [SND_CHMAP_LFE] = ONDA_LOW_FREQUENCY,
        [SND_CHMAP_SL] = ONDA_SIDE_LEFT,
        [SND_CHMAP_SR] = ONDA_SIDE_RIGHT,
        [SND_CHMAP_RC] = ONDA_BACK_CENTER,
        [SND_CHMAP_FLC] = ONDA_FRONT_LEFT_OF_CENTER,
        [SND_CHMAP_FRC] = ONDA_FRONT_RIGHT_OF_CENTER,
        [SND_CHMAP_FLW] = ONDA_WIDE_LEFT,
        [SND_CHMAP_FRW] = ONDA_WIDE_RIGHT,
        [SND_CHMAP_FLH] = ONDA_TOP_FRONT_LEFT,
        [SND_CHMAP_FCH] = ONDA_TOP_FRONT_CENTER,
        [SND_CHMAP_FRH] = ONDA_TOP_FRONT_RIGHT,
        [SND_CHMAP_TC] = ONDA_TOP_CENTER,
        [SND_CHMAP_TFL] = ONDA_TOP_FRONT_LEFT,
        [SND_CHMAP_TFR] = ONDA_TOP_FRONT_RIGHT,
        [SND_CHMAP_TFC] = ONDA_TOP_FRONT_CENTER,
        [SND_CHMAP_TRL] = ONDA_TOP_BACK_LEFT,
        [SND_CHMAP_TRR] = ONDA_TOP_BACK_RIGHT,
        [SND_CHMAP_TRC] = ONDA_TOP_BACK_CENTER,
        [SND_CHMAP_TSL] = ONDA_TOP_SIDE_LEFT,
        [SND_CHMAP_TSR] = ONDA_TOP_SIDE_RIGHT,
        [SND_CHMAP_BC] = ONDA_BOTTOM_FRONT_CENTER,
    };
    snd_pcm_chmap_t *found = self->api.pcm_get_chmap(pcm);
    bool has_rear_center_pair = false;
    for (int c = 0; found && found->channels == (unsigned)channels && c < channels; c++) {
        unsigned position = found->pos[c] & SND_CHMAP_POSITION_MASK;
        map->speakers[c] = position < ONDA_COUNT(speakers) ? speakers[position] : 0;
        has_rear_center_pair |= position == SND_CHMAP_RLC;
    }
    /* HDMI names the side pair of 7.1 "rear", and the back pair "rear centre". */
    for (int c = 0; has_rear_center_pair && c < channels; c++) {
        switch (found->pos[c] & SND_CHMAP_POSITION_MASK) {
        case SND_CHMAP_RL:
            map->speakers[c] = ONDA_SIDE_LEFT;
            break;
        case SND_CHMAP_RR:
            map->speakers[c] = ONDA_SIDE_RIGHT;
            break;
        case SND_CHMAP_RLC:
            map->speakers[c] = ONDA_BACK_LEFT;
            break;
        case SND_CHMAP_RRC:
            map->speakers[c] = ONDA_BACK_RIGHT;
            break;
        default:
            break;
        }
    }
    free(found);
}

static onda_status configure(onda_device *device, onda_error *error)
{
    alsa *self = device->state;
    onda_device_parameters *native = &device->native;
    snd_local_error_handler_t handler = self->api.lib_error_set_local(ignore_message);
    onda_card_set_defaults(device);
    native->format = choose_format(self, native->format);
    int result = native->format ? 0 : -EINVAL;
    for (int i = 0; i < DIRECTIONS && result >= 0; i++) {
        if (self->pcms[i]) {
            self->api.pcm_hw_free(self->pcms[i]);
            result = set_hardware(device, i);
            result = result < 0 ? result : set_software(device, self->pcms[i]);
        }
    }
    if (result >= 0 && self->pcms[PLAY]) {
        read_speakers(self, self->pcms[PLAY], native->play_channels, &device->play_map);
    }
    if (result >= 0 && self->pcms[RECORD]) {
        read_speakers(self, self->pcms[RECORD], native->record_channels, &device->record_map);
    }
    self->api.lib_error_set_local(handler);
    return check(device, result, "set the parameters of", error);
}

static onda_status prepare(onda_device *device, bool after_xrun, onda_error *error)
{
    (void)after_xrun;
    alsa *self = device->state;
    self->is_running = self->has_xrun = false;
    for (int i = 0; i < DIRECTIONS; i++) {
        snd_pcm_t *pcm = self->pcms[i];
        if (pcm && (self->counts[i] > 0 || self->api.pcm_state(pcm) != SND_PCM_STATE_PREPARED)) {
            self->api.pcm_drop(pcm);
            ONDA_TRY(check(device, self->api.pcm_prepare(pcm), "prepare", error));
        }
        self->counts[i] = 0;
    }
    return ONDA_OK;
}

/* The PCMs are linked only while starting, so that an underrun does not discard recorded audio. */
static onda_status trigger(onda_device *device, onda_error *error)
{
    alsa *self = device->state;
    snd_pcm_t **pcms = self->pcms;
    bool is_linked = pcms[PLAY] && pcms[RECORD] && !self->api.pcm_link(pcms[PLAY], pcms[RECORD]);
    int result = pcms[RECORD] ? self->api.pcm_start(pcms[RECORD]) : 0;
    if (is_linked) {
        self->api.pcm_unlink(pcms[RECORD]);
    } else if (pcms[PLAY] && result >= 0) {
        result = self->api.pcm_start(pcms[PLAY]);
    }
    self->is_running = true;
    return check_running(device, result, "start", error);
}

static size_t descriptors_of(const alsa *self, int direction, struct pollfd *requests)
{
    snd_pcm_t *pcm = self->pcms[direction];
    int count = pcm ? self->api.pcm_poll_descriptors(pcm, requests, MAX_DESCRIPTORS) : 0;
    return count > 0 ? (size_t)count : 0;
}

/* Some plug-ins clear their descriptors only when shown the result of a poll. */
static void clear_poll_events(const alsa *self, int direction)
{
    struct pollfd requests[MAX_DESCRIPTORS];
    size_t count = descriptors_of(self, direction, requests);
    unsigned short events = 0;
    if (poll(requests, count, 0) > 0) {
        self->api.pcm_poll_descriptors_revents(self->pcms[direction], requests, (unsigned)count,
                                               &events);
    }
}

static onda_status get_status(onda_device *device, onda_card_status *status, onda_error *error)
{
    alsa *self = device->state;
    *status = (onda_card_status){.clock = onda_card_clock(device)};
    if (!self->is_running) {
        status->space = onda_min_left(SIZE_MAX, device->native.buffer_frames - self->counts[PLAY]);
        return ONDA_OK;
    }
    for (int i = RECORD; i >= PLAY; i--) {
        if (!self->pcms[i]) {
            continue;
        }
        clear_poll_events(self, i);
        snd_pcm_sframes_t ready = self->api.pcm_avail(self->pcms[i]);
        ONDA_TRY(check_running(device, ready, "get the position of", error));
        ready = ready > 0 ? ready : 0;
        status->position = self->counts[i] + ready;
        if (i == PLAY) {
            status->space = onda_min((size_t)ready, (size_t)device->native.buffer_frames);
            snd_pcm_sframes_t delay = 0;
            if (self->api.pcm_delay(self->pcms[i], &delay) < 0 || delay < 0) {
                delay = device->native.buffer_frames - (snd_pcm_sframes_t)status->space;
            }
            status->position = self->counts[i] - delay;
        }
    }
    status->has_xrun = self->has_xrun;
    return ONDA_OK;
}

static onda_status write_frames(onda_device *device, const void *audio, size_t frames,
                                onda_error *error)
{
    alsa *self = device->state;
    const uint8_t *from = audio;
    while (frames > 0 && !self->has_xrun) {
        snd_pcm_sframes_t count = self->api.pcm_writei(self->pcms[PLAY], from, frames);
        ONDA_TRY(check_running(device, count, "play on", error));
        /* The space that ALSA reported is not there. Treat that as an xrun, to restart in step. */
        if (count <= 0) {
            self->has_xrun = true;
            break;
        }
        self->counts[PLAY] += count;
        from += (size_t)count * onda_play_frame_bytes(&device->native);
        frames -= (size_t)count;
    }
    return ONDA_OK;
}

static onda_status read_frames(onda_device *device, void *audio, size_t *frames, onda_error *error)
{
    alsa *self = device->state;
    /* ALSA's file plug-in cannot give more than its buffer at once. */
    size_t wanted = onda_min(*frames, (size_t)device->native.buffer_frames);
    snd_pcm_sframes_t count = self->api.pcm_readi(self->pcms[RECORD], audio, wanted);
    *frames = count > 0 ? (size_t)count : 0;
    self->counts[RECORD] += (int64_t)*frames;
    return check_running(device, count, "record from", error);
}

static onda_status drain(onda_device *device, onda_error *error)
{
    alsa *self = device->state;
    snd_pcm_t *pcm = self->pcms[PLAY];
    const int interval_ms = 5;
    /* A blocking drain would never end on a card that has stopped. Some plug-ins advance a
     * non-blocking one only when it is called again. */
    self->api.pcm_nonblock(pcm, 1); /* External plug-ins ignore the flag given on opening. */
    int result = self->api.pcm_drain(pcm);
    while (result == -EAGAIN && self->api.pcm_state(pcm) == SND_PCM_STATE_DRAINING) {
        ONDA_TRY(onda_check_stop(device, error));
        poll(NULL, 0, interval_ms);
        result = self->api.pcm_drain(pcm);
    }
    return check_running(device, result == -EINTR ? 0 : result, "drain", error);
}

static size_t descriptors(onda_device *device, int events, struct pollfd *requests)
{
    const alsa *self = device->state;
    size_t count = 0;
    if (self->has_xrun) {
        requests[count++] = (struct pollfd){device->ready_descriptor, POLLOUT, 0};
    } else if (self->is_running) {
        if (events & POLLOUT && !device->card.waits_for_read) {
            count += descriptors_of(self, PLAY, requests);
        }
        if (onda_ring_space(&device->recorded) > 0) {
            count += descriptors_of(self, RECORD, requests + count);
        }
    }
    if (count == 0) {
        requests[count++] = (struct pollfd){device->ready_descriptor, 0, 0};
    }
    return count;
}

static void report_device(const functions *api, const void *hint, onda_device_found *found,
                          void *user)
{
    char *pcm = api->device_name_get_hint(hint, "NAME");
    char *description = api->device_name_get_hint(hint, "DESC");
    char *direction = api->device_name_get_hint(hint, "IOID");
    char name[ONDA_DEVICE_NAME_BYTES];
    onda_text text = onda_text_in(name, sizeof name);
    onda_text_add(&text, "alsa/%s", pcm ? pcm : "");
    for (char *end = description; end && (end = strchr(end, '\n'));) {
        *end = ' ';
    }
    unsigned only = direction && strcmp(direction, "Input") == 0 ? ONDA_RECORD : ONDA_PLAY;
    if (pcm) {
        found(user, name, description ? description : "", direction ? only : ONDA_DUPLEX);
    }
    free(pcm);
    free(description);
    free(direction);
}

static void list(onda_device_found *found, void *user)
{
    functions api;
    void **hints = NULL;
    if (load(&api, "", NULL) != ONDA_OK) {
        return;
    }
    snd_local_error_handler_t handler = api.lib_error_set_local(ignore_message);
    int result = api.device_name_hint(-1, "pcm", &hints);
    api.lib_error_set_local(handler);
    if (result >= 0) {
        for (void **hint = hints; *hint; hint++) {
            report_device(&api, *hint, found, user);
        }
        api.device_name_free_hint(hints);
    }
}

static const onda_card_ops card_ops = {prepare,      trigger,     get_status,
                                       write_frames, read_frames, drain};

const onda_backend onda_alsa_backend = {
    .state_size = sizeof(alsa),
    .open = open_pcms,
    .close = close_pcms,
    .describe = describe,
    .configure = configure,
    .descriptors = descriptors,
    .list = list,
    .card = &card_ops,
    ONDA_CARD_BACKEND_OPS,
};
