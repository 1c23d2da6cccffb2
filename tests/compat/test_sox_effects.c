/* Effects through libsox's interface. programs/sox_caller.c compares the calls that an effect
 * receives with those from Debian's library. */
#include <sox.h>

#include "sox_common.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static void every_effect_is_offered(void **state)
{
    (void)state;
    size_t count = 0;
    for (const char *name = NULL; (name = onda_effect_list(count)); count++) {
        const sox_effect_handler_t *handler = sox_find_effect(name);
        require(handler && handler->usage, "%s is missing", name);
        assert_ptr_equal(sox_effect_fns[count](), handler);
    }
    assert_string_equal(sox_effect_fns[count + 1]()->name, "output");
    assert_null(sox_effect_fns[count + 2]);
    assert_null(sox_create_effect(sox_find_effect("nothing")));
}

static void a_bad_argument_says_why(void **state)
{
    (void)state;
    sox_effect_t *effect = sox_create_effect(sox_find_effect("rate"));
    assert_int_equal(sox_effect_options(effect, 1, (char *[]){(char *)"fast"}), SOX_EOF);
    assert_logged("rate: ");
    sox_delete_effect(effect);
    job work = begin_job("a.wav");
    effect = make_effect(sox_find_effect("remix"), "3");
    assert_int_equal(sox_add_effect(work.chain, effect, &work.signal, &work.signal), SOX_EOF);
    assert_logged("has only 2");
    assert_int_equal(work.chain->length, 1);
    sox_delete_effect(effect);
    end_job(&work);
}

static void the_signal_is_written_back(void **state)
{
    (void)state;
    job work = begin_job("a.wav");
    sox_signalinfo_t aim = {16000, 1, 16, 0, NULL};
    static const char *const names[] = {"channels", "rate", "dither"};
    for (size_t i = 0; i < COUNT(names); i++) {
        sox_effect_t *effect = make_effect(sox_find_effect(names[i]), "");
        /* As in libsox's first example, this overwrites the input file's own signal. */
        assert_int_equal(sox_add_effect(work.chain, effect, &work.in->signal, &aim), SOX_SUCCESS);
        free(effect);
    }
    work.signal = work.in->signal;
    assert_true(work.signal.rate == 16000 && work.signal.channels == 1);
    assert_true(work.signal.precision == 16 && work.signal.length == 16000);
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
    assert_string_equal(command_output("soxi -s o.wav"), "16000");
}

static void nothing_is_lost_between_ondas_effects(void **state)
{
    (void)state;
    job work = begin_job("a.wav");
    add(&work, "vol", "1024");
    add(&work, "vol", "1e-12");
    add(&work, "vol", "976562500");
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
    assert_runs("cmp a.wav o.wav");
}

static const sox_effect_handler_t bare = {.name = "bare"};

static void clips_are_counted_where_integers_begin(void **state)
{
    (void)state;
    size_t count = 0;
    sox_sample_t *samples = read_rest(open_input("a.wav"), &count);
    size_t loud = 0;
    for (size_t i = 0; i < count; i++) {
        loud += abs(samples[i]) > 1 << 29;
    }
    for (int i = 0; i < 2; i++) {
        job work = begin_job("a.wav");
        add(&work, "vol", "4");
        if (i) {
            add_effect(&work, sox_create_effect(&bare));
        }
        add_output(&work, "o.wav", 16);
        assert_int_equal(sox_flow_effects(work.chain, NULL, NULL), SOX_SUCCESS);
        assert_true(loud > 0 && sox_effects_clips(work.chain) == loud);
        end_job(&work);
        assert_logged("vol clipped");
    }
    free(samples);
}

static int report_gain(sox_effect_t *effect)
{
    if (effect->in_signal.mult) {
        *effect->in_signal.mult /= 4;
    }
    return SOX_SUCCESS;
}

static int quadruple(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                     size_t *in_count, size_t *out_count)
{
    *in_count = *out_count = *in_count < *out_count ? *in_count : *out_count;
    for (size_t i = 0; i < *in_count; i++) {
        out[i] = (sox_sample_t)SOX_ROUND_CLIP_COUNT(in[i] * 4.0, effect->clips);
    }
    return SOX_SUCCESS;
}

static int report_halving(sox_effect_t *effect)
{
    if (effect->in_signal.mult) {
        *effect->in_signal.mult *= 2;
    }
    return SOX_SUCCESS;
}

static void making_headroom_never_amplifies(void **state)
{
    (void)state;
    sox_effect_handler_t claims_to_halve = {.name = "half", .start = report_halving};
    job work = begin_job("a.wav");
    add(&work, "gain", "-h");
    add_effect(&work, sox_create_effect(&claims_to_halve));
    add_output(&work, "o.wav", 24);
    assert_int_equal(sox_flow_effects(work.chain, NULL, NULL), SOX_SUCCESS);
    end_job(&work);
    assert_near(peak_db("o.wav", ""), peak_db("a.wav", ""), 0);
}

static void headroom_is_made_for_the_callers_effect(void **state)
{
    (void)state;
    sox_effect_handler_t louder = {.name = "louder", .start = report_gain, .flow = quadruple};
    job work = begin_job("a.wav");
    add(&work, "gain", "-h");
    add_effect(&work, sox_create_effect(&louder));
    add(&work, "gain", "-r");
    add_output(&work, "o.wav", 24);
    assert_int_equal(sox_flow_effects(work.chain, NULL, NULL), SOX_SUCCESS);
    assert_int_equal(sox_effects_clips(work.chain), 0);
    end_job(&work);
    assert_near(peak_db("o.wav", ""), 0, 0);

    work = begin_job("a.wav");
    add(&work, "gain", "-h");
    louder.flags = SOX_EFF_GAIN;
    add_effect(&work, sox_create_effect(&louder));
    assert_logged("louder cannot tell its greatest gain");
    assert_null(work.signal.mult);
    end_job(&work);
}

/* Consumes exactly a thousand samples or none, and always none on every second call. */
static int take_thousands(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                          size_t *in_count, size_t *out_count)
{
    bool *rests = effect->priv;
    *rests = !*rests;
    assert_true(*in_count <= sox_globals.bufsiz && *out_count <= sox_globals.bufsiz);
    *in_count = *out_count = *rests || *in_count < 1000 || *out_count < 1000 ? 0 : 1000;
    memcpy(out, in, *in_count * sizeof *in);
    return SOX_SUCCESS;
}

static void an_effect_may_wait_for_more_input(void **state)
{
    (void)state;
    sox_effect_handler_t handler = {
        .name = "lumpy", .flow = take_thousands, .priv_size = sizeof(bool)};
    assert_runs("sox a.wav cut.wav trim 0 44000s");
    for (int i = 0; i < 2; i++) {
        handler.flags = i ? SOX_EFF_MCHAN : 0;
        job work = begin_job("a.wav");
        add_effect(&work, sox_create_effect(&handler));
        assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
        assert_same_audio(open_input("o.wav"), open_input("cut.wav"));
    }
    sox_globals.bufsiz = 512;
    job work = begin_job("a.wav");
    add_effect(&work, sox_create_effect(&handler));
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_EOF);
    assert_logged("lumpy: it takes no more input");
    sox_globals.bufsiz = 8192;
}

static int take_by_channel(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                           size_t *in_count, size_t *out_count)
{
    (void)in;
    (void)out;
    *in_count -= effect->flow;
    *out_count = 1;
    return SOX_SUCCESS;
}

static int pass_seven(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                      size_t *in_count, size_t *out_count)
{
    (void)effect;
    *in_count = *out_count = *in_count < 7 ? *in_count : 7;
    memcpy(out, in, *in_count * sizeof *in);
    return SOX_SUCCESS;
}

static void an_effect_may_pause_within_a_frame(void **state)
{
    (void)state;
    job work = begin_job("a.wav");
    add_effect(&work, sox_create_effect(&(sox_effect_handler_t){
                          .name = "seven", .flags = SOX_EFF_MCHAN, .flow = pass_seven}));
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
    assert_runs("cmp a.wav o.wav");
}

static void an_effect_that_miscounts_ends_the_run(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        job work = begin_job("a.wav");
        add_effect(&work,
                   sox_create_effect(&(sox_effect_handler_t){
                       .name = "odd", .flags = i ? SOX_EFF_MCHAN : 0, .flow = take_by_channel}));
        assert_int_equal(run_to(&work, "o.wav", 16), SOX_EOF);
        assert_logged(i ? "part of a frame" : "unequal amounts");
    }
}

static int stop_at_third(sox_bool all_done, void *calls)
{
    assert_false(all_done);
    return ++*(int *)calls == 3 ? SOX_EOF : SOX_SUCCESS;
}

static void a_stopped_or_restarted_chain_loses_nothing(void **state)
{
    (void)state;
    int calls = 0;
    job work = begin_job("a.wav");
    add(&work, "trim", "0 0.3");
    add_output(&work, "o.wav", 16);
    assert_int_equal(sox_flow_effects(work.chain, stop_at_third, &calls), SOX_EOF);
    assert_int_equal(calls, 3);
    for (int part = 0; part < 4; part++) {
        assert_int_equal(sox_flow_effects(work.chain, NULL, NULL),
                         part < 3 ? SOX_EOF : SOX_SUCCESS);
        sox_effect_t *trim = work.chain->effects[1];
        sox_stop_effect(trim);
        assert_int_equal(trim->handler.start(trim), SOX_SUCCESS);
    }
    end_job(&work);
    assert_runs("cmp a.wav o.wav");
}

static void the_caller_may_seek_past_a_trim(void **state)
{
    (void)state;
    assert_runs("sox a.wav cut.wav trim 0.5");
    for (int i = 0; i < 2; i++) {
        job work = begin_job("a.wav");
        add(&work, "trim", "0.5");
        assert_int_equal(sox_trim_get_start(work.chain->effects[1]), FRAMES);
        if (i) {
            assert_int_equal(sox_seek(work.in, FRAMES, SOX_SEEK_SET), SOX_SUCCESS);
            sox_trim_clear_start(work.chain->effects[1]);
        }
        assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
        assert_runs("cmp cut.wav o.wav");
    }
}

/* MLT uses an effect like this: with no chain, a float written into `priv`, and free() in place of
 * `kill`. */
static void an_effect_may_be_driven_by_hand(void **state)
{
    (void)state;
    static sox_sample_t in[20000];
    static sox_sample_t out[40000];
    for (size_t i = 0; i < COUNT(in); i++) {
        in[i] = (sox_sample_t)i * 2;
    }
    for (int round = 0; round < 3; round++) {
        sox_effect_t *effect = make_effect(sox_find_effect("vol"), "0.5");
        effect->in_signal = effect->out_signal = (sox_signalinfo_t){48000, 1, 16, 0, NULL};
        assert_int_equal(effect->handler.start(effect), SOX_SUCCESS);
        *(float *)effect->priv = 3;
        size_t counts[] = {COUNT(in), COUNT(in)};
        assert_int_equal(effect->handler.flow(effect, in, out, &counts[0], &counts[1]),
                         SOX_SUCCESS);
        assert_true(counts[0] == COUNT(in) && counts[1] == COUNT(in) && out[19999] == 19999);
        free(effect->priv);
        free(effect);
    }

    sox_effect_t *effect = make_effect(sox_find_effect("rate"), "16k");
    assert_true(effect->out_signal.rate == 16000);
    effect->in_signal = (sox_signalinfo_t){8000, 2, 16, 0, NULL};
    size_t used = COUNT(in);
    size_t made = COUNT(out);
    assert_int_equal(effect->handler.flow(effect, in, out, &(size_t){2}, &(size_t){2}), SOX_EOF);
    assert_logged("not been started");
    assert_int_equal(effect->handler.start(effect), SOX_SUCCESS);
    assert_int_equal(effect->handler.flow(effect, in, out, &used, &made), SOX_SUCCESS);
    for (size_t more = 1000; effect->handler.drain(effect, in, &more) == SOX_SUCCESS; more = 1000) {
        made += more;
    }
    assert_true(used == COUNT(in) && made == COUNT(out));
    assert_near(out[20000], 20000, 2);
    sox_delete_effect(effect);
}

/* Converts the clip into `path`. Returns whether the result equals that of the first conversion. */
static bool convert(const char *path)
{
    job work = begin_job("clip.flac");
    add(&work, "highpass", "80");
    add_effect(&work, sox_create_effect(&bare));
    add(&work, "rate", "16k");
    add(&work, "vol", "9");
    run_to(&work, path, 16);
    size_t sizes[2];
    char *made = read_file(path, &sizes[0]);
    char *wanted = read_file("wanted.wav", &sizes[1]);
    bool is_same = sizes[0] == sizes[1] && memcmp(made, wanted, sizes[0]) == 0;
    free(made);
    free(wanted);
    return is_same;
}

static void make_clip(void)
{
    assert_runs("sox a.wav clip.flac trim 0 0.1");
    assert_true(convert("wanted.wav"));
    assert_string_equal(command_output("soxi -s wanted.wav"), "1600");
}

static void a_thousand_jobs_leave_nothing_open(void **state)
{
    (void)state;
    make_clip();
    char before[1024];
    (void)snprintf(before, sizeof before, "%s", command_output("ls /proc/%d/fd", getpid()));
    for (int i = 0; i < 1000; i++) {
        assert_true(convert("o.wav"));
    }
    assert_string_equal(command_output("ls /proc/%d/fd", getpid()), before);
}

static void *convert_often(void *path)
{
    bool is_same = true;
    for (int i = 0; i < 20; i++) {
        is_same &= convert(path);
        lsx_report("%s", lsx_sigfigs3(i));
    }
    return is_same ? path : NULL;
}

static void threads_and_a_fork_run_a_chain_each(void **state)
{
    (void)state;
    make_clip();
    pthread_t threads[8];
    char paths[8][8];
    for (size_t i = 0; i < COUNT(threads); i++) {
        snprintf(paths[i], sizeof paths[i], "%zu.wav", i);
        assert_int_equal(pthread_create(&threads[i], NULL, convert_often, paths[i]), 0);
    }
    for (size_t i = 0; i < COUNT(threads); i++) {
        void *result = NULL;
        assert_true(pthread_join(threads[i], &result) == 0 && result);
    }
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        _exit(!convert("child.wav"));
    }
    int status = -1;
    assert_true(waitpid(child, &status, 0) == child && status == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_effect_is_offered),
        cmocka_unit_test(a_bad_argument_says_why),
        cmocka_unit_test(the_signal_is_written_back),
        cmocka_unit_test(nothing_is_lost_between_ondas_effects),
        cmocka_unit_test(clips_are_counted_where_integers_begin),
        cmocka_unit_test(making_headroom_never_amplifies),
        cmocka_unit_test(headroom_is_made_for_the_callers_effect),
        cmocka_unit_test(an_effect_may_wait_for_more_input),
        cmocka_unit_test(an_effect_may_pause_within_a_frame),
        cmocka_unit_test(an_effect_that_miscounts_ends_the_run),
        cmocka_unit_test(a_stopped_or_restarted_chain_loses_nothing),
        cmocka_unit_test(the_caller_may_seek_past_a_trim),
        cmocka_unit_test(an_effect_may_be_driven_by_hand),
        cmocka_unit_test(a_thousand_jobs_leave_nothing_open),
        cmocka_unit_test(threads_and_a_fork_run_a_chain_each),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch_folder);
}
