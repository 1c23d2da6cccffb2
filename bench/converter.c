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

static const task tasks[] = {
    RESAMPLE("44.1 to 48 kHz", 2, 44100, 48000, HIGH),
    RESAMPLE("48 to 44.1 kHz", 2, 48000, 44100, HIGH),
    RESAMPLE("48 to 16 kHz", 2, 48000, 16000, HIGH),
    RESAMPLE("96 to 44.1 kHz", 2, 96000, 44100, HIGH),
    RESAMPLE("44100 to 44101 Hz", 2, 44100, 44101, HIGH),
    RESAMPLE("44.1 to 48 kHz, very high", 2, 44100, 48000, VERY_HIGH),
    RESAMPLE("44.1 to 48 kHz, mono", 1, 44100, 48000, HIGH),
    RESAMPLE("44.1 to 48 kHz, 6 channels", 6, 44100, 48000, HIGH),
    RESAMPLE("44.1 to 48 kHz, 8 channels", 8, 44100, 48000, HIGH),
    RESAMPLE("44.1 to 48 kHz, low latency", 2, 44100, 48000, LOW_LATENCY),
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
static double set_up_seconds(const task *work, const char *cpu)
{
    double best = HUGE_VAL;
    for (int round = 0; round < 20; round++) {
        contender one = {0};
        double start = thread_seconds();
        open_onda(&one, work, cpu);
        if (one.run) {
            one.close(&one);
        }
        best = fmin(best, thread_seconds() - start);
    }
    return best;
}

static void run_task(const task *work, const char *cpu)
{
    static _Alignas(64) float in[MAX_CHANNELS][BLOCK_FRAMES];
    static _Alignas(64) float out[MAX_CHANNELS][OUT_FRAMES + 80];
    void *in_planes[64] = {0};
    void *out_planes[64] = {0};
    for (int c = 0; c < MAX_CHANNELS; c++) {
        in_planes[c] = in[c];
        out_planes[c] = out[c];
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            in[c][i] = (float)(0.4 * sin(0.01 * (c + 1) * i * i));
        }
    }
    contender all[CONTENDERS];
    for (int i = 0; i < CONTENDERS; i++) {
        all[i] = (contender){.in = in_planes,
                             .out = out_planes,
                             .in_planar = work->in.format & ONDA_PLANAR,
                             .out_planar = work->out.format & ONDA_PLANAR};
    }
    open_onda(&all[ONDA], work, cpu);
    open_soxr(&all[SOXR_PLAIN], work, "libsoxr.so", false);
    open_soxr(&all[SOXR_TUNED], work, "libsoxr.so", true);
    open_soxr(&all[DROP_IN], work, OUR_SOXR, false);
    open_swresample(&all[SWRESAMPLE], work);
    double speeds[CONTENDERS] = {0};
    measure_speeds(all, work, speeds);
    double soxr = fmax(speeds[SOXR_PLAIN], speeds[SOXR_TUNED]);
    printf("%-28s %8.0f", work->name, speeds[ONDA]);
    print_ratio(speeds[ONDA], soxr);
    print_ratio(speeds[DROP_IN], soxr);
    print_ratio(speeds[ONDA], speeds[SWRESAMPLE]);
    printf(" %10.0f\n", 1e6 * set_up_seconds(work, cpu));
    for (int i = 0; i < CONTENDERS; i++) {
        if (all[i].run) {
            all[i].close(&all[i]);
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
        printf("\n%-28s %8s %10s %10s %10s %10s\n", *cpu, "Msample/s", "libsoxr", "as drop-in",
               "swresample", "set-up, us");
        for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
            if (argc < 2 || strstr(tasks[i].name, argv[1])) {
                run_task(&tasks[i], *cpu);
            }
        }
    }
    return best ? 0 : 1;
}
