/* Prints what a caller of libsox sees. It is built with each header and run on each library, and
 * the texts must be the same. It needs stereo.wav in the working folder. */
#include <sox.h>

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SHOW(x) printf(#x " %.17g\n", (double)(x));
#define AT(type, member)                                                                           \
    printf(#member " %zu %zu\n", offsetof(type, member), sizeof(((type *)0)->member));
/* clang-format off */
static void show_layouts(void)
{
#define F(m) AT(sox_version_info_t, m)
    F(size) F(flags) F(version_code) F(version) F(version_extra) F(time) F(distro) F(compiler) F(arch)
#undef F
#define F(m) AT(sox_globals_t, m)
    F(verbosity) F(output_message_handler) F(repeatable) F(bufsiz) F(input_bufsiz) F(ranqd1)
    F(stdin_in_use_by) F(stdout_in_use_by) F(subsystem) F(tmp_path) F(use_magic) F(use_threads)
    F(log2_dft_min_size)
#undef F
#define F(m) AT(sox_format_t, m)
    F(filename) F(signal) F(signal.rate) F(signal.channels) F(signal.precision) F(signal.length)
    F(signal.mult) F(encoding) F(encoding.encoding) F(encoding.bits_per_sample)
    F(encoding.compression) F(encoding.reverse_bytes) F(encoding.reverse_nibbles)
    F(encoding.reverse_bits) F(encoding.opposite_endian) F(filetype) F(oob) F(oob.comments)
    F(oob.instr.MIDInote) F(oob.instr.MIDIlow) F(oob.instr.MIDIhi) F(oob.instr.loopmode)
    F(oob.instr.nloops) F(oob.loops[1].start) F(oob.loops[1].length) F(oob.loops[1].count)
    F(oob.loops[1].type) F(seekable) F(mode) F(olength) F(clips) F(sox_errno) F(sox_errstr) F(fp)
    F(io_type) F(tell_off) F(data_start) F(handler.sox_lib_version_code) F(handler.description)
    F(handler.names) F(handler.flags) F(handler.startread) F(handler.read) F(handler.stopread)
    F(handler.startwrite) F(handler.write) F(handler.stopwrite) F(handler.seek)
    F(handler.write_formats) F(handler.write_rates) F(handler.priv_size) F(priv)
#undef F
#define F(m) AT(sox_effect_t, m)
    F(global_info) F(in_signal) F(out_signal) F(in_encoding) F(out_encoding) F(handler.name)
    F(handler.usage) F(handler.flags) F(handler.getopts) F(handler.start) F(handler.flow)
    F(handler.drain) F(handler.stop) F(handler.kill) F(handler.priv_size) F(clips) F(flows) F(flow)
    F(priv) F(obuf) F(obeg) F(oend) F(imin)
#undef F
#define F(m) AT(sox_effects_chain_t, m)
    F(effects) F(length) F(global_info.plot) F(global_info.global_info) F(in_enc) F(out_enc)
    F(table_size) F(il_buf)
#undef F
#define F(m) AT(lsx_getopt_t, m)
    F(argc) F(argv) F(shortopts) F(longopts) F(flags) F(curpos) F(ind) F(opt) F(arg) F(lngind)
    AT(lsx_option_t, has_arg) AT(lsx_option_t, flag) AT(lsx_option_t, val) AT(lsx_enum_item, value)
    AT(sox_format_tab_t, fn) AT(sox_encodings_info_t, name) AT(sox_encodings_info_t, desc)
    AT(sox_fileinfo_t, size) AT(sox_fileinfo_t, count) AT(sox_fileinfo_t, pos)
    SHOW(sizeof(sox_format_t)) SHOW(sizeof(sox_effect_t)) SHOW(sizeof(sox_effects_chain_t))
    SHOW(sizeof(sox_globals_t)) SHOW(sizeof(lsx_getopt_t)) SHOW(sizeof(lsx_option_t))
#if __has_include("constants")
#include "constants"
#endif
}

#define TRY(x) { unsigned clips = 0; double value = (double)(x); printf(#x " %.17g %u\n", value, clips); }
static void show_macros(sox_sample_t s, double real)
{
    SOX_SAMPLE_LOCALS;
    TRY(SOX_SAMPLE_TO_SIGNED_8BIT(s, clips)) TRY(SOX_SAMPLE_TO_UNSIGNED_8BIT(s, clips))
    TRY(SOX_SAMPLE_TO_SIGNED_16BIT(s, clips)) TRY(SOX_SAMPLE_TO_UNSIGNED_16BIT(s, clips))
    TRY(SOX_SAMPLE_TO_SIGNED_24BIT(s, clips)) TRY(SOX_SAMPLE_TO_UNSIGNED_24BIT(s, clips))
    TRY(SOX_SAMPLE_TO_SIGNED_32BIT(s, clips)) TRY(SOX_SAMPLE_TO_UNSIGNED_32BIT(s, clips))
    TRY(SOX_SAMPLE_TO_FLOAT_32BIT(s, clips)) TRY(SOX_SAMPLE_TO_FLOAT_64BIT(s, clips))
    TRY(SOX_SIGNED_8BIT_TO_SAMPLE(s >> 24, clips)) TRY(SOX_UNSIGNED_8BIT_TO_SAMPLE(s & 255, clips))
    TRY(SOX_SIGNED_16BIT_TO_SAMPLE(s >> 16, clips)) TRY(SOX_UNSIGNED_16BIT_TO_SAMPLE(s & 65535, clips))
    TRY(SOX_SIGNED_24BIT_TO_SAMPLE(s >> 8, clips)) TRY(SOX_UNSIGNED_24BIT_TO_SAMPLE(s >> 8, clips))
    TRY(SOX_SIGNED_32BIT_TO_SAMPLE(s, clips)) TRY(SOX_UNSIGNED_32BIT_TO_SAMPLE(s, clips))
    TRY(SOX_FLOAT_32BIT_TO_SAMPLE((double)(float)real, clips)) TRY(SOX_FLOAT_64BIT_TO_SAMPLE(real, clips))
    TRY((sox_sample_t)(SOX_ROUND_CLIP_COUNT(real * 0x1p31, clips)))
    TRY(SOX_16BIT_CLIP_COUNT(s >> 15, clips)) TRY(SOX_24BIT_CLIP_COUNT(s >> 7, clips))
    unsigned count = 0;
    real *= 0x1p31;
    SOX_SAMPLE_CLIP_COUNT(real, count);
    printf("%.17g %u\n", real, count);
}
/* clang-format on */

static void show_samples(void)
{
    static const int edges[] = {0,     1,     63,       64,       127,       128,
                                32767, 32768, 0x7fffff, 0x800000, 0x40000000};
    static const double beyond[] = {-1, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1e9};
    for (size_t i = 0; i < COUNT(edges); i++) {
        double step = beyond[i % COUNT(beyond)];
        show_macros(edges[i], (edges[i] + step) / 0x1p31);
        show_macros(-edges[i], -(edges[i] + step) / 0x1p31);
        show_macros(SOX_SAMPLE_MAX - edges[i], (SOX_SAMPLE_MAX + step) / 0x1p31);
        show_macros(SOX_SAMPLE_MIN + edges[i], (SOX_SAMPLE_MIN - step) / 0x1p31);
    }
}

static void show_helpers(void)
{
    static const double numbers[] = {0,     1,    12,   123,   0.123,  1.5,    12.34,
                                     100.4, 1000, 1234, 44100, 705600, 999999, 1e15};
    static const char *const paths[] = {"/a/b/c.d", "c.d.e", "/x/longer-than-nine.c", "plain"};
    static const char *const words[] = {"mix", "MIX-", "m", "me", "c", "x"};
    static const lsx_enum_item items[] = {{"mix-power", 1}, {"mix", 2},         {"merge", 3},
                                          {"cat", 4},       {"concatenate", 4}, {NULL, 0}};
    for (size_t i = 0; i < COUNT(numbers); i++) {
        printf("%s %s\n", lsx_sigfigs3(numbers[i]), lsx_sigfigs3p(fmin(numbers[i], 100)));
    }
    for (size_t i = 0; i < COUNT(paths); i++) {
        char name[9];
        const char *extension = lsx_find_file_extension(paths[i]);
        size_t length = sox_basename(name, sizeof name, paths[i]);
        printf("%zu %s %s\n", length, name, extension ? extension : "none");
    }
    for (size_t i = 0; i < 2 * COUNT(words); i++) {
        const lsx_enum_item *found = lsx_find_enum_text(words[i / 2], items, (int)i % 2);
        printf("%s %d\n", words[i / 2], found ? (int)found->value : -1);
    }
    printf("%s %d\n", lsx_find_enum_value(3, items)->text, !lsx_find_enum_value(9, items));
    for (unsigned e = 0; e < SOX_ENCODINGS; e++) {
        printf("%d %s: %s:", sox_encodings_info[e].flags, sox_encodings_info[e].name,
               sox_encodings_info[e].desc);
        for (unsigned bits = 0; bits <= 64; bits++) {
            printf(" %u", sox_precision(e, bits));
        }
        puts(sox_strerror(SOX_EHDR + (int)e));
    }
    sox_comments_t comments = NULL;
    sox_append_comments(&comments, "a=1\n\nTitle=x=y\nplain\n");
    sox_append_comment(&comments, "two\nlines");
    sox_comments_t copy = sox_copy_comments(comments);
    sox_delete_comments(&comments);
    for (size_t i = 0; i < sox_num_comments(copy); i++) {
        printf("[%s]", copy[i]);
    }
    printf("%s %d %d\n", sox_find_comment(copy, "TITLE"), !sox_find_comment(copy, "Tit"),
           !comments);
    sox_delete_comments(&copy);
    printf("%s %zu %u\n", sox_version(), sox_globals.bufsiz, sox_globals.verbosity);
}

static void show_options(const char *line, lsx_getopt_flags_t flags)
{
    int flag = 0;
    const lsx_option_t options[] = {{"rate", lsx_option_arg_required, NULL, 'r'},
                                    {"norm", lsx_option_arg_optional, NULL, 1},
                                    {"no-dither", lsx_option_arg_none, NULL, 2},
                                    {"flag", lsx_option_arg_none, &flag, 7},
                                    {0}};
    char text[128];
    char *argv[16] = {NULL};
    int argc = 0;
    snprintf(text, sizeof text, "name %s", line);
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) {
        argv[argc++] = word;
    }
    lsx_getopt_t state;
    lsx_getopt_init(argc, argv, "+abr:V::", options, flags, 1, &state);
    printf("%s:", line);
    for (int result = 0; result != -1 && result != '?';) {
        result = lsx_getopt(&state);
        printf(" %d(%s)", result, result != '?' && result != -1 && state.arg ? state.arg : "");
        printf("%d,%d", result == -1 ? state.ind : 0, result != '?' ? state.lngind : 0);
    }
    printf(" %d\n", flag);
}

static void show_signal(const char *label, const sox_signalinfo_t *signal)
{
    printf("%s: %g Hz, %u channels, %u bits, %lld long, mult %g\n", label, signal->rate,
           signal->channels, signal->precision, (long long)signal->length,
           signal->mult ? *signal->mult : 0);
}

typedef struct tracer {
    int result; /* What the start function returns. */
    size_t until;
    size_t seen;
    size_t tail;
    unsigned sum;
} tracer;

static int trace_options(sox_effect_t *effect, int argc, char **argv)
{
    tracer *own = effect->priv;
    printf("getopts %d %s %zu\n", argc, argv[0], own->until);
    *own = (tracer){atoi(argv[1]), (size_t)atoi(argv[2]), 0, 3, 0};
    return SOX_SUCCESS;
}

static int trace_start(sox_effect_t *effect)
{
    tracer *own = effect->priv;
    printf("start %zu of %zu, %u, %u bits\n", effect->flow, effect->flows, own->sum++,
           effect->out_encoding->bits_per_sample);
    if (effect->flow == 0) {
        show_signal(" in", &effect->in_signal);
        show_signal(" out", &effect->out_signal);
    }
    if (effect->in_signal.mult) {
        *effect->in_signal.mult /= 2;
    }
    return own->result;
}

static int trace_flow(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                      size_t *in_count, size_t *out_count)
{
    tracer *own = effect->priv;
    size_t count = *in_count < *out_count ? *in_count : *out_count;
    count = count < own->until - own->seen ? count : own->until - own->seen;
    for (size_t i = 0; i < count; i++) {
        own->sum = own->sum * 31 + (unsigned)(in[i] >> 16);
        out[i] = in[i];
    }
    own->seen += *in_count = *out_count = count;
    return own->seen == own->until ? SOX_EOF : SOX_SUCCESS;
}

static int trace_sink(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                      size_t *in_count, size_t *out_count)
{
    int result = trace_flow(effect, in, out, in_count, out_count);
    *out_count = 0;
    return result;
}

static int trace_drain(sox_effect_t *effect, sox_sample_t *out, size_t *out_count)
{
    tracer *own = effect->priv;
    *out_count = effect->out_signal.channels / effect->flows;
    for (size_t i = 0; i < *out_count; i++) {
        out[i] = (sox_sample_t)(effect->flow + own->tail) << 20;
    }
    effect->clips++;
    return --own->tail > 0 ? SOX_SUCCESS : SOX_EOF;
}

static int trace_stop(sox_effect_t *effect)
{
    const tracer *own = effect->priv;
    printf("stop %zu: %zu seen, %zu of the tail left, sum %u\n", effect->flow, own->seen, own->tail,
           own->sum);
    return SOX_SUCCESS;
}

static int trace_kill(sox_effect_t *effect)
{
    printf("kill %zu\n", effect->flow);
    return SOX_SUCCESS;
}

static void add(sox_effects_chain_t *chain, const sox_effect_handler_t *handler, const char *first,
                const char *second, sox_signalinfo_t *signal)
{
    sox_signalinfo_t aim = *signal;
    sox_effect_t *effect = sox_create_effect(handler);
    aim.mult = NULL;
    int parsed =
        sox_effect_options(effect, !!first + !!second, (char *[]){(char *)first, (char *)second});
    int added = sox_add_effect(chain, effect, signal, &aim);
    printf("%s: %d %d, %zu in the chain\n", handler->name, parsed, added, chain->length);
    free(effect);
}

static int note_end(sox_bool all_done, void *ends)
{
    *(int *)ends += all_done;
    return SOX_SUCCESS;
}

static void show_life(unsigned flags, const char *result, const char *until, const char *before,
                      const char *argument)
{
    const sox_effect_handler_t traced = {
        "traced",   "",          flags,      trace_options, trace_start,
        trace_flow, trace_drain, trace_stop, trace_kill,    sizeof(tracer)};
    sox_effect_handler_t sink = traced;
    sink.flags = SOX_EFF_MCHAN | SOX_EFF_GAIN;
    sink.start = NULL;
    sink.flow = trace_sink;
    sink.drain = NULL;
    sox_format_t *in = sox_open_read("stereo.wav", NULL, NULL, NULL);
    sox_signalinfo_t signal = in->signal;
    sox_effects_chain_t *chain = sox_create_effects_chain(&in->encoding, &in->encoding);
    add(chain, sox_find_effect("input"), (char *)in, NULL, &signal);
    signal.precision = 16;
    add(chain, before ? sox_find_effect(before) : &(sox_effect_handler_t){.name = "bare"}, argument,
        NULL, &signal);
    bool has_headroom = signal.mult != NULL;
    /* libsox does not raise the precision for the bits that headroom takes. */
    signal.precision = has_headroom ? 32 : signal.precision;
    add(chain, &traced, result, until, &signal);
    show_signal("then", &signal);
    add(chain, &sink, "0", "999999", &signal);
    if (!has_headroom) {
        int ends = 0;
        int flowed = sox_flow_effects(chain, note_end, &ends);
        printf("flowed %d, %d ends, %d clips\n", flowed, ends, (int)sox_effects_clips(chain));
    }
    sox_push_effect_last(chain, sox_pop_effect_last(chain));
    sox_delete_effect_last(chain);
    sox_delete_effects_chain(chain);
    sox_close(in);
}

static void show_file(const char *type, sox_encoding_t coding, unsigned bits)
{
    static sox_sample_t samples[1000];
    sox_signalinfo_t signal = {8000, 2, 16, 0, NULL};
    sox_encodinginfo_t encoding = {.encoding = coding, .bits_per_sample = bits};
    sox_init_encodinginfo(&encoding);
    for (size_t i = 0; i < COUNT(samples); i++) {
        samples[i] = i == 9 ? SOX_SAMPLE_MAX : (sox_sample_t)(i * i) * 2048;
    }
    printf("%s: %d\n", type, sox_format_supports_encoding(NULL, type, &encoding));
    sox_format_t *file = sox_open_write("made", &signal, &encoding, type, NULL, NULL);
    size_t put = sox_write(file, samples, COUNT(samples));
    printf("%zu %d %d %c\n", put, (int)file->olength, (int)file->clips, file->mode);
    show_signal("written", &file->signal);
    sox_close(file);
    file = sox_open_read("made", NULL, NULL, NULL);
    show_signal(file->filetype, &file->signal);
    printf("%s %d %u %d %d\n", file->handler.names[0], file->encoding.encoding,
           file->encoding.bits_per_sample, file->encoding.reverse_bytes, file->seekable);
    int sought = sox_seek(file, 500, SOX_SEEK_SET);
    size_t got = sox_read(file, samples, COUNT(samples));
    printf("%d %zu %d %d\n", sought, got, samples[0], samples[499]);
    sox_close(file);
}

int main(void)
{
    static const char *const lines[] = {"-ab -r8 -r 9 -abr 7 x -a",
                                        "-V -V3 -aV4 -V 5",
                                        "--rate 8 --ra=9 --flag -- -a",
                                        "--norm --norm=3 --no-d - -a",
                                        "--no",
                                        "--nothing",
                                        "--no-dither=1",
                                        "-az",
                                        "-r",
                                        "--rate",
                                        "-norm -ab -rate 5",
                                        ""};
    sox_init();
    show_layouts();
    show_samples();
    show_helpers();
    sox_globals.verbosity = 0;
    for (size_t i = 0; i < 2 * COUNT(lines); i++) {
        show_options(lines[i / 2], i % 2 ? lsx_getopt_flag_longonly : lsx_getopt_flag_none);
    }
    for (unsigned flags = 1; flags <= SOX_EFF_INTERNAL; flags *= 2) {
        show_life(flags, "0", "999999", NULL, NULL);
        show_life(flags | SOX_EFF_MCHAN, "0", "10000", "trim", "0.25");
        show_life(flags, "0", "10", "gain", "-h");
    }
    show_life(0, "0", "5000", "vol", "1");
    show_life(0, "32", "10", "pad", "0.1");
    show_file("wav", SOX_ENCODING_UNKNOWN, 0);
    show_file("wav", SOX_ENCODING_SIGN2, 24);
    show_file("aiff", SOX_ENCODING_SIGN2, 8);
    show_file("au", SOX_ENCODING_ULAW, 8);
    show_file("flac", SOX_ENCODING_FLAC, 16);
    return sox_quit();
}
