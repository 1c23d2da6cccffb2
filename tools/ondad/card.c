#include "card.h"

#include "device_calls.h"
#include "effects.h"
#include "log.h"
#include "mixer.h"
#include "route.h"

/* How long a card that has opened in a thread stays open for whoever asked for it. */
#define HOLD_MS 1000

static void halt(ondad_server *server, ondad_card *card)
{
    mixer_finalize_periods(server, card);
    card->is_running = false;
    card->descriptor_count = 0;
    card->periods_mixed = card->periods_played = card->periods_captured = card->periods_needed = 0;
    card->buffers.unwritten_frames = card->buffers.input_frames = 0;
    if (server->transport.subdevice && server->transport.subdevice->card == card) {
        server->transport.first_period = 0;
    }
}

void card_close(ondad_server *server, ondad_card *card)
{
    halt(server, card);
    log_message(server, 1, "closed '%s'%s, after %lld xruns", onda_device_info(card->device)->name,
                card->is_microphone ? " for recording" : "", (long long)card->xruns);
    mixer_free_buffers(&card->buffers);
    device_call_start(server, card, DEVICE_CLOSE);
    card->device = NULL;
    job_collect(&card->job);
}

void card_lose(ondad_server *server, ondad_card *card, const char *reason)
{
    log_message(server, 0, "lost the %s: %s", card->is_microphone ? "microphone" : "device",
                reason);
    card_close(server, card);
    /* The loss counts as a failed attempt to open, so the fallbacks are tried at once. */
    card->is_lost = card->is_retrying = server->has_deadline = true;
    card->lost_at_ms = server->now_ms;
    card->retry_since = server->open_failures;
    card->last_failure = ++server->open_failures;
}

void card_serve(ondad_server *server, ondad_card *card)
{
    onda_error error;
    if (mixer_run(server, card, &error) != ONDA_OK) {
        card_lose(server, card, error.message);
        return;
    }
    card->descriptor_count =
        onda_device_descriptors(card->device, POLLIN | POLLOUT, card->descriptors);
}

void card_fit_subdevice(ondad_server *server, const ondad_card *card, ondad_subdevice *subdevice)
{
    const onda_device_parameters *granted = &card->granted;
    onda_error error;
    if (subdevice->card == card && subdevice->effects.text &&
        effects_start(&subdevice->effects, granted->rate,
                      range_clip(subdevice->play, granted->play_channels).count,
                      (size_t)granted->block_frames, &error) != ONDA_OK) {
        log_message(server, 0, "playing without the effects '%.200s': %s", subdevice->effects.text,
                    error.message);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (!client || client->subdevice != subdevice) {
            continue;
        }
        ondad_stream *stream = &client->stream;
        if (card_of(client) == card) {
            mixer_empty_bridge(client);
            stream->is_attached = false;
            stream->first_period = stream->first_period < 0 ? -1 : 0;
            if (is_started(stream)) {
                route_attach(client);
            }
        } else if (input_of(client) == card && is_started(stream)) {
            mixer_empty_bridge(client);
            route_attach_input(client);
        }
    }
}

static void finish_opening(ondad_server *server, ondad_card *card)
{
    const char *direction = card->is_microphone ? " for recording" : "";
    card->device = card->call.device;
    if (!card->device) {
        log_message(server, card->is_lost, "%s%s", card->is_microphone ? "no microphone: " : "",
                    card->call.error.message);
        card->last_failure = ++server->open_failures;
        return;
    }
    const onda_device_facts *info = onda_device_info(card->device);
    card->granted = *info->parameters;
    card->buffer_blocks = (card->granted.total_frames - 1) / card->granted.block_frames + 1;
    card->xruns = 0;
    card->held_until_ms = card->job.has_thread ? server->now_ms + HOLD_MS : 0;
    log_message(server, !card->is_lost,
                "opened '%s'%s: %d Hz, %d bits, %d channels out and %d in, %d x %d frames",
                info->name, direction, card->granted.rate, ONDA_SAMPLE_BITS(card->granted.format),
                card->granted.play_channels, card->granted.record_channels, card->buffer_blocks,
                card->granted.block_frames);
    card->is_lost = card->is_retrying = card->must_reopen = false;
    for (size_t i = 0; i < server->subdevice_count; i++) {
        card_fit_subdevice(server, card, &server->subdevices[i]);
    }
    if (!mixer_allocate_buffers(card)) {
        card_lose(server, card, "out of memory");
    }
}

void card_collect_job(ondad_server *server, ondad_card *card)
{
    if (!job_collect(&card->job)) {
        return;
    }
    if (card->call.kind == DEVICE_OPEN) {
        finish_opening(server, card);
    } else if (card->call.status != ONDA_OK) {
        card_lose(server, card, card->call.error.message);
    } else if (card->call.kind == DEVICE_START) {
        card->is_running = true;
        card->watchdog_periods = -1;
        card_serve(server, card);
    }
}

open_result card_open(ondad_server *server, ondad_card *card, int64_t since)
{
    if (!card->device && card->last_failure <= since && !card->job.is_active) {
        device_call_start(server, card, DEVICE_OPEN);
        card_collect_job(server, card);
    }
    if (card->job.is_active && card->last_failure <= since &&
        server->now_ms - card->job.started_at_ms > JOB_TIMEOUT_MS) {
        log_message(server, card->is_lost, "'%s' does not answer", card->names[0]);
        card->last_failure = ++server->open_failures;
    }
    if (card->device && !card->job.is_active) {
        return OPEN_DONE;
    }
    server->has_deadline = true;
    return card->last_failure > since ? OPEN_FAILED : OPEN_PENDING;
}

void card_start(ondad_server *server, ondad_card *card)
{
    device_call_start(server, card, DEVICE_START);
    card_collect_job(server, card);
}

void card_stop(ondad_server *server, ondad_card *card)
{
    card->xruns += onda_device_info(card->device)->xruns;
    halt(server, card);
    device_call_start(server, card, DEVICE_STOP);
    card_collect_job(server, card);
}

bool card_release(ondad_server *server, ondad_card *card)
{
    job_wait(&card->job);
    card_collect_job(server, card);
    if (card->device && !card->job.is_active) {
        card_close(server, card);
    }
    job_wait(&card->job);
    return !card->job.is_active || job_collect(&card->job);
}
