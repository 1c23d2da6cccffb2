/* Encoding a picture as PNG, through libpng's simplified interface, which never jumps or prints. */
#include "effect/analysis/picture.h"

#if __has_include(<png.h>)
#include "base/module.h"

#include <png.h>
#include <stdlib.h>

typedef __typeof__(png_image_write_to_memory) *png_writer;

static onda_status load(png_writer *writer, onda_error *error)
{
    static const char *const files[] = {"libpng16.so.16", NULL};
    static const char *const symbols[] = {"png_image_write_to_memory", NULL};
    return onda_module_load(&(onda_module){"libpng16-16", files, symbols}, (void *)writer,
                            "spectrogram", error);
}

onda_status onda_png_check(onda_error *error)
{
    png_writer writer = NULL;
    return load(&writer, error);
}

onda_status onda_png_write(const onda_picture *picture, onda_report *out, onda_error *error)
{
    png_writer writer = NULL;
    ONDA_TRY(load(&writer, error));
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB_COLORMAP,
                       .flags = PNG_IMAGE_FLAG_FAST,
                       .colormap_entries = (png_uint_32)picture->colours};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    void *bytes = malloc(size);
    /* With a sound picture and room for the worst case, only memory can run out. */
    bool written = bytes && writer(&image, bytes, &size, 0, picture->pixels, 0, picture->palette);
    if (written) {
        onda_report_write(out, bytes, size);
    }
    free(bytes);
    return written ? ONDA_OK : onda_fail_memory(error);
}
#else
onda_status onda_png_check(onda_error *error)
{
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                     "spectrogram: it needs a build made with the package libpng-dev");
}

onda_status onda_png_write(const onda_picture *picture, onda_report *out, onda_error *error)
{
    (void)picture;
    (void)out;
    return onda_png_check(error);
}
#endif
