#include "format/libav/mp4_writer.h"

#include "base/text.h"
#include "format/core/list.h"
#include "format/libav/mp4_movie.h"
#include "format/libav/mp4_tags.h"
#include "format/support/external_io.h"
#include "format/support/spool.h"

#include <stdlib.h>

enum {
    FILE_TYPE_BYTES = 28,
    DATA_HEADER_BYTES = 16
};

/* Players know an audiobook by its brand. */
static void put_file_type(onda_builder *out, const onda_file *file)
{
    const char *extension = onda_os_extension(file->info.name);
    const char *brand = extension && onda_same_word(extension, "m4b") ? "M4B " : "M4A ";
    size_t box = onda_mp4_begin_box(out, "ftyp");
    onda_put_text(out, brand);
    onda_put(out, 0, 4);
    onda_put_text(out, brand);
    onda_put_text(out, "mp42isom");
    onda_mp4_end_box(out, box);
}

/* An empty box fills the space that a size of 64 bits would take. */
static void put_data_header(onda_builder *out, int64_t data_bytes)
{
    bool is_large = data_bytes > UINT32_MAX - DATA_HEADER_BYTES;
    if (!is_large) {
        onda_mp4_end_box(out, onda_mp4_begin_box(out, "free"));
    }
    onda_put(out, is_large ? 1 : (uint64_t)data_bytes + 8, 4);
    onda_put_text(out, "mdat");
    if (is_large) {
        onda_put(out, (uint64_t)data_bytes + DATA_HEADER_BYTES, 8);
    }
}

onda_status onda_mp4_start(onda_mp4_writer *mp4, onda_file *file, onda_error *error)
{
    onda_builder header = {.big_endian = true};
    mp4->sizes.big_endian = true;
    put_file_type(&header, file);
    if (file->stream->seekable) {
        put_data_header(&header, 0);
    }
    ONDA_TRY(onda_external_write_built(file, &header, error));
    return file->stream->seekable ? ONDA_OK : onda_spool_open(&mp4->spool, error);
}

static onda_status write_data(onda_mp4_writer *mp4, onda_file *file, const void *bytes, size_t size,
                              onda_error *error)
{
    mp4->data_bytes += (int64_t)size;
    return onda_stream_write(mp4->spool ? mp4->spool : file->stream, bytes, size, error);
}

onda_status onda_mp4_write_packet(onda_mp4_writer *mp4, onda_file *file, const void *bytes,
                                  size_t size, onda_error *error)
{
    onda_put(&mp4->sizes, size, 4);
    mp4->max_packet_bytes = (uint32_t)onda_max(mp4->max_packet_bytes, size);
    return mp4->sizes.failed ? onda_fail_memory(error) : write_data(mp4, file, bytes, size, error);
}

static int compare_cues(const void *a, const void *b)
{
    const onda_cue *first = *(const onda_cue *const *)a;
    const onda_cue *second = *(const onda_cue *const *)b;
    if (first->frame != second->frame) {
        return first->frame < second->frame ? -1 : 1;
    }
    return (first > second) - (first < second);
}

/* Chapters follow one another, and none is empty. Returns how many cues make such a list. */
static size_t list_chapters(const onda_file *file, const onda_cue **chapters)
{
    const onda_metadata *metadata = file->info.metadata;
    for (size_t i = 0; i < metadata->cue_count; i++) {
        chapters[i] = &metadata->cues[i];
    }
    qsort(chapters, metadata->cue_count, sizeof(const onda_cue *), compare_cues);
    size_t count = 0;
    for (size_t i = 0; i < metadata->cue_count && chapters[i]->frame < file->position; i++) {
        if (count == 0 || chapters[i]->frame > chapters[count - 1]->frame) {
            chapters[count++] = chapters[i];
        }
    }
    if (count < metadata->cue_count) {
        onda_warn_file(file, "%s", "cues that share a position, or lie at the end, are left out");
    }
    return count;
}

static onda_status write_titles(onda_mp4_writer *mp4, onda_file *file, const onda_mp4_movie *movie,
                                onda_error *error)
{
    onda_builder titles = {.big_endian = true};
    for (size_t i = 0; i < movie->chapter_count; i++) {
        onda_mp4_put_title(&titles, movie->chapters[i]->label);
    }
    onda_status status = titles.failed ? onda_fail_memory(error) : ONDA_OK;
    if (status == ONDA_OK && titles.size > 0) {
        status = write_data(mp4, file, titles.bytes, titles.size, error);
    }
    free(titles.bytes);
    return status;
}

/* In a file the index follows the packets. On a pipe it comes first, for readers that cannot seek
 * either. */
static onda_status write_movie(onda_mp4_writer *mp4, onda_file *file, const onda_mp4_movie *movie,
                               onda_error *error)
{
    onda_builder out = {.big_endian = true};
    ONDA_TRY(write_titles(mp4, file, movie, error));
    if (mp4->spool) {
        onda_mp4_put_movie(&out, movie, true);
        put_data_header(&out, mp4->data_bytes);
        ONDA_TRY(onda_external_write_built(file, &out, error));
        ONDA_TRY(onda_spool_rewind(mp4->spool, error));
        return onda_stream_copy(file->stream, mp4->spool, INT64_MAX, error);
    }
    onda_mp4_put_movie(&out, movie, false);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    out.big_endian = true;
    put_data_header(&out, mp4->data_bytes);
    onda_status status =
        out.failed ? onda_fail_memory(error)
                   : onda_external_rewrite(file, FILE_TYPE_BYTES, out.bytes, out.size, error);
    free(out.bytes);
    return status;
}

onda_status onda_mp4_finish(onda_mp4_writer *mp4, onda_file *file, const onda_mp4_coding *coding,
                            onda_error *error)
{
    const onda_cue **chapters =
        calloc(file->info.metadata->cue_count + 1, sizeof(const onda_cue *));
    if (!chapters) {
        return onda_fail_memory(error);
    }
    onda_mp4_movie movie = {.file = file,
                            .coding = coding,
                            .sizes = {mp4->sizes.bytes, mp4->sizes.size, .big_endian = true},
                            .audio_bytes = mp4->data_bytes,
                            .max_packet_bytes = mp4->max_packet_bytes,
                            .chapters = chapters,
                            .chapter_count = list_chapters(file, chapters),
                            .data_offset = FILE_TYPE_BYTES + DATA_HEADER_BYTES};
    onda_status status = write_movie(mp4, file, &movie, error);
    free(chapters);
    return status;
}

void onda_mp4_writer_release(onda_mp4_writer *mp4)
{
    onda_stream_close(mp4->spool);
    free(mp4->sizes.bytes);
}
