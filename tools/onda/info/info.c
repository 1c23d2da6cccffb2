#include "info/info.h"

#include "arguments/names.h"
#include "common/json.h"
#include "common/units.h"

#include <math.h>
#include <string.h>
#include <strings.h>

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

static void put_tags(FILE *out, const onda_tags *tags, const char *after)
{
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        fprintf(out, "%s%s", key, *key ? "=" : "");
        put_text(out, onda_tags_value(tags, i));
        fputs(after, out);
    }
}

static bool has_own_extension(const onda_file_info *info)
{
    const char *dot = strrchr(info->name, '.');
    char own[64] = "";
    char named[sizeof own] = "";
    onda_file_type_help(info->type, own, sizeof own);
    onda_file_type_help(dot ? dot : "", named, sizeof named);
    return dot && (strncasecmp(dot + 1, info->type, 3) == 0 || (*own && strcmp(own, named) == 0));
}

void put_facts(FILE *out, const char *role, const onda_file_info *info)
{
    fprintf(out, "\n%-15s: '", role);
    put_text(out, info->name);
    fprintf(out, has_own_extension(info) ? "'\n" : "' (%s)\n", info->type);
    fprintf(out, "Channels       : %d\n", info->signal.channels);
    fprintf(out, "Sample Rate    : %g\n", info->signal.rate);
    fprintf(out, "Precision      : %d-bit\n", info->signal.precision);
    if (frames_of(info) > 0) {
        fprintf(out, "Duration       : %s", as_clock(seconds_of(info)).text);
        fprintf(out, " = %lld samples %c %g CDDA sectors\n", (long long)frames_of(info),
                info->signal.rate == 44100 ? '=' : '~', seconds_of(info) * 44100 / 588);
    }
    if (frames_of(info) > 0 && role[0] == 'I') {
        fprintf(out, "File Size      : %s\n", as_rounded(fmax((double)info->bytes, 0)).text);
        fprintf(out, "Bit Rate       : %s\n", as_rounded(bit_rate_of(info)).text);
    }
    fputs("Sample Encoding: ", out);
    if (info->encoding.bits != 0) {
        fprintf(out, "%d-bit ", info->encoding.bits);
    }
    fprintf(out, "%s\n", onda_coding_name(info->encoding.coding));
    size_t tags = onda_tags_count(info->tags);
    if (tags > 0) {
        fputs(tags == 1 ? "Comment        : '" : "Comments       : \n", out);
        put_tags(out, info->tags, tags == 1 ? "'\n" : "\n");
    }
    fputc('\n', out);
}

static void put_duration(char flag, double frames, double seconds)
{
    if (flag == 'd') {
        puts(as_clock(seconds).text);
    } else {
        printf(flag == 's' && frames == 0 ? "%.0f\n" : "%f\n", flag == 's' ? frames : seconds);
    }
}

static void put_fact(char flag, const onda_file_info *info)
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
        puts(as_rounded(bit_rate_of(info)).text);
        break;
    case 'e':
        puts(onda_coding_name(info->encoding.coding));
        break;
    case 'a':
        put_tags(stdout, info->tags, "\n");
        break;
    case 'd':
    case 'D':
        put_duration(flag, 0, seconds_of(info));
        break;
    default:
        put_facts(stdout, "Input File", info);
    }
}

static void put_json(const onda_file_info *info)
{
    bool has_length = info->signal.frames >= 0 && info->signal.frames != ONDA_ENDLESS;
    put_json_string(stdout, "{\"name\": ", info->name);
    put_json_string(stdout, ", \"type\": ", info->type);
    put_json_count(stdout, ", \"rate\": ", info->signal.rate);
    put_json_count(stdout, ", \"channels\": ", info->signal.channels);
    put_json_count(stdout, ", \"frames\": ", has_length ? (double)info->signal.frames : -1);
    put_json_count(stdout, ", \"seconds\": ", has_length ? seconds_of(info) : -1);
    put_json_string(stdout, ", \"encoding\": ", onda_coding_name(info->encoding.coding));
    put_json_count(stdout, ", \"bits\": ", info->encoding.bits > 0 ? info->encoding.bits : -1);
    put_json_count(stdout, ", \"precision\": ", info->signal.precision);
    put_json_count(stdout, ", \"bytes\": ", (double)info->bytes);
    fputs(", \"tags\": [", stdout);
    for (size_t i = 0; i < onda_tags_count(info->tags); i++) {
        put_json_string(stdout,
                        i > 0 ? "}, {\"key\": " : "{\"key\": ", onda_tags_key(info->tags, i));
        put_json_string(stdout, ", \"value\": ", onda_tags_value(info->tags, i));
    }
    fputs(onda_tags_count(info->tags) > 0 ? "}]}" : "]}", stdout);
}

typedef struct survey {
    bool json;
    char flag; /* 0 for everything. */
    bool total;
    int files;
    double frames;
    double seconds;
    bool any_unknown;
} survey;

static int survey_file(console *to, survey *all, const char *path)
{
    onda_reader_options options = {.size = sizeof options, .log = log_to(to)};
    onda_reader *reader = NULL;
    onda_error error;
    bool failed =
        (strcmp(path, "-") == 0 && onda_stream_open_descriptor(&options.stream, path, 0, &error)) ||
        onda_reader_open(&reader, path, &options, &error);
    if (failed) {
        say(to, LEVEL_FAIL, "%s", error.message);
    } else {
        const onda_file_info *info = onda_reader_info(reader);
        if (all->json) {
            fputs(all->files > 0 ? ",\n " : "", stdout);
            put_json(info);
        } else if (!all->total || !all->flag) {
            put_fact(all->flag, info);
        }
        all->files++;
        all->frames += (double)frames_of(info);
        all->seconds += seconds_of(info);
        all->any_unknown |= info->signal.frames < 0;
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
    return failed ? 1 : 0; /* As soxi, which has no status 2. */
}

static int survey_name(console *to, survey *all, const char *name)
{
    words paths = {0};
    int status = expand_name(to, name, true, &paths) != 0;
    for (size_t i = 0; i < paths.count; i++) {
        status |= survey_file(to, all, paths.items[i]);
    }
    free_words(&paths);
    return status;
}

static void put_usage(const console *to)
{
    put_version(to, stdout);
    puts("\nUsage: soxi [-V[level]] [-T] [-t|-r|-c|-s|-d|-D|-b|-B|-p|-e|-a|--json] file...\n\n"
         "Shows all the facts of each file, or one of them:\n"
         "-t type        -r rate          -c channels   -b bits       -p precision\n"
         "-s frames      -d hh:mm:ss      -D seconds    -B bit rate   -e encoding\n"
         "-a comments    -T with -s, -d or -D, only the total\n"
         "--json an array with the facts and tags of each file");
}

static int take_flags(console *to, survey *all, const char *word)
{
    if (strcmp(word, "--json") == 0) {
        all->json = true;
        return 0;
    }
    for (const char *letter = word + 1; *letter; letter++) {
        if (*letter == 'V') {
            return set_verbosity(to, letter + 1);
        }
        if (!strchr("TtrcsdDbBpea", *letter)) {
            put_usage(to);
            return refuse(to, "there is no option '%.200s'", word);
        }
        if (*letter == 'T') {
            all->total = true;
        } else {
            all->flag = *letter;
        }
    }
    return 0;
}

int run_soxi(console *to, int argc, char **argv)
{
    survey all = {0};
    int at = 0;
    while (at < argc && argv[at][0] == '-' && argv[at][1] && strcmp(argv[at++], "--") != 0) {
        if (take_flags(to, &all, argv[at - 1]) != 0) {
            return STATUS_USAGE;
        }
    }
    if (at == argc) {
        put_usage(to);
    }
    if (all.total && all.flag && !strchr("sdD", all.flag)) {
        say(to, LEVEL_WARN, "-%c has no total, so -T does nothing", all.flag);
        all.total = false;
    }
    if (all.json && (all.flag || all.total)) {
        return refuse(to, "--json gives all the facts of each file, so it takes no other flag");
    }
    int status = 0;
    fputs(all.json ? "[" : "", stdout);
    for (; at < argc; at++) {
        status |= survey_name(to, &all, argv[at]);
    }
    if (all.json) {
        puts("]");
    } else if (all.flag && all.total) {
        put_duration(all.flag, all.any_unknown ? 0 : all.frames, all.any_unknown ? 0 : all.seconds);
    } else if (!all.flag && all.files > 1 && !all.any_unknown) {
        printf("Total Duration of %d files: ", all.files);
        put_duration('d', 0, all.seconds);
    }
    return status;
}
