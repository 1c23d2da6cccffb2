/* Files through libsox's interface. programs/sox_caller.c compares the plain cases with Debian's
 * library. */
#include <sox.h>

#include "sox_common.h"

#include <errno.h>
#include <unistd.h>

static const sox_signalinfo_t stereo = {44100, 2, 16, 0, NULL};

/* Copies a.wav into `out`, `step` samples at a time, and closes `out`. */
static void copy_into(sox_format_t *out, size_t step)
{
    size_t count = 0;
    sox_sample_t *samples = read_rest(open_input("a.wav"), &count);
    require(out, "%s", messages);
    for (size_t at = 0; at < count; at += step) {
        size_t some = count - at < step ? count - at : step;
        assert_int_equal(sox_write(out, samples + at, some), some);
    }
    assert_int_equal(sox_close(out), SOX_SUCCESS);
    free(samples);
}

static void init_may_be_repeated_or_left_out(void **state)
{
    (void)state;
    assert_non_null(sox_find_format("wav", sox_true));
    for (int i = 0; i < 3; i++) {
        assert_int_equal(sox_format_init() | sox_init() | sox_init() | sox_quit(), SOX_SUCCESS);
        assert_int_equal(sox_close(open_input("a.wav")), SOX_SUCCESS);
    }
}

static void every_type_is_in_the_table(void **state)
{
    (void)state;
    const char *name = NULL;
    for (size_t i = 0; (name = onda_file_type(i)); i++) {
        onda_file_type_facts facts = {.size = sizeof facts};
        const sox_format_handler_t *handler = sox_find_format(name, sox_false);
        require(handler && !onda_file_type_describe(name, &facts, NULL), "%s is missing", name);
        assert_string_equal(handler->names[0], facts.name);
        assert_int_equal(!handler->write, !facts.encodings[0].coding);
    }
    assert_null(sox_find_format("alsa", sox_true));
    assert_true(sox_find_format("alsa", sox_false)->flags & SOX_FILE_DEVICE);
}

static void a_failed_open_says_why(void **state)
{
    (void)state;
    write_file("text.wav", "hello", 5);
    assert_null(sox_open_read("missing.wav", NULL, NULL, NULL));
    assert_logged("'missing.wav': No such file");
    assert_null(sox_open_read("text.wav", NULL, NULL, NULL));
    assert_logged("does not begin as a wav");
    assert_null(sox_open_read("a.wav", NULL, NULL, "nothing"));
    assert_logged("no file type 'nothing'");
    assert_null(sox_open_write("out", &stereo, NULL, NULL, NULL, NULL));
    assert_logged("no extension");
    assert_null(sox_open_write("out.wma", &stereo, NULL, NULL, NULL, NULL));
    assert_logged("read, but not written");
    assert_null(
        sox_open_write("out.wav", &(sox_signalinfo_t){-1, 2, 16, 0, NULL}, NULL, NULL, NULL, NULL));
    assert_logged("rate");
    assert_int_equal(access("out.wav", F_OK), -1);
}

static void counts_need_not_be_whole_frames(void **state)
{
    (void)state;
    copy_into(sox_open_write("odd.wav", &stereo, NULL, NULL, NULL, NULL), 7);
    assert_runs("cmp a.wav odd.wav");
    assert_runs("sox a.wav -e float f.wav");
    size_t count = 0;
    sox_sample_t *all = read_rest(open_input("a.wav"), &count);
    for (int i = 0; i < 2; i++) {
        sox_format_t *file = open_input(i ? "f.wav" : "a.wav");
        sox_sample_t some[7];
        assert_int_equal(sox_seek(file, 1001, SOX_SEEK_SET), SOX_SUCCESS);
        size_t at = 1001;
        for (size_t got = 0; (got = sox_read(file, some, 1 + at % 7)); at += got) {
            assert_memory_equal(some, all + at, got * sizeof *some);
        }
        assert_int_equal(at, count);
        assert_int_equal(file->sox_errno, 0);
        sox_close(file);
    }
    free(all);
}

/* Callers promise the input's length, and then add effects that change it. */
static void every_type_takes_another_length_than_promised(void **state)
{
    (void)state;
    static const sox_sample_t silence[3200];
    for (const sox_format_tab_t *type = sox_format_fns; type->fn; type++) {
        /* The type "sndfile" is no format: it writes whatever the extension names. */
        if (!type->fn()->write || type->fn()->flags & SOX_FILE_DEVICE ||
            strcmp(type->name, "sndfile") == 0) {
            continue;
        }
        size_t counts[3];
        for (size_t i = 0; i < COUNT(counts); i++) {
            sox_signalinfo_t signal = {8000, 1, 16, i * 2000, NULL};
            sox_format_t *file = sox_open_write("typed", &signal, NULL, type->name, NULL, NULL);
            require(file && sox_write(file, silence, 3200) == 3200, "%s", messages);
            signal = file->signal;
            signal.length = SOX_UNSPEC;
            sox_encodinginfo_t encoding = file->encoding;
            require(sox_close(file) == SOX_SUCCESS, "%s", messages);
            free(read_rest(sox_open_read("typed", &signal, &encoding, type->name), &counts[i]));
            require(counts[i] >= 3200 && counts[i] == counts[0], "%s has %zu", type->name,
                    counts[i]);
            messages[0] = '\0';
        }
    }
}

static void floats_beyond_full_scale_are_counted(void **state)
{
    (void)state;
    write_file("loud.f32", (float[]){0.5F, 1, 2, -3}, 16);
    sox_sample_t samples[4];
    sox_format_t *file = sox_open_read("loud.f32", &stereo, NULL, NULL);
    assert_int_equal(sox_read(file, samples, 4), 4);
    assert_memory_equal(samples, ((sox_sample_t[]){1 << 30, INT32_MAX, INT32_MAX, INT32_MIN}), 16);
    assert_int_equal(file->clips, 2);
    sox_close(file);
}

static void a_file_in_memory_has_its_true_length(void **state)
{
    (void)state;
    size_t size = 0;
    char *wav = read_file("a.wav", &size);
    char *grown = NULL;
    size_t grown_size = 0;
    copy_into(sox_open_memstream_write(&grown, &grown_size, &stereo, NULL, "wav", NULL), 4096);
    assert_int_equal(grown_size, size);
    assert_memory_equal(grown, wav, size);
    memset(grown, 1, size);
    copy_into(sox_open_mem_write(grown, size, &stereo, NULL, "wav", NULL), 4096);
    assert_memory_equal(grown, wav, size);

    sox_format_t *file = sox_open_mem_read(wav, size, NULL, NULL, NULL);
    assert_int_equal(file->signal.length, 2 * FRAMES);
    assert_int_equal(ftell(file->fp), 44);
    assert_int_equal(file->tell_off, 44);
    assert_same_audio(file, open_input("a.wav"));

    file = sox_open_mem_write(grown, 100, &stereo, NULL, "wav", NULL);
    sox_write(file, (sox_sample_t[100]){0}, 100);
    assert_int_equal(sox_close(file), SOX_EOF);
    assert_logged("No space");
    free(grown);
    free(wav);
}

/* The length of the first `bytes` of a file in memory, or -1 if they cannot be opened. */
static int64_t length_in_memory(char *head, size_t bytes, const char *type)
{
    sox_format_t *file = sox_open_mem_read(head, bytes, NULL, NULL, type);
    int64_t length = file ? (int64_t)file->signal.length : -1;
    if (file) {
        sox_close(file);
    }
    return length;
}

static void the_head_of_a_file_never_gives_its_own_length(void **state)
{
    (void)state;
    /* A whole file of one of the first six types declares its length. */
    static const char *const types[] = {
        "wav", "flac", "ogg",  "opus", "aiff", "au",   "amr-nb", "amr-wb", "gsm",  "mp3",
        "mp2", "ul",   "vox",  "cvsd", "caf",  "w64",  "sph",    "voc",    "wv",   "ircam",
        "sox", "paf",  "pvf",  "htk",  "avr",  "8svx", "m4a",    "lpc10",  "dvms", "gsrt",
        "smp", "txw",  "hcom", "maud", "prc",  "sndt", "wve",    "g722",   "sds"};
    for (size_t i = 0; i < COUNT(types); i++) {
        char name[32];
        snprintf(name, sizeof name, "whole.%s", types[i]);
        assert_runs("onda -V1 -r 8000 -n -b 16 %s synth 3 noise vol 0.5", name);
        size_t size = 0;
        char *bytes = read_file(name, &size);
        sox_format_t *file = open_input(name);
        int64_t whole = (int64_t)file->signal.length;
        sox_close(file);
        int64_t length = length_in_memory(bytes, size, types[i]);
        require(length == whole || (i >= 6 && length == 0), "%s has %ld samples", name,
                (long)length);
        /* The second cut is between two frames of GSM, and the third between two of AMR. */
        const size_t cuts[] = {size * 3 / 4, size / 66 * 33, 6 + 32 * 13 * 4};
        for (size_t j = 0; j < COUNT(cuts); j++) {
            length = length_in_memory(bytes, cuts[j], types[i]);
            require(length <= 0 || length == whole, "%zu bytes of %s have %ld samples", cuts[j],
                    name, (long)length);
        }
        free(bytes);
        messages[0] = 0;
    }
}

/* torchaudio saves to a stream in this way. */
static void a_memory_stream_may_be_emptied_as_it_fills(void **state)
{
    (void)state;
    size_t count = 0;
    sox_sample_t *samples = read_rest(open_input("a.wav"), &count);
    for (int i = 0; i < 2; i++) {
        char *bytes = NULL;
        size_t size = 0;
        sox_signalinfo_t signal = {44100, 2, 16, count, NULL};
        sox_format_t *file =
            sox_open_memstream_write(&bytes, &size, &signal, NULL, i ? "flac" : "wav", NULL);
        FILE *saved = fopen("saved", "w");
        for (size_t at = 0; at < count; at += 8820) {
            assert_int_equal(sox_write(file, samples + at, 8820), 8820);
            fflush(file->fp);
            fwrite(bytes, 1, size, saved);
            file->tell_off = 0;
            fseek(file->fp, 0, SEEK_SET);
        }
        assert_int_equal(sox_close(file), SOX_SUCCESS);
        fwrite(bytes, 1, size, saved);
        fclose(saved);
        free(bytes);
        assert_runs(i ? "flac -st saved" : "cmp saved a.wav");
        assert_same_audio(open_input("saved"), open_input("a.wav"));
    }
    free(samples);
}

typedef struct refiller {
    sox_format_t *file;
    FILE *source;
    char *window;
    bool is_dry;
} refiller;

enum {
    WINDOW = 8192
};

static int refill_and_read(sox_effect_t *effect, sox_sample_t *out, size_t *count)
{
    refiller *own = effect->priv;
    char fresh[WINDOW];
    size_t used = (size_t)ftell(own->file->fp);
    size_t got = own->is_dry ? 0 : fread(fresh, 1, used, own->source);
    own->is_dry |= got < used;
    memmove(own->window + used - got, own->window + used, WINDOW - used);
    memcpy(own->window + WINDOW - got, fresh, got);
    own->file->tell_off = used - got;
    fseek(own->file->fp, (long)(used - got), SEEK_SET);
    *count = sox_read(own->file, out, *count);
    return own->is_dry && *count == 0 ? SOX_EOF : SOX_SUCCESS;
}

/* torchaudio loads from a stream in this way. */
static void a_memory_file_may_be_a_window_on_a_stream(void **state)
{
    (void)state;
    static const char *const names[] = {"a.wav", "w.flac", "w.ogg", "w.mp3", "w.gsm"};
    static const sox_effect_handler_t handler = {.name = "refiller",
                                                 .flags = SOX_EFF_MCHAN,
                                                 .drain = refill_and_read,
                                                 .priv_size = sizeof(refiller)};
    assert_runs("onda -V1 a.wav w.flac repeat 2");
    assert_runs("onda -V1 a.wav w.ogg repeat 2");
    assert_runs("onda -V1 a.wav w.mp3 repeat 2");
    assert_runs("onda -V1 a.wav w.gsm repeat 5");
    for (size_t i = 0; i < COUNT(names); i++) {
        char window[WINDOW];
        FILE *source = fopen(names[i], "r");
        assert_int_equal(fread(window, 1, WINDOW, source), WINDOW);
        job work = {.in = sox_open_mem_read(window, WINDOW, NULL, NULL, i == 4 ? "gsm" : NULL)};
        require(work.in, "%s", messages);
        assert_true(i > 1 || work.in->signal.length == (i ? 6 : 2) * FRAMES);
        work.chain = sox_create_effects_chain(NULL, NULL);
        work.signal = work.in->signal;
        sox_effect_t *effect = sox_create_effect(&handler);
        *(refiller *)effect->priv = (refiller){work.in, source, window, false};
        add_effect(&work, effect);
        assert_int_equal(run_to(&work, "loaded.wav", 32), SOX_SUCCESS);
        assert_same_audio(open_input("loaded.wav"), open_input(names[i]));
        fclose(source);
    }
}

static void comments_loops_and_the_instrument_are_kept(void **state)
{
    (void)state;
    static const char *const names[] = {"oob.wav", "oob.aiff"};
    for (size_t i = 0; i < COUNT(names); i++) {
        sox_oob_t oob = {.instr = {61, 40, 80, 0, 1},
                         .loops = {{100, 2000, 0, sox_loop_forward_back}}};
        sox_append_comment(&oob.comments, "Title=Héllo");
        sox_format_t *file = sox_open_write(names[i], &stereo, NULL, NULL, &oob, NULL);
        sox_delete_comments(&oob.comments);
        copy_into(file, 4096);
        file = open_input(names[i]);
        assert_string_equal(sox_find_comment(file->oob.comments, "title"), "Héllo");
        assert_memory_equal(&file->oob.instr, &oob.instr, 3);
        assert_int_equal(file->oob.instr.nloops, 1);
        assert_int_equal(file->oob.loops[0].start, 100);
        assert_int_equal(file->oob.loops[0].length, 2000);
        assert_int_equal(file->oob.loops[0].type, sox_loop_forward_back);
        sox_close(file);
    }
}

static sox_bool deny_overwrite(const char *path)
{
    assert_string_equal(path, "old.wav");
    return sox_false;
}

static void an_older_file_stays_until_the_new_one_is_whole(void **state)
{
    (void)state;
    assert_runs("cp a.wav old.wav");
    assert_null(sox_open_write("old.wav", &stereo, NULL, NULL, NULL, deny_overwrite));
    assert_logged("no permission to overwrite 'old.wav'");
    assert_int_equal(
        sox_close(sox_open_write("new.wav", &stereo, NULL, NULL, NULL, deny_overwrite)), 0);

    job work = begin_job("old.wav");
    add(&work, "reverse", "");
    add_output(&work, "old.wav", 16);
    assert_int_equal(sox_flow_effects(work.chain, NULL, NULL), SOX_SUCCESS);
    assert_runs("cmp a.wav old.wav");
    end_job(&work);
    assert_runs("sox old.wav back.wav reverse");
    assert_runs("cmp a.wav back.wav");
}

static void the_working_folder_may_change_before_the_close(void **state)
{
    (void)state;
    assert_runs("mkdir elsewhere");
    write_text("moved.wav", "old\n");
    sox_format_t *file = sox_open_write("moved.wav", &stereo, NULL, NULL, NULL, NULL);
    assert_int_equal(chdir("elsewhere") | sox_close(file) | chdir(".."), 0);
    assert_int_equal(file_size("moved.wav"), 44);
    assert_int_equal(rmdir("elsewhere"), 0);
}

static void a_failed_write_is_reported(void **state)
{
    (void)state;
    static const sox_sample_t silence[8192];
    sox_format_t *file = sox_open_write("/dev/full", &stereo, NULL, "wav", NULL, NULL);
    assert_true(sox_write(file, silence, COUNT(silence)) < COUNT(silence));
    assert_int_equal(file->sox_errno, ENOSPC);
    assert_non_null(strstr(file->sox_errstr, "No space"));
    assert_int_equal(sox_close(file), SOX_EOF);
    assert_logged("No space");
    assert_int_equal(sox_close(sox_open_write("/dev/full", &stereo, NULL, "wav", NULL, NULL)),
                     SOX_EOF);
    assert_logged("No space");
}

static void a_type_that_cannot_hold_the_signal_changes_it(void **state)
{
    (void)state;
    sox_format_t *file = sox_open_write("a.amr-nb", &stereo, NULL, NULL, NULL, NULL);
    assert_logged("takes 1-channel at 8000");
    assert_true(file->signal.rate == 8000 && file->signal.channels == 1);
    assert_int_equal(file->encoding.encoding, SOX_ENCODING_AMR_NB);
    sox_close(file);
}

static int open_entry(void *opened, const char *path)
{
    sox_format_t *file = sox_open_read(path, NULL, NULL, NULL);
    *(int *)opened += file && sox_close(file) == SOX_SUCCESS;
    return SOX_SUCCESS;
}

static void only_the_caller_can_name_a_command(void **state)
{
    (void)state;
    sox_format_t *file = sox_open_read("|cat a.wav", NULL, NULL, NULL);
    assert_true(file && !file->seekable && sox_seek(file, 0, SOX_SEEK_SET) == SOX_EOF);
    assert_same_audio(file, open_input("a.wav"));
    assert_same_audio(open_input("|cat a.wav; exit 3"), open_input("a.wav"));
    assert_logged("ended with the status 3");
    const char *list = "a.wav\r\n|touch ran\r\n-\r\n";
    write_file("list.m3u", list, strlen(list));
    int opened = 0;
    assert_true(sox_is_playlist("list.m3u") && !sox_is_playlist("a.wav"));
    assert_int_equal(sox_parse_playlist(open_entry, &opened, "list.m3u"), SOX_SUCCESS);
    assert_int_equal(opened, 1);
    assert_int_equal(access("ran", F_OK), -1);
    assert_int_equal(sox_parse_playlist(open_entry, &opened, "missing.m3u"), SOX_EOF);
    assert_logged("missing.m3u");
}

/* A caller's own format. Its header is the length and a marker, and is rewritten at the close. */
static int write_length(sox_format_t *file)
{
    return lsx_writedw(file, (unsigned)file->signal.length) || lsx_writeb(file, 0x12) ||
           lsx_padbytes(file, 3);
}

static int read_length(sox_format_t *file)
{
    sox_uint32_t length = 0;
    sox_uint8_t marker = 0;
    return lsx_readdw(file, &length) || lsx_readb(file, &marker) || marker != 0x12 ||
           lsx_seeki(file, 3, SEEK_CUR) ||
           lsx_check_read_params(file, 1, 8000, SOX_ENCODING_ALAW, 8, length, sox_true);
}

static const sox_format_handler_t *counted_format(void)
{
    static const char *const names[] = {"counted", "wve", NULL};
    static const unsigned encodings[] = {SOX_ENCODING_ALAW, 8, 0, 0};
    static const sox_rate_t rates[] = {8000, 0};
    static const sox_format_handler_t handler = {.names = names,
                                                 .flags = SOX_FILE_BIG_END | SOX_FILE_BIT_REV |
                                                          SOX_FILE_MONO | SOX_FILE_REWIND,
                                                 .startread = read_length,
                                                 .read = lsx_rawread,
                                                 .startwrite = write_length,
                                                 .write = lsx_rawwrite,
                                                 .seek = lsx_rawseek,
                                                 .write_formats = encodings,
                                                 .write_rates = rates};
    return &handler;
}

static void the_callers_format_is_used(void **state)
{
    (void)state;
    assert_int_equal(sox_register_format(counted_format), SOX_SUCCESS);
    assert_ptr_equal(sox_find_format("WVE", sox_true), counted_format());
    char *bytes = NULL;
    size_t size = 0;
    sox_format_t *file = sox_open_memstream_write(&bytes, &size, &stereo, NULL, "counted", NULL);
    assert_logged("takes 1-channel at 8000");
    assert_int_equal(file->signal.precision, 13);
    assert_int_equal(sox_write(file, (sox_sample_t[]){0, 0, INT32_MIN}, 3), 3);
    assert_int_equal(sox_close(file), SOX_SUCCESS);
    assert_int_equal(size, 11);
    assert_memory_equal(bytes, "\0\0\0\3\x48\0\0\0\xab\xab\x54", size);

    write_file("short.counted", bytes, 3);
    assert_null(sox_open_read("short.counted", NULL, NULL, NULL));
    assert_logged("short.counted: it ends too soon");
    write_file("whole.counted", bytes, size);
    write_text("junk", "junk\n");
    append_file("whole.counted", "junk");
    file = open_input("whole.counted");
    sox_sample_t samples[8];
    assert_int_equal(sox_seek(file, 2, SOX_SEEK_SET), SOX_SUCCESS);
    assert_int_equal(sox_read(file, samples, 8), 1);
    assert_int_equal(samples[0], -32256 * 65536);
    sox_close(file);
    free(bytes);
}

static void a_failed_allocation_does_not_exit(void **state)
{
    (void)state;
    assert_null(lsx_realloc_array(NULL, SIZE_MAX / 2, 4));
    assert_logged("out of memory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(init_may_be_repeated_or_left_out),
        cmocka_unit_test(every_type_is_in_the_table),
        cmocka_unit_test(a_failed_open_says_why),
        cmocka_unit_test(counts_need_not_be_whole_frames),
        cmocka_unit_test(every_type_takes_another_length_than_promised),
        cmocka_unit_test(floats_beyond_full_scale_are_counted),
        cmocka_unit_test(a_file_in_memory_has_its_true_length),
        cmocka_unit_test(the_head_of_a_file_never_gives_its_own_length),
        cmocka_unit_test(a_memory_stream_may_be_emptied_as_it_fills),
        cmocka_unit_test(a_memory_file_may_be_a_window_on_a_stream),
        cmocka_unit_test(comments_loops_and_the_instrument_are_kept),
        cmocka_unit_test(an_older_file_stays_until_the_new_one_is_whole),
        cmocka_unit_test(the_working_folder_may_change_before_the_close),
        cmocka_unit_test(a_failed_write_is_reported),
        cmocka_unit_test(a_type_that_cannot_hold_the_signal_changes_it),
        cmocka_unit_test(only_the_caller_can_name_a_command),
        cmocka_unit_test(the_callers_format_is_used),
        cmocka_unit_test(a_failed_allocation_does_not_exit),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch_folder);
}
