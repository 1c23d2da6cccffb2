#include "base/module.h"

#include <stdlib.h>
#include <string.h>

static void *load_any_version(const onda_module *module)
{
    void *library = NULL;
    for (const char *rest = module->versions; *rest && !library;) {
        char *end = NULL;
        library = onda_os_load_library(module->name, (unsigned)strtoul(rest, &end, 10));
        rest = end;
    }
    return library;
}

onda_status onda_module_load(const onda_module *module, void *functions, const char *user,
                             onda_error *error)
{
    bool is_linked = module->symbols[0].linked != NULL;
    void *library = is_linked ? NULL : load_any_version(module);
    char file[128];
    const char *missing = NULL;
    if (!is_linked && !library) {
        onda_os_library_file(file, sizeof file, module->name,
                             (unsigned)strtoul(module->versions, NULL, 10));
        missing = file;
    }
    for (const onda_symbol *symbol = module->symbols; !missing && symbol->name; symbol++) {
        onda_os_function *function =
            is_linked ? symbol->linked : onda_os_find_function(library, symbol->name);
        memcpy(functions, (void *)&function, sizeof function);
        functions = (char *)functions + sizeof function;
        missing = function ? NULL : symbol->name;
    }
    if (missing) {
        char advice[128];
        onda_os_library_advice(advice, sizeof advice, module->package);
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "'%.400s' needs %s, which was not found: %s", user, missing, advice);
    }
    return ONDA_OK;
}
