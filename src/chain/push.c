/* An input whose blocks the caller pushes. */
#include "chain/chain.h"

static onda_status check_signal(const onda_signal *signal, onda_error *error)
{
    if (!(signal->rate >= ONDA_MIN_RATE && signal->rate <= ONDA_MAX_RATE)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the input's rate is %g Hz, but must be from %g to %g", signal->rate,
                         ONDA_MIN_RATE, ONDA_MAX_RATE);
    }
    if (signal->channels < 1 || signal->channels > ONDA_MAX_CHANNELS) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the input has %d channels, but must have 1 to %d", signal->channels,
                         ONDA_MAX_CHANNELS);
    }
    if (signal->layout && onda_layout_channels(signal->layout) != signal->channels) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the input has %d channels, but its layout has %d", signal->channels,
                         onda_layout_channels(signal->layout));
    }
    return ONDA_OK;
}

onda_status onda_chain_add_pushed_input(onda_chain *chain, const onda_signal *signal,
                                        onda_error *error)
{
    onda_source *source = &chain->source;
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_GATHERING, error));
    if (source->count > 0 || source->pushed.exists) {
        return onda_fail(error, ONDA_ERROR_STATE, "a pushed input must be the chain's only input");
    }
    ONDA_TRY(check_signal(signal, error));
    source->pushed.exists = true;
    source->signal = *signal;
    source->signal.precision = signal->precision > 0 ? signal->precision : ONDA_FULL_PRECISION;
    source->signal.frames = ONDA_UNKNOWN_LENGTH;
    return ONDA_OK;
}

static onda_status expect_pushed(const onda_chain *chain, onda_error *error)
{
    if (!chain->source.pushed.exists) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has no pushed input");
    }
    return chain->phase == ONDA_CHAIN_READ ? ONDA_OK
                                           : onda_chain_expect(chain, ONDA_CHAIN_STARTED, error);
}

onda_status onda_chain_push(onda_chain *chain, onda_sample_format format, const void *audio,
                            size_t frames, onda_error *error)
{
    onda_pushed_input *pushed = &chain->source.pushed;
    ONDA_TRY(onda_check_sample_format(format, error));
    ONDA_TRY(expect_pushed(chain, error));
    if (pushed->is_flushed) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has been flushed");
    }
    if (chain->phase == ONDA_CHAIN_READ) {
        return ONDA_OK;
    }
    if (pushed->is_in_use) {
        return onda_fail(error, ONDA_ERROR_STATE,
                         "the chain still uses the last block: read until it gives fewer frames");
    }
    pushed->block = (onda_block){format, audio, 0, frames};
    pushed->is_in_use = frames > 0;
    return ONDA_OK;
}

onda_status onda_chain_flush(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(expect_pushed(chain, error));
    chain->source.pushed.is_flushed = true;
    return ONDA_OK;
}
