#include "effect/edit/level_window.h"

#include "dsp/approximate.h"
#include "effect/analysis/accumulators.h"

enum {
    CELL_FRAMES = 64,
};

static size_t cells_in(size_t frames)
{
    return (frames + CELL_FRAMES - 1) / CELL_FRAMES;
}

onda_status onda_level_window_init(onda_level_window *window, onda_effect *effect, size_t frames,
                                   onda_error *error)
{
    ONDA_TRY(onda_check_memory(effect, (double)frames, "measure of level", error));
    *window = (onda_level_window){
        .kernels = effect->kernels, .channels = effect->in.channels, .frames = frames};
    window->ring = onda_arena_alloc_planes(effect, window->channels, frames);
    window->cell_sums = onda_arena_alloc(effect, cells_in(frames), sizeof *window->cell_sums);
    return window->ring && window->cell_sums ? ONDA_OK : onda_fail_memory(error);
}

void onda_level_window_clear(onda_level_window *window)
{
    onda_clear_frames(window->ring, 0, window->channels, window->frames);
    memset(window->cell_sums, 0, cells_in(window->frames) * sizeof *window->cell_sums);
    window->at = 0;
    window->sum = window->sum_before_cell = window->recomputed_sum = 0;
}

static double sum_squares(const onda_level_window *window, const double *const *planes,
                          size_t first, size_t count)
{
    double sum = 0;
    for (int c = 0; c < window->channels; c++) {
        sum += onda_accumulators_kernel_for(window->kernels)->sum_squares(planes[c] + first, count);
    }
    return sum;
}

static void end_cell(onda_level_window *window, size_t cell, double cell_sum)
{
    window->sum_before_cell += cell_sum - window->cell_sums[cell];
    window->recomputed_sum += cell_sum;
    window->cell_sums[cell] = cell_sum;
    if (window->at == window->frames) {
        window->at = 0;
        window->sum_before_cell = window->recomputed_sum;
        window->recomputed_sum = 0;
    }
    window->sum = window->sum_before_cell;
}

/* Returns whether a whole cell is certain to stay on the same side of the threshold. Within the
 * cell the sum can lose at most the old squares, and gain at most the new. The margin far exceeds
 * any rounding error, so testing frame by frame would agree. */
static bool is_certain(const onda_level_window *window, onda_level_test test, bool loud,
                       double old_sum, double new_sum)
{
    double margin = 1e-9 * (fabs(window->sum) + old_sum + new_sum);
    return loud ? window->sum - old_sum - margin >= test.min_loud_sum
                : window->sum + new_sum + margin < test.min_loud_sum;
}

static size_t take_one_by_one(onda_level_window *window, onda_level_test test, bool loud,
                              const double *const *in, size_t first, size_t count)
{
    double *const *ring = window->ring;
    double sum = window->sum;
    size_t taken = 0;
    for (size_t at = window->at; taken < count; taken++, at++) {
        double newest = in[0][first + taken] * in[0][first + taken];
        double oldest = ring[0][at] * ring[0][at];
        double change = newest - oldest;
        for (int c = 1; c < window->channels; c++) {
            double square = in[c][first + taken] * in[c][first + taken];
            newest = test.needs_all ? onda_fmin(newest, square) : onda_fmax(newest, square);
            change += square - ring[c][at] * ring[c][at];
        }
        if ((sum - oldest + newest >= test.min_loud_sum) != loud) {
            break;
        }
        sum += change;
    }
    window->sum = sum;
    return taken;
}

size_t onda_level_window_take(onda_level_window *window, onda_level_test test, bool loud,
                              const double *const *in, size_t first, size_t end)
{
    size_t next = first;
    for (bool matches = true; matches && next < end;) {
        size_t cell = window->at / CELL_FRAMES;
        size_t start = cell * CELL_FRAMES;
        size_t size = onda_min(CELL_FRAMES, window->frames - start);
        size_t count = onda_min(start + size - window->at, end - next);
        double cell_sum = count == size ? sum_squares(window, in, next, size) : 0;
        bool is_whole =
            count == size && is_certain(window, test, loud, window->cell_sums[cell], cell_sum);
        size_t taken = is_whole ? size : take_one_by_one(window, test, loud, in, next, count);
        onda_copy_frames(window->ring, window->at, in, next, window->channels, taken);
        window->at += taken;
        next += taken;
        matches = taken == count;
        if (window->at == start + size) {
            const double *const *ring = (const double *const *)window->ring;
            end_cell(window, cell,
                     count == size ? cell_sum : sum_squares(window, ring, start, size));
        }
    }
    return next - first;
}
