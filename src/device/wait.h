/* Waiting for a device: the descriptors for the program to poll, and the end of a wait for a device
 * that does not answer. */
#ifndef ONDA_DEVICE_WAIT_H
#define ONDA_DEVICE_WAIT_H

#include "device/backend.h"

/* Fills in descriptors that wake a poll when any of the back end's own would, and returns their
 * number. On Linux that is one. */
size_t onda_wait_descriptors(onda_device *device, int events, struct pollfd *descriptors);

/* The timeout for a poll. With a stop flag it is short, to catch a signal that arrives just before
 * the poll. */
int onda_wait_timeout_ms(const onda_device *device);

/* A back end calls this in each turn of a wait to open, start or stop. It fails once the stop flag
 * has been set for longer than a working device would need. */
onda_status onda_check_stop(onda_device *device, onda_error *error);

#endif
