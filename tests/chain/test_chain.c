/* The chain's own interface. tests/tools/ checks its audio through the command. */
#include "support/support.h"

#include <unistd.h>

enum {
    FRAMES = 3000
};

static const char *const effects[] = {"trim", "100s", "vol", "4", "pad", "0", "1s@-5s"};

static void write_input(void)
{
    static int16_t samples[FRAMES];
    for (int i = 0; i < FRAMES; i++) {
        samples[i] = (int16_t)(i < FRAMES - 7 ? i : 20000);
    }
    write_file("in.s16", samples, sizeof samples);
}

static void count_warning(void *user, const char *message)
{
    require(strstr(message, "clipped 7 samples"), "%s", message);
    ++*(int *)user;
}

static onda_status run_job(uint64_t *clipped, int *warnings, onda_error *error)
{
    onda_chain_options options = {.size = sizeof options, .log = {count_warning, warnings}};
    onda_reader *reader = NULL;
    onda_chain *chain = NULL;
    onda_status status = onda_reader_open(&reader, "in.s16", NULL, error);
    status = status ? status : onda_reader_seek(reader, 900, error);
    status = status ? status : onda_chain_create(&chain, &options, error);
    status = status ? status : onda_chain_add_input(chain, reader, 1, error);
    status = status ? status : onda_chain_add_effects(chain, COUNT(effects), effects, error);
    status = status ? status : onda_chain_open_output(chain, "out.s16", NULL, error);
    status = status ? status : onda_chain_run(chain, error);
    *clipped = chain ? onda_chain_clipped(chain) : 0;
    onda_chain_free(chain);
    onda_reader_close(reader);
    return status;
}

static void a_job_starts_where_its_reader_is_and_counts_clipping(void **state)
{
    (void)state;
    onda_error error;
    uint64_t clipped = 0;
    int warnings = 0;
    size_t size = 0;
    write_input();
    assert_ok(run_job(&clipped, &warnings, &error));
    int16_t *out = (int16_t *)read_file("out.s16", &size);
    assert_int_equal(size / 2, FRAMES - 1000 + 1);
    assert_true(out[0] == 4000 && out[size / 2 - 6] == 0 && out[size / 2 - 1] == INT16_MAX);
    assert_true(clipped == 7 && warnings == 1);
    free(out);
}

static void a_failed_allocation_is_an_error_and_leaves_no_file(void **state)
{
    (void)state;
    onda_error error;
    uint64_t clipped = 0;
    int warnings = 0;
    write_input();
    size_t before = allocation_count();
    assert_ok(run_job(&clipped, &warnings, &error));
    assert_int_equal(unlink("out.s16"), 0);
    for (long left = (long)(allocation_count() - before); left-- > 0;) {
        fail_allocation(left);
        assert_fails(run_job(&clipped, &warnings, &error), ONDA_ERROR_MEMORY, "memory");
        assert_int_equal(access("out.s16", F_OK), -1);
    }
}

static void calls_out_of_order_are_refused_and_bad_effects_add_nothing(void **state)
{
    (void)state;
    onda_chain *chain = NULL;
    onda_error error;
    assert_ok(onda_chain_create(&chain, NULL, &error));
    assert_fails(
        onda_chain_add_effects(chain, 4, (const char *[]){"vol", "2", "gain", "x"}, &error),
        ONDA_ERROR_ARGUMENT, "'x'");
    assert_null(onda_chain_effect(chain, 0, NULL));
    assert_fails(onda_chain_run(chain, &error), ONDA_ERROR_STATE, "no output");
    assert_fails(onda_chain_open_output(chain, "o.wav", NULL, &error), ONDA_ERROR_STATE,
                 "no input");
    onda_chain_free(chain);
}

static void options_of_an_earlier_or_later_version_work(void **state)
{
    (void)state;
    struct {
        onda_chain_options known;
        uint64_t later;
    } options = {.known.size = offsetof(onda_chain_options, seed), .later = 1};
    onda_chain *chain = NULL;
    onda_error error;
    assert_ok(onda_chain_create(&chain, &options.known, &error));
    onda_chain_free(chain);
    options.known.size = sizeof options;
    assert_fails(onda_chain_create(&chain, &options.known, &error), ONDA_ERROR_UNSUPPORTED,
                 "later");
    options.later = 0;
    assert_ok(onda_chain_create(&chain, &options.known, &error));
    onda_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_starts_where_its_reader_is_and_counts_clipping),
        cmocka_unit_test(a_failed_allocation_is_an_error_and_leaves_no_file),
        cmocka_unit_test(calls_out_of_order_are_refused_and_bad_effects_add_nothing),
        cmocka_unit_test(options_of_an_earlier_or_later_version_work),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
