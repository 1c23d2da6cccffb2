/* Header. */
#ifndef ONDAD_STREAM_H
#define ONDAD_STREAM_H

#include "state.h"

bool stream_open(ondad_client *client);

void stream_close(ondad_client *client);

void stream_receive_audio(ondad_client *client, const uint8_t *bytes, size_t count);

bool stream_handle_message(ondad_client *client, const onda_message *message);

void stream_flush(ondad_client *client);

#endif
