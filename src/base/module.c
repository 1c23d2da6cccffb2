#include "base/module.h"

#include <dlfcn.h>
#include <string.h>

onda_status onda_module_load(const onda_module *module, void *functions, const char *user,
                             onda_error *error)
{
    void *library = NULL;
    for (const char *const *file = module->files; *file && !library; file++) {
        library = dlopen(*file, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    }
    const char *missing = library ? NULL : module->files[0];
    for (size_t i = 0; !missing && module->symbols[i]; i++) {
        void *address = dlsym(library, module->symbols[i]);
        memcpy((char *)functions + i * sizeof address, &address, sizeof address);
        missing = address ? NULL : module->symbols[i];
    }
    if (library) {
        dlclose(library);
    }
    if (missing) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "'%.400s' needs %s, which was not found: install the package %s", user,
                         missing, module->package);
    }
    return ONDA_OK;
}
