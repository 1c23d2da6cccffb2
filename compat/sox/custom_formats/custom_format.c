/* Chooses and checks the signal and encoding of a file whose format handler is the caller's. */
#include "formats/encodings.h"
#include "formats/open_file.h"

static void resolve_default(sox_option_t *option, bool default_value)
{
    *option = *option == sox_option_default ? default_value : *option;
}

/* Prefers the smallest precision that is at least `wanted` or, if there is none, the largest. */
static bool is_better(unsigned has, unsigned best_has, unsigned wanted)
{
    return best_has < wanted ? has > best_has : has >= wanted && has < best_has;
}

static void choose_encoding(sox_format_t *file)
{
    sox_encodinginfo_t *asked = &file->encoding;
    unsigned wanted = file->signal.precision ? file->signal.precision : SOX_DEFAULT_PRECISION;
    sox_encodinginfo_t best = *asked;
    int best_score = -1;
    for (const unsigned *list = file->handler.write_formats; list && *list; list++) {
        sox_encoding_t encoding = *list++;
        do {
            int score =
                2 * (encoding == asked->encoding) + (*list == asked->bits_per_sample && *list);
            if (score > best_score ||
                (score == best_score &&
                 is_better(sox_precision(encoding, *list),
                           sox_precision(best.encoding, best.bits_per_sample), wanted))) {
                best_score = score;
                best.encoding = encoding;
                best.bits_per_sample = *list;
            }
        } while (*list && *++list);
    }
    if ((asked->encoding && asked->encoding != best.encoding) ||
        (asked->bits_per_sample && asked->bits_per_sample != best.bits_per_sample)) {
        log_message(WARNING, "%s cannot hold the encoding asked for", file->filetype);
    }
    *asked = best;
    file->signal.precision = sox_precision(best.encoding, best.bits_per_sample);
}

static void choose_signal(sox_format_t *file)
{
    sox_signalinfo_t *signal = &file->signal;
    double rate = signal->rate != 0 ? signal->rate : SOX_DEFAULT_RATE;
    unsigned channels = signal->channels ? signal->channels : SOX_DEFAULT_CHANNELS;
    const sox_rate_t *rates = file->handler.write_rates;
    signal->rate = rates && *rates != 0 ? *rates : rate;
    for (; rates && *rates != 0; rates++) {
        bool is_nearer =
            signal->rate < rate ? *rates > signal->rate : *rates >= rate && *rates < signal->rate;
        signal->rate = is_nearer ? *rates : signal->rate;
    }
    signal->channels = channels;
    for (unsigned count = 1; count <= 4; count *= 2) {
        if (file->handler.flags & SOX_FILE_MONO * count) {
            signal->channels = count;
            if (count >= channels) {
                break;
            }
        }
    }
    if (signal->length >= SOX_IGNORE_LENGTH) {
        signal->length = SOX_UNSPEC;
    }
    if (signal->rate != rate || signal->channels != channels) {
        log_message(WARNING,
                    "%s cannot hold %u-channel audio at %g Hz, so it takes %u-channel at %g",
                    file->filetype, channels, rate, signal->channels, signal->rate);
        sox_signalinfo_t asked = {.rate = rate, .channels = channels, .length = signal->length};
        signal->length = same_duration(&asked, signal);
    }
}

void prepare_custom_file(sox_format_t *file)
{
    unsigned flags = file->handler.flags;
    sox_encodinginfo_t *encoding = &file->encoding;
    bool is_foreign = flags & SOX_FILE_ENDIAN && !(flags & SOX_FILE_ENDBIG) == MACHINE_IS_BIG;
    if (encoding->opposite_endian) {
        encoding->reverse_bytes = !is_foreign;
        encoding->opposite_endian = sox_false;
    }
    resolve_default(&encoding->reverse_bytes, is_foreign);
    resolve_default(&encoding->reverse_bits, flags & SOX_FILE_BIT_REV);
    resolve_default(&encoding->reverse_nibbles, flags & SOX_FILE_NIB_REV);
    if (file->mode == 'w') {
        choose_signal(file);
        choose_encoding(file);
    }
}

int check_custom_file(sox_format_t *file)
{
    sox_signalinfo_t *signal = &file->signal;
    signal->channels = signal->channels ? signal->channels : 1;
    if (!signal->precision) {
        signal->precision = sox_precision(file->encoding.encoding, file->encoding.bits_per_sample);
    }
    if (signal->length >= SOX_IGNORE_LENGTH) {
        signal->length = SOX_UNSPEC;
    }
    if (signal->rate > 0 && signal->precision) {
        return SOX_SUCCESS;
    }
    int (*stop)(sox_format_t *) =
        file->mode == 'r' ? file->handler.stopread : file->handler.stopwrite;
    if (stop) {
        stop(file);
    }
    lsx_fail_errno(file, SOX_EFMT, "its %s is not known", signal->precision ? "rate" : "encoding");
    return SOX_EOF;
}

int lsx_check_read_params(sox_format_t *file, unsigned channels, sox_rate_t rate,
                          sox_encoding_t encoding, unsigned bits_per_sample, sox_uint64_t length,
                          sox_bool check_length)
{
    sox_signalinfo_t *signal = &file->signal;
    sox_encodinginfo_t *given = &file->encoding;
    signal->rate = signal->rate != 0 ? signal->rate : rate;
    signal->channels = signal->channels ? signal->channels : channels;
    signal->length = signal->length == SOX_IGNORE_LENGTH ? SOX_UNSPEC : length;
    given->encoding = given->encoding ? given->encoding : encoding;
    given->bits_per_sample = given->bits_per_sample ? given->bits_per_sample : bits_per_sample;
    file->data_start = file->tell_off;
    if (!sox_precision(given->encoding, given->bits_per_sample)) {
        lsx_fail_errno(file, SOX_EFMT, "its encoding, of %u bits, is not possible",
                       given->bits_per_sample);
        return SOX_EOF;
    }
    sox_uint64_t bytes = check_length && given->bits_per_sample ? lsx_filelength(file) : 0;
    if (bytes > 0 && bytes >= file->data_start) {
        sox_uint64_t held = (bytes - file->data_start) * 8 / given->bits_per_sample;
        if (held < signal->length) {
            log_message(WARNING, "'%s' holds fewer samples than its header says", file->filename);
        }
        signal->length = signal->length && signal->length < held ? signal->length : held;
    }
    return SOX_SUCCESS;
}
