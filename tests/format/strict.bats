#!/usr/bin/env bats
# --strict: damage is an error, and checksums of the whole audio are verified.

load ../support/common

# bats test_tags=libraries
@test "a cut-off file is an error that leaves no output, from a file and from a pipe" {
    for type in wav aiff au w64 caf sph flac wv; do
        onda stereo.wav "in.$type"
        assert_quiet onda --strict "in.$type" whole.wav
        head -c 9000 "in.$type" >"cut.$type"
        assert_fails 2 "cut.$type" onda --strict "cut.$type" out.wav
        assert_fails 2 'cut off' onda --strict - out.wav < <(piped "cut.$type")
        assert_absent out.wav
    done
}

@test "in a batch, the damaged file fails, though an earlier run converted it" {
    mkdir in
    cp stereo.wav in/whole.wav
    head -c 9000 stereo.wav >in/cut.wav
    assert_status 2 onda --batch --strict in out/
    assert_contains stderr 'cut off'
    assert_equal "$(ls out)" whole.wav
    assert_status 0 onda --batch in lax/
    assert_status 2 onda --batch --strict in lax/
}

# bats test_tags=libraries
@test "WavPack's MD5 is verified, whatever form the encoder's input had" {
    needs wavpack
    sox phone.wav -b 8 bytes.wav
    sox stereo.wav big.caf
    sox float.wav -b 32 float.caf
    for input in stereo.wav six.wav float.caf bytes.wav big.caf; do
        wavpack -q -y -m "$input" -o in.wv
        assert_quiet onda --strict in.wv -n
        # The last block holds the MD5. Take it from a file with other audio.
        sox -D "$input" "other.${input#*.}" reverse
        wavpack -q -y -m "other.${input#*.}" -o other.wv
        head -c "$(grep -abo wvpk in.wv | awk -F: 'END {print $1}')" in.wv >bad.wv
        tail -c "+$(grep -abo wvpk other.wv | awk -F: 'END {print $1 + 1}')" other.wv >>bad.wv
        assert_quiet onda bad.wv -n
        assert_fails 2 MD5 onda --strict bad.wv -n
        assert_fails 2 MD5 onda --strict - -n < <(piped bad.wv)
    done
    wavpack -q -y -m -b3 stereo.wav -o lossy.wv
    assert_quiet onda --strict lossy.wv -n
}

@test "SPHERE's checksum is verified" {
    # The samples are 0x0102 and 0xfffe, whose sum is 256 in 16 bits.
    for form in '01 \2\1\376\377' '10 \1\2\377\376'; do
        for sum in 256 257; do
            printf '%s\n' NIST_1A '   1024' 'sample_count -i 2' 'sample_rate -i 8000' \
                "sample_byte_format -s2 ${form% *}" "sample_checksum -i $sum" end_head >"$sum.sph"
            truncate -s 1024 "$sum.sph"
            bytes "${form#* }" >>"$sum.sph"
        done
        assert_quiet onda --strict 256.sph -n
        assert_quiet onda 257.sph -n
        assert_fails 2 checksum onda --strict 257.sph -n
    done
}

@test "a ring tone's checksum is verified" {
    onda -V1 phone.wav in.gsrt
    assert_quiet onda --strict in.gsrt -n
    overwrite in.gsrt 2000 xyz
    assert_fails 2 checksum onda --strict in.gsrt -n
}
