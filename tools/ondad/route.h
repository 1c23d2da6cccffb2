/* Header. */
#ifndef ONDAD_ROUTE_H
#define ONDAD_ROUTE_H

#include "state.h"

ondad_range range_clip(ondad_range wanted, int channels);

void route_release(ondad_stream *stream);

bool route_attach(ondad_client *client);

bool route_fill(ondad_client *client);

void route_drop_block(ondad_client *client);

bool route_can_record(const ondad_client *client);

void route_fill_lost_periods(ondad_client *client);

bool route_record(ondad_client *client, const uint8_t *block);

#endif
