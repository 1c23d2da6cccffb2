/* A LADSPA plug-in for analysis.bats. It delays by 300 frames and reports that latency. Its gain
 * control has no default. */
#include <ladspa.h>
#include <stdlib.h>

enum {
    INPUT,
    OUTPUT,
    LATENCY,
    GAIN,
    PORT_COUNT,
    DELAY_FRAMES = 300
};

typedef struct delay {
    float *ports[PORT_COUNT];
    float line[DELAY_FRAMES];
    int position;
} delay;

static void *instantiate(const LADSPA_Descriptor *descriptor, unsigned long rate)
{
    (void)descriptor;
    (void)rate;
    return calloc(1, sizeof(delay));
}

static void connect_port(void *instance, unsigned long port, float *data)
{
    ((delay *)instance)->ports[port] = data;
}

static void run(void *instance, unsigned long frames)
{
    delay *self = instance;
    *self->ports[LATENCY] = DELAY_FRAMES;
    for (unsigned long i = 0; i < frames; i++) {
        self->ports[OUTPUT][i] = self->line[self->position] * *self->ports[GAIN];
        self->line[self->position] = self->ports[INPUT][i];
        self->position = (self->position + 1) % DELAY_FRAMES;
    }
}

static const LADSPA_Descriptor plugin = {
    .Label = "late",
    .PortCount = PORT_COUNT,
    .PortDescriptors =
        (const int[]){LADSPA_PORT_INPUT | LADSPA_PORT_AUDIO, LADSPA_PORT_OUTPUT | LADSPA_PORT_AUDIO,
                      LADSPA_PORT_OUTPUT | LADSPA_PORT_CONTROL,
                      LADSPA_PORT_INPUT | LADSPA_PORT_CONTROL},
    .PortRangeHints = (const LADSPA_PortRangeHint[PORT_COUNT]){{0}},
    .PortNames = (const char *const[]){"in", "out", "latency", "gain"},
    .instantiate = instantiate,
    .connect_port = connect_port,
    .run = run,
    .cleanup = free,
};

const LADSPA_Descriptor *ladspa_descriptor(unsigned long index)
{
    return index == 0 ? &plugin : NULL;
}
