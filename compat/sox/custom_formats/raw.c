/* Raw sample I/O for the caller's format handlers. Each buffer goes through Onda as a small raw
 * file. */
#include "formats/encodings.h"
#include "formats/open_file.h"

static size_t sample_bytes(sox_format_t *file)
{
    const sox_encodinginfo_t *encoding = &file->encoding;
    if (!sox_format_supports_encoding(NULL, "raw", encoding)) {
        lsx_fail_errno(file, SOX_EFMT, "its encoding is not one of plain samples");
        return 0;
    }
    return encoding->bits_per_sample / 8;
}

static int decode(sox_format_t *file, const void *bytes, size_t byte_count, sox_sample_t *samples,
                  size_t count)
{
    onda_error error;
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options,
                                   .type = "raw",
                                   .rate = SOX_DEFAULT_RATE,
                                   .channels = 1,
                                   .encoding = encoding_to_onda(&file->encoding, 0)};
    bool failed =
        onda_stream_open_memory(&options.stream, file->filename, bytes, byte_count, &error) ||
        onda_reader_open(&reader, NULL, &options, &error) ||
        onda_reader_read(reader, ONDA_S32, samples, count, &count, &error);
    onda_reader_close(reader);
    onda_stream_close(options.stream);
    return failed ? fail_file(file, &error) : SOX_SUCCESS;
}

size_t lsx_rawread(sox_format_t *file, sox_sample_t *samples, size_t count)
{
    char bytes[32768];
    size_t size = sample_bytes(file);
    size_t done = 0;
    for (size_t got = 1; size > 0 && got > 0 && done < count; done += got) {
        got = lsx_readbuf(file, bytes, min_size(count - done, sizeof bytes / size) * size) / size;
        if (got > 0 && decode(file, bytes, got * size, samples + done, got) != SOX_SUCCESS) {
            break;
        }
    }
    return done;
}

static int64_t put_bytes(void *user, const void *bytes, size_t count)
{
    sox_format_t *file = user;
    return lsx_writebuf(file, bytes, count) == count ? (int64_t)count : -file->sox_errno;
}

size_t lsx_rawwrite(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    if (sample_bytes(file) == 0) {
        return 0;
    }
    onda_error error;
    onda_writer *writer = NULL;
    onda_stream_callbacks callbacks = {.size = sizeof callbacks, .write = put_bytes};
    onda_writer_options options = {.size = sizeof options,
                                   .type = "raw",
                                   .signal = {.rate = SOX_DEFAULT_RATE, .channels = 1},
                                   .encoding = encoding_to_onda(&file->encoding, 0)};
    bool failed =
        onda_stream_open_callbacks(&options.stream, file->filename, &callbacks, file, &error) ||
        onda_writer_open(&writer, NULL, &options, &error) ||
        onda_writer_write(writer, ONDA_S32, samples, count, &error);
    file->clips += failed ? 0 : onda_writer_clipped(writer);
    failed |= onda_writer_close(writer, failed ? NULL : &error) != ONDA_OK;
    onda_stream_close(options.stream);
    if (failed) {
        fail_file(file, &error);
    }
    return failed ? 0 : count;
}

int lsx_rawseek(sox_format_t *file, sox_uint64_t sample)
{
    size_t size = sample_bytes(file);
    bool is_possible = size > 0 && sample < INT64_MAX / 16;
    return is_possible ? lsx_seeki(file, (sox_int64_t)(file->data_start + sample * size), SEEK_SET)
                       : SOX_EOF;
}
