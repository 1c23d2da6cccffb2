/* Parsing an effect's arguments, including times and positions. */
#ifndef ONDA_EFFECT_CORE_PARAMETERS_H
#define ONDA_EFFECT_CORE_PARAMETERS_H

#include "base/position.h"
#include "base/text.h"
#include "effect/core/instance.h"

/* Returns the number of settings that the effect has with this many stages. */
size_t onda_setting_count(const onda_effect *effect, size_t stages);
const onda_parameter *onda_parameter_of(const onda_effect *effect, size_t setting);

/* Creates the settings from the arguments, and sets *used to the number of arguments consumed. */
onda_status onda_parameters_parse(onda_effect *effect, int argc, const char *const *argv, int *used,
                                  onda_error *error);

/* For an effect that parses itself: sets one parameter from a word, which is NULL if missing. */
onda_status onda_parameter_take(onda_effect *effect, size_t index, size_t stage, const char *word,
                                onda_error *error);

/* These parse a whole word into frames at the effect's input rate. Before the effect starts, they
 * only check the syntax. */
onda_status onda_read_duration(const onda_effect *effect, const char *word, int64_t *frames,
                               onda_error *error);
onda_status onda_read_position(const onda_effect *effect, const char *word, char default_anchor,
                               onda_position *position, onda_error *error);

/* Converts a position to a frame of the input. If that needs the input's length and the length is
 * unknown, it sets needs_scan and returns false. */
bool onda_locate(onda_effect *effect, onda_position position, int64_t previous, int64_t *frame);

/* Fails if `frames` of added silence, which `word` asks for, are beyond any real use. That stops a
 * typing error from filling a disk. */
onda_status onda_check_padding(const onda_effect *effect, int64_t frames, const char *word,
                               onda_error *error);

/* Reports an argument that the effect does not take. */
onda_status onda_fail_extra_argument(const onda_effect *effect, const char *word,
                                     onda_error *error);

/* Appends a description of the valid values, such as "a number from 0 to 1". */
void onda_describe_values(onda_text *text, const onda_parameter *parameter);

#endif
