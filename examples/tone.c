/* Plays a second of 440 Hz on the device that is named, or on the default one. */
#include <onda/onda.h>

#include <math.h>
#include <stdio.h>

#define RATE 44100

int main(int argc, char **argv)
{
    static float tone[RATE];
    for (int i = 0; i < RATE; i++) {
        tone[i] = (float)(0.25 * sin(2 * M_PI * 440 * i / RATE));
    }
    onda_device_parameters parameters = {
        .size = sizeof parameters, .format = ONDA_F32, .rate = RATE, .play_channels = 1};
    onda_device *device = NULL;
    onda_error error;
    size_t done = 0;
    int failed =
        onda_device_open(&device, argc > 1 ? argv[1] : NULL, ONDA_PLAY, NULL, &error) ||
        onda_device_configure(device, &parameters, &error) || onda_device_start(device, &error) ||
        onda_device_write(device, tone, RATE, &done, &error) || onda_device_drain(device, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    onda_device_close(device);
    return failed;
}
