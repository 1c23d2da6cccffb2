/* Devices on the command line: play, rec, -d, and a device's type with no name. */
#ifndef ONDA_TOOL_ARGUMENTS_DEVICES_H
#define ONDA_TOOL_ARGUMENTS_DEVICES_H

#include "arguments/arguments.h"

bool is_device_type(const char *type);

/* Ends the next file's options with the device of $AUDIODRIVER and $AUDIODEV. These two return an
 * exit status. */
int add_default_device(arguments *parsed);

/* After the last file: adds the device that the program's name, or a last -t, implies, and notes
 * whether the job plays or records. */
int settle_devices(arguments *parsed);

void put_devices(void);

#endif
