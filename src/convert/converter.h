/* What the rest of the library needs of a converter, beyond the public functions. */
#ifndef ONDA_CONVERT_CONVERTER_H
#define ONDA_CONVERT_CONVERTER_H

#include <onda/converter.h>

/* Changes the sample formats of both ends for the calls that follow. The working precision stays
 * the one that was chosen for the first formats. */
void onda_converter_set_formats(onda_converter *converter, onda_sample_format in,
                                onda_sample_format out);

/* From now on, a NaN or an infinity reaches the resampler as silence. One such sample would
 * otherwise spoil a whole FFT block. */
void onda_converter_sanitize_input(onda_converter *converter);

/* Returns an upper bound on how many earlier input frames an output frame depends on. */
int64_t onda_converter_history_frames(const onda_converter *converter);

#endif
