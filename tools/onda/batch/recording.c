#include "batch/recording.h"

#include <math.h>
#include <string.h>

void close_recording(worker *self)
{
    close_inputs(&self->opened, &self->logger);
    for (size_t i = 0; i < COUNT(self->spares); i++) {
        close_inputs(&self->spares[i], &self->logger);
    }
}

/* A warning from opening a recording is printed once, but is reported for each of its segments. */
static int open_recording(worker *self)
{
    char *warning = self->file_messages.warning;
    if (self->opened.count > 0) {
        memcpy(warning, self->opening_warning, strlen(self->opening_warning) + 1);
        return 0;
    }
    int status = open_inputs(&self->opened, &self->args, NULL, NULL, NULL);
    memcpy(self->opening_warning, warning, strlen(warning) + 1);
    if (status != 0) {
        close_recording(self);
    }
    return status;
}

static int64_t first_frame(const worker *self)
{
    double rate = onda_reader_info(self->opened.items[0].reader)->signal.rate;
    return llround(fmax(self->item.row.times.start, 0) * rate);
}

/* Manifests round their times. So a segment may pass the recording's end by that much without a
 * warning, and a duration with no start that is so close to the length stands for all of it. */
static int find_range(const worker *self, const onda_signal *signal, frame_range *range)
{
    const double rounding_seconds = 0.01;
    const segment *times = &self->item.row.times;
    int64_t rounding = llround(rounding_seconds * signal->rate);
    *range = (frame_range){first_frame(self), ONDA_ENDLESS};
    if (times->end >= 0 || times->duration >= 0) {
        range->length = times->end >= 0 ? llround(times->end * signal->rate) - range->first
                                        : llround(times->duration * signal->rate);
    }
    if (signal->frames < 0 || signal->frames == ONDA_ENDLESS) {
        return 0;
    }
    double seconds = (double)signal->frames / signal->rate;
    if (range->first > 0 && range->first >= signal->frames) {
        return fail(&self->logger, "the segment starts at %g s, but the audio ends at %g s",
                    times->start, seconds);
    }
    int64_t excess = range->length - (signal->frames - range->first);
    if (range->length != ONDA_ENDLESS && excess > rounding) {
        log_message(&self->logger, LEVEL_WARN,
                    "the segment ends at %g s, but the audio ends at %g s",
                    (double)(range->first + range->length) / signal->rate, seconds);
    }
    if (times->start < 0 && times->duration >= 0 && excess >= -rounding) {
        range->length = ONDA_ENDLESS;
    }
    return 0;
}

/* Other codecs, such as GSM, may have to decode from the start to go back. */
static bool goes_back_quickly(onda_coding coding)
{
    static const onda_coding codings[] = {
        ONDA_CODING_SIGNED,       ONDA_CODING_UNSIGNED, ONDA_CODING_FLOAT, ONDA_CODING_MU_LAW,
        ONDA_CODING_A_LAW,        ONDA_CODING_FLAC,     ONDA_CODING_AAC,   ONDA_CODING_ALAC,
        ONDA_CODING_MPEG,         ONDA_CODING_VORBIS,   ONDA_CODING_OPUS,  ONDA_CODING_WAVPACK,
        ONDA_CODING_WAVPACK_FLOAT};
    bool found = false;
    for (size_t i = 0; i < COUNT(codings); i++) {
        found |= coding == codings[i];
    }
    return found;
}

/* Where segments overlap, the reader has passed the next one's start. If it is slow to go back, it
 * changes places with a spare reader that has not, so that each reads only forwards. */
static int choose_reader(worker *self, int64_t frame)
{
    const onda_reader *reader = self->opened.items[0].reader;
    if (onda_reader_tell(reader) <= frame || !onda_reader_can_seek(reader) ||
        goes_back_quickly(onda_reader_info(reader)->encoding.coding)) {
        return 0;
    }
    for (inputs *spare = self->spares; spare < self->spares + COUNT(self->spares); spare++) {
        if (spare->count == 0 || onda_reader_tell(spare->items[0].reader) <= frame) {
            inputs ahead = self->opened;
            self->opened = *spare;
            *spare = ahead;
            return self->opened.count == 0 ? open_recording(self) : 0;
        }
    }
    return 0;
}

int open_segment(worker *self, frame_range *range)
{
    TRY(open_recording(self));
    TRY(choose_reader(self, first_frame(self)));
    return find_range(self, &onda_reader_info(self->opened.items[0].reader)->signal, range);
}
