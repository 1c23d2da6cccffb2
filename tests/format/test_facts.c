/* What a program can ask before it opens a file. */
#include "support/support.h"

static void a_type_tells_what_it_holds(void **state)
{
    (void)state;
    onda_error error;
    onda_file_type_facts facts = {.size = sizeof facts};
    assert_ok(onda_file_type_describe("AIF", &facts, &error));
    assert_string_equal(facts.name, "aiff");
    assert_int_equal(facts.byte_order, ONDA_ORDER_BIG);
    assert_ok(onda_file_type_describe("s24", &facts, &error));
    assert_true(facts.encodings[0].bits == 24 && !facts.encodings[1].coding && !facts.flags);
    assert_fails(onda_file_type_describe("none", &facts, &error), ONDA_ERROR_UNSUPPORTED, "'none'");
    facts.size = 0;
    assert_fails(onda_file_type_describe("wav", &facts, &error), ONDA_ERROR_ARGUMENT, "size");
}

static void fitting_gives_options_that_open(void **state)
{
    (void)state;
    onda_error error;
    onda_writer_options options = {.size = sizeof options, .signal = {44100, 2, 24, 0, 0}};
    assert_ok(onda_writer_fit("o.wve", &options, &options.signal, &options.encoding, &error));
    assert_true(options.signal.rate == 8000 && options.signal.channels == 1);
    assert_true(options.signal.precision == 13 && options.encoding.coding == ONDA_CODING_A_LAW);
    assert_int_equal(file_size("o.wve"), -1);
    onda_writer *writer = NULL;
    assert_ok(onda_writer_open(&writer, "o.wve", &options, &error));
    onda_writer_discard(writer);
}

static onda_status collect_path(void *all, const char *path, onda_error *error)
{
    size_t length = strlen(all);
    (void)snprintf((char *)all + length, 100 - length, "%s;", path);
    *error = (onda_error){ONDA_ERROR_INTERRUPTED, 0, "enough"};
    return strcmp(path, "last") == 0 ? error->status : ONDA_OK;
}

static void a_playlist_is_visited_until_the_visitor_fails(void **state)
{
    (void)state;
    onda_error error;
    char all[100] = "";
    assert_runs("mkdir d");
    write_text("d/l.pls", "File1=b\n");
    write_text("l.m3u", "#x\n a \nd/l.pls\n|c\n-\nlast\nmore\n");
    assert_fails(onda_playlist_read("l.m3u", collect_path, all, &error), ONDA_ERROR_INTERRUPTED,
                 "enough");
    assert_string_equal(all, "a;d/b;./|c;./-;last;");
    assert_fails(onda_playlist_read("l.txt", collect_path, all, &error), ONDA_ERROR_ARGUMENT,
                 "l.txt");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_type_tells_what_it_holds),
        cmocka_unit_test(fitting_gives_options_that_open),
        cmocka_unit_test(a_playlist_is_visited_until_the_visitor_fails),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
