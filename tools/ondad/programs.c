#include "programs.h"

#include "notify.h"

#include <stdio.h>

static void make_name(char *name, size_t capacity, const char *given)
{
    size_t length = 0;
    for (; *given && length + 1 < capacity; given++) {
        int letter = *given | ('a' - 'A');
        if (letter >= 'a' && letter <= 'z') {
            name[length++] = (char)letter;
        }
    }
    snprintf(name + length, capacity - length, "%s", length > 0 ? "" : "noname");
}

static int free_unit(const ondad_server *server, const char *name)
{
    bool is_taken[MAX_STREAMS + 1] = {false};
    for (const ondad_program *other = server->programs; other < server->programs + MAX_STREAMS;
         other++) {
        is_taken[other->unit] |= strcmp(other->name, name) == 0;
    }
    int unit = 0;
    while (is_taken[unit]) {
        unit++;
    }
    return unit;
}

/* Prefers a free slot that last had this name, and else the slot that has been free longest. */
ondad_program *program_claim(ondad_client *client)
{
    ondad_server *server = client->server;
    char name[sizeof server->programs->name];
    make_name(name, sizeof name, client->name);
    ondad_program *same = NULL;
    ondad_program *oldest = NULL;
    for (ondad_program *program = server->programs; program < server->programs + MAX_STREAMS;
         program++) {
        if (!program->client && strcmp(program->name, name) == 0 &&
            (!same || program->unit < same->unit)) {
            same = program;
        }
        if (!program->client && (!oldest || program->left_at < oldest->left_at)) {
            oldest = program;
        }
    }
    ondad_program *chosen = same ? same : oldest;
    if (!chosen) {
        return NULL;
    }
    server->version++;
    if (!same) {
        *chosen = (ondad_program){.volume = ONDA_WIRE_FULL_VOLUME, .serial = server->version};
        chosen->unit = free_unit(server, name);
        memcpy(chosen->name, name, sizeof name);
    }
    chosen->client = client;
    chosen->subdevice = client->subdevice;
    notify_program(server, chosen, true);
    return chosen;
}

void program_set_volume(ondad_server *server, ondad_program *program, int volume)
{
    program->volume = volume;
    server->version++;
    notify_program(server, program, false);
}

void card_set_volume(ondad_server *server, ondad_card *card, int volume)
{
    card->volume = volume;
    server->version++;
    notify_master_volume(server, card);
}
