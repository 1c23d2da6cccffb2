/* How a full-duplex stream follows a microphone that has its own clock. Time is simulated. */
#include "support/support.h"

#include "bridge.h"

#define BLOCK 480
#define HERTZ 441.0
#define AMPLITUDE 16000
#define MAX_LAG 4

typedef struct simulation {
    ondad_bridge *bridge;
    int rate;     /* The microphone's nominal rate. */
    double speed; /* How fast its clock runs, relative to that. */
    double frames_due;
    int64_t frames_put;
    int periods;
    int blocks;
    int silent_blocks;
    int64_t changed_frames; /* Output frames that differ from the input frame of the same index. */
    double previous[2];
    double max_click; /* The largest departure from a sine of about the right frequency. */
} simulation;

static simulation begin(int rate, double speed)
{
    onda_device_parameters clock = {
        .rate = 48000, .block_frames = BLOCK, .total_frames = 8 * BLOCK};
    onda_device_parameters input = clock;
    input.format = ONDA_S16;
    input.record_channels = 1;
    input.rate = rate;
    simulation run = {
        .bridge = bridge_create(&input, &clock, MAX_LAG), .rate = rate, .speed = speed};
    assert_non_null(run.bridge);
    return run;
}

static int16_t tone(const simulation *run, int64_t index)
{
    return (int16_t)lround(AMPLITUDE * sin(2 * M_PI * HERTZ * (double)index / run->rate));
}

static void examine(simulation *run, const uint8_t *bytes)
{
    int16_t block[BLOCK];
    memcpy(block, bytes, sizeof block);
    run->silent_blocks += bytes == bridge_silence(run->bridge);
    for (int i = 0; i < BLOCK; i++) {
        double next = 2 * cos(2 * M_PI * HERTZ / 48000) * run->previous[0] - run->previous[1];
        run->max_click = fmax(run->max_click, run->blocks > 0 ? fabs(block[i] - next) : 0);
        run->previous[1] = run->previous[0];
        run->previous[0] = block[i];
        run->changed_frames += block[i] != tone(run, (int64_t)run->blocks * BLOCK + i);
    }
    run->blocks++;
}

/* The microphone delivers its audio in every `burst`-th period, or never if that is 0. */
static void run_for(simulation *run, int seconds, int burst)
{
    for (int period = 0; period < 100 * seconds; period++) {
        run->frames_due += burst > 0 ? run->speed * run->rate / 100 : 0;
        for (; burst > 0 && period % burst == 0 && run->frames_due >= BLOCK;
             run->frames_due -= BLOCK) {
            int16_t block[BLOCK];
            for (int i = 0; i < BLOCK; i++) {
                block[i] = tone(run, run->frames_put++);
            }
            bridge_put(run->bridge, (const uint8_t *)block);
        }
        bridge_add_period(run->bridge, true);
        run->periods++;
        for (const uint8_t *block = NULL; (block = bridge_take(run->bridge, true));) {
            examine(run, block);
        }
        assert_in_range(run->periods - run->blocks, 0, MAX_LAG);
    }
}

static void one_clock_passes_bit_for_bit_despite_jitter(void **state)
{
    (void)state;
    simulation run = begin(48000, 1);
    run_for(&run, 20, 3);
    assert_int_equal(run.changed_frames, 0);
    bridge_free(run.bridge);
}

static void a_fast_clock_is_followed_without_a_click(void **state)
{
    (void)state;
    simulation run = begin(48000, 1.002);
    size_t allocations = allocation_count();
    run_for(&run, 50, 1);
    assert_int_equal(allocation_count(), allocations);
    assert_int_equal(run.silent_blocks, 0);
    require(run.max_click < 10, "a click of %g", run.max_click);
    /* Without correction, the recording would by now be 10 blocks behind. */
    assert_near((double)run.frames_put / run.speed, (double)run.blocks * BLOCK, 2 * BLOCK);
    bridge_free(run.bridge);
}

static void other_speeds_and_rates_settle_without_gaps(void **state)
{
    (void)state;
    const double cases[][2] = {{48000, 0.9995}, {48000, 0.99}, {48000, 1.01}, {44100, 0.999}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        simulation run = begin((int)cases[i][0], cases[i][1]);
        run_for(&run, 15, 1);
        assert_in_range(run.silent_blocks, 0, cases[i][1] == 0.99 ? 2 : 0);
        run.max_click = 0;
        run_for(&run, 45, 1);
        require(run.max_click < 10, "a click of %g in case %zu", run.max_click, i);
        bridge_free(run.bridge);
    }
}

static void a_suspended_microphone_gives_silence_on_time_and_then_resumes(void **state)
{
    (void)state;
    simulation run = begin(48000, 1);
    run_for(&run, 3, 1);
    run_for(&run, 3, 0);
    assert_int_equal(run.silent_blocks, 300 - MAX_LAG);
    run_for(&run, 1, 1);
    run.max_click = 0;
    run_for(&run, 5, 1);
    assert_int_equal(run.silent_blocks, 300 - MAX_LAG);
    require(run.max_click < 10, "a click of %g", run.max_click);
    bridge_free(run.bridge);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_clock_passes_bit_for_bit_despite_jitter),
        cmocka_unit_test(a_fast_clock_is_followed_without_a_click),
        cmocka_unit_test(other_speeds_and_rates_settle_without_gaps),
        cmocka_unit_test(a_suspended_microphone_gives_silence_on_time_and_then_resumes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
