#include "format/flac/metadata.h"

#include "format/metadata/schemes.h"

enum {
    STREAMINFO = 0,
    VORBIS_COMMENT = 4,
    CUESHEET = 5,
    PICTURE = 6,
    FORBIDDEN = 127,
    IS_LAST = 128
};

bool onda_flac_begins_stream(const uint8_t *bytes, size_t count)
{
    return count >= ONDA_FLAC_STREAMINFO_OFFSET && memcmp(bytes, "fLaC", 4) == 0 &&
           bytes[4] % IS_LAST == STREAMINFO && bytes[5] == 0 && bytes[6] == 0 &&
           bytes[7] == ONDA_FLAC_STREAMINFO_BYTES;
}

void onda_flac_set_signal(onda_file *file, const onda_flac_signal *signal)
{
    file->info.encoding = (onda_encoding){ONDA_CODING_FLAC, (int)signal->bits, 0, 0};
    file->info.signal.rate = signal->rate;
    if (file->info.signal.channels != (int)signal->channels) {
        file->info.signal.channels = (int)signal->channels;
        file->info.signal.layout = onda_layout_default((int)signal->channels);
    }
}

/* A track starts at its index 1, after any gap. The last track only marks the end. */
static void read_cue_sheet(onda_file *file, onda_cursor in)
{
    onda_take(&in, 395); /* The catalogue number, the lead-in, and reserved bytes. */
    uint64_t tracks = onda_get(&in, 1);
    for (uint64_t i = 0; i + 1 < tracks; i++) {
        uint64_t start = onda_get(&in, 8);
        onda_take(&in, 27); /* The track's number, its ISRC, and flags. */
        for (uint64_t points = onda_get(&in, 1); points > 0; points--) {
            uint64_t offset = onda_get(&in, 8);
            start += onda_get(&in, 4) >> 24 == 1 ? offset : 0;
        }
        onda_cue *cue = in.overrun ? NULL : onda_store_cue(file, i);
        if (cue) {
            cue->frame = (int64_t)(start % ONDA_MAX_FRAMES);
        }
    }
}

void onda_flac_read_block(onda_file *file, onda_cursor block)
{
    block.big_endian = true;
    uint64_t type = onda_get(&block, 1) % IS_LAST;
    onda_cursor body = onda_take(&block, (size_t)onda_get(&block, 3));
    if (type == VORBIS_COMMENT) {
        onda_read_comments(file, body);
    } else if (type == PICTURE) {
        onda_read_picture_block(file, body);
    } else if (type == CUESHEET) {
        read_cue_sheet(file, body);
    }
}

/* Uses the block of `size` bytes, with its header, at the start of the window. */
static onda_status use_block(onda_flac_input *input, onda_file *file, size_t size,
                             onda_flac_streaminfo *info, onda_error *error)
{
    int type = input->bytes[0] % IS_LAST;
    bool is_streaminfo = type == STREAMINFO && info->signal.channels == 0 &&
                         size >= ONDA_FLAC_BLOCK_HEADER_BYTES + ONDA_FLAC_STREAMINFO_BYTES;
    if (!is_streaminfo && !(file && type >= VORBIS_COMMENT && type <= PICTURE)) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_flac_input_fill(input, size, error));
    onda_cursor block = {.bytes = input->bytes, .left = onda_min(size, input->count)};
    if (!is_streaminfo) {
        onda_flac_read_block(file, block);
    } else if (block.left == size) {
        onda_take(&block, ONDA_FLAC_BLOCK_HEADER_BYTES);
        *info = onda_flac_parse_streaminfo(block);
        if (file) {
            onda_flac_set_signal(file, &info->signal);
        }
    }
    return ONDA_OK;
}

onda_status onda_flac_read_metadata(onda_flac_input *input, onda_file *file,
                                    onda_flac_streaminfo *info, bool *is_intact, onda_error *error)
{
    *info = (onda_flac_streaminfo){0};
    *is_intact = false;
    onda_flac_input_take(input, ONDA_FLAC_MARKER_BYTES);
    for (bool is_last = false; !is_last;) {
        ONDA_TRY(onda_flac_input_fill(input, ONDA_FLAC_BLOCK_HEADER_BYTES, error));
        onda_cursor header = {.bytes = input->bytes, .left = input->count, .big_endian = true};
        uint64_t type = onda_get(&header, 1);
        size_t size = ONDA_FLAC_BLOCK_HEADER_BYTES + (size_t)onda_get(&header, 3);
        int64_t end = onda_flac_input_offset(input) + (int64_t)size;
        if (header.overrun || type % IS_LAST == FORBIDDEN || end > input->end) {
            return ONDA_OK;
        }
        ONDA_TRY(use_block(input, file, size, info, error));
        ONDA_TRY(onda_flac_input_seek(input, end, error));
        is_last = type >= IS_LAST;
    }
    *is_intact = info->signal.channels > 0;
    return ONDA_OK;
}
