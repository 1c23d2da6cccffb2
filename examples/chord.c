/* chord OUTPUT: writes three seconds of a plucked A major chord. */
#include <math.h>
#include <onda/onda.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    enum {
        RATE = 44100,
        FRAMES = 3 * RATE
    };
    static float audio[FRAMES][2];
    for (int i = 0; i < FRAMES; i++) {
        double t = (double)i / RATE;
        double root = sin(2 * M_PI * 220 * t);
        audio[i][0] = (float)(0.3 * exp(-2 * t) * (root + sin(2 * M_PI * 277.18 * t)));
        audio[i][1] = (float)(0.3 * exp(-2 * t) * (root + sin(2 * M_PI * 329.63 * t)));
    }
    onda_writer_options options = {.size = sizeof options, .signal = {.rate = RATE, .channels = 2}};
    onda_error error = {.message = "usage: chord OUTPUT"};
    onda_writer *output = NULL;
    int failed = argc != 2 || onda_writer_open(&output, argv[1], &options, &error) ||
                 onda_writer_write(output, ONDA_F32, audio, FRAMES, &error);
    /* After a failed write, closing fails too and leaves no file. */
    if (onda_writer_close(output, &error) || failed) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    return 0;
}
