#include "device_calls.h"

#include "connect.h"

#include <stdio.h>

bool is_inseparable(const char *name)
{
    return onda_name_after_type(name, "loop") || onda_name_after_type(name, "socket");
}

/* In "pulse/NAME", NAME may be a sink or a source. A sink goes with the default source. */
static const char *microphone_name(const char *name)
{
    const char *rest = onda_name_after_type(name, "pulse");
    onda_device *sink = NULL;
    if (rest && *rest && !strchr(rest, ',') &&
        onda_device_open(&sink, name, ONDA_PLAY, NULL, NULL) == ONDA_OK) {
        onda_device_close(sink);
        return "pulse";
    }
    return name;
}

static void open_device(void *user)
{
    ondad_card *card = user;
    ondad_device_call *call = &card->call;
    unsigned mode = (card->asked.play_channels ? ONDA_PLAY : 0) |
                    (card->asked.record_channels ? ONDA_RECORD : 0) | ONDA_NONBLOCKING |
                    ONDA_NO_CONVERSION;
    char reasons[sizeof call->error.message] = "";
    for (size_t i = 0; i < COUNT(card->names) && card->names[i]; i++) {
        const char *name = card->is_microphone ? microphone_name(card->names[i]) : card->names[i];
        if (onda_device_open(&call->device, name, mode, NULL, &call->error) == ONDA_OK &&
            onda_device_configure(call->device, &card->asked, &call->error) == ONDA_OK) {
            call->status = ONDA_OK;
            return;
        }
        onda_device_close(call->device);
        call->device = NULL;
        size_t length = strlen(reasons);
        snprintf(reasons + length, sizeof reasons - length, "%s%.*s", i > 0 ? "; " : "",
                 (int)sizeof reasons / 2 - 2, call->error.message);
    }
    call->status = call->error.status;
    memcpy(call->error.message, reasons, sizeof reasons);
}

static void use_device(void *user)
{
    ondad_device_call *call = &((ondad_card *)user)->call;
    if (call->kind == DEVICE_START) {
        call->status = onda_device_start(call->device, &call->error);
    } else if (call->kind == DEVICE_STOP) {
        call->status = onda_device_flush(call->device, &call->error);
    } else {
        onda_device_close(call->device);
    }
}

void device_call_start(ondad_server *server, ondad_card *card, device_call_kind kind)
{
    bool never_blocks =
        is_inseparable(card->names[0]) || onda_name_after_type(card->names[0], "null");
    card->call = (ondad_device_call){.kind = kind, .device = card->device};
    job_start(&card->job, kind == DEVICE_OPEN ? open_device : use_device, card,
              never_blocks ? NULL : &server->job_done, server->now_ms);
}
