#include "format/support/external_codec.h"

#include <math.h>

onda_status onda_external_check(const onda_file *file, bool succeeded, const char *library,
                                onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &file->failure));
    if (succeeded) {
        return ONDA_OK;
    }
    if (file->is_output) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s cannot encode this audio",
                              library);
    }
    return onda_fail_file(error, ONDA_ERROR_DATA, file,
                          "its header is cut off or damaged, so %s cannot read it", library);
}

void onda_external_floats(onda_file *file, float *to, size_t stride, const double *from,
                          size_t count)
{
    const double max_magnitude = 4;
    for (size_t i = 0; i < count; i++) {
        double sample = from[i];
        if (!(fabs(sample) <= max_magnitude)) {
            sample = isnan(sample) ? 0 : copysign(max_magnitude, sample);
            file->clipped++;
        }
        to[i * stride] = (float)sample;
    }
}
