/* Loading shared libraries. */
#ifndef ONDA_OS_LIBRARY_H
#define ONDA_OS_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
#define ONDA_OS_PLUG_IN_SUFFIX ".dll"
#define ONDA_OS_LADSPA_FOLDERS "C:/Program Files/Common Files/LADSPA"
#else
#define ONDA_OS_PLUG_IN_SUFFIX ".so"
#define ONDA_OS_LADSPA_FOLDERS "/usr/local/lib/ladspa:/usr/lib/ladspa"
#endif

/* Stands for a function of any type. */
typedef void onda_os_function(void);

/* Loads a library for the life of the process, under this system's names for it: ("FLAC", 12) is
 * libFLAC.so.12, libFLAC.12.dylib or libFLAC-12.dll. Returns NULL if it is not found. */
void *onda_os_load_library(const char *name, unsigned version);

/* Tells whether that library is in the process already. */
bool onda_os_has_library(const char *name, unsigned version);

/* Writes that library's usual file name, and how a user can provide it. `package` is Debian's. */
void onda_os_library_file(char *buffer, size_t capacity, const char *name, unsigned version);
void onda_os_library_advice(char *buffer, size_t capacity, const char *package);

/* Loads the plug-in at a path. If that fails, returns NULL and writes the reason. */
void *onda_os_load_plug_in(const char *path, char *reason, size_t capacity);
void onda_os_unload_plug_in(void *library);

/* Finds a function in a library, or in those that the library itself uses. */
onda_os_function *onda_os_find_function(void *library, const char *name);

/* Keeps Onda's own code in memory, even if the program unloads it. */
void onda_os_keep_loaded(void);

#endif
