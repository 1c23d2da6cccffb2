#include "format/flac/flac.h"

#include <stdlib.h>

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "fLaC", 4);
}

onda_status onda_flac_begin(onda_file *file, size_t size, size_t offset, const char *const *symbols,
                            onda_error *error)
{
    static const char *const files[] = {"libFLAC.so.12", "libFLAC.so.14", "libFLAC.so.8", NULL};
    onda_flac *flac = calloc(1, size);
    if (!flac) {
        return onda_fail_memory(error);
    }
    *(onda_flac **)file->state = flac;
    flac->file = file;
    return onda_module_load(&(onda_module){"libflac12", files, symbols}, (char *)flac + offset,
                            file->info.name, error);
}

static void stop(onda_file *file)
{
    onda_flac *flac = onda_flac_of(file);
    if (flac && flac->release) {
        flac->release(flac);
    }
    free(flac);
}

#ifndef ONDA_HAS_FLAC
static onda_status refuse(onda_file *file, onda_error *error)
{
    return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                          "FLAC needs a build made with the package libflac-dev");
}
#endif

static const char *const names[] = {"flac", NULL};
static const onda_encoding encodings[] = {
    ONDA_ENCODING(FLAC, 8), ONDA_ENCODING(FLAC, 16), ONDA_ENCODING(FLAC, 24), {0}};

const onda_format onda_flac_format = {
    .names = names,
    .encodings = encodings,
    .compresses = true,
    .state_size = sizeof(onda_flac *),
    .probe = probe,
    .stop = stop,
#ifdef ONDA_HAS_FLAC
    .start_reading = onda_flac_start_reading,
    .read = onda_flac_read,
    .seek = onda_flac_seek,
    .start_writing = onda_flac_start_writing,
    .write = onda_flac_write,
    .finish_writing = onda_flac_finish_writing,
#else
    .start_reading = refuse,
    .start_writing = refuse,
#endif
};
