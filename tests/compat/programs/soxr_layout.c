/* Prints the constants and layouts of soxr.h. The test writes the file "constants". */
#include "show.h"

#include <soxr.h>

int main(void)
{
#if __has_include("constants")
#include "constants"
#endif
    SHOW(sizeof(soxr_io_spec_t));
    SHOW(offsetof(soxr_io_spec_t, e));
    SHOW(offsetof(soxr_io_spec_t, flags));
    SHOW(offsetof(soxr_io_spec_t, otype));
    SHOW(offsetof(soxr_io_spec_t, scale));
    SHOW(sizeof(soxr_quality_spec_t));
    SHOW(offsetof(soxr_quality_spec_t, e));
    SHOW(offsetof(soxr_quality_spec_t, flags));
    SHOW(offsetof(soxr_quality_spec_t, phase_response));
    SHOW(offsetof(soxr_quality_spec_t, passband_end));
    SHOW(offsetof(soxr_quality_spec_t, stopband_begin));
    SHOW(sizeof(soxr_runtime_spec_t));
    SHOW(offsetof(soxr_runtime_spec_t, e));
    SHOW(offsetof(soxr_runtime_spec_t, flags));
    SHOW(offsetof(soxr_runtime_spec_t, coef_size_kbytes));
    SHOW(offsetof(soxr_runtime_spec_t, num_threads));
    for (int type = 0; type < 8; type++) {
        SHOW(soxr_datatype_size(type));
    }
    return 0;
}
