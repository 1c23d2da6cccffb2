#include "effect/plugin/ladspa_module.h"

#include "effect/core/toolkit.h"
#include "os/file.h"
#include "os/library.h"
#include "os/system.h"

#include <stdlib.h>
#include <string.h>

/* The name may lack its extension. */
static bool find_in(const char *folder, int folder_length, const char *name, char *path)
{
    for (int extended = 1; extended >= 0; extended--) {
        onda_text text = onda_text_in(path, ONDA_OS_PATH_BYTES);
        onda_text_add(&text, "%.*s%s%s%s", folder_length, folder, folder_length ? "/" : "", name,
                      extended ? ONDA_OS_PLUG_IN_SUFFIX : "");
        if (text.length < ONDA_OS_PATH_BYTES && onda_os_exists(path)) {
            return true;
        }
    }
    return false;
}

static onda_status find_file(const onda_effect *effect, const char *name, char *path,
                             onda_error *error)
{
    if (onda_os_folder_length(name) > 0) {
        return find_in("", 0, name, path)
                   ? ONDA_OK
                   : onda_fail_argument(error, effect, "there is no module '%.400s'", name);
    }
    const char *folders = onda_os_getenv("LADSPA_PATH");
    folders = folders ? folders : ONDA_OS_LADSPA_FOLDERS;
    for (const char *folder = folders; *folder; folder += *folder != '\0') {
        size_t length = strcspn(folder, ONDA_OS_LIST_SEPARATOR);
        if (length > 0 && length < ONDA_OS_PATH_BYTES && find_in(folder, (int)length, name, path)) {
            return ONDA_OK;
        }
        folder += length;
    }
    return onda_fail_argument(
        error, effect, "there is no module '%.200s' in %.200s: give its path or set LADSPA_PATH",
        name, folders);
}

onda_status onda_ladspa_open(onda_ladspa_module *module, const onda_effect *effect,
                             const char *name, const char *label, onda_error *error)
{
    char path[ONDA_OS_PATH_BYTES];
    ONDA_TRY(find_file(effect, name, path, error));
    char reason[400];
    module->library = onda_os_load_plug_in(path, reason, sizeof reason);
    if (!module->library) {
        return onda_fail_argument(error, effect, "a module cannot be loaded: %s", reason);
    }
    LADSPA_Descriptor_Function describe =
        (LADSPA_Descriptor_Function)onda_os_find_function(module->library, "ladspa_descriptor");
    if (!describe || !describe(0)) {
        return onda_fail_argument(error, effect, "'%.400s' holds no LADSPA plug-in", path);
    }
    char labels[256];
    onda_text text = onda_text_in(labels, sizeof labels);
    for (unsigned long i = 0; (module->plugin = describe(i)); i++) {
        if (label ? strcmp(module->plugin->Label, label) == 0 : i == 0 && !describe(1)) {
            return ONDA_OK;
        }
        onda_text_add(&text, "%s%s", i ? ", " : "", module->plugin->Label);
    }
    if (!label) {
        return onda_fail_argument(error, effect, "name a plug-in of '%.200s': %s", name, labels);
    }
    return onda_fail_argument(error, effect, "'%.200s' has no plug-in '%.100s', but %s", name,
                              label, labels);
}

void onda_ladspa_close(onda_ladspa_module *module)
{
    if (module->library) {
        onda_os_unload_plug_in(module->library);
    }
    *module = (onda_ladspa_module){0};
}

int onda_ladspa_count_ports(const LADSPA_Descriptor *plugin, int kind)
{
    int count = 0;
    for (unsigned long port = 0; port < plugin->PortCount; port++) {
        count += onda_ladspa_port_is(plugin, port, kind);
    }
    return count;
}

static double point_in_range(const LADSPA_PortRangeHint *range, double rate, double fraction)
{
    int hints = range->HintDescriptor;
    double low = (double)range->LowerBound;
    double high = (double)range->UpperBound;
    double value = LADSPA_IS_HINT_LOGARITHMIC(hints) && low > 0 && high > 0
                       ? low * pow(high / low, fraction)
                       : low + fraction * (high - low);
    value *= LADSPA_IS_HINT_SAMPLE_RATE(hints) ? rate : 1;
    return LADSPA_IS_HINT_INTEGER(hints) ? round(value) : value;
}

double onda_ladspa_default(const LADSPA_PortRangeHint *range, double rate)
{
    static const struct {
        int hint;
        bool is_fraction;
        double value;
    } defaults[] = {
        {LADSPA_HINT_DEFAULT_MINIMUM, true, 0},  {LADSPA_HINT_DEFAULT_LOW, true, 0.25},
        {LADSPA_HINT_DEFAULT_MIDDLE, true, 0.5}, {LADSPA_HINT_DEFAULT_HIGH, true, 0.75},
        {LADSPA_HINT_DEFAULT_MAXIMUM, true, 1},  {LADSPA_HINT_DEFAULT_0, false, 0},
        {LADSPA_HINT_DEFAULT_1, false, 1},       {LADSPA_HINT_DEFAULT_100, false, 100},
        {LADSPA_HINT_DEFAULT_440, false, 440},
    };
    for (size_t i = 0; i < ONDA_COUNT(defaults); i++) {
        if ((range->HintDescriptor & LADSPA_HINT_DEFAULT_MASK) == defaults[i].hint) {
            double value = defaults[i].value;
            return defaults[i].is_fraction ? point_in_range(range, rate, value) : value;
        }
    }
    return (double)NAN;
}
