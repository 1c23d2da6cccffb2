/* The curves are measured from the effect itself: a filter is given an impulse, and a compander a
 * steady level for each point. */
#include "job/plot.h"

#include <math.h>
#include <stdlib.h>

enum {
    POINTS = 500,
    FRAMES = 1 << 17
};

typedef struct curve {
    const char *axes[2];
    double points[POINTS][2];
    double in[FRAMES];
    double out[FRAMES];
} curve;

/* Runs `frames` of the curve's `in` through the effect. All the channels read `in` and write `out`,
 * so `out` ends up with the last channel. */
static onda_status run(onda_effect *effect, const onda_effect_options *options, curve *response,
                       size_t frames, onda_error *error)
{
    onda_status status = onda_effect_start(effect, options, NULL, error);
    onda_flow flow = {.made = 1};
    for (size_t used = 0, written = 0;
         status == ONDA_OK && written < frames && (used < frames || flow.made > 0);) {
        const double *in[ONDA_MAX_CHANNELS];
        double *out[ONDA_MAX_CHANNELS];
        for (int c = 0; c < options->in.channels; c++) {
            in[c] = response->in + used;
            out[c] = response->out + written;
        }
        flow = (onda_flow){in, frames - used, out, frames - written, 0, 0, false};
        status = (used < frames ? onda_effect_process : onda_effect_drain)(effect, &flow, error);
        used += flow.used;
        written += flow.made;
        flow.made += flow.used;
    }
    return status;
}

static onda_status measure_filter(onda_effect *effect, onda_effect_options options, curve *response,
                                  onda_error *error)
{
    double nyquist = options.in.rate / 2;
    double lowest = fmin(10, nyquist / 100);
    options.in.channels = 1;
    response->axes[0] = "Frequency (Hz)";
    response->axes[1] = "Amplitude Response (dB)";
    response->in[FRAMES / 4] = 1;
    onda_status status = run(effect, &options, response, FRAMES, error);
    for (int i = 0; status == ONDA_OK && i < POINTS; i++) {
        double hertz = lowest * pow(nyquist / lowest, i / (POINTS - 1.0));
        /* Evaluate the DTFT of the impulse response at this frequency, by Horner's rule. */
        double phasor[] = {cos(M_PI * hertz / nyquist), sin(M_PI * hertz / nyquist)};
        double sum[2] = {0};
        for (size_t n = 0; n < FRAMES; n++) {
            double re = sum[0] * phasor[0] - sum[1] * phasor[1] + response->out[n];
            sum[1] = sum[0] * phasor[1] + sum[1] * phasor[0];
            sum[0] = re;
        }
        response->points[i][0] = hertz;
        response->points[i][1] = 20 * log10(fmax(hypot(sum[0], sum[1]), 1e-10));
    }
    return status;
}

static onda_status measure_compander(onda_effect *effect, onda_effect_options options,
                                     curve *response, onda_error *error)
{
    double delay = 0;
    onda_status status = onda_effect_set(effect, "delay", &delay, error);
    response->axes[0] = "Input level (dB)";
    response->axes[1] = "Output level (dB)";
    for (int i = 0; status == ONDA_OK && i < POINTS; i++) {
        double decibels = response->points[i][0] = 100.0 * (i + 1 - POINTS) / POINTS;
        response->in[0] = pow(10, decibels / 20);
        onda_effect_stop(effect);
        status = onda_effect_set(effect, "initial_level", &decibels, error);
        status = status ? status : run(effect, &options, response, 1, error);
        response->points[i][1] = 20 * log10(response->out[0]);
    }
    return status;
}

static void print_script(plotter program, const char *name, double rate, const curve *response,
                         bool is_filter)
{
    if (program == PLOT_GNUPLOT) {
        printf("# gnuplot file\nset title 'Onda effect: %s (rate=%g)'\nset xlabel '%s'\nset ylabel "
               "'%s'\n%s"
               "set grid xtics ytics\nset key off\nplot '-' with lines\n",
               name, rate, response->axes[0], response->axes[1],
               is_filter ? "set logscale x\n" : "");
    } else {
        puts("% GNU Octave file\ncurve = [");
    }
    for (int i = 0; i < POINTS; i++) {
        printf("%.7g %.4f\n", response->points[i][0], response->points[i][1]);
    }
    if (program == PLOT_GNUPLOT) {
        puts("e\npause -1 'Hit return to continue'");
    } else {
        printf("];\n%s(curve(:,1), curve(:,2))\ntitle('Onda effect: %s "
               "(rate=%g)')\nxlabel('%s')\nylabel('%s')\n"
               "grid on\ndisp('Hit return to continue')\npause\n",
               is_filter ? "semilogx" : "plot", name, rate, response->axes[0], response->axes[1]);
    }
}

int plot_first_effect(const log_context *logger, plotter program, const onda_chain *chain,
                      onda_effect_options options, bool *found)
{
    onda_error error;
    onda_effect *effect = NULL;
    bool is_filter = false;
    for (size_t i = 0; (effect = onda_chain_effect(chain, i, NULL)); i++) {
        unsigned traits = onda_effect_traits(onda_effect_name(effect));
        is_filter = traits & ONDA_TRAIT_FILTER;
        if (is_filter || traits & ONDA_TRAIT_COMPANDER) {
            break;
        }
        if (onda_effect_changes(effect) & (ONDA_CHANGES_RATE | ONDA_CHANGES_CHANNELS) &&
            onda_effect_start(effect, &options, &options.in, &error)) {
            return fail_with_error(logger, &error);
        }
    }
    *found = effect != NULL;
    curve *response = *found ? calloc(1, sizeof *response) : NULL;
    if (!response) {
        return *found ? out_of_memory(logger) : 0;
    }
    options.in.layout = 0;
    onda_status status =
        (is_filter ? measure_filter : measure_compander)(effect, options, response, &error);
    if (status == ONDA_OK) {
        print_script(program, onda_effect_name(effect), options.in.rate, response, is_filter);
    }
    free(response);
    return status == ONDA_OK ? 0 : fail_with_error(logger, &error);
}
