/* An ALSA plug-in that acts as a card with one format and one channel map. It has no clock: it
 * takes and gives audio at once or, with `stalled 1`, never. ALSA's `file` plug-in carries the
 * audio.
 *
 *     pcm.NAME { type card format S16_BE speakers "FL FR" stalled 0 } */
#define PIC /* This tells ALSA's headers that the plug-in is a shared object. */

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/eventfd.h>

#define RATE 48000

typedef struct card {
    snd_pcm_ioplug_t io;
    char speakers[128];
    long is_stalled;
} card;

static int do_nothing(snd_pcm_ioplug_t *io)
{
    (void)io;
    return 0;
}

static snd_pcm_sframes_t get_position(snd_pcm_ioplug_t *io)
{
    const card *self = io->private_data;
    if (self->is_stalled || io->state == SND_PCM_STATE_PREPARED) {
        return 0;
    }
    return (snd_pcm_sframes_t)(io->appl_ptr +
                               (io->stream == SND_PCM_STREAM_CAPTURE ? io->period_size : 0));
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames)
{
    (void)io, (void)areas, (void)offset;
    return (snd_pcm_sframes_t)frames;
}

static snd_pcm_chmap_t *get_map(snd_pcm_ioplug_t *io)
{
    const card *self = io->private_data;
    return snd_pcm_chmap_parse_string(self->speakers);
}

static int close_card(snd_pcm_ioplug_t *io)
{
    close(io->poll_fd);
    free(io->private_data);
    return 0;
}

static const char *setting(snd_config_t *settings, const char *name, const char *default_value)
{
    snd_config_t *node = NULL;
    if (snd_config_search(settings, name, &node) == 0) {
        snd_config_get_string(node, &default_value);
    }
    return default_value;
}

static void set_limits(card *self, snd_pcm_format_t format)
{
    snd_pcm_ioplug_t *io = &self->io;
    unsigned channels = 1;
    for (const char *at = self->speakers; *at; at++) {
        channels += *at == ' ';
    }
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1,
                                  &(unsigned){SND_PCM_ACCESS_RW_INTERLEAVED});
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &(unsigned){(unsigned)format});
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, channels, channels);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, RATE, RATE);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 18);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 64);
}

#pragma GCC visibility push(default)

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): ALSA fixes the names. */
SND_PCM_PLUGIN_DEFINE_FUNC(card);
SND_PCM_PLUGIN_DEFINE_FUNC(card)
{
    static const snd_pcm_ioplug_callback_t callbacks = {.start = do_nothing,
                                                        .stop = do_nothing,
                                                        .pointer = get_position,
                                                        .transfer = transfer,
                                                        .get_chmap = get_map,
                                                        .close = close_card};
    (void)root;
    card *self = calloc(1, sizeof *self);
    if (!self) {
        return -ENOMEM;
    }
    snd_config_t *stalled = NULL;
    if (snd_config_search(conf, "stalled", &stalled) == 0) {
        snd_config_get_integer(stalled, &self->is_stalled);
    }
    (void)snprintf(self->speakers, sizeof self->speakers, "%s", setting(conf, "speakers", "FL FR"));
    self->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                                  .name = "card",
                                  .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                                  .poll_fd = eventfd(!self->is_stalled, EFD_CLOEXEC),
                                  .poll_events = POLLIN,
                                  .callback = &callbacks,
                                  .private_data = self};
    int result = snd_pcm_ioplug_create(&self->io, name, stream, mode);
    if (result < 0) {
        close_card(&self->io);
        return result;
    }
    set_limits(self, snd_pcm_format_value(setting(conf, "format", "S16_LE")));
    *pcmp = self->io.pcm;
    return 0;
}
SND_DLSYM_BUILD_VERSION(SND_PCM_PLUGIN_ENTRY(card), SND_PCM_DLSYM_VERSION)
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
