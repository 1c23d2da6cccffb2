#include "arguments/option_table.h"

#include "arguments/arguments.h"

static const choice combinings[] = {{"concatenate", COMBINE_CONCATENATE},
                                    {"sequence", COMBINE_SEQUENCE},
                                    {"mix", COMBINE_MIX},
                                    {"mix-power", COMBINE_MIX_POWER},
                                    {"merge", COMBINE_MERGE},
                                    {"multiply", COMBINE_MULTIPLY},
                                    {0}};
static const choice replay_gains[] = {
    {"track", REPLAY_TRACK}, {"album", REPLAY_ALBUM}, {"off", REPLAY_OFF}, {0}};
static const choice plotters[] = {
    {"gnuplot", PLOT_GNUPLOT}, {"octave", PLOT_OCTAVE}, {"off", PLOT_OFF}, {0}};
static const choice orders[] = {
    {"little", ONDA_ORDER_LITTLE}, {"big", ONDA_ORDER_BIG}, {"swap", ONDA_ORDER_OPPOSITE}, {0}};
static const choice codings[] = {{"signed-integer", ONDA_CODING_SIGNED},
                                 {"unsigned-integer", ONDA_CODING_UNSIGNED},
                                 {"floating-point", ONDA_CODING_FLOAT},
                                 {"mu-law", ONDA_CODING_MU_LAW},
                                 {"u-law", ONDA_CODING_MU_LAW},
                                 {"a-law", ONDA_CODING_A_LAW},
                                 {"ima-adpcm", ONDA_CODING_IMA_ADPCM},
                                 {"ms-adpcm", ONDA_CODING_MS_ADPCM},
                                 {"oki-adpcm", ONDA_CODING_OKI_ADPCM},
                                 {"gsm-full-rate", ONDA_CODING_GSM},
                                 {"aac", ONDA_CODING_AAC},
                                 {"alac", ONDA_CODING_ALAC},
                                 {0}};

/* clang-format off */
static const option options[] = {
    {COMBINE, GLOBAL, "combine", "METHOD", "How to combine the inputs", combinings},
    {'m', GLOBAL, "mix", NULL, "The same as --combine mix", NULL},
    {'M', GLOBAL, "merge", NULL, "The same as --combine merge", NULL},
    {'T', GLOBAL, "multiply", NULL, "The same as --combine multiply", NULL},
    {EFFECTS_FILE, GLOBAL, "effects-file", "FILE", "The effects, with a chain on each line", NULL},
    {SPLIT, GLOBAL, "split", "FILE", "Split by this cue sheet; 'cues' uses the input's own", NULL},
    {'G', GLOBAL, "guard", NULL, "Lower the level just enough that nothing clips", NULL},
    {NORM, GLOBAL, "norm", "[=DB]", "Bring the peak to full scale, or to this level", NULL},
    {REPLAY_GAIN, GLOBAL, "replay-gain", "MODE", "Apply the inputs' ReplayGain tags", replay_gains},
    {STRICT, GLOBAL, "strict", NULL, "Fail on a damaged input, and verify checksums", NULL},
    {'D', GLOBAL, "no-dither", NULL, "Do not add dither automatically", NULL},
    {'R', GLOBAL, "repeatable", NULL, "Use the same noise on every run", NULL},
    {'k', GLOBAL, "keymap", "BINDING", "A key that changes an effect: 'u:vol.gain*1.2'", NULL},
    {PLAY_RATE_ARG, GLOBAL, "play-rate-arg", "ARG", "The rate effect's option for playing", NULL},
    {PLOT, GLOBAL, "plot", "PROGRAM", "Print a script that draws the first filter", plotters},
    {CLOBBER, GLOBAL, "clobber", NULL, "Replace an existing output (the default)", NULL},
    {NO_CLOBBER, GLOBAL, "no-clobber", NULL, "Ask first, or fail if there is no terminal", NULL},
    {NO_CLOBBER, GLOBAL, "interactive", NULL, NULL, NULL},
    {TEMP, GLOBAL, "temp", "FOLDER", "Where temporary files go", NULL},
    {BUFFER, GLOBAL, "buffer", "BYTES", "The maximum size of a block of audio", NULL},
    {INPUT_BUFFER, GLOBAL, "input-buffer", "BYTES", "The same, for the inputs alone", NULL},
    {MULTI_THREADED, GLOBAL, "multi-threaded", NULL, "Use threads if faster (the default)", NULL},
    {SINGLE_THREADED, GLOBAL, "single-threaded", NULL, "Use one thread", NULL},
    {MAGIC, GLOBAL, "magic", NULL, "Detect a file's type from its content (always on)", NULL},
    {DFT_MIN, GLOBAL, "dft-min", "BITS", NULL, NULL},
    {'S', GLOBAL, "show-progress", NULL, "Show progress at once, even with no terminal", NULL},
    {'q', GLOBAL, "no-show-progress", NULL, "Show no progress", NULL},
    {'V', GLOBAL, "verbose", "[=LEVEL]", "Print more; -V0 nothing, -V1 errors, -V3 details", NULL},
    {'h', GLOBAL, "help", NULL, "Show this page", NULL},
    {HELP_EFFECT, GLOBAL, "help-effect", "NAME", "Explain an effect, or all", NULL},
    {HELP_FORMAT, GLOBAL, "help-format", "NAME", "Explain a file type, or all", NULL},
    {LIST_DEVICES, GLOBAL, "list-devices", NULL, "List the audio devices", NULL},
    {COMPLETE, GLOBAL, "complete", "WORD", NULL, NULL},
    {VERSION, GLOBAL, "version", NULL, "Show the version", NULL},
    {'d', GLOBAL, "default-device", NULL, "As a file: the default audio device", NULL},
    {'n', GLOBAL, "null", NULL, "As a file: endless silence in, or nothing out", NULL},
    {'p', GLOBAL, "sox-pipe", NULL, "As a file: the same as -t sox -", NULL},

    {BATCH, FOR_BATCH, "batch", NULL, "Convert a folder or a list of files into a folder", NULL},
    {MANIFEST, FOR_BATCH, "manifest", "FILE", "The inputs: CSV, TSV, JSON Lines or wav.scp", NULL},
    {ROOT, FOR_BATCH, "root", "FOLDER", "Where a manifest's relative paths start", NULL},
    {INCLUDE, FOR_BATCH, "include", "PATTERN", "Take only the files that match, as '*.wv1'", NULL},
    {EXCLUDE, FOR_BATCH, "exclude", "PATTERN", "Leave out the files and folders that match", NULL},
    {'j', FOR_BATCH, "jobs", "COUNT", "Files at once; by default one for each core", NULL},
    {SHARD, FOR_BATCH, "shard", "I/N", "Do only shard I of N, counting from 1", NULL},
    {REPORT, FOR_BATCH, "report", "FILE", "Write a line of JSON for each file", NULL},

    {'t', FOR_FILE, "type", "TYPE", "The file's type", NULL},
    {'r', FOR_FILE, "rate", "RATE[k]", "The sample rate", NULL},
    {'c', FOR_FILE, "channels", "COUNT", "The number of channels", NULL},
    {'b', FOR_FILE, "bits", "BITS", "The bits in each sample", NULL},
    {'e', FOR_FILE, "encoding", "NAME", "The encoding", codings},
    {ENDIAN, FOR_FILE, "endian", "ORDER", "The byte order", orders},
    {'L', FOR_FILE, "little-endian", NULL, "The same as --endian little", NULL},
    {'B', FOR_FILE, "big-endian", NULL, "The same as --endian big", NULL},
    {'x', FOR_FILE, "swap-bytes", NULL, "The same as --endian swap", NULL},
    {'X', FOR_FILE, "reverse-bits", NULL, "The bits of each byte are in reverse order", NULL},
    {'N', FOR_FILE, "reverse-nibbles", NULL, "The two halves of each byte are swapped", NULL},
    {COMMENT, FOR_FILE, "comment", "TEXT", "The output's tags, in place of the input's", NULL},
    {ADD_COMMENT, FOR_FILE, "add-comment", "TEXT", "Add a tag, as KEY=VALUE", NULL},
    {COMMENT_FILE, FOR_FILE, "comment-file", "FILE", "As --comment, with a tag on each line", NULL},
    {'C', FOR_FILE, "compression", "LEVEL", "The output's compression", NULL},
    {'v', FOR_FILE, "volume", "FACTOR", "Multiply an input by this", NULL},
    {IGNORE_LENGTH, FOR_FILE, "ignore-length", NULL, "Ignore an input's stated length", NULL},
    {TRACK, FOR_FILE, "track", "NUMBER", "Which of an input's sound tracks to read, from 1", NULL},
    {NO_GLOB, FOR_FILE, "no-glob", NULL, "Do not expand wildcards in an input's name", NULL},
};
/* clang-format on */

const option *option_at(size_t index)
{
    return index < COUNT(options) ? &options[index] : NULL;
}

const char *option_name(size_t index)
{
    return index < COUNT(options) ? options[index].name : NULL;
}
