/* Files that are nothing but a codec's blocks: GSM, LPC-10, Dialogic's vox, IMA, and unfiltered
 * CVSD. */
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

static onda_status choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    (void)error;
    static const onda_codec *const codecs[] = {[ONDA_CODING_GSM] = &onda_gsm_codec,
                                               [ONDA_CODING_OTHER_LOSSY] = &onda_lpc10_codec,
                                               [ONDA_CODING_OKI_ADPCM] = &onda_oki_codec,
                                               [ONDA_CODING_IMA_ADPCM] = &onda_ima_stream_codec,
                                               [ONDA_CODING_CVSD] = &onda_cvsd_unfiltered_codec};
    coder->codec = codecs[file->info.encoding.coding];
    return ONDA_OK;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_coder coder = {0};
    onda_describe_headerless(file, file->format->encodings[0]);
    ONDA_TRY(choose_coder(file, &coder, error));
    return onda_block_stream_begin(file, &coder, ONDA_UNKNOWN_LENGTH, ONDA_UNKNOWN_LENGTH, error);
}

#define HEADERLESS(name, coding, bits, text, ...)                                                  \
    const onda_format onda_##name##_format = {                                                     \
        .encodings = (const onda_encoding[]){ONDA_ENCODING(coding, bits), {0}},                    \
        .start_reading = start_reading,                                                            \
        .choose_coder = choose_coder,                                                              \
        ONDA_CONTAINER_ROUTINES,                                                                   \
        .description = text,                                                                       \
        __VA_ARGS__,                                                                               \
    }

HEADERLESS(gsm, GSM, 0, "GSM 06.10, with no header", .names = ONDA_LIST("gsm", ),
           .rates = onda_telephone_rates, .defaults_to_mono = true, .packages = "libgsm1");
HEADERLESS(lpc10, OTHER_LOSSY, 0, "The LPC-10 vocoder, with no header",
           .names = ONDA_LIST("lpc10", "lpc", ), .rates = onda_telephone_rates, .max_channels = 1,
           .packages = "libspandsp2");
HEADERLESS(vox, OKI_ADPCM, 4, "Dialogic and OKI's ADPCM, with no header",
           .names = ONDA_LIST("vox", ), .max_channels = 1);
HEADERLESS(ima, IMA_ADPCM, 4, "IMA ADPCM, with no header", .names = ONDA_LIST("ima", ),
           .max_channels = 1);
HEADERLESS(cvu, CVSD, 1, "Unfiltered CVSD at any bit rate, with no header",
           .names = ONDA_LIST("cvu", ), .max_channels = 1);
