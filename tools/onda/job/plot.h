/* --plot, which prints a script for gnuplot or GNU Octave that draws an effect's response. */
#ifndef ONDA_TOOL_JOB_PLOT_H
#define ONDA_TOOL_JOB_PLOT_H

#include "arguments/arguments.h"

/* Plots the first filter or compand of a chain whose output is not yet open. `options` describes
 * the chain's input. Sets *found to whether there was such an effect, and returns an exit
 * status. */
int plot_first_effect(const log_context *logger, plotter program, const onda_chain *chain,
                      onda_effect_options options, bool *found);

#endif
