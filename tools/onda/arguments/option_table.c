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
                                 {0}};

/* clang-format off */
static const option options[] = {
    {COMBINE, GLOBAL, "combine", "METHOD", "How to combine the inputs", combinings},
    {'m', GLOBAL, "mix", NULL, "The same as --combine mix", NULL},
    {'M', GLOBAL, "merge", NULL, "The same as --combine merge", NULL},
    {'T', GLOBAL, "multiply", NULL, "The same as --combine multiply", NULL},
    {EFFECTS_FILE, GLOBAL, "effects-file", "FILE", "The effects, with a chain on each line", NULL},
    {'G', GLOBAL, "guard", NULL, "Lower the level just enough that nothing clips", NULL},
    {NORM, GLOBAL, "norm", "[=DB]", "Bring the peak to full scale, or to this level", NULL},
    {REPLAY_GAIN, GLOBAL, "replay-gain", "MODE", "Apply the inputs' ReplayGain tags", replay_gains},
    {'D', GLOBAL, "no-dither", NULL, "Do not add dither unasked", NULL},
    {'R', GLOBAL, "repeatable", NULL, "Use the same noise on every run", NULL},
    {'k', GLOBAL, "keymap", "BINDING", "A key that changes an effect: 'u:vol.gain*1.2'", NULL},
    {PLAY_RATE_ARG, GLOBAL, "play-rate-arg", "ARG", "The option of a rate added to play", NULL},
    {PLOT, GLOBAL, "plot", "PROGRAM", "Print a script that draws the first filter", plotters},
    {CLOBBER, GLOBAL, "clobber", NULL, "Replace an existing output (the default)", NULL},
    {NO_CLOBBER, GLOBAL, "no-clobber", NULL, "Ask first, or refuse if there is no terminal", NULL},
    {NO_CLOBBER, GLOBAL, "interactive", NULL, NULL, NULL},
    {TEMP, GLOBAL, "temp", "FOLDER", "Where temporary files go", NULL},
    {BUFFER, GLOBAL, "buffer", "BYTES", "Work on, and pass on, at most so much at once", NULL},
    {INPUT_BUFFER, GLOBAL, "input-buffer", "BYTES", "The same, for the inputs alone", NULL},
    {MULTI_THREADED, GLOBAL, "multi-threaded", NULL, "Use threads if they pay (the default)", NULL},
    {SINGLE_THREADED, GLOBAL, "single-threaded", NULL, "Use one thread", NULL},
    {MAGIC, GLOBAL, "magic", NULL, "Tell a file's type by its content (always so)", NULL},
    {DFT_MIN, GLOBAL, "dft-min", "BITS", NULL, NULL},
    {'S', GLOBAL, "show-progress", NULL, "Show progress at once, and also to a pipe", NULL},
    {'q', GLOBAL, "no-show-progress", NULL, "Show no progress", NULL},
    {'V', GLOBAL, "verbose", "[=LEVEL]", "Say more; -V0 nothing, -V1 failures, -V3 details", NULL},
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
    {'j', FOR_BATCH, "jobs", "COUNT", "Files at once; by default one for each core", NULL},
    {SHARD, FOR_BATCH, "shard", "I/N", "Do only the I-th of N shares, counting from 1", NULL},
    {REPORT, FOR_BATCH, "report", "FILE", "Write a line of JSON for each file", NULL},

    {'t', FOR_FILE, "type", "TYPE", "The file's type", NULL},
    {'r', FOR_FILE, "rate", "RATE[k]", "Its sample rate", NULL},
    {'c', FOR_FILE, "channels", "COUNT", "Its channels", NULL},
    {'b', FOR_FILE, "bits", "BITS", "The size of its samples", NULL},
    {'e', FOR_FILE, "encoding", "NAME", "Their kind", codings},
    {ENDIAN, FOR_FILE, "endian", "ORDER", "The order of their bytes", orders},
    {'L', FOR_FILE, "little-endian", NULL, "The same as --endian little", NULL},
    {'B', FOR_FILE, "big-endian", NULL, "The same as --endian big", NULL},
    {'x', FOR_FILE, "swap-bytes", NULL, "The same as --endian swap", NULL},
    {'X', FOR_FILE, "reverse-bits", NULL, "The bits of each byte are in reverse order", NULL},
    {'N', FOR_FILE, "reverse-nibbles", NULL, "The halves of each byte have changed places", NULL},
    {COMMENT, FOR_FILE, "comment", "TEXT", "The output's tags, in place of the input's", NULL},
    {ADD_COMMENT, FOR_FILE, "add-comment", "TEXT", "One more, as KEY=VALUE", NULL},
    {COMMENT_FILE, FOR_FILE, "comment-file", "FILE", "As --comment, with a tag on each line", NULL},
    {'C', FOR_FILE, "compression", "LEVEL", "The output's compression", NULL},
    {'v', FOR_FILE, "volume", "FACTOR", "Multiply an input by this", NULL},
    {IGNORE_LENGTH, FOR_FILE, "ignore-length", NULL, "Read an input to its very end", NULL},
    {NO_GLOB, FOR_FILE, "no-glob", NULL, "An input's name is no wildcard", NULL},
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
