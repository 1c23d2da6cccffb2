#include "device/capabilities.h"

#include "wire/message.h"

void onda_describe_common(onda_device_capabilities *capabilities, void *user,
                          bool (*has_format)(void *user, onda_sample_format format),
                          bool (*has_rate)(void *user, int rate))
{
    static const onda_sample_format formats[] = {
        ONDA_S16, ONDA_S32, ONDA_INTEGER(24, 4) | ONDA_LOW_ALIGNED, ONDA_S24, ONDA_U8,
        ONDA_F32, ONDA_F64};
    static const int rates[] = {8000,  11025, 12000, 16000, 22050,  24000,  32000, 44100,
                                48000, 64000, 88200, 96000, 176400, 192000, 384000};
    for (size_t i = 0, count = 0; i < ONDA_COUNT(formats); i++) {
        if (!has_format || has_format(user, formats[i])) {
            capabilities->formats[count++] = formats[i];
        }
    }
    for (size_t i = 0, count = 0; i < ONDA_COUNT(rates); i++) {
        if (!has_rate || has_rate(user, rates[i])) {
            capabilities->rates[count++] = rates[i];
        }
    }
}

static bool is_within_limits(void *user, int rate)
{
    (void)user;
    return rate <= ONDA_WIRE_MAX_RATE;
}

void onda_describe_any_rate(const onda_device *device, onda_device_capabilities *capabilities,
                            bool (*has_format)(void *user, onda_sample_format format))
{
    onda_describe_common(capabilities, NULL, has_format, is_within_limits);
    capabilities->rate_range[0] = ONDA_WIRE_MIN_RATE;
    capabilities->rate_range[1] = ONDA_WIRE_MAX_RATE;
    if (device->mode & ONDA_PLAY) {
        capabilities->play_channels[0] = 1;
        capabilities->play_channels[1] = ONDA_DEVICE_MAX_CHANNELS;
    }
    if (device->mode & ONDA_RECORD) {
        capabilities->record_channels[0] = 1;
        capabilities->record_channels[1] = ONDA_DEVICE_MAX_CHANNELS;
    }
}
