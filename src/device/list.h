/* Header. */
#ifndef ONDA_DEVICE_LIST_H
#define ONDA_DEVICE_LIST_H

#include "device/backend.h"

/* In list.c: finds the back end, and opens it. */
onda_status onda_backend_open(onda_device *device, const char *name, onda_error *error);
void onda_backend_close(onda_device *device);

#endif
