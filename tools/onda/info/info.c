#include "info/info.h"

#include "arguments/names.h"
#include "common/json.h"
#include "common/units.h"

#include <math.h>
#include <string.h>

static int64_t frames_of(const onda_file_info *info)
{
    return info->signal.frames > 0 && info->signal.frames != ONDA_ENDLESS ? info->signal.frames : 0;
}

static double seconds_of(const onda_file_info *info)
{
    return (double)frames_of(info) / info->signal.rate;
}

static double bit_rate_of(const onda_file_info *info)
{
    return info->bytes > 0 && frames_of(info) > 0 ? 8 * (double)info->bytes / seconds_of(info) : 0;
}

static void print_tags(FILE *out, const onda_tags *tags, const char *after)
{
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        fprintf(out, "%s%s", key, *key ? "=" : "");
        print_escaped(out, onda_tags_value(tags, i));
        fputs(after, out);
    }
}

static bool extension_matches_type(const onda_file_info *info)
{
    const char *dot = strrchr(info->name, '.');
    char type_help[64] = "";
    char extension_help[sizeof type_help] = "";
    onda_file_type_help(info->type, type_help, sizeof type_help);
    onda_file_type_help(dot ? dot : "", extension_help, sizeof extension_help);
    return dot && (strncasecmp(dot + 1, info->type, 3) == 0 ||
                   (*type_help && strcmp(type_help, extension_help) == 0));
}

void print_file_info(FILE *out, const char *role, const onda_file_info *info)
{
    fprintf(out, "\n%-15s: '", role);
    print_escaped(out, info->name);
    fprintf(out, extension_matches_type(info) ? "'\n" : "' (%s)\n", info->type);
    fprintf(out, "Channels       : %d\n", info->signal.channels);
    fprintf(out, "Sample Rate    : %g\n", info->signal.rate);
    fprintf(out, "Precision      : %d-bit\n", info->signal.precision);
    if (frames_of(info) > 0) {
        fprintf(out, "Duration       : %s", format_time(seconds_of(info)).text);
        fprintf(out, " = %lld samples %c %g CDDA sectors\n", (long long)frames_of(info),
                info->signal.rate == 44100 ? '=' : '~', seconds_of(info) * 44100 / 588);
    }
    if (frames_of(info) > 0 && role[0] == 'I') {
        fprintf(out, "File Size      : %s\n", format_si(fmax((double)info->bytes, 0)).text);
        fprintf(out, "Bit Rate       : %s\n", format_si(bit_rate_of(info)).text);
    }
    fputs("Sample Encoding: ", out);
    if (info->encoding.bits != 0) {
        fprintf(out, "%d-bit ", info->encoding.bits);
    }
    fprintf(out, "%s\n", onda_coding_name(info->encoding.coding));
    size_t tags = onda_tags_count(info->tags);
    if (tags > 0) {
        fputs(tags == 1 ? "Comment        : '" : "Comments       : \n", out);
        print_tags(out, info->tags, tags == 1 ? "'\n" : "\n");
    }
    fputc('\n', out);
}

static void print_duration(char flag, double frames, double seconds)
{
    if (flag == 'd') {
        puts(format_time(seconds).text);
    } else {
        printf(flag == 's' && frames == 0 ? "%.0f\n" : "%f\n", flag == 's' ? frames : seconds);
    }
}

static void print_field(char flag, const onda_file_info *info)
{
    switch (flag) {
    case 't':
        puts(info->type);
        break;
    case 'r':
        printf("%g\n", info->signal.rate);
        break;
    case 'c':
        printf("%d\n", info->signal.channels);
        break;
    case 's':
        printf("%lld\n", (long long)frames_of(info));
        break;
    case 'b':
    case 'p':
        printf("%d\n", flag == 'b' ? info->encoding.bits : info->signal.precision);
        break;
    case 'B':
        puts(format_si(bit_rate_of(info)).text);
        break;
    case 'e':
        puts(onda_coding_name(info->encoding.coding));
        break;
    case 'a':
        print_tags(stdout, info->tags, "\n");
        break;
    case 'd':
    case 'D':
        print_duration(flag, 0, seconds_of(info));
        break;
    default:
        print_file_info(stdout, "Input File", info);
    }
}

static void print_json(const onda_file_info *info)
{
    bool has_length = info->signal.frames >= 0 && info->signal.frames != ONDA_ENDLESS;
    write_json_string(stdout, "{\"name\": ", info->name);
    write_json_string(stdout, ", \"type\": ", info->type);
    write_json_number(stdout, ", \"rate\": ", info->signal.rate);
    write_json_number(stdout, ", \"channels\": ", info->signal.channels);
    write_json_number(stdout, ", \"frames\": ", has_length ? (double)info->signal.frames : -1);
    write_json_number(stdout, ", \"seconds\": ", has_length ? seconds_of(info) : -1);
    write_json_string(stdout, ", \"encoding\": ", onda_coding_name(info->encoding.coding));
    write_json_number(stdout, ", \"bits\": ", info->encoding.bits > 0 ? info->encoding.bits : -1);
    write_json_number(stdout, ", \"precision\": ", info->signal.precision);
    write_json_number(stdout, ", \"bytes\": ", (double)info->bytes);
    fputs(", \"tags\": [", stdout);
    for (size_t i = 0; i < onda_tags_count(info->tags); i++) {
        write_json_string(stdout,
                          i > 0 ? "}, {\"key\": " : "{\"key\": ", onda_tags_key(info->tags, i));
        write_json_string(stdout, ", \"value\": ", onda_tags_value(info->tags, i));
    }
    fputs(onda_tags_count(info->tags) > 0 ? "}]}" : "]}", stdout);
}

/* The options of one run of soxi, and its totals so far. */
typedef struct soxi_state {
    bool json;
    char flag; /* The letter of the one field to print, or 0 for all. */
    bool total;
    int files;
    double frames;
    double seconds;
    bool any_unknown;
} soxi_state;

/* Finds the length by decoding, if the file states none and it is to be printed. A pipe may never
 * end, so it is counted only if nothing but the length is asked for. */
static onda_status count_frames(const soxi_state *state, onda_reader *reader, int64_t *frames,
                                onda_error *error)
{
    bool is_asked = state->flag && strchr("sdD", state->flag);
    bool is_printed = !state->flag || state->flag == 'B';
    *frames = onda_reader_info(reader)->signal.frames;
    if (*frames >= 0 || !(is_asked || (is_printed && onda_reader_can_seek(reader)))) {
        return ONDA_OK;
    }
    onda_status status = onda_reader_seek(reader, INT64_MAX, error);
    *frames = onda_reader_tell(reader);
    return status;
}

static int describe_file(log_context *logger, soxi_state *state, const char *path)
{
    onda_reader_options options = {.size = sizeof options, .log = library_log(logger)};
    onda_reader *reader = NULL;
    onda_error error;
    int64_t frames = 0;
    bool failed =
        (strcmp(path, "-") == 0 && onda_stream_open_descriptor(&options.stream, path, 0, &error)) ||
        onda_reader_open(&reader, path, &options, &error) ||
        count_frames(state, reader, &frames, &error);
    if (failed) {
        log_message(logger, LEVEL_FAIL, "%s", error.message);
    } else {
        onda_file_info counted = *onda_reader_info(reader);
        counted.signal.frames = frames;
        const onda_file_info *info = &counted;
        if (state->json) {
            fputs(state->files > 0 ? ",\n " : "", stdout);
            print_json(info);
        } else if (!state->total || !state->flag) {
            print_field(state->flag, info);
        }
        state->files++;
        state->frames += (double)frames_of(info);
        state->seconds += seconds_of(info);
        state->any_unknown |= info->signal.frames < 0;
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
    return failed ? 1 : 0; /* soxi never exits with status 2. */
}

static int describe_name(log_context *logger, soxi_state *state, const char *name)
{
    string_list paths = {0};
    int status = expand_name(logger, name, true, &paths) != 0;
    for (size_t i = 0; i < paths.count; i++) {
        status |= describe_file(logger, state, paths.items[i]);
    }
    free_strings(&paths);
    return status;
}

static void print_usage(const log_context *logger)
{
    print_version(logger, stdout);
    puts("\nUsage: soxi [-V[level]] [-T] [-t|-r|-c|-s|-d|-D|-b|-B|-p|-e|-a|--json] file...\n\n"
         "Describes each file, or prints one of its properties:\n"
         "-t type        -r rate          -c channels   -b bits       -p precision\n"
         "-s frames      -d hh:mm:ss      -D seconds    -B bit rate   -e encoding\n"
         "-a comments    -T with -s, -d or -D, only the total\n"
         "--json an array with the properties and tags of each file");
}

static int parse_flags(log_context *logger, soxi_state *state, const char *word)
{
    if (strcmp(word, "--json") == 0) {
        state->json = true;
        return 0;
    }
    for (const char *letter = word + 1; *letter; letter++) {
        if (*letter == 'V') {
            return set_verbosity(logger, letter + 1);
        }
        if (!strchr("TtrcsdDbBpea", *letter)) {
            print_usage(logger);
            return fail_usage(logger, "there is no option '%.200s'", word);
        }
        if (*letter == 'T') {
            state->total = true;
        } else {
            state->flag = *letter;
        }
    }
    return 0;
}

int run_soxi(log_context *logger, int argc, char **argv)
{
    soxi_state state = {0};
    int at = 0;
    while (at < argc && argv[at][0] == '-' && argv[at][1] && strcmp(argv[at++], "--") != 0) {
        if (parse_flags(logger, &state, argv[at - 1]) != 0) {
            return STATUS_USAGE;
        }
    }
    if (at == argc) {
        print_usage(logger);
    }
    if (state.total && state.flag && !strchr("sdD", state.flag)) {
        log_message(logger, LEVEL_WARN, "-%c has no total, so -T does nothing", state.flag);
        state.total = false;
    }
    if (state.json && (state.flag || state.total)) {
        return fail_usage(
            logger, "--json gives all the properties of each file, so it takes no other flag");
    }
    int status = 0;
    fputs(state.json ? "[" : "", stdout);
    for (; at < argc; at++) {
        status |= describe_name(logger, &state, argv[at]);
    }
    if (state.json) {
        puts("]");
    } else if (state.flag && state.total) {
        print_duration(state.flag, state.any_unknown ? 0 : state.frames,
                       state.any_unknown ? 0 : state.seconds);
    } else if (!state.flag && state.files > 1 && !state.any_unknown) {
        printf("Total Duration of %d files: ", state.files);
        print_duration('d', 0, state.seconds);
    }
    return status;
}
