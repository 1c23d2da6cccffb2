/* FFmpeg has one log for the whole process, and prints it unless it is told otherwise. If the
 * program has loaded FFmpeg, the log is its own and is left alone. Otherwise a filter drops what is
 * said during Onda's calls, and the level and all other messages stay as a later user expects. */
#include "format/libav/session.h"

#include <dlfcn.h>
#include <pthread.h>

#define AVUTIL ONDA_LIBAV_SONAME("avutil", LIBAVUTIL_VERSION_MAJOR)
#define EACH_FUNCTION(f) f(av_log_set_callback) f(av_log_default_callback)

static pthread_once_t once = PTHREAD_ONCE_INIT;
static struct {
    EACH_FUNCTION(ONDA_MEMBER)
} call; /* Set once. */
static _Thread_local bool is_hushed;

static void filter(void *context, int level, const char *format, va_list arguments)
{
    if (!is_hushed) {
        call.av_log_default_callback(context, level, format, arguments);
    }
}

static bool is_loaded(const char *file, int flags)
{
    void *library = dlopen(file, RTLD_LAZY | RTLD_NOLOAD | flags);
    if (library) {
        dlclose(library);
    }
    return library;
}

static void install_filter(void)
{
    onda_module module = {"", ONDA_LIST(AVUTIL, ), ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    if (is_loaded(AVUTIL, 0) || onda_module_load(&module, &call, "", NULL) != ONDA_OK) {
        return;
    }
    Dl_info own;
    if (dladdr(&once, &own)) { /* The filter must outlive a dlclose of Onda. */
        is_loaded(own.dli_fname, RTLD_NODELETE);
    }
    call.av_log_set_callback(filter);
}

void onda_libav_hush(bool on)
{
    pthread_once(&once, install_filter);
    is_hushed = on;
}
