/* The sio_* functions, on Onda's device API. They count in bytes, and every error is fatal. */
#include "common.h"
#include "os/events.h"

#include <onda/device.h>

#include <limits.h>
#include <unistd.h>

#define NOT_GIVEN UINT_MAX
#define INIT_MAGIC 0x83b905a4U /* Marks a sio_par as initialised; the value is arbitrary. */

/* Part of a frame, from a call that did not end on one. */
typedef struct partial_frame {
    _Alignas(int32_t) uint8_t bytes[4 * ONDA_WIRE_MAX_CHANNELS];
    size_t count;
} partial_frame;

struct sio_hdl {
    onda_device *device;
    const onda_device_facts *info;
    onda_device_parameters asked;
    onda_wire_encoding encoding; /* Keeps the caller's flags, even those that have no effect. */
    bool has_failed;
    bool is_started;
    int events; /* The events last passed to sio_pollfd. */
    partial_frame unwritten;
    partial_frame unread;
    onda_os_wakeup always_ready; /* Opened and set when `unread` first has to wake a poll. */
    void (*on_move)(void *user, int frames);
    void *move_user;
    void (*on_volume)(void *user, unsigned volume);
    void *volume_user;
    void (*on_xrun)(void *user);
    void *xrun_user;
    int64_t reported_xruns;
    onda_error error;
};

static int fail(struct sio_hdl *handle, const char *reason)
{
    log_debug(reason);
    handle->has_failed = true;
    return 0;
}

static void report_xruns(struct sio_hdl *handle)
{
    while (handle->info && handle->reported_xruns < handle->info->xruns) {
        handle->reported_xruns++;
        if (handle->on_xrun) {
            handle->on_xrun(handle->xrun_user);
        }
    }
}

/* Follows each call on the device. */
static int check(struct sio_hdl *handle, onda_status status)
{
    report_xruns(handle);
    return status == ONDA_OK ? 1 : fail(handle, handle->error.message);
}

static bool check_stopped(struct sio_hdl *handle)
{
    return !handle->has_failed &&
           (!handle->is_started ||
            fail(handle, "parameters cannot be read or set while the stream is started"));
}

static void forward_move(void *user, int64_t frames)
{
    struct sio_hdl *handle = user;
    report_xruns(handle);
    if (handle->on_move) {
        handle->on_move(handle->move_user, frames < INT_MAX ? (int)frames : INT_MAX);
    }
}

static void forward_volume(void *user, double volume)
{
    const struct sio_hdl *handle = user;
    if (handle->on_volume) {
        handle->on_volume(handle->volume_user, (unsigned)onda_wire_volume(volume));
    }
}

struct sio_hdl *sio_open(const char *name, unsigned mode, int is_nonblocking)
{
    struct sio_hdl *handle =
        mode & ~(unsigned)(SIO_PLAY | SIO_REC) ? NULL : calloc(1, sizeof *handle);
    if (!handle) {
        return NULL;
    }
    onda_device_options options = {.size = sizeof options,
                                   .on_move = forward_move,
                                   .on_volume = forward_volume,
                                   .user = handle};
    mode |= is_nonblocking ? ONDA_NONBLOCKING : 0;
    if (!check(handle, onda_device_open(&handle->device, name, mode, &options, &handle->error))) {
        free(handle);
        return NULL;
    }
    handle->info = onda_device_info(handle->device);
    handle->asked.size = sizeof handle->asked;
    handle->always_ready.descriptor = -1;
    handle->events = POLLIN | POLLOUT;
    handle->encoding = onda_wire_encoding_of(handle->info->parameters->format);
    /* The device has only floats, which sndio lacks. */
    if (handle->info->parameters->format & ONDA_FLOAT) {
        handle->encoding = onda_wire_encoding_of(ONDA_S16);
        handle->asked.format = ONDA_S16;
        check(handle, onda_device_configure(handle->device, &handle->asked, &handle->error));
    }
    return handle;
}

void sio_close(struct sio_hdl *handle)
{
    if (handle->is_started) {
        sio_stop(handle);
    }
    onda_device_close(handle->device);
    onda_os_wakeup_close(&handle->always_ready);
    free(handle);
}

void sio_initpar(struct sio_par *par)
{
    memset(par, 0xff, sizeof *par);
    par->mark = INIT_MAGIC;
}

static int int_or_unset(unsigned value)
{
    return value > INT_MAX ? -1 : (int)value;
}

static void set_clamped(int *to, unsigned value, int min, int max)
{
    if (int_or_unset(value) >= 0) {
        *to = (int)value < min ? min : ((int)value > max ? max : (int)value);
    }
}

int sio_setpar(struct sio_hdl *handle, struct sio_par *par)
{
    if (!check_stopped(handle)) {
        return 0;
    }
    onda_device_parameters *asked = &handle->asked;
    onda_wire_encoding encoding = {int_or_unset(par->bits), int_or_unset(par->bps),
                                   int_or_unset(par->sig), int_or_unset(par->le),
                                   int_or_unset(par->msb)};
    if (par->mark != INIT_MAGIC || int_or_unset(par->xrun) > SIO_ERROR ||
        !onda_wire_encoding_merge(&handle->encoding, &encoding)) {
        return fail(handle, "the parameters are invalid, or were not initialised by sio_initpar");
    }
    asked->format = onda_wire_format(&handle->encoding);
    if (par->rate != NOT_GIVEN) { /* A new rate resets the sizes. */
        asked->block_frames = asked->buffer_frames = 0;
    }
    set_clamped(&asked->rate, par->rate, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE);
    set_clamped(&asked->play_channels, par->pchan, 1, ONDA_WIRE_MAX_CHANNELS);
    set_clamped(&asked->record_channels, par->rchan, 1, ONDA_WIRE_MAX_CHANNELS);
    set_clamped(&asked->block_frames, par->round, 1, INT_MAX);
    /* Old programs set bufsz instead of appbufsz. */
    set_clamped(&asked->buffer_frames, par->bufsz, 1, INT_MAX);
    set_clamped(&asked->buffer_frames, par->appbufsz, 1, INT_MAX);
    asked->xrun_policy =
        int_or_unset(par->xrun) < 0 ? asked->xrun_policy : (onda_xrun_policy)par->xrun;
    return check(handle, onda_device_configure(handle->device, asked, &handle->error));
}

static struct sio_enc enc_of(onda_wire_encoding encoding)
{
    return (struct sio_enc){(unsigned)encoding.bits, (unsigned)encoding.bytes,
                            (unsigned)encoding.is_signed, (unsigned)encoding.is_little_endian,
                            (unsigned)encoding.is_high_aligned};
}

int sio_getpar(struct sio_hdl *handle, struct sio_par *par)
{
    if (!check_stopped(handle)) {
        return 0;
    }
    const onda_device_parameters *granted = handle->info->parameters;
    struct sio_enc enc = enc_of(handle->encoding);
    *par = (struct sio_par){.bits = enc.bits,
                            .bps = enc.bps,
                            .sig = enc.sig,
                            .le = enc.le,
                            .msb = enc.msb,
                            .rchan = (unsigned)granted->record_channels,
                            .pchan = (unsigned)granted->play_channels,
                            .rate = (unsigned)granted->rate,
                            .bufsz = (unsigned)granted->total_frames,
                            .xrun = granted->xrun_policy,
                            .round = (unsigned)granted->block_frames,
                            .appbufsz = (unsigned)granted->buffer_frames};
    return 1;
}

/* With the converter, all of these work on any device. */
int sio_getcap(struct sio_hdl *handle, struct sio_cap *cap)
{
    static const onda_sample_format formats[SIO_NENC] = {ONDA_S16,
                                                         ONDA_INTEGER(24, 4) | ONDA_LOW_ALIGNED,
                                                         ONDA_S32,
                                                         ONDA_S24,
                                                         ONDA_U8,
                                                         ONDA_S16 | ONDA_SWAPPED,
                                                         ONDA_INTEGER(8, 1),
                                                         ONDA_INTEGER(24, 4)};
    static const unsigned channels[SIO_NCHAN] = {1, 2, 4, 6, 8, 10, 12, 16};
    static const unsigned rates[SIO_NRATE] = {4000,  8000,   11025,  12000, 16000, 22050,
                                              24000, 32000,  44100,  48000, 64000, 88200,
                                              96000, 128000, 176400, 192000};
    if (!check_stopped(handle)) {
        return 0;
    }
    const unsigned all_channels = (1U << SIO_NCHAN) - 1;
    *cap = (struct sio_cap){.nconf = 1};
    for (size_t i = 0; i < SIO_NENC; i++) {
        cap->enc[i] = enc_of(onda_wire_encoding_of(formats[i]));
    }
    memcpy(cap->rchan, channels, sizeof channels);
    memcpy(cap->pchan, channels, sizeof channels);
    memcpy(cap->rate, rates, sizeof rates);
    cap->confs[0] = (struct sio_conf){
        (1U << SIO_NENC) - 1, handle->info->parameters->record_channels ? all_channels : 0,
        handle->info->parameters->play_channels ? all_channels : 0, (1U << SIO_NRATE) - 1};
    return 1;
}

static int change_state(struct sio_hdl *handle, bool is_started,
                        onda_status (*change)(onda_device *, onda_error *))
{
    if (handle->has_failed) {
        return 0;
    }
    if (is_started && !handle->is_started) { /* A start resets the device's count. */
        handle->reported_xruns = 0;
    }
    handle->is_started = is_started;
    handle->unwritten.count = handle->unread.count = 0;
    return check(handle, change(handle->device, &handle->error));
}

int sio_start(struct sio_hdl *handle)
{
    return change_state(handle, true, onda_device_start);
}

int sio_stop(struct sio_hdl *handle)
{
    return change_state(handle, false, onda_device_drain);
}

int sio_flush(struct sio_hdl *handle)
{
    return change_state(handle, false, onda_device_flush);
}

static size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t write_frames(struct sio_hdl *handle, const void *bytes, size_t frames)
{
    size_t done = 0;
    check(handle, onda_device_write(handle->device, bytes, frames, &done, &handle->error));
    return done;
}

/* libonda needs aligned samples, so an unaligned buffer is copied first. */
static size_t write_unaligned(struct sio_hdl *handle, const uint8_t *bytes, size_t frames,
                              size_t size)
{
    if ((uintptr_t)bytes % sizeof(int32_t) == 0 || frames == 0) {
        return write_frames(handle, bytes, frames);
    }
    int32_t copy[ONDA_WIRE_MAX_PAYLOAD];
    size_t done = 0;
    for (size_t count = 0, taken = 0; done < frames && taken == count; done += taken) {
        count = min_size(frames - done, sizeof copy / size);
        memcpy(copy, bytes + done * size, count * size);
        taken = write_frames(handle, copy, count);
    }
    return done;
}

size_t sio_write(struct sio_hdl *handle, const void *bytes, size_t count)
{
    size_t size = (size_t)handle->encoding.bytes * (size_t)handle->info->parameters->play_channels;
    if (handle->has_failed || size == 0) {
        return (size_t)fail(handle, "sio_write on a handle that has failed, or does not play");
    }
    partial_frame *part = &handle->unwritten;
    const uint8_t *from = bytes;
    size_t done = 0;
    if (part->count > 0 && count >= size - part->count) {
        done = size - part->count;
        memcpy(part->bytes + part->count, from, done);
        if (write_frames(handle, part->bytes, 1) == 0) {
            return 0;
        }
        part->count = 0;
    }
    done += write_unaligned(handle, from + done, (count - done) / size, size) * size;
    if (!handle->has_failed && count > done && count - done < size) {
        memcpy(part->bytes + part->count, from + done, count - done);
        part->count += count - done;
        done = count;
    }
    return done;
}

static size_t read_frames(struct sio_hdl *handle, void *bytes, size_t frames)
{
    size_t done = 0;
    check(handle, onda_device_read(handle->device, bytes, frames, &done, &handle->error));
    return done;
}

size_t sio_read(struct sio_hdl *handle, void *bytes, size_t count)
{
    size_t size =
        (size_t)handle->encoding.bytes * (size_t)handle->info->parameters->record_channels;
    if (handle->has_failed || size == 0) {
        return (size_t)fail(handle, "sio_read on a handle that has failed, or does not record");
    }
    partial_frame *part = &handle->unread;
    if (part->count == 0 && count >= size && (uintptr_t)bytes % sizeof(int32_t) == 0) {
        return read_frames(handle, bytes, count / size) * size;
    }
    if (part->count == 0 && count >= size) {
        int32_t copy[ONDA_WIRE_MAX_PAYLOAD];
        count = read_frames(handle, copy, min_size(count, sizeof copy) / size) * size;
        memcpy(bytes, copy, count);
        return count;
    }
    if (part->count == 0) {
        part->count = read_frames(handle, part->bytes, count > 0) * size;
    }
    count = min_size(count, part->count);
    if (count > 0) {
        memcpy(bytes, part->bytes + size - part->count, count);
    }
    part->count -= count;
    return count;
}

void sio_onmove(struct sio_hdl *handle, void (*callback)(void *user, int frames), void *user)
{
    handle->on_move = callback;
    handle->move_user = user;
}

void sio_onxrun(struct sio_hdl *handle, void (*callback)(void *user), void *user)
{
    handle->on_xrun = callback;
    handle->xrun_user = user;
}

int sio_onvol(struct sio_hdl *handle, void (*callback)(void *user, unsigned volume), void *user)
{
    if (handle->has_failed) {
        return 0;
    }
    handle->on_volume = callback;
    handle->volume_user = user;
    forward_volume(handle, handle->info->volume);
    return 1;
}

int sio_setvol(struct sio_hdl *handle, unsigned volume)
{
    double gain = onda_wire_gain((int)min_size(volume, SIO_MAXVOL));
    bool is_same = gain == handle->info->volume;
    if (handle->has_failed ||
        !check(handle, onda_device_set_volume(handle->device, gain, &handle->error))) {
        return 0;
    }
    if (is_same) { /* sndio confirms every request. */
        forward_volume(handle, gain);
    }
    return 1;
}

int sio_nfds(struct sio_hdl *handle)
{
    return handle->has_failed ? 0 : (int)handle->info->most_descriptors;
}

int sio_pollfd(struct sio_hdl *handle, struct pollfd *descriptors, int events)
{
    if (handle->has_failed) {
        return 0;
    }
    handle->events = events;
    if (events & POLLIN && handle->unread.count > 0) {
        if (handle->always_ready.descriptor < 0 && !onda_os_wakeup_open(&handle->always_ready)) {
            return fail(handle, "there are too many open files");
        }
        onda_os_wakeup_set(&handle->always_ready);
        descriptors[0] = (struct pollfd){handle->always_ready.descriptor, POLLIN, 0};
        return 1;
    }
    return (int)onda_device_descriptors(handle->device, events, descriptors);
}

int sio_revents(struct sio_hdl *handle, struct pollfd *descriptors)
{
    (void)descriptors;
    int ready = 0;
    if (handle->has_failed ||
        !check(handle, onda_device_update(handle->device, &ready, &handle->error))) {
        return POLLHUP;
    }
    return (ready | (handle->unread.count > 0 ? POLLIN : 0)) & handle->events;
}

int sio_eof(struct sio_hdl *handle)
{
    return handle->has_failed;
}
