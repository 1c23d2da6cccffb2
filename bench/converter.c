/* converter [TEXT]: times the converter beside libsoxr and libswresample on one core, for each task
 * whose name holds TEXT. The contenders take turns, and each keeps its best time. */
#include "contenders.h"
#include "race.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FLOATS (ONDA_F32 | ONDA_PLANAR)
#define RESAMPLE(name, channels, from, to, quality)                                                \
    {                                                                                              \
        name, {ONDA_F32, channels, 0, from}, {ONDA_F32, channels, 0, to}, ONDA_QUALITY_##quality,  \
            ONDA_DITHER_NONE                                                                       \
    }
#define CONVERT(name, from, to, dither)                                                            \
    {                                                                                              \
        name, {from, 2, 0, 48000}, {to, 2, 0, 48000}, ONDA_QUALITY_HIGH, ONDA_DITHER_##dither      \
    }

/* A data loader's job: a decoder's stereo blocks become mono floats at 16 kHz. */
#define LOAD(name, format, rate)                                                                   \
    {                                                                                              \
        name, {format, 2, 0, rate}, {ONDA_F32, 1, 0, 16000}, ONDA_QUALITY_HIGH, ONDA_DITHER_NONE   \
    }
#define FLAC_WORDS (ONDA_INTEGER(16, 4) | ONDA_LOW_ALIGNED | ONDA_PLANAR)

static const task tasks[] = {
    RESAMPLE("44.1 to 48 kHz", 2, 44100, 48000, HIGH),
    RESAMPLE("48 to 44.1 kHz", 2, 48000, 44100, HIGH),
    RESAMPLE("48 to 16 kHz", 2, 48000, 16000, HIGH),
    RESAMPLE("96 to 44.1 kHz", 2, 96000, 44100, HIGH),
    RESAMPLE("44100 to 44101 Hz", 2, 44100, 44101, HIGH),
    RESAMPLE("44.1 to 48 kHz, very high", 2, 44100, 48000, VERY_HIGH),
    RESAMPLE("44.1 to 48 kHz, mono", 1, 44100, 48000, HIGH),
    RESAMPLE("48 to 16 kHz, mono", 1, 48000, 16000, HIGH),
    RESAMPLE("44.1 to 16 kHz, mono", 1, 44100, 16000, HIGH),
    RESAMPLE("44.1 to 48 kHz, 6 channels", 6, 44100, 48000, HIGH),
    RESAMPLE("44.1 to 48 kHz, 8 channels", 8, 44100, 48000, HIGH),
    RESAMPLE("44.1 to 48 kHz, low latency", 2, 44100, 48000, LOW_LATENCY),
    LOAD("load s16, 44.1 kHz", ONDA_S16, 44100),
    LOAD("load s24, 48 kHz", ONDA_S24, 48000),
    LOAD("load planar s32, 44.1 kHz", FLAC_WORDS, 44100),
    LOAD("load planar float, 44.1 kHz", FLOATS, 44100),
    LOAD("load float, 48 kHz", ONDA_F32, 48000),
    CONVERT("s16 to planar float", ONDA_S16, FLOATS, NONE),
    CONVERT("planar float to s16", FLOATS, ONDA_S16, NONE),
    CONVERT("s16 to float", ONDA_S16, ONDA_F32, NONE),
    CONVERT("float to s16", ONDA_F32, ONDA_S16, NONE),
    CONVERT("s32 to s16, dithered", ONDA_S32, ONDA_S16, TRIANGULAR),
    {"5.1 to stereo",
     {FLOATS, 6, ONDA_LAYOUT_5_1, 48000},
     {FLOATS, 2, ONDA_LAYOUT_STEREO, 48000},
     ONDA_QUALITY_HIGH,
     ONDA_DITHER_NONE},
};

/* Each of these is timed as a whole clip, with its set-up and its flush. */
static const struct {
    task work;
    double seconds;
} clips[] = {
    {RESAMPLE("clip of 2 s, 48 to 16 kHz", 1, 48000, 16000, HIGH), 2},
    {RESAMPLE("clip of 2 s, 44.1 to 16 kHz", 1, 44100, 16000, HIGH), 2},
    {RESAMPLE("clip of 15 s, 44.1 to 16 kHz", 1, 44100, 16000, HIGH), 15},
};

/* Each of these is run through both libsoxrs, in blocks of 5 ms and of BLOCK_FRAMES. */
static const task streams[] = {
    RESAMPLE("lag, 44.1 to 48 kHz", 2, 44100, 48000, HIGH),
    RESAMPLE("lag, 48 to 44.1 kHz", 2, 48000, 44100, HIGH),
    RESAMPLE("lag, 48 to 16 kHz", 2, 48000, 16000, HIGH),
    RESAMPLE("lag, 44.1 to 48 kHz, low", 2, 44100, 48000, LOW),
};

enum {
    ONDA,
    DROP_IN,
    SOXR_PLAIN,
    SOXR_TUNED,
    SWRESAMPLE,
    CONTENDERS
};

/* Measures each contender's best speed in million input samples a second, or 0 if it is absent. */
static void measure_speeds(contender *all, const task *work, double *speeds)
{
    const int rounds = 50;
    const int blocks = 100;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < CONTENDERS; i++) {
            size_t out_frames = 0;
            double start = thread_seconds();
            for (int block = 0; all[i].run && block < blocks; block++) {
                out_frames += all[i].run(&all[i]);
            }
            double seconds = thread_seconds() - start;
            double in_samples =
                (double)out_frames * work->in.rate / work->out.rate * work->in.channels;
            speeds[i] = fmax(speeds[i], in_samples / seconds / 1e6);
        }
    }
}

static void print_ratio(double ours, double theirs)
{
    if (ours > 0 && theirs > 0) {
        printf(" %9.1fx", ours / theirs);
    } else {
        printf(" %10s", "-");
    }
}

/* Returns the shortest time, of several tries, to create and free a converter. */
static double set_up_seconds(const task *work)
{
    double best = HUGE_VAL;
    for (int round = 0; round < 20; round++) {
        contender one = {0};
        double start = thread_seconds();
        open_onda(&one, work);
        if (one.run) {
            one.close(&one);
        }
        best = fmin(best, thread_seconds() - start);
    }
    return best;
}

/* Returns a contender that is not open yet, with buffers that all contenders share. */
static contender with_buffers(const task *work, size_t block_frames)
{
    static _Alignas(64) float in[MAX_CHANNELS][BLOCK_FRAMES];
    static _Alignas(64) float out[MAX_CHANNELS][OUT_FRAMES + 80];
    static void *in_planes[64];
    static void *out_planes[64];
    for (int c = 0; c < MAX_CHANNELS && !in_planes[c]; c++) {
        in_planes[c] = in[c];
        out_planes[c] = out[c];
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            in[c][i] = (float)(0.4 * sin(0.01 * (c + 1) * i * i));
        }
    }
    return (contender){.block_frames = block_frames,
                       .in = in_planes,
                       .out = out_planes,
                       .in_planar = work->in.format & ONDA_PLANAR,
                       .out_planar = work->out.format & ONDA_PLANAR};
}

static contender open_contender(int which, const task *work, const char *cpu, size_t block_frames)
{
    contender one = with_buffers(work, block_frames);
    setenv("ONDA_CPU", cpu, 1);
    if (which == ONDA) {
        open_onda(&one, work);
    } else if (which == SWRESAMPLE) {
        open_swresample(&one, work);
    } else {
        open_soxr(&one, work, which == DROP_IN ? OUR_SOXR : "libsoxr.so", which == SOXR_TUNED);
    }
    return one;
}

static void close_all(contender *all)
{
    for (int i = 0; i < CONTENDERS; i++) {
        if (all[i].run) {
            all[i].close(&all[i]);
        }
    }
}

static void print_row(const task *work, const double *speeds)
{
    double soxr = fmax(speeds[SOXR_PLAIN], speeds[SOXR_TUNED]);
    printf("%-28s %8.0f", work->name, speeds[ONDA]);
    print_ratio(speeds[ONDA], soxr);
    print_ratio(speeds[DROP_IN], soxr);
    print_ratio(speeds[ONDA], speeds[SWRESAMPLE]);
    printf(" %10.0f\n", 1e6 * set_up_seconds(work));
}

static void run_task(const task *work, const char *cpu)
{
    contender all[CONTENDERS];
    for (int i = 0; i < CONTENDERS; i++) {
        all[i] = open_contender(i, work, cpu, BLOCK_FRAMES);
    }
    double speeds[CONTENDERS] = {0};
    measure_speeds(all, work, speeds);
    print_row(work, speeds);
    close_all(all);
}

static void run_clip(const task *work, double seconds, const char *cpu)
{
    int blocks = (int)(seconds * work->in.rate / BLOCK_FRAMES);
    double speeds[CONTENDERS] = {0};
    for (int turn = 0; turn < 20 * CONTENDERS; turn++) {
        int which = turn % CONTENDERS;
        double start = thread_seconds();
        contender one = open_contender(which, work, cpu, BLOCK_FRAMES);
        check(one.run != NULL, "a contender cannot convert the clip");
        for (int block = 0; block < blocks; block++) {
            one.run(&one);
        }
        one.flush(&one);
        one.close(&one);
        double samples = (double)blocks * BLOCK_FRAMES * work->in.channels;
        speeds[which] = fmax(speeds[which], samples / (thread_seconds() - start) / 1e6);
    }
    print_row(work, speeds);
}

/* Returns the most, in milliseconds, by which the output is behind the input after a block. */
static double max_lag_ms(contender *one, const task *work)
{
    double lag = 0;
    double max_lag = 0;
    check(one->run != NULL, "a contender cannot convert the stream");
    for (int block = 0; block < 1000; block++) {
        lag += (double)one->block_frames / work->in.rate - (double)one->run(one) / work->out.rate;
        max_lag = fmax(max_lag, lag);
    }
    return 1e3 * max_lag;
}

static void run_stream(const task *work, const char *cpu, size_t block_frames)
{
    contender all[CONTENDERS] = {[DROP_IN] = open_contender(DROP_IN, work, cpu, block_frames),
                                 [SOXR_PLAIN] =
                                     open_contender(SOXR_PLAIN, work, cpu, block_frames)};
    check(all[DROP_IN].run && all[SOXR_PLAIN].run, "a libsoxr cannot be loaded");
    double our_lag = max_lag_ms(&all[DROP_IN], work);
    double their_lag = max_lag_ms(&all[SOXR_PLAIN], work);
    double speeds[CONTENDERS] = {0};
    measure_speeds(all, work, speeds);
    printf("%-28s %8zu %10.0f", work->name, block_frames, speeds[DROP_IN]);
    print_ratio(speeds[DROP_IN], speeds[SOXR_PLAIN]);
    printf(" %10.1f %10.1f\n", our_lag, their_lag);
    close_all(all);
}

static void run_level(const char *cpu, const char *filter)
{
    printf("\n%-28s %8s %10s %10s %10s %10s\n", cpu, "Msample/s", "libsoxr", "as drop-in",
           "swresample", "set-up, us");
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
        if (strstr(tasks[i].name, filter)) {
            run_task(&tasks[i], cpu);
        }
    }
    for (size_t i = 0; i < sizeof clips / sizeof *clips; i++) {
        if (strstr(clips[i].work.name, filter)) {
            run_clip(&clips[i].work, clips[i].seconds, cpu);
        }
    }
    printf("\n%-28s %8s %10s %10s %10s %10s\n", "libsoxr drop-in", "block", "Msample/s", "libsoxr",
           "lag, ms", "libsoxr's");
    for (size_t i = 0; i < sizeof streams / sizeof *streams; i++) {
        if (strstr(streams[i].name, filter)) {
            run_stream(&streams[i], cpu, (size_t)streams[i].in.rate / 200);
            run_stream(&streams[i], cpu, BLOCK_FRAMES);
        }
    }
}

int main(int argc, char **argv)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    const char *best = onda_cpu();
    const char *levels[] = {best, best && strcmp(best, "avx512") == 0 ? "avx2" : NULL, NULL};
    for (const char **cpu = levels; *cpu; cpu++) {
        run_level(*cpu, argc < 2 ? "" : argv[1]);
    }
    return best ? 0 : 1;
}
