/* The Macintosh's HCOM, in a MacBinary wrapper: the differences between 8-bit samples, in a Huffman
 * code. The tree comes first, then the first sample, then the codes in words of 32 bits. */
#include "format/support/fields.h"
#include "format/support/spool.h"

enum {
    WRAPPER_BYTES = 128,
    TYPE_AT = 65,
    FORK_SIZE_AT = 83,
    HEADER_BYTES = 22,
    NODE_BYTES = 4,
    WORD_BITS = 32,
    VALUES = 256,
    MAX_NODES = 2 * VALUES - 1,
    LEAF = 0xffff,
    FULL_RATE = 22050
};

/* A node holds the indices of its children for a 0 bit and a 1 bit, or else LEAF and a value. The
 * root is node 0. */
typedef struct node {
    uint16_t next[2];
} node;

typedef struct hcom {
    onda_stream *spool;
    node tree[MAX_NODES];
    size_t nodes;
    int64_t frames;
    bool has_differences;
    uint8_t first_sample;
    uint32_t stated_sum;
    /* The current state of the decoder or encoder. */
    uint8_t sample;
    uint32_t word;
    int bits;
    uint32_t sum;
    int64_t words;
} hcom;

static const onda_encoding encodings[] = {ONDA_ENCODING(HCOM, 8), {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, TYPE_AT, "FSSD", 4) &&
           onda_has_magic(start, WRAPPER_BYTES, "HCOM", 4);
}

static void rewind_state(hcom *state)
{
    state->sample = state->first_sample;
    state->word = state->sum = 0;
    state->bits = 0;
    state->words = 0;
}

static onda_status read_tree(onda_file *file, onda_error *error)
{
    hcom *state = file->state;
    bool is_valid = state->nodes > 0 && state->nodes <= MAX_NODES;
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, is_valid ? state->nodes * NODE_BYTES + 2 : 0, &in, error));
    for (size_t i = 0; is_valid && i < state->nodes; i++) {
        uint16_t *next = state->tree[i].next;
        next[0] = (uint16_t)onda_get(&in, 2);
        next[1] = (uint16_t)onda_get(&in, 2);
        is_valid = (next[0] == LEAF && i > 0) || onda_max(next[0], next[1]) < state->nodes;
    }
    state->first_sample = (uint8_t)onda_get(&in, 2);
    return is_valid ? ONDA_OK
                    : onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                                     "its Huffman tree is impossible");
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    hcom *state = file->state;
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, WRAPPER_BYTES + HEADER_BYTES, &in, error));
    /* The MacBinary wrapper gives the sizes of the data fork and of the resource fork. */
    const size_t sizes_at = 83;
    onda_cursor sizes = in;
    onda_take(&sizes, sizes_at);
    int64_t data_bytes = (int64_t)onda_get(&sizes, 4);
    bool is_last_fork = onda_get(&sizes, 4) == 0 && data_bytes >= HEADER_BYTES;
    onda_file_expect_end(file, is_last_fork ? data_bytes - HEADER_BYTES : ONDA_UNKNOWN_LENGTH);
    onda_get_bytes(&in, WRAPPER_BYTES + 4);
    file->info.signal.frames = state->frames = (int64_t)onda_get(&in, 4);
    state->stated_sum = (uint32_t)onda_get(&in, 4);
    state->has_differences = onda_get(&in, 4) != 0;
    double divisor = (double)onda_get(&in, 4);
    onda_describe(file, divisor > 0 ? FULL_RATE / divisor : 0, 1, encodings[0]);
    state->nodes = (size_t)onda_get(&in, 2);
    ONDA_TRY(read_tree(file, error));
    file->data_start = file->stream->position;
    rewind_state(state);
    return onda_file_begin_decoding(file, error);
}

/* Sets *found to false at the end of the file. */
static onda_status read_sample(onda_file *file, bool *found, onda_error *error)
{
    hcom *state = file->state;
    const node *at = state->tree;
    for (; at->next[0] != LEAF; state->bits--) {
        if (state->bits == 0) {
            onda_cursor in = {.big_endian = true};
            ONDA_TRY(onda_stream_peek(file->stream, 4, &in, error));
            state->word = (uint32_t)onda_get(&in, 4);
            if (in.overrun) {
                *found = false;
                return ONDA_OK;
            }
            onda_stream_take(file->stream, 4);
            state->sum += state->word;
            state->bits = WORD_BITS;
        }
        at = &state->tree[at->next[state->word >> (state->bits - 1) & 1]];
    }
    state->sample = (uint8_t)(at->next[1] + (state->has_differences ? state->sample : 0));
    return ONDA_OK;
}

static onda_status read_codes(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    hcom *state = file->state;
    double *const *planes = NULL;
    size_t frames = onda_min_left(wanted, state->frames - file->position);
    size_t got = 0;
    bool found = true;
    ONDA_TRY(onda_file_planes(file, &planes, &frames, error));
    for (; found && got < frames; got += found) {
        if (file->position > 0 || got > 0) {
            ONDA_TRY(read_sample(file, &found, error));
        }
        planes[0][got] = (state->sample - 128) / 128.0;
    }
    *block = onda_block_of_planes(planes, 0, got);
    int64_t reached = file->position + (int64_t)got;
    if (!found || (reached == state->frames && state->sum != state->stated_sum)) {
        onda_report_damage_after(file, found ? "is damaged: its checksum is wrong" : "is cut off",
                                 reached);
    }
    return ONDA_OK;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    if (frame >= file->position) {
        return ONDA_OK;
    }
    rewind_state(file->state);
    file->position = 0;
    return onda_stream_seek(file->stream, file->data_start, error);
}

typedef struct code {
    uint64_t count;
    uint64_t bits; /* Counts below 2^32 cannot make a code longer than 46. */
    int length;
} code;

typedef enum pass {
    COUNTING,
    SUMMING,
    WRITING
} pass;

static onda_status put_bit(onda_file *file, unsigned bit, pass current_pass, onda_error *error)
{
    hcom *state = file->state;
    state->word = state->word << 1 | bit;
    if (++state->bits < WORD_BITS) {
        return ONDA_OK;
    }
    state->bits = 0;
    state->sum += state->word;
    state->words++;
    uint32_t stored = ONDA_HOST_IS_BIG ? state->word : __builtin_bswap32(state->word);
    return current_pass == WRITING ? onda_stream_write(file->stream, &stored, 4, error) : ONDA_OK;
}

/* Makes one pass over the spooled samples, to count, checksum or write their differences. */
static onda_status run_pass(onda_file *file, code *codes, pass current_pass, onda_error *error)
{
    hcom *state = file->state;
    onda_cursor in = {0};
    ONDA_TRY(onda_spool_rewind(state->spool, error));
    ONDA_TRY(onda_stream_peek(state->spool, 1, &in, error));
    state->first_sample = in.left > 0 ? in.bytes[0] : 0;
    rewind_state(state);
    while (in.left > 0) {
        for (size_t i = state->spool->position == 0; i < in.left; i++) {
            code *entry = &codes[(uint8_t)(in.bytes[i] - state->sample)];
            state->sample = in.bytes[i];
            entry->count += current_pass == COUNTING;
            for (int bit = entry->length - 1; bit >= 0; bit--) {
                ONDA_TRY(put_bit(file, entry->bits >> bit & 1, current_pass, error));
            }
        }
        onda_stream_take(state->spool, in.left);
        ONDA_TRY(onda_stream_peek(state->spool, 1, &in, error));
    }
    while (state->bits > 0) {
        ONDA_TRY(put_bit(file, 0, current_pass, error));
    }
    return ONDA_OK;
}

/* Huffman's method: join the two lightest nodes until one is left. The tree is filled from its end,
 * so that the root comes first. The values 0 and 1 are always included, so that the root is never a
 * leaf. */
static void build_tree(hcom *state, code *codes)
{
    size_t leaves = 0;
    for (size_t value = 0; value < VALUES; value++) {
        leaves += value < 2 || codes[value].count > 0;
    }
    code node_codes[MAX_NODES] = {{0}};
    size_t first = state->nodes = 2 * leaves - 1;
    for (size_t value = 0; value < VALUES; value++) {
        if (value < 2 || codes[value].count > 0) {
            state->tree[--first] = (node){{LEAF, (uint16_t)value}};
            node_codes[first].count = codes[value].count;
        }
    }
    for (; first > 0; first--) {
        for (int side = 0; side < 2; side++) {
            size_t lightest = first;
            for (size_t i = first; i < state->nodes; i++) {
                lightest = node_codes[i].count <= node_codes[lightest].count ? i : lightest;
            }
            state->tree[first - 1].next[side] = (uint16_t)lightest;
            node_codes[first - 1].count += node_codes[lightest].count;
            node_codes[lightest].count = UINT64_MAX;
        }
    }
    for (size_t i = 0; i < state->nodes; i++) {
        const uint16_t *next = state->tree[i].next;
        if (next[0] == LEAF) {
            codes[next[1]] = node_codes[i];
        }
        for (unsigned side = 0; next[0] != LEAF && side < 2; side++) {
            node_codes[next[side]] =
                (code){0, node_codes[i].bits << 1 | side, node_codes[i].length + 1};
        }
    }
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    hcom *state = file->state;
    code codes[VALUES] = {{0}};
    ONDA_TRY(onda_check_length(file, INT32_MAX, error));
    ONDA_TRY(run_pass(file, codes, COUNTING, error));
    build_tree(state, codes);
    ONDA_TRY(run_pass(file, codes, SUMMING, error));
    size_t fork_bytes = HEADER_BYTES + state->nodes * NODE_BYTES + 2 + (size_t)state->words * 4;
    onda_builder out = {.big_endian = true};
    onda_put_bytes(&out, "\0\1A", 3); /* The wrapper's version, and a name of one letter. */
    onda_put_padding(&out, TYPE_AT);
    onda_put_text(&out, "FSSD");
    onda_put_padding(&out, FORK_SIZE_AT);
    onda_put(&out, fork_bytes, 4);
    onda_put_padding(&out, WRAPPER_BYTES);
    onda_put_text(&out, "HCOM");
    onda_put(&out, (uint64_t)file->position, 4);
    onda_put(&out, state->sum, 4);
    onda_put(&out, 1, 4); /* The codes are of differences. */
    onda_put(&out, (uint64_t)(FULL_RATE / file->info.signal.rate), 4);
    onda_put(&out, state->nodes, 2);
    for (size_t i = 0; i < 2 * state->nodes; i++) {
        onda_put(&out, state->tree[i / 2].next[i % 2], 2);
    }
    onda_put(&out, state->first_sample, 2);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    ONDA_TRY(run_pass(file, codes, WRITING, error));
    onda_put_zeros(&out, onda_round_up(fork_bytes, WRAPPER_BYTES) - fork_bytes);
    return onda_external_write_built(file, &out, error);
}

const onda_format onda_hcom_format = {
    .names = ONDA_LIST("hcom", ),
    .description = "Huffman-coded sound from the Macintosh",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .state_size = sizeof(hcom),
    .rates = (const double[]){FULL_RATE / 4.0, FULL_RATE / 3.0, FULL_RATE / 2.0, FULL_RATE, 0},
    .max_channels = 1,
    .probe = probe,
    .start_reading = start_reading,
    .read = read_codes,
    .seek = seek,
    .finish_writing = finish_writing,
    ONDA_SPOOL_ROUTINES,
};
