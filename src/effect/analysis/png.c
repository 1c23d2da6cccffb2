/* Encoding a picture as PNG, through libpng. */
#include "effect/analysis/image.h"

#if ONDA_HAS_PNG
#include "base/module.h"

#include <png.h>
#include <zlib.h>

/* clang-format off */
#define EACH_FUNCTION(f) \
    f(create_write_struct) f(create_info_struct) f(destroy_write_struct) f(set_longjmp_fn) \
    f(longjmp) f(set_write_fn) f(set_IHDR) f(set_PLTE) f(set_compression_strategy) \
    f(write_info) f(write_row) f(write_end) f(set_user_limits)
/* clang-format on */
#define MEMBER(name) __typeof__(png_##name) *call_##name;
#define SYMBOL(name) ONDA_SYMBOL(png_##name)

typedef struct png_library {
    EACH_FUNCTION(MEMBER)
} png_library;

static onda_status load(png_library *library, onda_error *error)
{
    const onda_symbol *symbols = ONDA_SYMBOLS(EACH_FUNCTION(SYMBOL));
    return onda_module_load(&(onda_module){"libpng16-16", "png16", "16", symbols}, library,
                            "spectrogram", error);
}

onda_status onda_png_check(onda_error *error)
{
    png_library library;
    return load(&library, error);
}

/* What the callbacks need of this thread's picture. Reaching libpng's own user data would itself
 * need one of its functions. */
static _Thread_local struct {
    __typeof__(png_longjmp) *jump;
    onda_report *out;
} current;

/* Replaces libpng's error handler, which would print. */
static void on_error(png_structp png, const char *message)
{
    (void)message;
    current.jump(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png;
    (void)message;
}

static void on_write(png_structp png, png_bytep bytes, size_t count)
{
    (void)png;
    onda_report_write(current.out, (const char *)bytes, count);
}

static void on_flush(png_structp png)
{
    (void)png;
}

static bool encode(const png_library *library, png_structp png, png_infop info,
                   const onda_image *picture)
{
    jmp_buf *failure = library->call_set_longjmp_fn(png, longjmp, sizeof(jmp_buf));
    if (!failure) {
        return false;
    }
    if (setjmp(*failure)) {
        return false;
    }
    library->call_set_write_fn(png, NULL, on_write, on_flush);
    /* By default it refuses over a million rows, which a thousand channels can have. */
    library->call_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    library->call_set_IHDR(png, info, (png_uint_32)picture->width, (png_uint_32)picture->height, 8,
                           PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                           PNG_FILTER_TYPE_DEFAULT);
    library->call_set_PLTE(png, info, (png_const_colorp)picture->palette, picture->colours);
    /* A spectrogram's only repetition is runs of one colour, so run-length coding is enough. */
    library->call_set_compression_strategy(png, Z_RLE);
    library->call_write_info(png, info);
    for (size_t y = 0; y < (size_t)picture->height; y++) {
        library->call_write_row(png, picture->pixels + y * (size_t)picture->width);
    }
    library->call_write_end(png, info);
    return true;
}

/* The picture is valid and the report records its own write errors, so the only failure here is
 * lack of memory. */
onda_status onda_png_write(const onda_image *picture, onda_report *out, onda_error *error)
{
    png_library library;
    ONDA_TRY(load(&library, error));
    current.jump = library.call_longjmp;
    current.out = out;
    png_structp png =
        library.call_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, on_warning);
    png_infop info = png ? library.call_create_info_struct(png) : NULL;
    bool written = info && encode(&library, png, info, picture);
    library.call_destroy_write_struct(&png, &info);
    return written ? ONDA_OK : onda_fail_memory(error);
}
#else
onda_status onda_png_check(onda_error *error)
{
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                     "spectrogram: it needs a build made with the package libpng-dev");
}

onda_status onda_png_write(const onda_image *picture, onda_report *out, onda_error *error)
{
    (void)picture;
    (void)out;
    return onda_png_check(error);
}
#endif
