/* The common formats beside SoX, FFmpeg and libsndfile. */
#include "format/shell.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(lossless_types_hold_what_sox_writes,
           "for t in caf w64 wv amb; do same o.$t a.wav o.$t; same o.$t six.wav o.$t; done;"
           "same o.wv a.wav -b 32 o.wv; same o.caf a.wav -e float o.caf; sox a.wav -e u-law u.wav; "
           "same o.w64 u.wav o.w64;"
           "sox six.wav -t wavpcm s.wav; onda six.wav -t wavpcm o.wav; cmp s.wav o.wav;"
           "sox six.wav s.amb; onda six.wav o.amb; cmp s.amb o.amb"),
    SCRIPT(
        peers_read_what_is_written_with_metadata, TOOLS
        "for t in wav rf64 w64 aiff caf flac; do"
        " onda a.wav --comment Title=odd --add-comment K=1 o.$t; sndfile-convert -pcm16 o.$t s.wav;"
        " is \"$t $(pcm s.wav)\" \"$t $(pcm a.wav)\"; done;"
        "for t in bw64 w64 caf oga wv mp3 mp2 ogg opus; do"
        " onda a.wav --comment Title=odd o.$t; decodes_as_ffmpeg o.$t; done"),
    SCRIPT(ffmpeg_reads_wavpack_of_unnamed_channels, TOOLS
           "for n in 5 10; do onda -c $n -n -b 16 o.wv trim 0 0.1; decodes_as_ffmpeg o.wv; done"),
    SCRIPT(what_ffmpeg_writes_is_read, TOOLS
           "for t in w64 caf oga wv mp3 mp2; do ff -i a.wav f.$t; decodes_as_ffmpeg f.$t; done;"
           "ff -i a.wav -c:a libmp3lame f.wav; decodes_as_ffmpeg f.wav;"
           "ff -i a.wav -c:a pcm_s64le f.wav; decodes_as_ffmpeg f.wav;"
           "for t in w64 caf 'wav -rf64 always'; do"
           " is \"$(ff -i a.wav -f $t - | onda - -t f64 - | md5sum)\" \"$(pcm a.wav)\"; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
