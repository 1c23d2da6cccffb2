/* Calls libsamplerate's interface in Debian's libsoxr-lsr, with a new ratio after a reset and in
 * mid-stream. It succeeds if each call does, and gives as many frames as its ratio should. */
#include <soxr-lsr.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BLOCK = 500,
    BLOCKS = 100
};

static int follows(SRC_STATE *state, double ratio)
{
    static float in[BLOCK];
    static float out[4 * BLOCK];
    long total = 0;
    for (int i = 0; i < BLOCKS; i++) {
        SRC_DATA data = {in, out, BLOCK, 4L * BLOCK, .src_ratio = ratio};
        if (src_process(state, &data) != 0 || data.input_frames_used != BLOCK) {
            printf("ratio %g failed in block %d\n", ratio, i);
            return 0;
        }
        total += data.output_frames_gen;
    }
    double expected = BLOCK * BLOCKS * ratio;
    printf("ratio %g gave %ld frames for %.0f\n", ratio, total, expected);
    return (double)total > 0.9 * expected && (double)total < 1.1 * expected;
}

int main(void)
{
    int failures = 0;
    for (int id = SRC_SINC_BEST_QUALITY; id <= SRC_LINEAR; id++) {
        SRC_ERROR error = 0;
        SRC_STATE *state = src_new((SRC_SRCTYPE)id, 1, &error);
        failures += !follows(state, 1.5);
        failures += src_reset(state) != 0;
        failures += !follows(state, 0.5);
        failures += !follows(state, 1);
        failures += !follows(state, 0.7);
        src_delete(state);
    }
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
