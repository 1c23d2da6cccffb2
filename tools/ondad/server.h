/* ondad's main loop, and the map of the server. Data flows like this:
 *
 *     client -> stream -> sub-device [-> effects] -> card -> an onda_device
 *            -> controls
 *            -> MIDI endpoint -> thru port, hardware port, or the sub-device's remote control
 *
 * The server has one loop, which never waits for a client or a device. What is due to a client is
 * kept as counts and in bounded rings, and is turned into messages when its socket has space. Calls
 * that may block run as jobs, in threads that touch nothing else.
 *
 * state.h has the shared data, and common.h the limits. Each part has a header of its name, and
 * calls only the parts below it in this list:
 *
 *     main        signals, and going into the background
 *     arguments   the command line
 *     listen      the listening sockets
 *     server      the main loop
 *     client      the handshake, and the dispatch of messages
 *     stream      the audio protocol
 *     controls    the control protocol
 *     ports       MIDI hardware
 *     midi        parsing and forwarding MIDI
 *     remote      remote control by MIDI
 *     transport   starting streams, alone or together
 *     cards       which cards are open, and recovery and fallbacks
 *     card        opening, starting, stopping and closing one card
 *     device_calls  the calls on a device that may block
 *     mixer       a card's mixing cycle
 *     route       conversion between a stream and its card
 *     bridge      following a microphone that has its own clock
 *     effects     a sub-device's effects
 *     programs    names and volumes
 *     time_code   MIDI time code
 *     notify      volumes and time code out to remote controls
 *     hub         MIDI hubs and their queues
 *     drop        disconnecting a client
 *     planes      planar buffers
 *     job         a call in a thread
 *     log         logging
 */
#ifndef ONDAD_SERVER_H
#define ONDAD_SERVER_H

#include "state.h"

/* Returns false, after logging the reason, on failure. Call server_close in either case. */
bool server_open(ondad_server *server);

void server_close(ondad_server *server);

/* Takes over a connected socket, and closes it if there is no room for another client. */
void server_add_client(ondad_server *server, int descriptor);

/* Runs one iteration: waits with the signal mask `mask` if `may_wait`, and does all that is due. */
void server_run_once(ondad_server *server, bool may_wait, const sigset_t *mask);

#endif
