/* --plot: a script for gnuplot or GNU Octave that draws what an effect does. */
#ifndef ONDA_TOOL_JOB_PLOT_H
#define ONDA_TOOL_JOB_PLOT_H

#include "arguments/arguments.h"

/* Plots the first effect that can be, of a chain that has not been opened and is given audio as
 * `options` says. Sets *found to whether there was one, and returns an exit status. */
int plot_first_effect(const console *to, plotter program, const onda_chain *chain,
                      onda_effect_options options, bool *found);

#endif
