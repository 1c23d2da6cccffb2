#include "os/library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#ifdef __APPLE__
#define FILE_FORMAT "lib%s.%u.dylib"
/* The loader does not look where Homebrew and MacPorts put libraries. */
static const char *const folders[] = {"", "/opt/homebrew/lib/", "/usr/local/lib/",
                                      "/opt/local/lib/"};
#else
#define FILE_FORMAT "lib%s.so.%u"
static const char *const folders[] = {""};
#endif

void onda_os_library_file(char *buffer, size_t capacity, const char *name, unsigned version)
{
    snprintf(buffer, capacity, FILE_FORMAT, name, version);
}

void onda_os_library_advice(char *buffer, size_t capacity, const char *package)
{
#ifdef __linux__
    snprintf(buffer, capacity, "install the package %s", package);
#else
    snprintf(buffer, capacity, "install this system's equal of Debian's package %s", package);
#endif
}

static void *find_library(const char *name, unsigned version, int flags)
{
    void *library = NULL;
    char path[128];
    for (size_t i = 0; !library && i < sizeof folders / sizeof *folders; i++) {
        snprintf(path, sizeof path, "%s" FILE_FORMAT, folders[i], name, version);
        library = dlopen(path, RTLD_LAZY | RTLD_LOCAL | flags);
    }
#ifdef __OpenBSD__
    /* OpenBSD gives libraries version numbers of its own, and finds the latest without one. */
    snprintf(path, sizeof path, "lib%s.so", name);
    library = library ? library : dlopen(path, RTLD_LAZY | RTLD_LOCAL | flags);
#endif
    return library;
}

/* The handle is never closed. Loading the library again only counts one more use of it. */
void *onda_os_load_library(const char *name, unsigned version)
{
    return find_library(name, version, RTLD_NODELETE);
}

bool onda_os_has_library(const char *name, unsigned version)
{
    void *library = find_library(name, version, RTLD_NOLOAD);
    if (library) {
        dlclose(library);
    }
    return library;
}

void *onda_os_load_plug_in(const char *path, char *reason, size_t capacity)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        snprintf(reason, capacity, "%s", dlerror());
    }
    return library;
}

void onda_os_unload_plug_in(void *library)
{
    dlclose(library);
}

onda_os_function *onda_os_find_function(void *library, const char *name)
{
    void *address = dlsym(library, name);
    onda_os_function *function = NULL;
    memcpy((void *)&function, (void *)&address, sizeof function);
    return function;
}

void onda_os_keep_loaded(void)
{
    Dl_info own;
    if (dladdr((const void *)folders, &own)) {
        (void)dlopen(own.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    }
}
