#include "planes.h"

double **planes_allocate(int channels, size_t frames)
{
    size_t count = (size_t)channels;
    size_t table_bytes = (count + count % 2) * sizeof(double *);
    double **planes = calloc(1, table_bytes + count * frames * sizeof(double) + 1);
    for (size_t i = 0; planes && i < count; i++) {
        planes[i] = (double *)((char *)planes + table_bytes) + i * frames;
    }
    return planes;
}

void planes_clear(double *const *planes, int channels, size_t frames)
{
    for (int i = 0; i < channels; i++) {
        memset(planes[i], 0, frames * sizeof(double));
    }
}

void planes_shift(double *const *planes, int channels, size_t frames, size_t left)
{
    for (int i = 0; i < channels && frames > 0; i++) {
        memmove(planes[i], planes[i] + frames, left * sizeof(double));
    }
}

void planes_offset(double **pointers, double *const *planes, int channels, size_t offset)
{
    for (int i = 0; i < channels; i++) {
        pointers[i] = planes[i] + offset;
    }
}

void planes_add(double *const *to, double *const *from, int channels, size_t frames,
                double first_gain, double last_gain)
{
    double step = (last_gain - first_gain) / (double)frames;
    for (int c = 0; c < channels; c++) {
        double *restrict sum = to[c];
        const double *restrict term = from[c];
        if (first_gain == last_gain) {
            for (size_t i = 0; i < frames; i++) {
                sum[i] += last_gain * term[i];
            }
            continue;
        }
        for (size_t i = 0; i < frames; i++) {
            sum[i] += (first_gain + step * (double)(i + 1)) * term[i];
        }
    }
}
