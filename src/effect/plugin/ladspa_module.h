/* Finding a LADSPA plug-in, and what it says about its ports. */
#ifndef ONDA_EFFECT_PLUGIN_LADSPA_MODULE_H
#define ONDA_EFFECT_PLUGIN_LADSPA_MODULE_H

#include "effect/core/toolkit.h"

#include <ladspa.h>

typedef struct onda_ladspa_module {
    void *library;
    const LADSPA_Descriptor *plugin;
} onda_ladspa_module;

/* Without a label, the module must hold only one plug-in. Close it after a failure too. */
onda_status onda_ladspa_open(onda_ladspa_module *module, const onda_effect *effect,
                             const char *name, const char *label, onda_error *error);
void onda_ladspa_close(onda_ladspa_module *module);

/* `kind` is two of LADSPA_PORT_...: a direction, and audio or control. */
static inline bool onda_ladspa_port_is(const LADSPA_Descriptor *plugin, unsigned long port,
                                       int kind)
{
    return (plugin->PortDescriptors[port] & kind) == kind;
}

int onda_ladspa_count_ports(const LADSPA_Descriptor *plugin, int kind);

/* NaN if the port has no default. */
double onda_ladspa_default(const LADSPA_PortRangeHint *range, double rate);

#endif
