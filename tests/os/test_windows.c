/* What only the Windows form of src/os has. */
#include "os/system.h"
#include "os/thread.h"
#include "os/windows/win32.h"
#include "support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdatomic.h>

static void roots_are_drives_and_shares(void **state)
{
    (void)state;
    static const char *const paths[][2] = {{"C:\\", "a"},
                                           {"c:", "a"},
                                           {"/", "a/b"},
                                           {"", "a\\b:c"},
                                           {"\\\\host\\share\\", "a"},
                                           {"//host/share", ""},
                                           {"\\\\?\\C:\\", "a"},
                                           {"\\\\?\\UNC\\host\\share\\", "a"}};
    for (size_t i = 0; i < COUNT(paths); i++) {
        char path[80];
        (void)snprintf(path, sizeof path, "%s%s", paths[i][0], paths[i][1]);
        require(onda_os_root_length(path) == strlen(paths[i][0]), "%s", path);
    }
}

static void a_long_path_on_a_share_gets_its_prefix_and_loses_it(void **state)
{
    (void)state;
    char path[400] = "//host/share/";
    memset(path + strlen(path), 'a', 250);
    onda_win32_path wide;
    char again[ONDA_OS_PATH_BYTES];
    assert_true(onda_win32_widen_path(path, &wide) && onda_win32_narrow_path(wide.text, again));
    assert_int_equal(wcsncmp(wide.text, L"\\\\?\\UNC\\host\\share\\a", 20), 0);
    assert_string_equal(again, path);
}

static atomic_bool has_returned;

static void keep_interrupting(void *user)
{
    (void)user;
    while (!has_returned) {
        onda_win32_interrupt_read();
        onda_os_sleep_ms(5);
    }
}

static void a_pipe_in_text_mode_is_read_as_bytes_and_a_wait_can_be_interrupted(void **state)
{
    (void)state;
    int ends[2];
    char bytes[8] = "";
    assert_int_equal(_pipe(ends, 4096, _O_TEXT), 0);
    assert_int_equal(onda_os_write(ends[1], "\r\n\32\n", 4), 4);
    assert_int_equal(onda_os_read(ends[0], bytes, sizeof bytes), 4);
    assert_string_equal(bytes, "\r\n\32\n");

    onda_os_thread thread;
    assert_true(onda_os_thread_start(&thread, keep_interrupting, NULL));
    bool is_interrupted = onda_os_read(ends[0], bytes, sizeof bytes) < 0 && errno == EINTR;
    has_returned = true;
    onda_os_thread_join(&thread);
    assert_true(is_interrupted);
    assert_true(onda_os_close(ends[1]));
    assert_int_equal(onda_os_read(ends[0], bytes, sizeof bytes), 0);
    assert_true(onda_os_close(ends[0]));
}

/* Most programs open a file so that it cannot be renamed, and some so that it cannot be written. */
static void a_file_that_another_program_holds_is_overwritten_or_left_whole(void **state)
{
    (void)state;
    for (int may_write = 0; may_write < 2; may_write++) {
        onda_error error;
        onda_replacement *replacement = NULL;
        write_text("held", "the old text");
        DWORD sharing = FILE_SHARE_READ | (may_write ? FILE_SHARE_WRITE : 0);
        HANDLE other = CreateFileA("held", GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL);
        assert_ok(onda_replacement_open(&replacement, "held", &error));
        assert_int_equal(onda_os_write(onda_replacement_descriptor(replacement), "new", 3), 3);
        if (may_write) {
            assert_ok(onda_replacement_close(replacement, &error));
        } else {
            assert_fails(onda_replacement_close(replacement, &error), ONDA_ERROR_IO,
                         "Another program");
        }
        CloseHandle(other);
        char *text = read_file("held", NULL);
        assert_string_equal(text, may_write ? "new" : "the old text");
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(roots_are_drives_and_shares),
        cmocka_unit_test(a_long_path_on_a_share_gets_its_prefix_and_loses_it),
        cmocka_unit_test(a_pipe_in_text_mode_is_read_as_bytes_and_a_wait_can_be_interrupted),
        cmocka_unit_test(a_file_that_another_program_holds_is_overwritten_or_left_whole),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
