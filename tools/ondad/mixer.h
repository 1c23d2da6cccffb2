/* Header. */
#ifndef ONDAD_MIXER_H
#define ONDAD_MIXER_H

#include "state.h"

bool mixer_allocate_buffers(ondad_card *card);

void mixer_free_buffers(ondad_buffers *buffers);

void mixer_remove_stream(ondad_client *client);

void mixer_end_stream(ondad_client *client);

void mixer_finalize_periods(ondad_server *server, ondad_card *card);

onda_status mixer_run(ondad_server *server, ondad_card *card, onda_error *error);

#endif
