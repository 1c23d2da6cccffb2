#include "drop.h"

#include "log.h"

bool client_drop(ondad_client *client, const char *reason)
{
    if (!client->is_dead && reason) {
        log_message(client->server, 0, "dropped '%s': %s", client->name, reason);
    }
    client->is_dead = true;
    return false;
}
