#include "remote.h"

#include "hub.h"
#include "midi_codes.h"
#include "notify.h"
#include "programs.h"
#include "transport.h"

void remote_handle_message(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                           size_t length)
{
    const ondad_subdevice *subdevice = hub_subdevice(server, from);
    bool is_sysex =
        length >= 6 && message[0] == MIDI_SYSEX && message[length - 1] == MIDI_END_OF_SYSEX;
    bool is_real_time = is_sysex && message[1] == SYSEX_REAL_TIME;
    server->remote_sender = from;
    if (length == 3 && (message[0] & 0xf0) == MIDI_CONTROL_CHANGE && message[1] == MIDI_VOLUME) {
        ondad_program *program = &server->programs[message[0] % MIDI_CHANNELS];
        if (program->subdevice && program->subdevice->card == subdevice->card) {
            program_set_volume(server, program, message[2]);
        }
    } else if (is_real_time && length == 8 && message[3] == SYSEX_DEVICE_CONTROL &&
               message[4] == SYSEX_MASTER_VOLUME) {
        card_set_volume(server, subdevice->card, message[6]);
    } else if (is_real_time && message[3] == SYSEX_MACHINE_CONTROL &&
               subdevice->follows_transport) {
        transport_handle_command(server, message + 4, length - 5);
    } else if (is_sysex && message[1] == SYSEX_EDUCATIONAL && message[3] == SYSEX_SNDIO &&
               message[4] == SNDIO_DUMP) {
        notify_dump(server, from);
    }
    server->remote_sender = NULL;
}
