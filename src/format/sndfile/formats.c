#include "format/sndfile/formats.h"

static bool probe_mat4(const onda_cursor *start)
{
    return onda_has_magic(start, 20, "samplerate", sizeof "samplerate");
}

static bool probe_mat5(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "MATLAB 5.0", 10);
}

static bool probe_paf(const onda_cursor *start)
{
    return onda_has_magic(start, 0, " paf\0\0\0", 8);
}

static bool probe_fap(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "fap \0\0\0", 8);
}

static bool probe_pvf(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "PVF1\n", 5);
}

/* A sample dump begins with a MIDI system exclusive message of 21 bytes. */
static bool probe_sds(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "\xf0\x7e", 2) && onda_has_magic(start, 3, "\1", 1) &&
           onda_has_magic(start, 20, "\xf7", 1);
}

static bool probe_xi(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "Extended Instrument:", 20);
}

#define SIGNED(bits) ONDA_ENCODING(SIGNED, bits)
#define FLOATS ONDA_ENCODING(FLOAT, 32), ONDA_ENCODING(FLOAT, 64)

static const onda_encoding matrix[] = {SIGNED(16), SIGNED(32), FLOATS, {0}};
static const onda_encoding up_to_24[] = {SIGNED(16), SIGNED(24), SIGNED(8), {0}};
static const onda_encoding voice[] = {SIGNED(16), SIGNED(32), SIGNED(8), {0}};
static const onda_encoding differences[] = {ONDA_ENCODING(DPCM, 16), ONDA_ENCODING(DPCM, 8), {0}};
static const onda_encoding any[] = {SIGNED(16),
                                    SIGNED(24),
                                    SIGNED(32),
                                    SIGNED(8),
                                    ONDA_ENCODING(UNSIGNED, 8),
                                    FLOATS,
                                    ONDA_ENCODING(A_LAW, 8),
                                    ONDA_ENCODING(MU_LAW, 8),
                                    ONDA_ENCODING(IMA_ADPCM, 4),
                                    ONDA_ENCODING(MS_ADPCM, 4),
                                    ONDA_ENCODING(OKI_ADPCM, 4),
                                    ONDA_ENCODING(GSM, 0),
                                    {0}};

#define SNDFILE_FORMAT(name, text, ...)                                                            \
    const onda_format onda_##name##_format = {                                                     \
        .description = text,                                                                       \
        .packages = "libsndfile1",                                                                 \
        .headers = "libsndfile1-dev",                                                              \
        .decoder = ONDA_IF_BUILT(SNDFILE, onda_sndfile_decoder),                                   \
        .encoder = ONDA_IF_BUILT(SNDFILE, onda_sndfile_encoder),                                   \
        __VA_ARGS__}

SNDFILE_FORMAT(mat4, "A matrix of Matlab 4.2 and GNU Octave 2.0",
               .names = ONDA_LIST("mat4", "mat", ), .encodings = matrix, .probe = probe_mat4);
SNDFILE_FORMAT(mat5, "A matrix of Matlab 5 and GNU Octave 2.1", .names = ONDA_LIST("mat5", ),
               .encodings = matrix, .probe = probe_mat5);
SNDFILE_FORMAT(paf, "Ensoniq PARIS, big-endian", .names = ONDA_LIST("paf", ), .encodings = up_to_24,
               .byte_order = ONDA_ORDER_BIG, .probe = probe_paf);
SNDFILE_FORMAT(fap, "Ensoniq PARIS, little-endian", .names = ONDA_LIST("fap", ),
               .encodings = up_to_24, .byte_order = ONDA_ORDER_LITTLE, .probe = probe_fap);
SNDFILE_FORMAT(pvf, "Portable Voice Format", .names = ONDA_LIST("pvf", ), .encodings = voice,
               .byte_order = ONDA_ORDER_BIG, .fixes_byte_order = true, .probe = probe_pvf);
SNDFILE_FORMAT(sds, "A MIDI sample dump", .names = ONDA_LIST("sds", ), .encodings = up_to_24,
               .byte_order = ONDA_ORDER_BIG, .fixes_byte_order = true, .max_channels = 1,
               .probe = probe_sds);
SNDFILE_FORMAT(xi, "An instrument of FastTracker 2", .names = ONDA_LIST("xi", ),
               .encodings = differences, .rates = (const double[]){44100, 0}, .max_channels = 1,
               .probe = probe_xi);
SNDFILE_FORMAT(sd2, "Sound Designer II, with its resource fork in a file beside it",
               .names = ONDA_LIST("sd2", ));
SNDFILE_FORMAT(sndfile, "Whatever libsndfile reads, or writes for the file's extension",
               .names = ONDA_LIST("sndfile", ), .encodings = any, .fixes_byte_order = true,
               .is_last_resort = true);
