/* The drop-ins as other programs meet them: through the compiler, pkg-config and the loader. */
#include "support/support.h"

#define TREE BUILD_FOLDER "/compat"

static void write_text(const char *path, const char *text)
{
    write_file(path, text, strlen(text));
}

static void build_and_run(const char *package, const char *program)
{
    write_text("user.c", program);
    assert_int_equal(shell("export PKG_CONFIG_PATH='" TREE "/lib/pkgconfig' LD_LIBRARY_PATH='" TREE
                           "/lib'; " COMPILER " user.c $(pkg-config --cflags --libs %s) && ./a.out",
                           package),
                     0);
}

static void programs_build_through_pkg_config(void **state)
{
    (void)state;
    build_and_run("soxr", "#include <soxr.h>\nint main(void) { return *soxr_engine(0) != 'o'; }");
    build_and_run("libavresample", "#include <libavresample/avresample.h>\n"
                                   "int main(void) { return avresample_version() != 0x40000; }");
}

static void only_the_peers_symbols_are_exported(void **state)
{
    (void)state;
    assert_int_equal(shell("list() { nm -Dj --defined-only '" TREE "/lib/'$1; }; "
                           "test $(list libsoxr.so.0 | wc -l) = 18 && "
                           "test $(list libavresample.so.4 | wc -l) = 22 && "
                           "test $(list libavresample.so.4 | grep -c @@LIBAVRESAMPLE_4) = 21"),
                     0);
}

static void soxr_header_has_debians_sizes_and_constants(void **state)
{
    (void)state;
    write_text("facts.c", "#include HEADER\n#include <stdio.h>\n"
                          "#define P(x) printf(#x \" %ld\\n\", (long)(x));\n"
                          "#define S(s) P(sizeof(soxr_##s##_spec_t)) F(s, e) F(s, flags)\n"
                          "#define F(s, f) P(offsetof(soxr_##s##_spec_t, f))\n"
                          "int main(void) {\n#include \"names\"\n"
                          "S(io) F(io, otype) F(io, scale) S(quality) F(quality, phase_response)\n"
                          "F(quality, passband_end) F(quality, stopband_begin) S(runtime)\n"
                          "F(runtime, coef_size_kbytes) F(runtime, num_threads)\n"
                          "for (int i = 0; i < 8; i++) P(soxr_datatype_size(i)) }");
    assert_int_equal(
        shell("grep -ow 'SOXR_[A-Z0-9_]*' " SYSTEM_SOXR_HEADER " | sort -u | "
              "grep -Ev 'DLL|VISIBILITY|_STR$|^SOXR_VERSION$' | sed 's/.*/P(&)/' >names && "
              "facts() { " COMPILER " -DHEADER=\"<$1>\" facts.c && ./a.out; }; "
              "facts " SYSTEM_SOXR_HEADER " >theirs && facts '" TREE "/include/soxr.h' >ours && "
              "grep -q SOXR_VHQ ours && diff theirs ours"),
        0);
}

static void ffmpeg_resamples_through_our_soxr(void **state)
{
    (void)state;
    assert_int_equal(
        shell("run() { ffmpeg -nostdin -v error -f lavfi -i sine=1000:r=44100:d=1 "
              "-af aformat=flt,aresample=48000:resampler=soxr -f f32le $1; }; run theirs.raw && "
              "LD_DEBUG=libs LD_LIBRARY_PATH='" TREE "/lib' run ours.raw 2>loader && "
              "grep -qF 'calling init: " TREE "/lib/libsoxr.so.0' loader"),
        0);
    size_t sizes[2];
    float *theirs = (float *)read_file("theirs.raw", &sizes[0]);
    float *ours = (float *)read_file("ours.raw", &sizes[1]);
    assert_int_equal(sizes[0], 48000 * sizeof(float));
    assert_int_equal(sizes[1], sizes[0]);
    for (size_t i = 500; i < 47500; i++) {
        assert_near(ours[i], theirs[i], 1e-4);
    }
    free(theirs);
    free(ours);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programs_build_through_pkg_config),
        cmocka_unit_test(only_the_peers_symbols_are_exported),
        cmocka_unit_test(soxr_header_has_debians_sizes_and_constants),
        cmocka_unit_test(ffmpeg_resamples_through_our_soxr),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
