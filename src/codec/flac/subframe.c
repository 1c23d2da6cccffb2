#include "codec/flac/subframe.h"

/* The types of subframe. The order is added to the last two. */
enum {
    CONSTANT = 0,
    VERBATIM = 1,
    FIXED = 8,
    LINEAR = 31,
    MAX_FIXED_ORDER = 4
};

static bool read_coefficients(onda_flac_bits *in, onda_flac_subframe *subframe)
{
    uint32_t precision = (uint32_t)onda_flac_read_unsigned(in, 4) + 1;
    subframe->shift = (uint32_t)onda_flac_read_unsigned(in, 5);
    for (uint32_t i = 0; i < subframe->order; i++) {
        subframe->coefficients[i] = (int32_t)onda_flac_read_signed(in, precision);
    }
    /* The shift is signed, and must not be negative. */
    return precision < 16 && subframe->shift < 16;
}

static bool read_partitioning(onda_flac_bits *in, uint32_t block_size, onda_flac_subframe *subframe)
{
    uint32_t method = (uint32_t)onda_flac_read_unsigned(in, 2);
    uint32_t partition_order = (uint32_t)onda_flac_read_unsigned(in, 4);
    uint32_t size = block_size >> partition_order;
    if (method > 1 || size << partition_order != block_size || size < subframe->order) {
        return false;
    }
    subframe->parameter_bits = 4 + method;
    subframe->partition_size = size;
    onda_flac_begin_partition(in, subframe);
    subframe->left -= subframe->order;
    return true;
}

bool onda_flac_read_subframe_header(onda_flac_bits *in, uint32_t block_size, uint32_t bits,
                                    onda_flac_subframe *subframe)
{
    static const int32_t fixed[][MAX_FIXED_ORDER] = {{0}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}};
    uint32_t type = (uint32_t)onda_flac_read_unsigned(in, 7); /* With a bit that must be zero. */
    uint32_t wasted_bits = onda_flac_read_unsigned(in, 1) ? onda_flac_read_unary(in) + 1 : 0;
    bool is_fixed = type >= FIXED && type <= FIXED + MAX_FIXED_ORDER;
    bool is_linear = type > LINEAR && type <= LINEAR + ONDA_FLAC_MAX_ORDER;
    if (wasted_bits >= bits || !(type <= VERBATIM || is_fixed || is_linear)) {
        return false;
    }
    subframe->bits = bits - wasted_bits;
    subframe->wasted_bits = wasted_bits;
    subframe->is_constant = type == CONSTANT;
    subframe->order = is_linear ? type - LINEAR : (is_fixed ? type - FIXED : type == CONSTANT);
    subframe->shift = 0;
    for (uint32_t i = 0; i < subframe->order; i++) {
        subframe->warm_up[i] = onda_flac_read_signed(in, subframe->bits);
    }
    if (!is_linear) {
        memcpy(subframe->coefficients, fixed[subframe->order], sizeof fixed[0]);
    } else if (!read_coefficients(in, subframe)) {
        return false;
    }
    if (type > VERBATIM) {
        return read_partitioning(in, block_size, subframe);
    }
    subframe->partition_size = subframe->left = block_size;
    subframe->parameter_bits = 4;
    subframe->parameter = ONDA_FLAC_RAW + (type == VERBATIM ? subframe->bits : 0);
    return true;
}
