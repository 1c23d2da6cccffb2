#include "effect/dynamics/transfer.h"

#include "dsp/approximate.h"
#include "dsp/kernels/simd.h"
#include "effect/support/delay_line.h"

static void apply(const onda_transfer *transfer, double gain, double *levels, size_t count)
{
    double gains[ONDA_CHUNK];
    for (size_t i = 0; i < count; i++) {
        levels[i] = onda_log2(levels[i]);
        gains[i] = transfer->lowest_gain + gain;
    }
    for (size_t k = 0; k < transfer->count; k++) {
        onda_transfer_piece piece = transfer->pieces[k];
        for (size_t i = 0; i < count; i++) {
            double t = onda_clamp(levels[i] - piece.start, 0, piece.width);
            gains[i] += (piece.slope + piece.curvature * t) * t;
        }
    }
    for (size_t i = 0; i < count; i++) {
        levels[i] = onda_exp2(onda_clamp(gains[i], -200, 200));
    }
}

const onda_transfer_kernel OWN_KERNEL(transfer) = {apply};
