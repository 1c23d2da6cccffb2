/* Devices as file types, so that a chain plays and records with no special case. The path is the
 * device's name. */
#include "format/io/device.h"

#include "base/text.h"
#include "format/support/pcm_container.h"
#include "os/file.h"
#include "os/system.h"
#include "wire/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The buffers outlast a busy machine. Smaller blocks, if asked for, shorten the one for playing. */
#define PLAY_BUFFER_BLOCKS 10
#define RECORD_BUFFER_SECONDS 0.5
#define BLOCK_SECONDS 0.025
#define MIN_BLOCK_SECONDS 0.0025
#define DEFAULT_RATE 48000

typedef struct state {
    onda_device *device;
    onda_device_parameters asked;
    const onda_device_parameters *granted;
    void *block;
    size_t max_block_bytes; /* As in onda_play_options. */
    int64_t xruns;          /* The xruns that have been warned about. */
} state;

static onda_status open_named(onda_device **device, const char *type, const char *path,
                              unsigned mode, const volatile sig_atomic_t *stop, onda_error *error)
{
    bool is_default = !path || !*path || strcmp(path, "default") == 0;
    char name[512];
    onda_text text = onda_text_in(name, sizeof name);
    const char *chosen = onda_os_getenv("AUDIODEVICE");
    if (strcmp(type, "alsa") == 0) {
        onda_text_add(&text, "alsa/%s", is_default ? "default" : path);
    } else if (strcmp(type, "pulseaudio") == 0) {
        onda_text_add(&text, "pulse%s%s", is_default ? "" : "/", is_default ? "" : path);
    } else if (strcmp(type, "sndio") == 0 && is_default) {
        onda_text_add(&text, "%s", chosen ? "default" : "snd/default");
    } else {
        onda_text_add(&text, "%s", is_default ? "default" : path);
    }
    onda_device_options options = {.size = sizeof options, .stop = stop};
    return onda_device_open(device, name, mode, &options, error);
}

static onda_sample_format format_of(const onda_encoding *encoding)
{
    if (encoding->coding == ONDA_CODING_FLOAT) {
        return encoding->bits == 64 ? ONDA_F64 : ONDA_F32;
    }
    int bits = encoding->bits != 0 ? encoding->bits : 16;
    return ONDA_INTEGER(bits, (bits + 7) / 8) |
           (encoding->coding == ONDA_CODING_UNSIGNED ? ONDA_UNSIGNED : 0);
}

static onda_encoding encoding_of(onda_sample_format format)
{
    onda_coding integer = format & ONDA_UNSIGNED ? ONDA_CODING_UNSIGNED : ONDA_CODING_SIGNED;
    return (onda_encoding){.coding = format & ONDA_FLOAT ? ONDA_CODING_FLOAT : integer,
                           .bits = ONDA_SAMPLE_BITS(format)};
}

static onda_status configure(state *self, onda_error *error)
{
    ONDA_TRY(onda_device_configure(self->device, &self->asked, error));
    self->granted = onda_device_info(self->device)->parameters;
    int channels = self->granted->play_channels + self->granted->record_channels;
    free(self->block);
    self->block = calloc((size_t)self->granted->block_frames * (size_t)channels,
                         ONDA_SAMPLE_BYTES(self->granted->format));
    return self->block ? ONDA_OK : onda_fail_memory(error);
}

/* The frames in a block that has at most `max_bytes` of 32-bit samples, unless that is 0. */
static int block_within(size_t max_bytes, int channels, double rate)
{
    size_t frames = max_bytes > 0 ? max_bytes / sizeof(int32_t) / (size_t)channels : SIZE_MAX;
    return (int)fmax(fmin((double)frames, rate * BLOCK_SECONDS), ceil(rate * MIN_BLOCK_SECONDS));
}

/* A rate or channel count of 0 is left to the device. */
static onda_status start_device(onda_file *file, onda_signal signal, const onda_encoding *encoding,
                                onda_error *error)
{
    state *self = file->state;
    double rate = signal.rate;
    if (rate != floor(rate) || rate < 0 || rate > ONDA_MAX_RATE) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "a device's rate is a whole number, and not %.10g", rate);
    }
    ONDA_TRY(open_named(&self->device, file->info.type, file->info.name,
                        file->is_output ? ONDA_PLAY : ONDA_RECORD, file->given.stop, error));
    double sizing_rate = rate != 0 ? rate : DEFAULT_RATE;
    int block = block_within(self->max_block_bytes, signal.channels, sizing_rate);
    self->asked = (onda_device_parameters){
        .size = sizeof self->asked,
        .format = format_of(encoding),
        .rate = (int)rate,
        .play_channels = signal.channels,
        .record_channels = signal.channels,
        .block_frames = block,
        .buffer_frames = file->is_output ? PLAY_BUFFER_BLOCKS * block
                                         : (int)(sizing_rate * RECORD_BUFFER_SECONDS),
        .play_layout = signal.layout};
    return configure(self, error);
}

/* Takes the channels to be the device's own speakers, in the order that a file has them. They are
 * then reordered if need be, and never mixed. */
static onda_status use_native_layout(onda_file *file, onda_error *error)
{
    state *self = file->state;
    const onda_device_facts *info = onda_device_info(self->device);
    const onda_device_parameters *granted = self->granted;
    onda_layout layout = file->is_output ? info->native_play_layout : info->native_record_layout;
    if (layout == (granted->play_layout | granted->record_layout) ||
        onda_layout_channels(layout) != granted->play_channels + granted->record_channels) {
        return ONDA_OK;
    }
    *(file->is_output ? &self->asked.play_layout : &self->asked.record_layout) = layout;
    return configure(self, error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    state *self = file->state;
    const onda_reader_options *given = &file->given;
    onda_coding coding = given->encoding.coding;
    if (coding > ONDA_CODING_FLOAT) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "a device cannot record %s",
                              onda_coding_name(coding));
    }
    onda_signal signal = {.rate = given->rate, .channels = given->channels};
    ONDA_TRY(start_device(file, signal, &given->encoding, error));
    ONDA_TRY(self->granted->record_channels > 2 ? use_native_layout(file, error) : ONDA_OK);
    onda_layout layout = self->granted->record_layout;
    file->info.encoding = encoding_of(self->granted->format);
    file->info.signal =
        (onda_signal){self->granted->rate, self->granted->record_channels,
                      onda_encoding_precision(&file->info.encoding), layout, ONDA_UNKNOWN_LENGTH};
    return onda_file_set_up(file, ONDA_ERROR_ARGUMENT, error);
}

void onda_limit_recording_block(onda_file *file, size_t max_block_bytes)
{
    state *self = file->state;
    self->max_block_bytes = max_block_bytes;
}

/* With shorter blocks, a recording's buffer keeps its length. */
static onda_status start_recording(state *self, onda_error *error)
{
    int block =
        block_within(self->max_block_bytes, self->granted->record_channels, self->granted->rate);
    if (self->max_block_bytes > 0 && block < self->granted->block_frames) {
        self->asked.block_frames = block;
        ONDA_TRY(configure(self, error));
    }
    return onda_device_start(self->device, error);
}

static onda_status read_device(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    state *self = file->state;
    if (file->position == 0 && !onda_is_stopped(file->given.stop)) {
        /* Start only at the first read, to avoid an overrun. */
        ONDA_TRY(start_recording(self, error));
    }
    *block = (onda_block){self->granted->format, self->block, 0, 0};
    wanted = onda_min(wanted, (size_t)self->granted->block_frames);
    while (block->frames == 0 && !onda_is_stopped(file->given.stop)) {
        ONDA_TRY(onda_device_read(self->device, self->block, wanted, &block->frames, error));
    }
    int64_t xruns = onda_device_info(self->device)->xruns;
    if (xruns > self->xruns) {
        onda_report_damage(file, file->position,
                           "audio was lost at %.1f s, as it was not read in time",
                           (double)file->position / file->info.signal.rate);
    }
    self->xruns = xruns;
    return ONDA_OK;
}

onda_status onda_start_playing(onda_file *file, onda_play_options options, onda_error *error)
{
    state *self = file->state;
    onda_signal signal = file->info.signal;
    bool is_surround = signal.channels > 2 && signal.layout;
    signal.layout = is_surround ? signal.layout : onda_layout_default(signal.channels);
    self->max_block_bytes = options.max_block_bytes;
    file->given.stop = options.stop;
    ONDA_TRY(start_device(file, signal, &file->info.encoding, error));
    ONDA_TRY(is_surround ? ONDA_OK : use_native_layout(file, error));
    return onda_device_start(self->device, error);
}

static onda_status write_device(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    state *self = file->state;
    for (size_t done = 0, count = 0; done < frames && !onda_is_stopped(file->given.stop);
         done += count) {
        count = onda_min(frames - done, (size_t)self->granted->block_frames);
        file->clipped += onda_pack(&file->packer, self->granted->format, self->block, 0,
                                   (const void *const *)planes, done, count);
        ONDA_TRY(onda_device_write(self->device, self->block, count, &count, error));
    }
    return ONDA_OK;
}

void onda_play_until_input(onda_file *file, int descriptor)
{
    state *self = file->state;
    const onda_device_parameters *granted = self->granted;
    int64_t written = onda_device_info(self->device)->written;
    /* Playing begins with a full buffer, and a sndio server plays only whole blocks. */
    int64_t block = granted->block_frames;
    int64_t end = written > granted->total_frames ? written : granted->total_frames;
    end = (end + block - 1) / block * block;
    int timeout_ms = (int)(granted->total_frames * INT64_C(1000) / granted->rate);
    if (written == 0 || written == end || onda_is_stopped(file->given.stop) ||
        onda_os_wait_for_input(descriptor, timeout_ms)) {
        return;
    }
    onda_fill_silence(self->block, granted->format,
                      (size_t)(block * granted->play_channels) *
                          ONDA_SAMPLE_BYTES(granted->format));
    /* A failure is permanent, so the next write reports it. */
    for (size_t done = 1; done > 0 && written < end; written += (int64_t)done) {
        onda_device_write(self->device, self->block, onda_min_left((size_t)block, end - written),
                          &done, NULL);
    }
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    const state *self = file->state;
    const volatile sig_atomic_t *stop = file->given.stop;
    onda_status status = onda_is_stopped(stop) ? ONDA_OK : onda_device_drain(self->device, error);
    return onda_is_stopped(stop) ? ONDA_OK : status;
}

static void stop(onda_file *file)
{
    state *self = file->state;
    onda_device_close(self->device);
    free(self->block);
}

onda_status onda_plan_for_device(onda_writer_plan *plan, const char *path, onda_error *error)
{
    if (!plan->format->is_device) {
        return ONDA_OK;
    }
    onda_device *device = NULL;
    plan->device.size = sizeof plan->device;
    ONDA_TRY(open_named(&device, plan->type, path, ONDA_PLAY, plan->play.stop, error));
    onda_status status = onda_device_get_capabilities(device, &plan->device, error);
    onda_device_close(device);
    int max_bits = 0;
    for (const onda_sample_format *format = plan->device.formats; *format; format++) {
        max_bits = ONDA_SAMPLE_BITS(*format) > max_bits ? ONDA_SAMPLE_BITS(*format) : max_bits;
    }
    max_bits = (max_bits + 7) / 8 * 8; /* The device's converter dithers to 18 or 20 bits. */
    if (max_bits > 0 && plan->encoding.bits > max_bits) {
        plan->encoding = (onda_encoding){.coding = ONDA_CODING_SIGNED, .bits = max_bits};
        plan->precision = max_bits;
    }
    return status;
}

/* Eight bits are used only on request. Otherwise any effect or volume change on 8-bit input would
 * be dithered back to 8 bits. */
static const onda_encoding encodings[] = {
    ONDA_ENCODING(SIGNED, 16),
    ONDA_ENCODING(SIGNED, 24),
    ONDA_ENCODING(SIGNED, 32),
    ONDA_ENCODING(FLOAT, 32),
    {.coding = ONDA_CODING_UNSIGNED, .bits = 8, .flags = ONDA_ONLY_IF_ASKED},
    {.coding = ONDA_CODING_SIGNED, .bits = 8, .flags = ONDA_ONLY_IF_ASKED},
    {0}};

#define DEVICE_FORMAT(name, text, needs)                                                           \
    static const char *const name##_names[] = {#name, NULL};                                       \
    const onda_format onda_##name##_format = {.names = name##_names,                               \
                                              .encodings = encodings,                              \
                                              .fixes_byte_order = true,                            \
                                              .has_no_stream = true,                               \
                                              .is_device = true,                                   \
                                              .state_size = sizeof(state),                         \
                                              .start_reading = start_reading,                      \
                                              .read = read_device,                                 \
                                              .write = write_device,                               \
                                              .finish_writing = finish_writing,                    \
                                              .stop = stop,                                        \
                                              .description = (text),                               \
                                              .packages = (needs)}

DEVICE_FORMAT(alsa, "An ALSA device, such as default or hw:0", "libasound2");
DEVICE_FORMAT(pulseaudio, "A sink or source of PulseAudio or PipeWire, or default", "libpulse0");
DEVICE_FORMAT(sndio, "A device of a sndio server, such as snd/0, or default", NULL);
DEVICE_FORMAT(device, "Any device by Onda's name for it, or the first that is found", NULL);
