/* The table of back ends, and the choice of one from a device's name. */
#ifndef ONDA_DEVICE_LIST_H
#define ONDA_DEVICE_LIST_H

#include "device/backend.h"

/* Finds the back end for `name`, or for the default device, and opens it. */
onda_status onda_backend_open(onda_device *device, const char *name, onda_error *error);
/* Call this even if opening failed. */
void onda_backend_close(onda_device *device);

#endif
