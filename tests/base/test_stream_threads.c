/* A stream with read-ahead or write-behind behaves like one without. */
#include "base/stream.h"
#include "support/support.h"

#include <errno.h>

enum {
    SIZE = 9000001
};

static onda_error error;
static uint8_t *pattern;

/* A file in memory. Reads and writes fail beyond its first `good_bytes`. */
static struct {
    uint8_t *bytes;
    int64_t at;
    int64_t good_bytes;
} file;

static int64_t move_bytes(void *to, const void *from, size_t count)
{
    int64_t left = file.good_bytes - file.at;
    count = (int64_t)count < left ? count : (size_t)(left > 0 ? left : 0);
    memcpy(to, from, count);
    file.at += (int64_t)count;
    return count > 0 || file.at == SIZE ? (int64_t)count : -ENOSPC;
}

static int64_t read_file_bytes(void *user, void *bytes, size_t count)
{
    (void)user;
    return move_bytes(bytes, file.bytes + file.at, count);
}

static int64_t write_file_bytes(void *user, const void *bytes, size_t count)
{
    (void)user;
    return move_bytes(file.bytes + file.at, bytes, count);
}

static int64_t seek_file(void *user, int64_t offset, int whence)
{
    (void)user;
    return file.at = offset + (whence == SEEK_CUR ? file.at : 0);
}

static onda_stream *open_file(uint8_t *bytes, int64_t good_bytes)
{
    onda_stream_callbacks callbacks = {sizeof callbacks, read_file_bytes, write_file_bytes,
                                       seek_file};
    onda_stream *stream = NULL;
    file.bytes = bytes;
    file.at = 0;
    file.good_bytes = good_bytes;
    assert_ok(onda_stream_open_callbacks(&stream, "file", &callbacks, NULL, &error));
    stream->may_use_thread = true;
    return stream;
}

static onda_status read_up_to(onda_stream *stream, int64_t end, uint64_t *seed)
{
    while (stream->position < end) {
        onda_cursor next = {0};
        size_t wanted = 1 + random_below(seed, ONDA_STREAM_WINDOW);
        size_t left = (size_t)(SIZE - stream->position);
        wanted = wanted < left ? wanted : left;
        ONDA_TRY(onda_stream_peek(stream, wanted, &next, &error));
        assert_in_range(next.left, wanted, left);
        assert_memory_equal(next.bytes, pattern + stream->position, wanted);
        onda_stream_take(stream, 1 + random_below(seed, wanted));
    }
    return ONDA_OK;
}

static void reading_gives_every_byte_through_seeks(void **state)
{
    (void)state;
    uint64_t seed = 1;
    onda_stream *stream = open_file(pattern, SIZE);
    assert_ok(read_up_to(stream, SIZE / 2, &seed));
    assert_non_null(stream->io_thread);
    assert_ok(onda_stream_seek(stream, stream->position - 1, &error));
    assert_ok(read_up_to(stream, SIZE, &seed));
    assert_ok(onda_stream_seek(stream, 5, &error));
    assert_ok(read_up_to(stream, SIZE / 2, &seed));
    assert_ok(onda_stream_end_thread(stream, &error));
    assert_ok(read_up_to(stream, SIZE, &seed));
    assert_null(stream->io_thread);
    onda_stream_close(stream);
}

static void a_failed_read_comes_after_the_good_bytes(void **state)
{
    (void)state;
    uint64_t seed = 2;
    onda_stream *stream = open_file(pattern, SIZE / 2);
    assert_fails(read_up_to(stream, SIZE, &seed), ONDA_ERROR_IO, "cannot read 'file'");
    assert_in_range(stream->position, SIZE / 2 - ONDA_STREAM_WINDOW, SIZE / 2);
    onda_stream_close(stream);
}

static void writing_keeps_its_order_through_seeks(void **state)
{
    (void)state;
    uint8_t *written = allocate(SIZE, 1);
    onda_stream *stream = open_file(written, SIZE);
    assert_ok(onda_stream_write(stream, pattern + 1, SIZE / 2, &error));
    assert_non_null(stream->io_thread);
    assert_ok(onda_stream_seek(stream, 0, &error));
    assert_ok(onda_stream_write(stream, pattern, SIZE, &error));
    assert_ok(onda_stream_flush(stream, &error));
    assert_memory_equal(written, pattern, SIZE);
    onda_stream_close(stream);
    free(written);
}

static void a_failed_write_is_told_by_the_flush_at_the_latest(void **state)
{
    (void)state;
    uint8_t *written = allocate(SIZE, 1);
    onda_stream *stream = open_file(written, SIZE - 1);
    assert_ok(onda_stream_write(stream, pattern, SIZE, &error));
    assert_fails(onda_stream_flush(stream, &error), ONDA_ERROR_IO, "No space");
    onda_stream_close(stream);
    stream = open_file(written, SIZE / 2);
    assert_fails(onda_stream_write(stream, pattern, SIZE, &error), ONDA_ERROR_IO, "No space");
    onda_stream_close(stream);
    free(written);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_gives_every_byte_through_seeks),
        cmocka_unit_test(a_failed_read_comes_after_the_good_bytes),
        cmocka_unit_test(writing_keeps_its_order_through_seeks),
        cmocka_unit_test(a_failed_write_is_told_by_the_flush_at_the_latest),
    };
    uint64_t seed = 3;
    pattern = allocate(SIZE, 1);
    for (size_t i = 0; i < SIZE; i++) {
        pattern[i] = (uint8_t)random_bits(&seed);
    }
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    free(pattern);
    return failed;
}
