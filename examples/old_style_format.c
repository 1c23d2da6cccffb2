/* A format in libsox's style: a big-endian header, and then plain samples.
 * Usage: old_style_format INPUT OUTPUT [effects], where either may end in .old */
#include "sox_job.h"

#define MAGIC "OLD1"

typedef struct old_file {
    sox_uint64_t header_length; /* The length that was written in the header. */
} old_file;

static int start_reading(sox_format_t *file)
{
    char magic[4];
    double rate = 0;
    sox_uint16_t channels = 0;
    sox_uint8_t encoding = 0;
    sox_uint8_t bits = 0;
    sox_uint64_t length = 0;
    if (lsx_readchars(file, magic, sizeof magic) || lsx_readdf(file, &rate) ||
        lsx_readw(file, &channels) || lsx_readb(file, &encoding) || lsx_readb(file, &bits) ||
        lsx_readqw(file, &length)) {
        return SOX_EOF;
    }
    if (memcmp(magic, MAGIC, sizeof magic) != 0) {
        lsx_fail_errno(file, SOX_EHDR, "it does not begin with " MAGIC);
        return SOX_EOF;
    }
    return lsx_check_read_params(file, channels, rate, encoding, bits, length, sox_true);
}

static int write_header(sox_format_t *file, sox_uint64_t length)
{
    ((old_file *)file->priv)->header_length = length;
    int failed = lsx_writes(file, MAGIC) || lsx_writedf(file, file->signal.rate) ||
                 lsx_writew(file, file->signal.channels) ||
                 lsx_writeb(file, file->encoding.encoding) ||
                 lsx_writeb(file, file->encoding.bits_per_sample) || lsx_writeqw(file, length);
    return failed ? SOX_EOF : SOX_SUCCESS;
}

static int start_writing(sox_format_t *file)
{
    return write_header(file, file->signal.length);
}

static int stop_writing(sox_format_t *file)
{
    if (!file->seekable || ((old_file *)file->priv)->header_length == file->olength) {
        return SOX_SUCCESS;
    }
    return lsx_seeki(file, 0, SEEK_SET) ? SOX_EOF : write_header(file, file->olength);
}

static const char *const names[] = {"old", NULL};
static const unsigned encodings[] = {SOX_ENCODING_SIGN2, 16, 24, 0, SOX_ENCODING_ULAW, 8, 0, 0};

static const sox_format_handler_t *old_format(void)
{
    static const sox_format_handler_t handler = {
        .sox_lib_version_code = SOX_LIB_VERSION_CODE,
        .description = "An example",
        .names = names,
        .flags = SOX_FILE_BIG_END,
        .startread = start_reading,
        .read = lsx_rawread,
        .stopread = NULL, /* There is nothing to free. */
        .startwrite = start_writing,
        .write = lsx_rawwrite,
        .stopwrite = stop_writing,
        .seek = lsx_rawseek,
        .write_formats = encodings,
        .priv_size = sizeof(old_file),
    };
    return &handler;
}

int main(int argc, char **argv)
{
    return sox_register_format(old_format) != SOX_SUCCESS || run_job(NULL, argc, argv);
}
