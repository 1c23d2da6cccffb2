/* What the tests of the libsox drop-ins share. Include sox.h or sox_ng.h first. */
#ifndef TESTS_COMPAT_SOX_COMMON_H
#define TESTS_COMPAT_SOX_COMMON_H

#include "support/support.h"

#define FRAMES 44100 /* The length of a.wav, which is 16-bit stereo with a peak of 0.4. */

static _Thread_local char messages[4096];

__attribute__((format(printf, 3, 0))) static inline void
keep_message(unsigned level, const char *source, const char *format, va_list arguments)
{
    (void)source;
    size_t length = strlen(messages);
    if (level <= 2) {
        vsnprintf(messages + length, sizeof messages - length, format, arguments);
    }
}

/* Asserts that the library's messages contain the words, and then clears the messages. */
#define assert_logged(words)                                                                       \
    (require(strstr(messages, words), "'%s' is not in '%s'", words, messages), messages[0] = '\0')

static inline int set_up(void **state)
{
    sox_globals.output_message_handler = keep_message;
    return enter_scratch_folder(state) ||
           run_command(
               "onda -R -r 44100 -c 2 -n -b 16 a.wav synth 1 sine 300-2000 sine 700 vol .4");
}

/* The peak level that SoX's `stats` reports for a file after some effects. */
static inline double peak_db(const char *path, const char *effects)
{
    static const char label[] = "Pk lev dB";
    assert_runs("sox %s -n %s stats", path, effects);
    char *report = read_file("stderr", NULL);
    const char *row = strstr(report, label);
    require(row, "no peak level in: %s", report);
    double level = strtod(row + strlen(label), NULL);
    free(report);
    return level;
}

static inline sox_format_t *open_input(const char *path)
{
    sox_format_t *file = sox_open_read(path, NULL, NULL, NULL);
    require(file, "%s", messages);
    return file;
}

/* Reads the rest of a file and closes it. The caller frees the samples. */
static inline sox_sample_t *read_rest(sox_format_t *file, size_t *count)
{
    const size_t most = (size_t)8 * FRAMES;
    require(file, "%s", messages);
    sox_sample_t *samples = allocate(most, sizeof *samples);
    *count = sox_read(file, samples, most);
    assert_int_equal(sox_close(file), SOX_SUCCESS);
    return samples;
}

/* Asserts that two files have the same samples, and closes both. */
static inline void assert_same_audio(sox_format_t *one, sox_format_t *other)
{
    size_t counts[2];
    sox_sample_t *first = read_rest(one, &counts[0]);
    sox_sample_t *second = read_rest(other, &counts[1]);
    assert_true(counts[0] > 0);
    assert_int_equal(counts[0], counts[1]);
    assert_true(memcmp(first, second, counts[0] * sizeof *first) == 0);
    free(first);
    free(second);
}

typedef struct job {
    sox_format_t *in;
    sox_format_t *out;
    sox_effects_chain_t *chain;
    sox_signalinfo_t signal;
} job;

/* Creates an effect with the options in `words`, which are separated by spaces. */
static inline sox_effect_t *make_effect(const sox_effect_handler_t *handler, const char *words)
{
    char text[256];
    char *argv[32];
    char *rest = NULL;
    int argc = 0;
    snprintf(text, sizeof text, "%s", words);
    for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        argv[argc++] = word;
    }
    sox_effect_t *effect = sox_create_effect(handler);
    require(effect && sox_effect_options(effect, argc, argv) == SOX_SUCCESS, "%s", messages);
    return effect;
}

static inline void add_effect(job *work, sox_effect_t *effect)
{
    sox_signalinfo_t aim = work->signal;
    require(sox_add_effect(work->chain, effect, &work->signal, &aim) == SOX_SUCCESS, "%s",
            messages);
    free(effect);
}

static inline void add(job *work, const char *name, const char *words)
{
    add_effect(work, make_effect(sox_find_effect(name), words));
}

static inline void add_end(job *work, const char *name, sox_format_t *file)
{
    sox_effect_t *effect = sox_create_effect(sox_find_effect(name));
    assert_int_equal(sox_effect_options(effect, 1, (char *[]){(char *)file}), SOX_SUCCESS);
    add_effect(work, effect);
}

static inline job begin_job(const char *path)
{
    job work = {.in = open_input(path)};
    work.chain = sox_create_effects_chain(&work.in->encoding, &work.in->encoding);
    work.signal = work.in->signal;
    add_end(&work, "input", work.in);
    return work;
}

static inline void add_output(job *work, const char *path, unsigned precision)
{
    sox_signalinfo_t signal = work->signal;
    signal.precision = precision;
    work->out = sox_open_write(path, &signal, NULL, NULL, NULL, NULL);
    require(work->out, "%s", messages);
    add_end(work, "output", work->out);
}

static inline void end_job(const job *work)
{
    sox_delete_effects_chain(work->chain);
    assert_int_equal(sox_close(work->in), SOX_SUCCESS);
    assert_true(!work->out || sox_close(work->out) == SOX_SUCCESS);
}

/* Runs the job into a file, ends the job, and returns the status of sox_flow_effects. */
static inline int run_to(job *work, const char *path, unsigned precision)
{
    add_output(work, path, precision);
    int result = sox_flow_effects(work->chain, NULL, NULL);
    end_job(work);
    return result;
}

#endif
