/* What a chain needs to know of an output that is a device. */
#ifndef ONDA_FORMAT_IO_DEVICE_H
#define ONDA_FORMAT_IO_DEVICE_H

#include "format/io/writer_plan.h"

/* If the plan is for a device, asks it what it can do, and narrows the plan to that. Without this a
 * writer takes any signal, and the device's own converter makes it fit. */
onda_status onda_plan_for_device(onda_writer_plan *plan, const char *path, onda_error *error);

#endif
