#include "ports.h"

#include "drop.h"
#include "hub.h"
#include "log.h"
#include "midi.h"

#define RETRY_MS 2000

static void close_port(void *user)
{
    ondad_port *midi_port = user;
    onda_port_close(midi_port->in_job);
    free(midi_port->in_job);
    midi_port->in_job = NULL;
}

static void open_port(void *user)
{
    ondad_port *midi_port = user;
    midi_port->error = (onda_error){.message = "out of memory"};
    midi_port->in_job = malloc(sizeof *midi_port->in_job);
    if (midi_port->in_job && onda_port_open(midi_port->in_job, midi_port->name, ONDA_WIRE_MIDI,
                                            &midi_port->error) != ONDA_OK) {
        close_port(midi_port);
    }
}

/* Another server's port can keep us waiting, but a raw one cannot. */
static void start_job(ondad_server *server, ondad_port *midi_port, void (*call)(void *user))
{
    bool is_raw = onda_name_after_type(midi_port->name, "rmidi") != NULL;
    job_start(&midi_port->job, call, midi_port, is_raw ? NULL : &server->job_done, server->now_ms);
}

static void port_close(ondad_server *server, ondad_port *midi_port)
{
    if (midi_port->port) {
        hub_leave(server, &midi_port->end);
        midi_port->in_job = midi_port->port;
        midi_port->port = NULL;
        start_job(server, midi_port, close_port);
        job_collect(&midi_port->job);
    }
}

void ports_close(ondad_server *server)
{
    for (size_t i = 0; i < server->port_count; i++) {
        port_close(server, &server->ports[i]);
        server->ports[i].tried_at_ms = 0;
    }
}

static void note_failure(ondad_server *server, ondad_port *midi_port, const char *reason)
{
    log_message(server, midi_port->stays_open && midi_port->tried_at_ms != 0,
                "cannot use the MIDI port '%s': %s", midi_port->name, reason);
    midi_port->last_failure = ++server->open_failures;
    midi_port->tried_at_ms = server->now_ms;
}

static void collect_job(ondad_server *server, ondad_port *midi_port)
{
    if (!job_collect(&midi_port->job) || midi_port->job.call != open_port) {
        return;
    }
    midi_port->port = midi_port->in_job;
    if (!midi_port->port ||
        !hub_join(server, &midi_port->end, ONDA_WIRE_FIRST_PORT + midi_port->group, true)) {
        note_failure(server, midi_port, midi_port->error.message);
        port_close(server, midi_port);
    }
    midi_port->tried_at_ms = server->now_ms;
    midi_port->end.is_port = true;
}

void ports_collect_jobs(ondad_server *server)
{
    for (size_t i = 0; i < server->port_count; i++) {
        collect_job(server, &server->ports[i]);
    }
}

bool ports_release(ondad_server *server)
{
    bool have_jobs_ended = true;
    for (ondad_port *midi_port = server->ports; midi_port < server->ports + server->port_count;
         midi_port++) {
        job_wait(&midi_port->job);
        collect_job(server, midi_port);
        port_close(server, midi_port);
        job_wait(&midi_port->job);
        have_jobs_ended &= !midi_port->job.is_active || job_collect(&midi_port->job);
    }
    return have_jobs_ended;
}

static open_result port_open(ondad_server *server, ondad_port *midi_port, int64_t since)
{
    if (midi_port->last_failure > since) {
        return OPEN_FAILED;
    }
    if (!midi_port->job.is_active) {
        start_job(server, midi_port, open_port);
        collect_job(server, midi_port);
    } else if (server->now_ms - midi_port->job.started_at_ms > JOB_TIMEOUT_MS) {
        note_failure(server, midi_port, "it does not answer");
    }
    return midi_port->port ? OPEN_DONE
                           : (midi_port->last_failure > since ? OPEN_FAILED : OPEN_PENDING);
}

static bool is_open(const ondad_server *server, int group)
{
    for (size_t i = 0; i < server->port_count; i++) {
        if (server->ports[i].group == group && server->ports[i].port) {
            return true;
        }
    }
    return false;
}

/* The last port of the group is preferred. */
open_result ports_ensure_open(ondad_server *server, size_t index, int64_t since)
{
    int group = server->ports[index].group;
    open_result result = is_open(server, group) ? OPEN_DONE : OPEN_FAILED;
    for (size_t i = server->port_count; i-- > 0 && result == OPEN_FAILED;) {
        if (server->ports[i].group == group) {
            result = port_open(server, &server->ports[i], since);
        }
    }
    return result;
}

static void exchange(ondad_server *server, ondad_port *midi_port)
{
    uint8_t bytes[ONDA_WIRE_MAX_PAYLOAD];
    int ready = onda_port_update(midi_port->port);
    if (ready & POLLIN) {
        midi_receive(server, &midi_port->end, bytes,
                     onda_port_read(midi_port->port, bytes, sizeof bytes));
    }
    size_t count = 0;
    const uint8_t *pending = onda_ring_front(&midi_port->end.out, &count);
    onda_ring_drop(&midi_port->end.out, onda_port_write(midi_port->port, pending, count));
    if (midi_port->port->failed) {
        log_message(server, 0, "lost the MIDI port '%s'", midi_port->name);
        port_close(server, midi_port);
    }
}

static bool is_client_of(const ondad_client *client, const ondad_port *port)
{
    return client->mode & ONDA_WIRE_MIDI && client->midi.hub == ONDA_WIRE_FIRST_PORT + port->group;
}

static void poll_port(ondad_server *server, ondad_port *midi_port, bool has_clients)
{
    if (midi_port->port) {
        exchange(server, midi_port);
    }
    if (midi_port->port && !has_clients && !midi_port->stays_open && midi_port->end.out.used == 0) {
        port_close(server, midi_port);
    }
    server->has_deadline |= midi_port->stays_open && !is_open(server, midi_port->group);
    bool is_due = midi_port->stays_open && server->now_ms - midi_port->tried_at_ms >= RETRY_MS;
    if (!has_clients && !is_due) {
        midi_port->is_retrying = false;
        return;
    }
    midi_port->retry_since =
        midi_port->is_retrying ? midi_port->retry_since : server->open_failures;
    open_result result =
        ports_ensure_open(server, (size_t)(midi_port - server->ports), midi_port->retry_since);
    midi_port->is_retrying = result == OPEN_PENDING;
    server->has_deadline |= midi_port->is_retrying;
    if (result == OPEN_FAILED) {
        for (size_t i = 0; i < server->client_count; i++) {
            if (is_client_of(server->clients[i], midi_port)) {
                client_drop(server->clients[i], "its MIDI port has gone");
            }
        }
    }
}

void ports_poll(ondad_server *server)
{
    bool has_clients[MAX_PORTS] = {false};
    for (const ondad_endpoint *endpoint = server->midi_endpoints; endpoint;
         endpoint = endpoint->next) {
        if (!endpoint->is_port && endpoint->hub >= ONDA_WIRE_FIRST_PORT &&
            endpoint->hub < FIRST_REMOTE_HUB) {
            has_clients[endpoint->hub - ONDA_WIRE_FIRST_PORT] = true;
        }
    }
    for (ondad_port *midi_port = server->ports; midi_port < server->ports + server->port_count;
         midi_port++) {
        poll_port(server, midi_port, has_clients[midi_port->group]);
    }
}
