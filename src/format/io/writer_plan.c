#include "format/io/writer_plan.h"

#include "base/replacement.h"
#include "format/core/list.h"
#include "format/io/custom.h"

#include <math.h>

static bool fits(const onda_encoding *encoding, onda_coding coding, int bits)
{
    bool same = encoding->coding == coding || onda_unpacked_coding(encoding->coding) == coding;
    return (coding == ONDA_CODING_DEFAULT || same) && (bits == 0 || encoding->bits == bits);
}

static const onda_encoding *first_fit(const onda_encoding *list, onda_coding coding, int bits)
{
    while (list->coding && !fits(list, coding, bits)) {
        list++;
    }
    return list->coding ? list : NULL;
}

static const onda_encoding *best_fit(const onda_encoding *list, onda_coding coding, int precision)
{
    const onda_encoding *best = first_fit(list, coding, 0);
    for (; best && list->coding; list++) {
        int has = onda_encoding_precision(list);
        int best_has = onda_encoding_precision(best);
        bool better =
            best_has < precision ? has > best_has : has >= precision && list->bits < best->bits;
        bool is_excluded = onda_is_lossy(list->coding) ||
                           (list->flags & ONDA_ONLY_IF_ASKED && list->coding != coding);
        best = better && !is_excluded && fits(list, coding, 0) ? list : best;
    }
    return best;
}

static const onda_encoding *choose(const onda_encoding *list, onda_coding coding, int bits,
                                   const onda_encoding *source, int precision)
{
    /* An input of compressed integers passes on only its precision. One of compressed floats passes
     * on the float encoding. */
    onda_coding unpacked = source ? onda_unpacked_coding(source->coding) : ONDA_CODING_DEFAULT;
    if (source && unpacked != ONDA_CODING_SIGNED && (source->bits != 0 || !coding)) {
        bool packs_floats = unpacked == ONDA_CODING_FLOAT;
        onda_coding own = packs_floats ? ONDA_CODING_FLOAT : source->coding;
        const onda_encoding *inherited =
            first_fit(list, coding ? coding : own, bits ? bits : source->bits);
        if (!inherited && own == ONDA_CODING_FLOAT && !coding && !bits) {
            inherited = first_fit(list, own, 0); /* Integers would clip what is over full scale. */
        }
        bool stays_lossless = packs_floats || own == ONDA_CODING_ALAC;
        if (inherited && (stays_lossless || !(inherited->flags & ONDA_ONLY_IF_ASKED))) {
            return inherited;
        }
    }
    const onda_encoding *fit =
        bits != 0 ? first_fit(list, coding, bits) : best_fit(list, coding, precision);
    return fit ? fit : list;
}

static onda_byte_order choose_order(onda_byte_order default_order, onda_byte_order asked)
{
    bool big =
        default_order == ONDA_ORDER_DEFAULT ? ONDA_HOST_IS_BIG : default_order == ONDA_ORDER_BIG;
    if (asked == ONDA_ORDER_LITTLE || asked == ONDA_ORDER_BIG) {
        return asked;
    }
    return big != (asked == ONDA_ORDER_OPPOSITE) ? ONDA_ORDER_BIG : ONDA_ORDER_LITTLE;
}

static void choose_encoding(onda_writer_plan *plan, const char *name, onda_encoding asked,
                            const onda_encoding *source, int precision, const onda_log *log)
{
    onda_encoding only[2] = {{0}};
    if (plan->format->encoding_of_type) {
        only[0] = plan->format->encoding_of_type(plan->type);
    }
    const onda_encoding *list = only[0].coding ? only : plan->format->encodings;
    onda_coding coding = first_fit(list, asked.coding, 0) ? asked.coding : ONDA_CODING_DEFAULT;
    int bits = first_fit(list, coding, asked.bits) ? asked.bits : 0;
    plan->encoding = *choose(list, coding, bits, source, precision);
    plan->encoding.flags &= ~ONDA_ONLY_IF_ASKED;
    bool takes_floats = plan->format->takes_floats && onda_is_lossy(plan->encoding.coding);
    plan->precision = onda_encoding_precision(
        takes_floats ? &(onda_encoding){ONDA_CODING_FLOAT, 32, 0, 0} : &plan->encoding);
    bool is_replaced = coding != asked.coding || bits != asked.bits;
    if (is_replaced && plan->encoding.bits == 0) {
        onda_warn(log, "'%.400s': %s cannot hold the encoding asked for, so it gets %s", name,
                  plan->type, onda_coding_name(plan->encoding.coding));
    } else if (is_replaced) {
        onda_warn(log, "'%.400s': %s cannot hold the encoding asked for, so it gets %d-bit %s",
                  name, plan->type, plan->encoding.bits, onda_coding_name(plan->encoding.coding));
    }
    bool is_plain = onda_pcm_has(&plan->encoding);
    if (is_plain) {
        plan->encoding.byte_order =
            choose_order(plan->format->byte_order,
                         plan->format->fixes_byte_order ? ONDA_ORDER_DEFAULT : asked.byte_order);
    }
    if (is_plain || (plan->format->choose_coder && !plan->format->probe)) {
        plan->encoding.flags |= asked.flags;
    }
    bool has_order = asked.byte_order == ONDA_ORDER_DEFAULT ||
                     asked.byte_order == plan->encoding.byte_order ||
                     (is_plain && !plan->format->fixes_byte_order);
    if (!has_order || (asked.flags & ~plan->encoding.flags)) {
        onda_warn(log, "'%.400s': %s has no choice of byte or bit order", name, plan->type);
    }
}

onda_status onda_writer_plan_make(onda_writer_plan *plan, const char *path,
                                  const onda_writer_options *options, const onda_encoding *source,
                                  int precision, onda_error *error)
{
    const char *name = path ? path : (options->stream ? options->stream->name : "");
    const char *type = options->type ? options->type : onda_os_extension(path);
    *plan = (onda_writer_plan){0};
    plan->format = onda_format_named_in(options->formats, type, &plan->type);
    if (!plan->format) {
        return type ? onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                                "'%.400s': there is no file type '%.40s'", name, type)
                    : onda_fail(error, ONDA_ERROR_ARGUMENT,
                                "'%.400s' has no extension, so its type must be given", name);
    }
    if (plan->format->is_device && (!options->type || options->stream)) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "'%.400s': %s is a type of device, not a type of file", name, plan->type);
    }
    if (!plan->format->encodings) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "'%.400s': %s can be read, but not written",
                         name, plan->type);
    }
    if (!plan->format->has_no_stream) {
        if (!path && !options->stream) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT, "a writer needs a path or a stream");
        }
        plan->is_regular_file =
            options->stream ? options->stream->seekable : onda_path_is_regular(path);
    }
    choose_encoding(plan, name, options->encoding, source, precision, &options->log);
    return ONDA_OK;
}

/* A file's capabilities are all zero, and leave the signal unchanged. */
static void fit_to_device(const onda_device_capabilities *device, onda_signal *signal)
{
    if (device->rate_range[1] != 0) {
        signal->rate =
            fmin(fmax(round(signal->rate), device->rate_range[0]), device->rate_range[1]);
    } else if (device->rates[0] != 0) {
        const int *rate = device->rates;
        while (rate[0] < signal->rate && rate[1] != 0) {
            rate++;
        }
        signal->rate = *rate;
    }
    if (device->play_channels[1] != 0) {
        /* Beyond stereo, the device adds channels itself, as it knows where its speakers are. */
        double min = fmin(device->play_channels[0], 2);
        signal->channels = (int)fmin(fmax(signal->channels, min), device->play_channels[1]);
    }
}

onda_signal onda_writer_plan_fit(const onda_writer_plan *plan, onda_signal signal)
{
    const onda_format *format = plan->format;
    if (format->rates) {
        const double *rate = format->rates;
        while (rate[0] < signal.rate && rate[1] != 0) {
            rate++;
        }
        signal.rate = *rate;
    }
    if (format->max_channels != 0 && signal.channels > format->max_channels) {
        signal.channels = format->max_channels;
    }
    if (format->fit_signal) {
        format->fit_signal(plan->type, &plan->encoding, &signal);
    }
    fit_to_device(&plan->device, &signal);
    return signal;
}
