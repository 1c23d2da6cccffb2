#include "arguments/help.h"

#include "common/suggest.h"

#include <string.h>

void print_examples(const log_context *logger)
{
    static const char *const examples[][2] = {
        {"talk.mp3 -r 16k -c 1 talk.wav", "Convert, to 16 kHz mono"},
        {"in.wav out.flac trim 1:30 20 fade 1 -0", "Cut out 20 s, and fade"},
        {"in.wav out.mp3 highpass 80 loudnorm -16", "Prepare a podcast"},
        {"-m voice.wav -v 0.2 music.ogg mix.wav", "Mix"},
        {"long.wav part.wav trim 0 30 : newfile : restart", "Split"},
        {"--batch in/ -r 16k -c 1 out/", "Convert a folder tree"},
        {"--i talk.wav", "Describe a file"},
        {"--help-effect tempo", "Explain an effect"},
        {"-h", "List all the options"},
    };
    print_version(logger, stdout);
    putchar('\n');
    for (size_t i = 0; i < COUNT(examples); i++) {
        printf("  %s %-48s%s\n", logger->program, examples[i][0], examples[i][1]);
    }
    putchar('\n');
    fflush(stdout);
}

choice_list list_choices(const option *o)
{
    choice_list list = {""};
    for (const choice *each = o->choices; each && each->name; each++) {
        size_t size = strlen(list.text);
        snprintf(list.text + size, sizeof list.text - size, "%s%s",
                 size == 0 ? "" : (each[1].name ? ", " : " or "), each->name);
    }
    return list;
}

static void print_list(const char *title, const char *(*list)(size_t index), char separator)
{
    fputs(title, stdout);
    for (size_t i = 0; list(i); i++) {
        printf(separator == ' ' ? " %s" : "%s\n", list(i));
    }
}

void print_usage(const log_context *logger)
{
    print_version(logger, stdout);
    printf(
        "\nUsage: %s [options] [[file options] input]... [file options] output [effect]...\n"
        "       %s --batch [options] [file options] folder|list [file options] folder [effect]...\n"
        "       %s --batch [options] --manifest file [file options] folder [effect]...\n"
        "       %s --i [flag] file...\n\n"
        "A file named - is standard input or output. An input may also be a \"wildcard\", a\n"
        "playlist, a \"|command\" or a URL.\n",
        logger->program, logger->program, logger->program, logger->program);
}

void print_help(const log_context *logger)
{
    static const char *const titles[] = {"OPTIONS", "BATCH OPTIONS",
                                         "FILE OPTIONS, before the file's name"};
    print_usage(logger);
    const option *o = NULL;
    for (size_t i = 0; (o = option_at(i)); i++) {
        if (i == 0 || o->group != o[-1].group) {
            printf("\n%s:\n", titles[o->group]);
        }
        if (o->help) {
            char form[64];
            snprintf(form, sizeof form, "--%s%s%s", o->name,
                     o->value && *o->value != '[' ? " " : "", o->value ? o->value : "");
            printf(o->code < FIRST_CODE ? "-%c, " : "    ", o->code);
            printf("%-22s  %s%s%s\n", form, o->help, o->choices ? ": " : "", list_choices(o).text);
        }
    }
    print_list("\nAUDIO FILE FORMATS:", onda_file_type, ' ');
    print_list("\nPLAYLIST FORMATS: m3u m3u8 pls\n"
               "AUDIO DEVICE DRIVERS: alsa pulseaudio sndio\n\nEFFECTS:",
               onda_effect_list, ' ');
    putchar('\n');
}

static int print_entries(const log_context *logger, const char *kind, const char *name,
                         const char *(*list)(size_t),
                         size_t (*describe)(const char *, char *, size_t))
{
    bool all = strcmp(name, "all") == 0;
    char text[8192];
    char last[sizeof text] = "";
    for (size_t i = 0; all ? list(i) != NULL : i == 0; i++) {
        if (describe(all ? list(i) : name, text, sizeof text) == 0) {
            return fail_usage(logger, "there is no %s '%.200s'%s", kind, name,
                              suggest(name, list, "").text);
        }
        if (strcmp(text, last) != 0) { /* The aliases of a type follow it, with the same text. */
            puts(text);
        }
        memcpy(last, text, sizeof text);
    }
    return 0;
}

int print_effect_help(const log_context *logger, const char *name)
{
    return print_entries(logger, "effect", name, onda_effect_list, onda_effect_help);
}

int print_format_help(const log_context *logger, const char *name)
{
    return print_entries(logger, "file type", name, onda_file_type, onda_file_type_help);
}

/* An empty line tells the completion script to offer file names too. */
void print_completions(const char *previous)
{
    const option *o = NULL;
    const option *found = NULL;
    for (size_t i = 0; (o = option_at(i)); i++) {
        if (strcmp(previous, "-") == 0 && o->help) {
            printf("--%s\n", o->name);
        }
        bool is_long = strncmp(previous, "--", 2) == 0 && strcmp(previous + 2, o->name) == 0;
        bool is_letter = previous[0] == '-' && previous[1] == o->code && !previous[2];
        found = (is_long || is_letter) && o->value && *o->value != '[' ? o : found;
    }
    for (const choice *each = found ? found->choices : NULL; each && each->name; each++) {
        puts(each->name);
    }
    if (found && (found->code == 't' || found->code == HELP_FORMAT)) {
        print_list("", onda_file_type, '\n');
    } else if (found ? found->code == HELP_EFFECT : strcmp(previous, "-") != 0) {
        print_list(found ? "" : "\n", onda_effect_list, '\n');
    } else if (found &&
               (strcmp(found->value, "FILE") == 0 || strcmp(found->value, "FOLDER") == 0)) {
        putchar('\n');
    }
}
