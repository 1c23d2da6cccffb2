/* Audio devices on the command line: play, rec, -d, and a device type with no name after it. */
#ifndef ONDA_TOOL_ARGUMENTS_DEVICES_H
#define ONDA_TOOL_ARGUMENTS_DEVICES_H

#include "arguments/arguments.h"

bool is_device_type(const char *type);

/* Appends, as the next file, the device that $AUDIODRIVER and $AUDIODEV select. Returns an exit
 * status. */
int add_default_device(arguments *args);

/* Adds the device that is implied by the name play or rec, or by a final -t, and records whether
 * the job plays or records. Call it after the last file. Returns an exit status. */
int finalize_devices(arguments *args);

/* Prints the table for --list-devices. */
void print_devices(void);

#endif
