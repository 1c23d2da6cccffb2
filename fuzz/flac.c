/* Fuzzes the FLAC decoder. An input is a FLAC file, whose checksums are usually repaired first so
 * that a changed frame gets past them. It must hold that:
 *
 *   - the kernel of each instruction set decodes every frame as the scalar decoder does;
 *   - a file and a pipe give the same audio;
 *   - where libFLAC decodes the file without complaint, Onda gives the same samples. */
#include "base/cpu.h"
#include "codec/flac/batch.h"
#include "codec/flac/crc.h"

#include <FLAC/stream_decoder.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_SAMPLES = 1 << 16, /* Of all channels. A few bytes can stand for far more. */
    MAX_BLOCK_SIZE = 2048  /* For the comparison of the kernels. */
};

typedef struct audio {
    int32_t samples[MAX_SAMPLES];
    size_t count;
    onda_flac_signal signal;
    bool is_clean; /* There was no error or warning, and all of it is here. */
    onda_cursor input;
} audio;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *what)
{
    if (!holds) {
        (void)fprintf(stderr, "this does not hold: %s\n", what);
        abort();
    }
}

/* Puts the right CRC-8 on whatever could be a frame's header. Returns whether it is one. */
static bool repair_header(uint8_t *bytes, size_t size, const onda_flac_signal *stream,
                          onda_flac_header *header)
{
    for (size_t end = 5; bytes[0] == 0xff && end < ONDA_FLAC_MAX_HEADER_BYTES && end < size;
         end++) {
        uint8_t old = bytes[end];
        bytes[end] = (uint8_t)onda_flac_crc8(bytes, end);
        if (onda_flac_parse_header(bytes, end + 1, stream, header)) {
            return true;
        }
        bytes[end] = old;
    }
    return false;
}

/* Repairs the frames' checksums, and collects those that could share a batch with the first. */
static void repair_and_collect(uint8_t *bytes, size_t size, onda_flac_batch *found)
{
    onda_cursor start = {.bytes = bytes, .left = size};
    onda_take(&start, 8);
    onda_flac_signal stream = onda_flac_parse_streaminfo(start).signal;
    onda_flac_batch one = {.count = 1};
    onda_flac_frame *frame = one.frames;
    for (size_t at = 0; at < size && found->count < ONDA_FLAC_MAX_BATCH_FRAMES; at++) {
        if (!repair_header(bytes + at, size - at, &stream, &frame->header) ||
            frame->header.block_size > MAX_BLOCK_SIZE) {
            continue;
        }
        frame->start = at;
        require(onda_flac_batch_decode(&one, NULL, bytes, size), "there is memory");
        if (!frame->is_malformed && one.outcomes[0] != ONDA_FLAC_UNFINISHED) {
            size_t crc_at = onda_flac_batch_end(&one, 0) - 2;
            uint32_t crc = onda_flac_crc16(bytes + at, crc_at - at);
            bytes[crc_at] = (uint8_t)(crc >> 8);
            bytes[crc_at + 1] = (uint8_t)crc;
            at = crc_at + 1;
        }
        if (found->count == 0 ||
            onda_flac_same_signal(&frame->header.signal, &found->frames->header.signal)) {
            found->frames[found->count++] = *frame;
        }
    }
    onda_flac_batch_release(&one);
}

static void require_same_frame(onda_flac_batch *a, onda_flac_batch *b, size_t index)
{
    require(a->outcomes[index] == b->outcomes[index], "a kernel has the scalar decoder's outcome");
    if (a->outcomes[index] != ONDA_FLAC_INTACT) {
        return;
    }
    onda_block x = onda_flac_batch_block(a, index);
    onda_block y = onda_flac_batch_block(b, index);
    size_t channels = a->frames->header.signal.channels;
    bool is_same = onda_flac_batch_end(a, index) == onda_flac_batch_end(b, index);
    for (size_t c = 0; x.format & ONDA_PLANAR && c < channels; c++) {
        is_same &= memcmp(a->planes[c], b->planes[c], x.frames * sizeof(int32_t)) == 0;
    }
    require(is_same && (x.format & ONDA_PLANAR ||
                        memcmp(x.audio, y.audio, x.frames * channels * sizeof(int16_t)) == 0),
            "a kernel gives the scalar decoder's samples");
}

static void compare_kernels(const onda_flac_batch *found, const uint8_t *bytes, size_t size)
{
    const onda_flac_kernel *const kernels[] = {ONDA_EACH_KERNEL(ONDA_KERNEL_ADDRESS, flac)};
    onda_flac_batch scalar = *found;
    require(onda_flac_batch_decode(&scalar, NULL, bytes, size), "there is memory");
    for (size_t level = 0; level <= onda_cpu_best(); level++) {
        onda_flac_batch vector = *found;
        onda_flac_kernel kernel = *kernels[level];
        kernel.beats_scalar = true;
        require(onda_flac_batch_decode(&vector, &kernel, bytes, size), "there is memory");
        for (size_t i = 0; i < found->count; i++) {
            require_same_frame(&scalar, &vector, i);
        }
        onda_flac_batch_release(&vector);
    }
    onda_flac_batch_release(&scalar);
}

static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    onda_cursor taken = onda_take(&((audio *)user)->input, count < 500 ? count : 500);
    memcpy(bytes, taken.bytes, taken.left);
    return (int64_t)taken.left;
}

static void read_with_onda(audio *out, const uint8_t *bytes, size_t size, bool is_piped)
{
    out->count = 0;
    out->is_clean = false;
    out->input = (onda_cursor){.bytes = bytes, .left = size};
    onda_stream_callbacks callbacks = {.size = sizeof callbacks, .read = read_pipe};
    /* A file that must be counted can hold years of silence. */
    onda_reader_options options = {.size = sizeof options, .type = "flac", .ignore_length = true};
    onda_reader *reader = NULL;
    if (!(is_piped ? onda_stream_open_callbacks(&options.stream, "pipe", &callbacks, out, NULL)
                   : onda_stream_open_memory(&options.stream, "file", bytes, size, NULL)) &&
        !onda_reader_open(&reader, NULL, &options, NULL)) {
        size_t channels = (size_t)onda_reader_info(reader)->signal.channels;
        size_t got = 0;
        out->is_clean =
            !onda_reader_read(reader, ONDA_S32, out->samples, MAX_SAMPLES / channels, &got, NULL) &&
            got < MAX_SAMPLES / channels && !onda_reader_damage(reader);
        out->count = got * channels;
        int32_t frame[ONDA_FLAC_MAX_CHANNELS];
        if (!is_piped && channels <= ONDA_FLAC_MAX_CHANNELS &&
            !onda_reader_seek(reader, (int64_t)(got * 2 / 3), NULL)) {
            (void)onda_reader_read(reader, ONDA_S32, frame, 1, &got, NULL);
        }
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
}

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *user)
{
    (void)handle;
    *count = (size_t)read_pipe(user, bytes, *count);
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

/* libFLAC lets samples exceed their bits, which is invalid, and leaves a change of signal or a gap
 * to its caller. Such files are not compared. */
static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    audio *out = user;
    const FLAC__FrameHeader *header = &frame->header;
    onda_flac_signal signal = {header->sample_rate, header->channels, header->bits_per_sample};
    out->is_clean &= onda_flac_same_signal(&signal, &out->signal) &&
                     header->number.sample_number * signal.channels == out->count &&
                     out->count + (size_t)header->blocksize * signal.channels < MAX_SAMPLES - 8;
    for (size_t i = 0; out->is_clean && i < header->blocksize; i++) {
        for (size_t c = 0; c < signal.channels; c++) {
            out->is_clean &= onda_flac_wrap((uint64_t)samples[c][i], signal.bits) == samples[c][i];
            out->samples[out->count++] = (int32_t)((uint32_t)samples[c][i] << (32 - signal.bits));
        }
    }
    return out->is_clean ? FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
                         : FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
}

static void on_metadata(const FLAC__StreamDecoder *handle, const FLAC__StreamMetadata *block,
                        void *user)
{
    (void)handle;
    const FLAC__StreamMetadata_StreamInfo *info = &block->data.stream_info;
    ((audio *)user)->signal =
        (onda_flac_signal){info->sample_rate, info->channels, info->bits_per_sample};
}

static void on_error(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                     void *user)
{
    (void)handle;
    (void)status;
    ((audio *)user)->is_clean = false;
}

static void read_with_libflac(audio *out, const uint8_t *bytes, size_t size)
{
    out->count = 0;
    out->signal = (onda_flac_signal){0};
    out->is_clean = true;
    out->input = (onda_cursor){.bytes = bytes, .left = size};
    FLAC__StreamDecoder *handle = FLAC__stream_decoder_new();
    require(handle && !FLAC__stream_decoder_init_stream(handle, on_read, NULL, NULL, NULL, NULL,
                                                        on_frame, on_metadata, on_error, out),
            "libFLAC starts");
    bool has_ended = FLAC__stream_decoder_process_until_end_of_stream(handle);
    out->is_clean &= has_ended && out->signal.rate > 0;
    FLAC__stream_decoder_delete(handle);
}

static bool begins_with(const audio *whole, const audio *start)
{
    return whole->count >= start->count &&
           memcmp(whole->samples, start->samples, start->count * sizeof *start->samples) == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static audio from_file;
    static audio other;
    uint8_t *bytes = calloc(size + ONDA_FLAC_PADDING_BYTES, 1);
    require(bytes != NULL, "there is memory");
    memcpy(bytes, data, size);
    onda_flac_batch found = {0};
    repair_and_collect(bytes, size, &found);
    if (found.count > 0) {
        compare_kernels(&found, bytes, size);
    }
    bool is_native = size >= 8 && memcmp(data, "fLaC", 4) == 0 && (data[4] & 0x7f) == 0;
    const uint8_t *file = is_native && size % 8 != 0 ? bytes : data;
    read_with_onda(&from_file, file, size, false);
    read_with_onda(&other, file, size, true);
    if (is_native && from_file.is_clean && other.is_clean) {
        require(begins_with(&other, &from_file), "a pipe gives what a file gives");
    }
    read_with_libflac(&other, file, size);
    if (is_native && other.is_clean) {
        require(begins_with(&from_file, &other), "Onda gives libFLAC's samples");
    }
    free(bytes);
    return 0;
}
