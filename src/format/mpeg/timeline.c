#include "format/mpeg/timeline.h"

#include <math.h>

#define CUT_OFF "is cut off"
#define DAMAGED "is damaged"
#define NOT_AUDIO "has bytes that are not audio"

/* No frame is smaller, so fewer bytes at the end of a file cannot have been audio. */
#define MIN_FRAME_BYTES 24

static void add_real_frame(onda_mp3_piece *piece, const onda_mpeg_header *header)
{
    piece->real_frames++;
    piece->real_bytes += (int64_t)header->bytes;
    piece->bytes += (int64_t)header->bytes;
}

/* Counts the real frames and the gaps in the rest of the piece. The frames that the info frame
 * counts beyond those were lost in the gaps, unless the piece is also cut off. */
static onda_status survey(onda_mp3_timeline *timeline, onda_file *file, int64_t gap_bytes,
                          onda_error *error)
{
    onda_mp3_scanner scanner = timeline->scanner;
    onda_mp3_piece rest = timeline->piece;
    bool ends_with_frame = false;
    while (rest.mpeg_frames < rest.info.mpeg_frames && rest.bytes != rest.info.bytes) {
        onda_mp3_item item;
        ONDA_TRY(onda_mp3_scan(&scanner, file, &item, error));
        if (item.kind == ONDA_MP3_END || item.kind == ONDA_MP3_INFO_FRAME) {
            break;
        }
        ends_with_frame = item.kind == ONDA_MP3_AUDIO_FRAME;
        if (ends_with_frame) {
            onda_mp3_scanner_take(&scanner, &item.header);
            add_real_frame(&rest, &item.header);
            rest.mpeg_frames++;
        } else {
            gap_bytes += item.size;
            rest.bytes += item.size;
        }
    }
    /* Bytes may also have been removed, but a count of more lost frames than real ones is not
     * believed then. */
    bool has_all_bytes = rest.info.bytes > 0 && rest.bytes >= rest.info.bytes;
    bool is_usable =
        has_all_bytes || (ends_with_frame && rest.info.mpeg_frames <= 2 * rest.real_frames);
    timeline->piece.is_surveyed = true;
    timeline->piece.all_real_frames = rest.real_frames;
    timeline->piece.gap_bytes_left = is_usable ? gap_bytes : 0;
    return ONDA_OK;
}

/* Sets `lost` to the number of frames that were in a gap between two frames of a piece. */
static onda_status count_lost(onda_mp3_timeline *timeline, onda_file *file,
                              const onda_mp3_item *gap, onda_error *error)
{
    onda_mp3_piece *piece = &timeline->piece;
    double known = (double)piece->real_frames;
    double mean_bytes =
        known > 0 ? (double)piece->real_bytes / known : (double)timeline->previous.bytes;
    double estimate = round((double)gap->size / mean_bytes);
    /* At a constant rate, overwritten frames leave a multiple of the frame size, but for the
     * padding bytes. Any other gap is bytes that were put in or taken out. */
    bool is_multiple =
        fabs((double)gap->size - estimate * mean_bytes) <= 1.5 + estimate / fmax(known, 1);
    bool is_exact = !timeline->scanner.varies && is_multiple;
    if (!is_exact && !piece->is_surveyed && piece->info.mpeg_frames > 0 && file->stream->seekable) {
        ONDA_TRY(survey(timeline, file, gap->size, error));
    }
    if (!is_exact && piece->gap_bytes_left >= gap->size) {
        int64_t missing = piece->info.mpeg_frames - piece->mpeg_frames -
                          (piece->all_real_frames - piece->real_frames);
        estimate =
            round(fmax((double)missing, 0) * (double)gap->size / (double)piece->gap_bytes_left);
    } else if (!is_exact && !timeline->scanner.varies) {
        estimate = gap->has_broken_frame;
    }
    piece->gap_bytes_left -= gap->size;
    timeline->lost = (int64_t)estimate;
    return ONDA_OK;
}

static onda_status handle_gap(onda_mp3_timeline *timeline, onda_file *file,
                              const onda_mp3_item *gap, onda_error *error)
{
    onda_mp3_piece *piece = &timeline->piece;
    bool is_between_pieces = piece->follows_whole_piece && piece->mpeg_frames == 0;
    piece->bytes += gap->size;
    piece->has_crc = false;
    if (!gap->is_last && !is_between_pieces) {
        ONDA_TRY(count_lost(timeline, file, gap, error));
    }
    if (timeline->lost > 0) {
        timeline->fault = DAMAGED;
    } else if (gap->has_broken_frame) {
        timeline->fault = gap->is_last ? CUT_OFF : DAMAGED;
    } else if (!gap->is_last || (!is_between_pieces && gap->size >= MIN_FRAME_BYTES)) {
        timeline->fault = NOT_AUDIO;
    }
    return ONDA_OK;
}

/* If a piece has all its bytes but not all its frames, its last frames are lost. It keeps its
 * length then, since the reader may have stated that. */
static void end_piece(onda_mp3_timeline *timeline)
{
    const onda_mp3_piece *piece = &timeline->piece;
    int64_t missing = piece->info.mpeg_frames - piece->mpeg_frames;
    if (missing > 0) {
        bool has_all_bytes = piece->info.bytes > 0 && piece->bytes >= piece->info.bytes;
        timeline->lost = has_all_bytes && piece->info.is_verified ? missing : 0;
        timeline->fault = timeline->lost > 0 ? DAMAGED : CUT_OFF;
    }
}

static void begin_piece(onda_mp3_timeline *timeline, const onda_mp3_item *item)
{
    onda_cursor frame = {.bytes = item->bytes, .left = item->header.bytes};
    timeline->piece = (onda_mp3_piece){
        .info = onda_read_info_frame(&item->header, frame), .bytes = item->size, .has_crc = true};
    timeline->restarts = true;
    timeline->previous = item->header;
    onda_mp3_scanner_take(&timeline->scanner, &item->header);
    timeline->scanner.varies = timeline->piece.info.is_variable;
}

static void trim(const onda_mp3_piece *piece, onda_mp3_frame *frame)
{
    size_t frames = (size_t)frame->header.frames;
    int64_t before = piece->mpeg_frames * frame->header.frames;
    size_t end =
        piece->info.mpeg_frames > 0 ? onda_min_left(frames, piece->info.end - before) : frames;
    frame->skip = onda_min_left(end, piece->info.start - before);
    frame->keep = end - frame->skip;
}

onda_status onda_mp3_peek_frame(onda_mp3_timeline *timeline, onda_file *file, onda_mp3_frame *frame,
                                onda_error *error)
{
    onda_mp3_item item = {.kind = ONDA_MP3_GAP};
    while (timeline->lost == 0 && item.kind != ONDA_MP3_AUDIO_FRAME && item.kind != ONDA_MP3_END) {
        ONDA_TRY(onda_mp3_scan(&timeline->scanner, file, &item, error));
        if (item.kind == ONDA_MP3_GAP) {
            ONDA_TRY(handle_gap(timeline, file, &item, error));
        } else if (item.kind != ONDA_MP3_AUDIO_FRAME) {
            end_piece(timeline);
        }
        if (item.kind == ONDA_MP3_INFO_FRAME && timeline->lost == 0) {
            begin_piece(timeline, &item);
        }
    }
    *frame = (onda_mp3_frame){.restarts = timeline->restarts, .fault = timeline->fault};
    if (timeline->lost > 0) {
        frame->header = timeline->previous;
    } else if (item.kind == ONDA_MP3_AUDIO_FRAME) {
        frame->header = item.header;
        frame->bytes = item.bytes;
    }
    frame->restarts |= frame->header.rate != timeline->previous.rate;
    trim(&timeline->piece, frame);
    return ONDA_OK;
}

void onda_mp3_take_frame(onda_mp3_timeline *timeline, const onda_mp3_frame *frame, bool checks_crc)
{
    onda_mp3_piece *piece = &timeline->piece;
    timeline->position += (int64_t)frame->keep;
    timeline->previous = frame->header;
    timeline->restarts = false;
    timeline->fault = NULL;
    piece->has_crc &= checks_crc && frame->bytes;
    if (frame->bytes) {
        onda_mp3_scanner_take(&timeline->scanner, &frame->header);
        add_real_frame(piece, &frame->header);
    } else {
        timeline->lost--;
    }
    if (piece->has_crc) {
        piece->crc = onda_info_crc(piece->crc, frame->bytes, frame->header.bytes);
    }
    if (++piece->mpeg_frames == piece->info.mpeg_frames) {
        const onda_mp3_info *info = &piece->info;
        if (piece->has_crc && info->music_bytes == piece->bytes && info->music_crc != piece->crc) {
            timeline->fault = "fails the CRC in its LAME tag";
        }
        *piece = (onda_mp3_piece){.follows_whole_piece = true};
        timeline->lost = 0;
    }
}
