/* The block codecs. Decoders get random codes, which reach every step and limit, and must agree
 * with a peer to the bit. Encoders are judged by what a peer decodes. */
#include "format/shell.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(headerless_adpcm_is_decoded_as_sox_does,
           PEERS "for m in 255 0xbb 0x9d; do codes $m >t; for t in vox ima cvu; do reads -t $t t;"
                 " done; done; reads -X -t vox t"),
    SCRIPT(creative_and_maxis_adpcm_are_decoded_as_sox_does,
           PEERS "for c in 1 2 3; do for m in 255 0xbb; do"
                 " { printf \"Creative Voice "
                 "File\\32\\32\\0\\12\\1\\51\\21\\1\\272\\13\\0\\203\\\\$c\"; codes $m; } >t.voc;"
                 " reads t.voc; done; done;"
                 "for c in 1 2; do { printf "
                 "\"XAI\\0\\0\\0\\0\\0\\1\\0\\\\$c\\0\\42\\126\\0\\0\\0\\0\\0\\0\\4\\0\\20\\0\";"
                 " codes 0x3f; } >t.xa; reads t.xa 2>err; done"),
    SCRIPT(g726_is_decoded_as_sox_does, PEERS
           "for p in 27:4 31:3 32:5; do c=${p%:*}; {"
           " printf \".snd\\0\\0\\0\\40\\0\\0\\0\\0\\0\\0\\0\\\\$c\\0\\0\\37\\100\\0\\0\\0\\1%8s\";"
           " ffmpeg -v error -i p.wav -af volume=.3 -code_size ${p#*:} -f g726le -; } >t.au;"
           " onda t.au -t s16 got; sox --ignore-length t.au -t s16 want; cmp got want;"
           " is $(stat -c %s got) 16000; is \"$(onda --i -e t.au)\" \"$(soxi -e t.au)\"; done"),
    SCRIPT(g726_from_libsndfile_is_decoded_as_it_does,
           PEERS "sox p.wav -t ul bits;"
                 "for c in 27 31 32; do { printf "
                 "\".snd\\0\\0\\0\\30\\0\\0\\12\\214\\0\\0\\0\\\\$c\\0\\0\\37\\100\\0\\0\\0\\1\";"
                 " head -c 2700 bits; } >t.au; sndfile-convert -pcm16 t.au l.wav;"
                 " is \"$(s16 onda t.au)\" \"$(s16 sox l.wav)\"; done"),
    SCRIPT(wav_codecs_are_decoded_as_sox_does,
           PEERS "for e in ima ms gsm; do for f in p a; do for t in wav w64; do"
                 " [ $e$t != gsmw64 ] || continue; sox -V1 $f.wav -e $e t.$t; reads t.$t; "
                 "done; done; done;"
                 "for c in adpcm_ima_wav adpcm_ms; do ffmpeg -v error -y -i a.wav -c:a $c t.wav;"
                 " reads t.wav; truncate -s -304 t.wav; reads t.wav; done"),
    SCRIPT(apple_ima_is_decoded_as_ffmpeg_does,
           PEERS "for t in aifc caf; do ffmpeg -v error -i a.wav -c:a adpcm_ima_qt t.$t;"
                 " is \"$(s16 onda t.$t)\" \"$(by_ffmpeg t.$t)\"; is \"$(onda --i -e t.$t)\" 'IMA "
                 "ADPCM'; done"),
    SCRIPT(
        gsm_in_aifc_is_decoded_as_ffmpeg_does, PEERS
        "sndfile-convert -gsm610 p.wav t.aifc; is \"$(s16 onda t.aifc)\" \"$(by_ffmpeg t.aifc)\""),
    SCRIPT(wav_adpcm_has_the_header_of_sox_and_is_as_faithful, PEERS
           "for e in ima ms; do for f in p.wav a.wav six.wav; do sox -D $f -e $e s.wav;"
           " onda -D $f -e $e o.wav; cmp -n 56 s.wav o.wav;"
           " holds \"$(level -m -v 1 $f -v -1 o.wav -n) < $(level -m -v 1 $f -v -1 s.wav -n) + 1\";"
           " done; onda a.wav -e $e o.w64; sndfile-convert -pcm16 o.w64 l.wav;"
           " is \"$(s16 onda o.w64)\" \"$(s16 sox l.wav)\"; done"),
    SCRIPT(a_wav_counts_its_true_frames_though_they_were_not_known,
           "sox m.wav -t s16 - trim 0 1234s | onda -V1 -t s16 - -e ima o.wav;"
           "is $(od -An -j 48 -N 4 -tu4 o.wav) 1234"),
    SCRIPT(filtered_cvsd_has_the_gains_of_sox,
           PEERS "for r in 8000 32000; do for hz in 200 700 2000; do"
                 " sox -D -r 8000 -n -b 16 t.wav synth .5 sine $hz vol .2;"
                 " sox t.wav -r $r s.dvms; onda -V1 t.wav -r $r o.dvms; onda s.dvms o.wav;"
                 " want=$(level s.dvms -n bandpass $hz 50); for f in o.dvms o.wav; do"
                 " holds \"($(level $f -n bandpass $hz 50) - $want) ^ 2 < 1\"; done; done; done"),
    SCRIPT(cvsd_takes_its_bit_rate_and_bit_order_from_the_options,
           PEERS "onda p.wav t.cvsd; is $(stat -c %s t.cvsd) 2000; onda p.wav -X x.cvsd;"
                 "is \"$(s16 sox -X x.cvsd)\" \"$(s16 sox t.cvsd)\";"
                 "is \"$(s16 onda -X x.cvsd)\" \"$(s16 onda t.cvsd)\";"
                 "onda p.wav -r 32k t.cvsd; is $(stat -c %s t.cvsd) 4000;"
                 "onda -r 32k t.cvsd o.wav; is \"$(soxi -r o.wav) $(soxi -s o.wav)\" '8000 8000'"),
    SCRIPT(amr_wb_is_written_in_each_mode_and_read_as_sox_does,
           PEERS "for p in 0:18 8:61; do onda -V1 m.wav -C ${p%:*} t.awb trim .2 .2; reads t.awb;"
                 " is $(stat -c %s t.awb) $((9 + 10 * ${p#*:})); done"),
    SCRIPT(seeking_gives_the_samples_that_reading_does,
           PEERS "ffmpeg -v error -i a.wav -c:a adpcm_ima_qt t.aifc; onda a.wav -e ms ms.wav;"
                 "onda a.wav -e ima ima.wav; onda p.wav -e gsm gsm.wav; onda p.wav -e ima t.prc;"
                 "for t in vox gsm amr-nb cvsd hcom txw voc 8svx dat; do onda -V1 a.wav t.$t; done;"
                 "for f in t.* ms.wav ima.wav gsm.wav; do onda -V1 $f -e float all.wav;"
                 " onda -V1 $f -e float part.wav trim 4321s 999s; sox all.wav want.wav trim "
                 "4321s 999s;"
                 " is \"$f $(s16 sox part.wav)\" \"$f $(s16 sox want.wav)\"; done"),
    SCRIPT(
        lpc10_is_that_of_sox, PEERS
        "sox -D -r 8k -n -b 16 v.wav synth 9000s saw 110-160 vol .3 lowpass 1500; sox -D v.wav "
        "s.lpc10;"
        "onda s.lpc10 o.f32; sox s.lpc10 s.f32; agree o.f32 s.f32; onda -D v.wav o.lpc;"
        "is $(stat -c %s o.lpc) 350; holds \"($(level o.lpc -n) - $(level s.lpc10 -n)) ^ 2 < 1\""),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
