/* Fits a writer's plan to an output device. */
#ifndef ONDA_FORMAT_IO_DEVICE_H
#define ONDA_FORMAT_IO_DEVICE_H

#include "format/io/writer_plan.h"

/* If the plan is for a device, queries its capabilities and restricts the plan to them. Without
 * this call, a writer accepts any signal and the device's own converter adapts it. */
onda_status onda_plan_for_device(onda_writer_plan *plan, const char *path, onda_error *error);

#endif
