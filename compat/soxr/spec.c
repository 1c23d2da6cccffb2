#include "spec.h"

#include <math.h>

static const char bad_type[] = "the input or output data type is not a soxr_datatype_t";

/* How far the -3 dB point lies from the stop band, as a fraction of the transition band. The values
 * were observed in libsoxr's recipes for 16, 20 ... 32 bits, whose -3 dB point is 0.95. */
static double half_power_fraction(double bits)
{
    static const double fractions[] = {0.59439638, 0.57966749, 0.57026820, 0.56387789, 0.55867076};
    double position = (bits - 16) / 4;
    int below = (int)fmin(fmax(position, 0), 3);
    return fractions[below] + (position - below) * (fractions[below + 1] - fractions[below]);
}

soxr_quality_spec_t soxr_quality_spec(unsigned long recipe, unsigned long flags)
{
    static const double bits[16] = {0, 16, 16, 16, 20, 24, 28, 32, 23, 19, 15, 0, 0, 28, 28, 28};
    static const double fixed_passbands[16] = {[SOXR_QQ] = 0.938866486,
                                               [SOXR_LQ] = 0.676269531,
                                               [SOXR_LSR0Q] = 0.931,
                                               [SOXR_LSR1Q] = 0.832,
                                               [SOXR_LSR2Q] = 0.663};
    static const double phases[] = {50, 25, 100, 0};
    unsigned long level = recipe & 15;
    soxr_quality_spec_t spec = {
        bits[level], phases[recipe >> 4 & 3], fixed_passbands[level], 1, NULL, flags};
    if (recipe & SOXR_STEEP_FILTER) {
        spec.passband_end = 1 - 0.01 / half_power_fraction(spec.precision);
    } else if (spec.passband_end == 0) {
        spec.passband_end = 1 - 0.05 / half_power_fraction(spec.precision);
    }
    if (level <= SOXR_MQ) {
        spec.flags = (flags & ~(unsigned long)SOXR_ROLLOFF_NONE) | SOXR_ROLLOFF_MEDIUM;
    }
    if (level >= SOXR_LSR0Q) {
        spec.flags |= LIBSAMPLERATE_RECIPE;
    }
    return spec;
}

soxr_io_spec_t soxr_io_spec(soxr_datatype_t itype, soxr_datatype_t otype)
{
    if ((unsigned)(itype | otype) > SOXR_INT16_S) {
        return (soxr_io_spec_t){.e = (void *)bad_type};
    }
    return (soxr_io_spec_t){.itype = itype, .otype = otype, .scale = 1};
}

soxr_runtime_spec_t soxr_runtime_spec(unsigned num_threads)
{
    return (soxr_runtime_spec_t){10, 17, 400, num_threads, NULL, 0};
}

static onda_sample_format format_of(soxr_datatype_t type)
{
    static const onda_sample_format formats[] = {ONDA_F32, ONDA_F64, ONDA_S32, ONDA_S16};
    return formats[type & 3] | (type & SOXR_SPLIT ? ONDA_PLANAR : 0);
}

soxr_error_t translate_io(const soxr_io_spec_t *io, onda_converter_options *options)
{
    if (io->e || (unsigned)(io->itype | io->otype) > SOXR_INT16_S) {
        return bad_type;
    }
    if (!isfinite(io->scale)) {
        return "the scale is not a finite number";
    }
    options->in.format = format_of(io->itype);
    options->out.format = format_of(io->otype);
    options->dither = io->flags & SOXR_NO_DITHER ? ONDA_DITHER_NONE : ONDA_DITHER_TRIANGULAR;
    return NULL;
}

soxr_error_t translate_quality(const soxr_quality_spec_t *quality, onda_converter_options *options)
{
    const double db_per_bit = 6.0206;
    const double min_double_db = 131; /* Above 130 dB the converter works in double. */
    const double variable_rate_bandwidth = 0.87;
    if (quality->precision == 0) {
        options->quality = ONDA_QUALITY_QUICK;
        options->variable_rate = (quality->flags & SOXR_VR) != 0;
        return NULL;
    }
    double stop = quality->stopband_begin;
    double transition = stop - quality->passband_end;
    if (!(quality->precision >= 15 && quality->precision <= 33)) {
        return "the precision must be 0, or from 15 to 33 bits";
    }
    if (!(quality->phase_response >= 0 && quality->phase_response <= 100)) {
        return "the phase response must be from 0 to 100";
    }
    if (!(quality->passband_end >= 0.4999 && transition >= 0.00199 && stop >= 0.503 &&
          stop <= 1.5)) {
        return "passband_end and stopband_begin must lie from 0.5 to 1.5, in that order and at "
               "least 0.002 apart";
    }
    options->rejection_db = fmin((quality->precision + 1) * db_per_bit, 200);
    if (quality->flags & SOXR_DOUBLE_PRECISION) {
        options->rejection_db = fmax(options->rejection_db, min_double_db);
    }
    options->stopband = stop;
    options->bandwidth = stop - fmax(transition * half_power_fraction(quality->precision), 0.003);
    options->bandwidth = fmax(options->bandwidth, 0.5);
    if (quality->flags & SOXR_VR) {
        /* A filter that follows the ratio is applied directly, so its length sets the cost. */
        options->bandwidth = fmin(options->bandwidth, variable_rate_bandwidth);
        options->variable_rate = true;
    } else {
        options->phase = quality->phase_response / 50 - 1;
    }
    return NULL;
}
