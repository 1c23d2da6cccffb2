#include "format/libav/library.h"

#include "base/text.h"
#include "os/thread.h"

#include <errno.h>

typedef struct version {
    unsigned major; /* Of libavformat and libavcodec. That of libavutil is lower by 2. */
    onda_libav_offsets offsets;
} version;

#define AS_BUILT(type, member, ...) offsetof(type, member),
#define IN_59(type, member, in_59, in_61, in_63) in_59,
#define IN_61(type, member, in_59, in_61, in_63) in_61,
#define IN_63(type, member, in_59, in_61, in_63) in_63,

static const version versions[] = {
    {LIBAVFORMAT_VERSION_MAJOR, {ONDA_LIBAV_MEMBERS(AS_BUILT)}},
#if __SIZEOF_POINTER__ == 8
    {63, {ONDA_LIBAV_MEMBERS(IN_63)}},
    {61, {ONDA_LIBAV_MEMBERS(IN_61)}},
    {59, {ONDA_LIBAV_MEMBERS(IN_59)}},
#define CHECK(type, member, in_59, in_61, in_63)                                                   \
    _Static_assert((LIBAVFORMAT_VERSION_MAJOR != 59 || offsetof(type, member) == (in_59)) &&       \
                       (LIBAVFORMAT_VERSION_MAJOR != 61 || offsetof(type, member) == (in_61)) &&   \
                       (LIBAVFORMAT_VERSION_MAJOR != 63 || offsetof(type, member) == (in_63)),     \
                   #type "." #member " has another offset in these headers");
#else
#define CHECK(...)
#endif
};
ONDA_LIBAV_MEMBERS(CHECK)

static onda_os_mutex lock = ONDA_OS_MUTEX_INITIALIZER;
static onda_libav_library library; /* It does not change once `is_ready` is set. */
static bool is_ready;
static _Thread_local bool is_quiet;

static void filter_log(void *context, int level, const char *format, va_list arguments)
{
    if (!is_quiet) {
        library.av_log_default_callback(context, level, format, arguments);
    }
}

/* FFmpeg has one log for the whole process. The filter drops only the messages of Onda's calls, so
 * the level and all other messages stay as a later user of FFmpeg expects. */
static void install_log_filter(void)
{
    onda_os_keep_loaded(); /* The filter must outlive an unloading of Onda. */
    library.av_log_set_callback(filter_log);
}

static bool has_option_at(const AVClass *class, const char *name, int offset)
{
    const AVOption *option = library.av_opt_find(&class, name, NULL, 0, AV_OPT_SEARCH_FAKE_OBJ);
    return option && option->offset == offset;
}

/* The libraries state the offsets of the members that are also options. These two lie deep in their
 * structs, so they reveal a build that has left out deprecated members. */
static bool matches(const version *expected)
{
    const onda_libav_offsets *at = &expected->offsets;
    return AV_VERSION_MAJOR(library.avcodec_version()) == expected->major &&
           AV_VERSION_MAJOR(library.avutil_version()) == expected->major - 2 &&
           has_option_at(library.avformat_get_class(), "max_streams",
                         at->AVFormatContext_max_streams) &&
           has_option_at(library.avcodec_get_class(), "ch_layout", at->AVCodecContext_ch_layout);
}

static bool load_version(const version *wanted)
{
    char major[16];
    onda_text text = onda_text_in(major, sizeof major);
    onda_text_add(&text, "%u", wanted->major);
    onda_module module = {"", "avformat", major, ONDA_SYMBOLS(ONDA_LIBAV_FUNCTIONS(ONDA_SYMBOL))};
    /* A linked library is in the process from its start, so that says nothing of the program. */
    bool program_owns_log =
        !module.symbols->linked && onda_os_has_library("avutil", wanted->major - 2);
    if (onda_module_load(&module, &library, "", NULL) != ONDA_OK || !matches(wanted)) {
        return false;
    }
    library.offsets = wanted->offsets;
    if (!program_owns_log) {
        install_log_filter();
    }
    return true;
}

static onda_status fail_to_load(const onda_file *file, onda_error *error)
{
    char packages[96];
    onda_text text = onda_text_in(packages, sizeof packages);
    onda_text_add(&text, "libavformat%u", versions[0].major);
    for (size_t i = ONDA_COUNT(versions); i-- > 1;) {
        if (versions[i].major != versions[0].major) {
            onda_text_add(&text, " or libavformat%u", versions[i].major);
        }
    }
    char wanted[64];
    char advice[192];
    onda_os_library_file(wanted, sizeof wanted, "avformat", versions[0].major);
    onda_os_library_advice(advice, sizeof advice, packages);
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                     "'%.400s' needs FFmpeg's %s, and no version that Onda knows could be "
                     "loaded: %s, or, if this system has another version, build Onda on it",
                     file->info.name, wanted, advice);
}

onda_status onda_libav_load(const onda_file *file, const onda_libav_library **lib,
                            onda_error *error)
{
    onda_os_mutex_lock(&lock);
    for (size_t i = 0; i < ONDA_COUNT(versions) && !is_ready; i++) {
        is_ready = load_version(&versions[i]);
    }
    *lib = is_ready ? &library : NULL;
    onda_os_mutex_unlock(&lock);
    return *lib ? ONDA_OK : fail_to_load(file, error);
}

void onda_libav_enter(void)
{
    is_quiet = true;
    errno = 0;
}

onda_status onda_libav_leave(onda_status status)
{
    is_quiet = false;
    return status;
}

/* The result alone cannot tell. The libraries return AVERROR(ENOMEM) for an absurd size in a
 * damaged file without trying to allocate it, and other codes for some allocations that fail. */
bool onda_libav_lacks_memory(int result)
{
    return result < 0 && errno == ENOMEM;
}
