#include "common/library.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_message(unsigned level, const char *filename, const char *format,
                          va_list arguments) __attribute__((format(printf, 3, 0)));

static sox_globals_t globals = {.verbosity = WARNING,
                                .output_message_handler = print_message,
                                .bufsiz = 8192,
                                .log2_dft_min_size = 10};
static sox_effects_globals_t effects_globals = {sox_plot_off, &globals};
static pthread_mutex_t tables = PTHREAD_MUTEX_INITIALIZER;

sox_globals_t *sox_get_globals(void)
{
    return &globals;
}

sox_effects_globals_t *sox_get_effects_globals(void)
{
    return &effects_globals;
}

void lock_tables(void)
{
    pthread_mutex_lock(&tables);
}

void unlock_tables(void)
{
    pthread_mutex_unlock(&tables);
}

__attribute__((constructor)) static void prepare_for_fork(void)
{
    pthread_atfork(lock_tables, unlock_tables, unlock_tables);
}

int sox_init(void)
{
    return SOX_SUCCESS;
}

int sox_quit(void)
{
    return SOX_SUCCESS;
}

int sox_format_init(void)
{
    return SOX_SUCCESS;
}

void sox_format_quit(void)
{
}

const sox_version_info_t *sox_version_info(void)
{
    static const sox_version_info_t info = {.size = sizeof info,
                                            .flags =
                                                sox_version_have_popen | sox_version_have_memopen,
                                            .version_code = SOX_LIB_VERSION_CODE,
                                            .version = "14.4.2",
                                            .distro = "Onda " ONDA_VERSION,
                                            .compiler = __VERSION__,
                                            .arch = ""};
    return &info;
}

const char *sox_version(void)
{
    return sox_version_info()->version;
}

const char *sox_strerror(int code)
{
    static const char *const own[] = {"Invalid Audio Header",    "Unsupported data format",
                                      "Can't allocate memory",   "Operation not permitted",
                                      "Operation not supported", "Invalid argument"};
    if (code < SOX_EHDR) {
        return strerror(code);
    }
    return code <= SOX_EINVAL ? own[code - SOX_EHDR] : "Unknown error";
}

static void print_message(unsigned level, const char *filename, const char *format,
                          va_list arguments)
{
    if (level > globals.verbosity) {
        return;
    }
    char source[128];
    char text[2048];
    sox_basename(source, sizeof source, filename);
    vsnprintf(text, sizeof text, format, arguments);
    /* Replace control characters, so that a file's name or tag cannot send commands to the
     * terminal. */
    for (char *at = text; *at; at++) {
        if (((unsigned char)*at < ' ' && *at != '\n' && *at != '\t') || *at == 0x7f) {
            *at = '?';
        }
    }
    fprintf(stderr, "%s: %s\n", source, text);
}

#define DISPATCH(level, source)                                                                    \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    if (globals.output_message_handler) {                                                          \
        globals.output_message_handler(level, source, format, arguments);                          \
    }                                                                                              \
    va_end(arguments)

int log_message(unsigned level, const char *format, ...)
{
    DISPATCH(level, "onda");
    return SOX_EOF;
}

#define CALLERS_MESSAGE(name, level)                                                               \
    void lsx_##name##_impl(const char *format, ...)                                                \
    {                                                                                              \
        const char *source = __atomic_load_n(&globals.subsystem, __ATOMIC_RELAXED);                \
        DISPATCH(level, source ? source : "sox");                                                  \
    }
CALLERS_MESSAGE(fail, FAILURE)
CALLERS_MESSAGE(warn, WARNING)
CALLERS_MESSAGE(report, REPORT)
CALLERS_MESSAGE(debug, DEBUGGING)
CALLERS_MESSAGE(debug_more, DEBUGGING + 1)
CALLERS_MESSAGE(debug_most, DEBUGGING + 2)

static void warn(void *user, const char *message)
{
    (void)user;
    log_message(WARNING, "%s", message);
}

const onda_log warnings = {warn, NULL};
const onda_error no_memory = {ONDA_ERROR_MEMORY, 0, "out of memory"};

sox_uint64_t same_duration(const sox_signalinfo_t *in, const sox_signalinfo_t *out)
{
    if (in->length >= SOX_IGNORE_LENGTH || in->channels == 0 || !(in->rate > 0)) {
        return in->length;
    }
    sox_uint64_t frames = in->length / in->channels;
    return (out->rate == in->rate ? frames
                                  : (sox_uint64_t)((double)frames * out->rate / in->rate + 0.5)) *
           out->channels;
}

static void *checked(void *memory)
{
    if (!memory) {
        log_message(FAILURE, "%s", no_memory.message);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void *lsx_realloc(void *memory, size_t size)
{
    if (memory && size == 0) {
        free(memory);
        return NULL;
    }
    return checked(realloc(memory, size ? size : 1));
}

void *lsx_realloc_array(void *memory, size_t count, size_t size)
{
    size_t bytes = 0;
    bool is_too_large = __builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX;
    return is_too_large ? checked(NULL) : lsx_realloc(memory, bytes);
}
