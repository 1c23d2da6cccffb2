/* The promises of src/os, which each system's form must keep. */
#include "base/text.h"
#include "os/replace.h"
#include "os/system.h"
#include "support/support.h"

#include <errno.h>
#include <locale.h>

static void a_file_that_is_open_is_replaced_and_its_reader_keeps_the_old_bytes(void **state)
{
    (void)state;
    onda_error error;
    onda_replacement *replacement = NULL;
    write_text("file", "old");
    int reader = onda_os_open("file", ONDA_OS_READ);
    assert_ok(onda_replacement_open(&replacement, "file", &error));
    assert_int_equal(onda_os_write(onda_replacement_descriptor(replacement), "newer", 5), 5);
    assert_int_equal(count_in_file("file", "old"), 1);
    assert_ok(onda_replacement_close(replacement, &error));

    char bytes[8] = "";
    assert_int_equal(onda_os_read(reader, bytes, sizeof bytes), 3);
    assert_string_equal(bytes, "old");
    assert_true(onda_os_close(reader));
    assert_int_equal(count_in_file("file", "newer"), 1);
}

static void copying_through_memory_overwrites_shorter_and_longer_files(void **state)
{
    (void)state;
    const size_t size = 700001;
    uint64_t seed = 1;
    char *bytes = allocate(2, size);
    for (size_t i = 0; i < 2 * size; i++) {
        bytes[i] = (char)random_bits(&seed);
    }
    write_file("from", bytes, size);
    for (size_t old_size = 0; old_size < 2 * size; old_size += size / 2 + 1) {
        write_file("to", bytes + 1, old_size);
        int from = onda_os_open("from", ONDA_OS_READ);
        int to = onda_os_open("to", ONDA_OS_WRITE);
        assert_true(onda_os_copy_through_memory(to, from, (int64_t)size));
        assert_true(onda_os_close(to) && onda_os_close(from));
        char *copy = read_file("to", NULL);
        assert_memory_equal(copy, bytes, size);
        free(copy);
    }
    free(bytes);
}

static void appending_goes_to_the_end_and_shared_locks_keep_out_an_exclusive_one(void **state)
{
    (void)state;
    const unsigned flags = ONDA_OS_READ | ONDA_OS_WRITE | ONDA_OS_APPEND | ONDA_OS_CREATE;
    int first = onda_os_open("log", flags);
    int second = onda_os_open("log", flags);
    assert_true(onda_os_is_appending(first));
    assert_true(onda_os_lock(first, true) && onda_os_lock(first, false));
    assert_false(onda_os_lock(second, true));
    assert_true(onda_os_lock(second, false));
    for (int i = 0; i < 4; i++) {
        assert_int_equal(onda_os_write(i % 2 ? second : first, &"abcd"[i], 1), 1);
    }
    assert_true(onda_os_close(first));
    assert_true(onda_os_lock(second, true));
    assert_true(onda_os_close(second));
    assert_int_equal(count_in_file("log", "abcd"), 1);
}

static void a_new_name_never_replaces_a_file(void **state)
{
    (void)state;
    write_text("a", "a");
    write_text("b", "b");
    assert_false(onda_os_rename_to_new("a", "b"));
    assert_int_equal(errno, EEXIST);
    assert_true(onda_os_rename_to_new("a", "c"));
    assert_false(onda_os_exists("a"));
    assert_int_equal(count_in_file("b", "b") + count_in_file("c", "a"), 2);
}

static void files_are_the_same_only_by_a_known_inode(void **state)
{
    (void)state;
    onda_os_status status[3];
    write_text("one", "");
    write_text("two", "");
    assert_true(onda_os_path_status("one", &status[0]) &&
                onda_os_path_status("./one", &status[1]) && onda_os_path_status("two", &status[2]));
    assert_true(onda_os_is_same_file(&status[0], &status[1]));
    assert_false(onda_os_is_same_file(&status[0], &status[2]));
    status[0].inode = status[2].inode = 0;
    assert_false(onda_os_is_same_file(&status[0], &status[2]));
}

static void an_offset_keeps_its_high_bits(void **state)
{
    (void)state;
    int file = onda_os_open_scratch(".");
    char byte = 0;
    assert_true(onda_os_write_at(file, "x", 1, 5));
    assert_false(onda_os_read_at(file, &byte, 1, (INT64_C(1) << 32) + 5));
    assert_true(onda_os_read_at(file, &byte, 1, 5) && byte == 'x');
    assert_true(onda_os_close(file));
}

/* Windows always has a German locale. Elsewhere this checks the same in whichever is installed. */
static void numbers_have_a_full_stop_in_any_locale(void **state)
{
    (void)state;
    if (!setlocale(LC_NUMERIC, "de_DE.UTF-8")) {
        (void)setlocale(LC_NUMERIC, "German");
    }
    char buffer[40];
    onda_text text = onda_text_in(buffer, sizeof buffer);
    onda_text_add(&text, "%s, %*.*f%% %zu %g", "a,b", 6, 2, 1.5, (size_t)7, 0.25);
    double value = 0;
    const char *rest = onda_scan_number("2.5,7", &value);
    const char *after_comma = onda_scan_number("3,5", &(double){0});
    (void)setlocale(LC_NUMERIC, "C");
    assert_string_equal(buffer, "a,b,   1.50% 7 0.25");
    assert_near(value, 2.5, 0);
    assert_string_equal(rest, ",7");
    assert_string_equal(after_comma, ",5");
}

static void the_clock_advances_and_random_numbers_differ(void **state)
{
    (void)state;
    int64_t start = onda_os_monotonic_ns();
    onda_os_sleep_ms(20);
    assert_true(onda_os_monotonic_ns() - start > 4000000);
    uint64_t numbers[2] = {0};
    assert_true(onda_os_random_bytes(numbers, sizeof numbers) && numbers[0] != numbers[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_that_is_open_is_replaced_and_its_reader_keeps_the_old_bytes),
        cmocka_unit_test(copying_through_memory_overwrites_shorter_and_longer_files),
        cmocka_unit_test(appending_goes_to_the_end_and_shared_locks_keep_out_an_exclusive_one),
        cmocka_unit_test(a_new_name_never_replaces_a_file),
        cmocka_unit_test(files_are_the_same_only_by_a_known_inode),
        cmocka_unit_test(an_offset_keeps_its_high_bits),
        cmocka_unit_test(numbers_have_a_full_stop_in_any_locale),
        cmocka_unit_test(the_clock_advances_and_random_numbers_differ),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
