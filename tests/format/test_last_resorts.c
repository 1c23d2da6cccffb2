/* What libavformat and libsndfile read and write for Onda, against their own programs. */
#include "format/shell.h"

#include <dlfcn.h>

#define COMMON                                                                                     \
    TOOLS                                                                                          \
    "code() { ff -i \"$@\"; }; f32() { onda -V1 \"$@\" -t f32 - | md5sum; };"                      \
    "are_exact() { local f i=0 in out; for f; do in+=\" -i $f\";"                                  \
    " out+=\" -map $((i++)):a:0 -f f32le want-$f\"; done; ff $in $out;"                            \
    " for f; do onda $f -e float got.wav; onda got.wav -t f32 - | cmp - want-$f;"                  \
    " is \"$f $(length $f)\" \"$f $(length got.wav)\"; done; };"

enum {
    FRAMES = 512
};

static void read_at(onda_reader *reader, int64_t frame, float *samples)
{
    onda_error error;
    size_t got = 0;
    assert_ok(onda_reader_seek(reader, frame, &error));
    assert_ok(onda_reader_read(reader, ONDA_F32, samples, FRAMES, &got, &error));
    assert_int_equal(got, FRAMES);
}

static void going_back_gives_the_same_samples(void **state)
{
    (void)state;
    assert_int_equal(shell("ffmpeg -v error -f lavfi -i anoisesrc=d=1:seed=1 noise.m4a"), 0);
    onda_error error;
    onda_reader *reader = NULL;
    float first[FRAMES];
    float again[FRAMES];
    assert_ok(onda_reader_open(&reader, "noise.m4a", NULL, &error));
    read_at(reader, 20001, first);
    assert_ok(onda_reader_seek(reader, INT32_MAX, &error));
    assert_int_equal(onda_reader_tell(reader), onda_reader_info(reader)->signal.frames);
    read_at(reader, 20001, again);
    assert_memory_equal(first, again, sizeof first);
    onda_reader_close(reader);
}

static void the_log_of_ffmpeg_stays_as_another_user_expects(void **state)
{
    (void)state;
    const int usual_level = 32;
    onda_error error;
    onda_reader *reader = NULL;
    assert_int_equal(shell("ffmpeg -v error -f lavfi -i sine=d=0.1 tone.m4a"), 0);
    assert_ok(onda_reader_open(&reader, "tone.m4a", NULL, &error));
    onda_reader_close(reader);
    void *library = dlopen("libavutil.so", RTLD_LAZY);
    assert_non_null(library);
    void *address = dlsym(library, "av_log_get_level");
    int (*level)(void) = NULL;
    memcpy(&level, &address, sizeof level);
    assert_int_equal(level(), usual_level);
    dlclose(library);
}

typedef struct bits {
    uint8_t bytes[4096];
    size_t count;
} bits;

/* Shorten's Rice code: the high part as so many zeros and a one, then the low bits. */
static void put_rice(bits *out, unsigned value, int low_bits)
{
    out->count += value >> low_bits;
    for (int i = low_bits; i >= 0; i--, out->count++) {
        unsigned bit = i == low_bits ? 1 : value >> i & 1;
        out->bytes[out->count / 8] |= (uint8_t)(bit << (7 - out->count % 8));
    }
}

static void shorten_is_read_within_sphere(void **state)
{
    (void)state;
    const int energy = 9;
    const unsigned no_prediction = 0;
    const unsigned quit = 4;
    /* Signed 16 bits, one channel, the block, and no predictor, means or skipped bytes. */
    const unsigned settings[] = {5, 1, FRAMES, 0, 0, 0};
    bits out = {
        "NIST_1A\n   1024\nchannel_count -i 1\nsample_rate -i 16000\nsample_n_bytes -i 2\n"
        "sample_byte_format -s2 01\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n",
        8 * (1024 + 5)};
    memcpy(out.bytes + 1024, "ajkg\2", 5);
    for (size_t i = 0; i < COUNT(settings); i++) {
        put_rice(&out, 10, 2);
        put_rice(&out, settings[i], 10);
    }
    put_rice(&out, no_prediction, 2);
    put_rice(&out, energy, 3);
    for (unsigned i = 0; i < FRAMES; i++) {
        put_rice(&out, 2 * i, energy + 1); /* The low bit is the sign. */
    }
    put_rice(&out, quit, 2);
    write_file("ramp.sph", out.bytes, (out.count + 31) / 32 * 4 + 1);

    onda_error error;
    onda_reader *reader = NULL;
    float samples[FRAMES];
    assert_ok(onda_reader_open(&reader, "ramp.sph", NULL, &error));
    const onda_file_info *info = onda_reader_info(reader);
    assert_string_equal(info->type, "sph");
    assert_true(info->signal.rate == 16000 && info->signal.frames == FRAMES &&
                info->signal.precision == 16);
    read_at(reader, 0, samples);
    for (int i = 0; i < FRAMES; i++) {
        assert_near(samples[i], i / 32768.0, 0);
    }
    onda_reader_close(reader);
}

static const struct CMUnitTest tests[] = {
    /* FFmpeg is slow to start, so one run makes all the files. */
    SCRIPT(samples_and_lengths_are_those_of_ffmpeg, COMMON
           "code a.wav -c:a aac t.m4a -c:a aac t.aac -c:a alac t-alac.m4a -c:a alac t.caf"
           " -c:a libopus t.webm -c:a libvorbis t-vorbis.webm -c:a wmav2 t.wma -c:a ac3 t.ac3"
           " -c:a tta t.tta -c:a flac t.mka -c:a libmp3lame t.avi -c:a adpcm_yamaha t.wav"
           " -c:a g722 -ac 1 t.au; are_exact t.* t-*"),
    SCRIPT(the_sound_of_a_video_is_read,
           COMMON "code a.wav -f lavfi -i testsrc=d=1:s=64x48 -c:v mpeg4 -map 1 -map 0 t.mp4; "
                  "are_exact t.mp4;"
                  "code t.mp4 -an -c copy mute.mp4; refused 2 'has no sound' onda mute.mp4 o.wav"),
    SCRIPT(lossless_audio_keeps_its_bits_and_layout, COMMON
           "code six.wav -c:a alac t.m4a; onda t.m4a o.wav; is \"$(pcm o.wav)\" \"$(pcm six.wav)\";"
           "is \"$(soxi -b o.wav) $(onda --i -e t.m4a) $(onda --i -t t.m4a)\" '24 ALAC m4a'"),
    SCRIPT(
        the_content_wins_and_pipes_work, COMMON
        "for t in m4a aac webm; do code a.wav t.$t; want=$(f32 t.$t);"
        " for name in t.wav t.mp3 t.ac3 bare; do cp t.$t $name; is \"$t $name $(f32 $name)\" \"$t "
        "$name $want\"; done;"
        " is \"$(cat t.$t | f32 -)\" \"$want\"; is \"$(cat t.$t | f32 -t $t -)\" \"$want\"; done"),
    SCRIPT(
        a_change_of_channels_is_mixed_to_the_first, COMMON
        "code six.wav -ac 2 two.ac3; code six.wav six.ac3; cat two.ac3 six.ac3 >t.ac3; onda t.ac3 "
        "o.wav;"
        "is \"$(soxi -c o.wav) $(soxi -s o.wav)\" \"2 $((2 * $(onda --i -s six.ac3)))\";"
        "onda -D six.ac3 -c 2 want.wav; sox o.wav got.wav trim $(onda --i -s two.ac3)s;"
        "sox -m -v 1 got.wav -v -1 want.wav -n stats 2>&1 | awk '/^RMS lev/ { exit !($4 < -50) }'"),
    cmocka_unit_test(going_back_gives_the_same_samples),
    cmocka_unit_test(shorten_is_read_within_sphere),
    SCRIPT(
        seeking_is_exact, COMMON
        "sox a.wav l.wav repeat 9; for c in aac alac; do code l.wav -c:a $c t.m4a;"
        " onda t.m4a -e float all.wav; for at in 1001s 400001s; do"
        " onda t.m4a -t f32 got trim $at 3000s norm; onda all.wav -t f32 want trim $at 3000s norm;"
        " cmp got want; done; done"),
    SCRIPT(tags_pictures_and_chapters_are_kept, COMMON
           "ffmpeg -v error -f lavfi -i color=s=16x16 -frames 1 c.png;"
           "printf "
           "';FFMETADATA1\\ntitle=Caf\xc3\xa9\\ntrack=3\\n[CHAPTER]\\nTIMEBASE=1/"
           "10\\nSTART=0\\nEND=5\\ntitle=Intro\\n' >meta;"
           "code a.wav -i c.png -i meta -map 0 -map 1 -map_metadata 2 -c:v copy -disposition:v "
           "attached_pic t.m4a;"
           "is \"$(onda --i -a t.m4a | sort | xargs)\" 'Title=Caf\xc3\xa9 Tracknumber=3';"
           "onda t.m4a o.flac; metaflac --export-picture-to=got.png o.flac; cmp c.png got.png;"
           "onda t.m4a o.wav; grep -q Intro o.wav"),
    SCRIPT(a_file_cannot_make_another_be_opened, COMMON
           "code a.wav t.aac; printf 'ffconcat version 1.0\\nfile t.aac\\n' >list.m4a;"
           "printf '#EXTM3U\\n#EXT-X-TARGETDURATION:1\\n#EXTINF:1,\\nt.aac\\n#EXT-X-ENDLIST\\n' "
           ">hls.m4a;"
           "for f in list.m4a hls.m4a; do refused 2 $f onda $f o.wav; done"),
    SCRIPT(
        a_damaged_file_gives_what_it_can_and_libav_prints_nothing, COMMON
        "code a.wav t.aac; truncate -s -3000 t.aac; onda t.aac o.wav 2>err;"
        "is $(wc -l <err) 1; grep -q 'after [0-9]* frames' err; (($(soxi -s o.wav) > 30000));"
        "code a.wav t.m4a; truncate -s 3000 t.m4a; refused 2 'cut off or damaged' onda t.m4a o.wav;"
        "refused 2 'not written' onda a.wav o.m4a"),
    SCRIPT(libsndfile_containers_match_sox,
           "while read -r t o; do same o.$t -D a.wav $o o.$t; onda sox-o.$t -e float o.wav;"
           " is \"$(pcm o.wav)\" \"$(pcm a.wav)\"; done <<E\n"
           "mat4\nmat5\nmat5 -e float\nmat -b 32\npaf\npaf -b 24\nfap\npvf\npvf -b 32\nE\n"),
    SCRIPT(sample_dumps_and_instruments_survive,
           "sox -D a.wav -c 1 one.wav trim 0 4000s; for t in sds xi; do onda one.wav t.$t;"
           " sndfile-convert -pcm16 t.$t l.wav; is \"$(pcm l.wav)\" \"$(pcm one.wav)\";"
           " cat t.$t | onda - o.wav; is \"$(pcm o.wav)\" \"$(pcm one.wav)\"; done;"
           "sndfile-convert a.wav t.sd2; onda t.sd2 o.wav; is \"$(pcm o.wav)\" \"$(pcm a.wav)\""),
    SCRIPT(the_type_sndfile_forces_its_use,
           "onda a.wav -t sndfile o.aif; is $(soxi -t o.aif) aiff; onda -t sndfile o.aif o.wav;"
           "is \"$(pcm o.wav)\" \"$(pcm a.wav)\"; onda a.wav -t sndfile o.raw;"
           "onda -t sndfile -r 44100 -c 2 -e signed -b 16 o.raw o.wav; is \"$(pcm o.wav)\" \"$(pcm "
           "a.wav)\";"
           "refused 2 'libsndfile cannot write' onda a.wav -t sndfile o.xyz"),
    SCRIPT(a_codec_that_only_libsndfile_has_is_read,
           "sox -D m.wav -b 16 p.wav; sndfile-convert -dwvw16 p.wav t.aifc; onda t.aifc o.wav;"
           "is \"$(pcm o.wav)\" \"$(pcm p.wav)\""),
    SCRIPT(a_change_of_rate_is_converted_to_the_first, COMMON
           "for t in aac ac3; do code a.wav 1.$t; code a.wav -ar 32000 2.$t; cat 1.$t 2.$t >t.$t;"
           " frames=$(($(length 1.$t) + $(count 2.$t -r 44100))); is $(length t.$t) $frames;"
           " is $(cat t.$t | count -) $frames; seeks_exactly t.$t 60000;"
           " onda t.$t got.wav trim $(length 1.$t)s; onda 2.$t -r 44100 want.wav;"
           " holds \"$(level -m -v 1 got.wav -v -1 want.wav -n) < -50\"; done"),
    SCRIPT(
        libsndfile_prints_nothing_about_a_damaged_sample_dump, COMMON
        "onda -V1 m.wav -b 16 t.sds; head -c 5000 t.sds >cut.sds; spoil t.sds 402 ab;"
        "for f in t cut; do onda $f.sds o.wav >out 2>err; [[ ! -s out ]]; grep -q WARN err; done"),
    SCRIPT(
        libsndfile_is_not_given_mpeg_audio_to_print_about, COMMON
        "code a.wav -c:a libmp3lame t.wav t.mp3; { head -c 104 t.wav; seq 2000; } >junk.wav;"
        "refused 2 junk.wav onda -V1 junk.wav o.wav; for t in wav mp3; do spoil t.$t 5000 $(printf "
        "%0900d 0);"
        " onda -V1 -t sndfile t.$t o.wav 2>err; [[ ! -s err ]]; (($(length o.wav) > 40000)); done"),
    cmocka_unit_test(the_log_of_ffmpeg_stays_as_another_user_expects),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
