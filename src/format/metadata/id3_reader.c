/* Reading ID3v2.2, 2.3 and 2.4. */
#include "base/text.h"
#include "format/core/tag_keys.h"
#include "format/metadata/schemes.h"

#include <stdlib.h>
#include <string.h>

enum {
    TAG_UNSYNCHRONISED = 0x80,
    TAG_EXTENDED = 0x40,
    SYNC_BITS = 0x80,
};

typedef struct frame_iterator {
    onda_cursor rest;
    int version;
    bool unsynchronised; /* In version 4, the tag's flag applies to each frame separately. */
    char id[5];
    onda_cursor body;
} frame_iterator;

/* Versions 2 and 3 spread a date over three frames, which have four digits each. */
typedef struct split_date {
    const char *year;
    const char *day;  /* DDMM */
    const char *time; /* HHMM */
} split_date;

static bool is_synchsafe(uint64_t number)
{
    return (number & SYNC_BITS * UINT64_C(0x01010101)) == 0;
}

/* Undoes unsynchronisation, by removing the zero that was inserted after each 0xff. */
static void resynchronise(onda_cursor *in)
{
    uint8_t *bytes = (uint8_t *)in->bytes;
    size_t size = 0;
    for (size_t i = 0; i < in->left; i++) {
        bytes[size++] = bytes[i];
        i += bytes[i] == 0xff && i + 1 < in->left && bytes[i + 1] == 0;
    }
    in->left = size;
}

static bool begins_frame(onda_cursor in, size_t offset, size_t letters)
{
    onda_take(&in, offset);
    const char *id = (const char *)onda_get_bytes(&in, letters);
    for (size_t i = 0; id && i < letters; i++) {
        if (!(id[i] >= 'A' && id[i] <= 'Z') && !(id[i] >= '0' && id[i] <= '9') &&
            !(i == 3 && (id[i] == ' ' || !id[i]))) {
            return false;
        }
    }
    return id != NULL;
}

/* Version 4 has synchsafe frame sizes, but some writers use plain integers, as in version 3. */
static size_t size_in_version_4(const onda_cursor *rest, size_t stated)
{
    size_t size = (size_t)onda_from_synchsafe(stated);
    bool plain_fits = stated == rest->left || begins_frame(*rest, stated, 4);
    bool is_plain = !is_synchsafe(stated) || (!begins_frame(*rest, size, 4) && plain_fits);
    return is_plain ? stated : size;
}

/* Advances to the next frame, or returns false. A compressed or encrypted frame gets an empty
 * body. */
static bool next_frame(frame_iterator *frames)
{
    size_t letters = frames->version == 2 ? 3 : 4;
    if (!begins_frame(frames->rest, 0, letters)) {
        return false;
    }
    memset(frames->id, 0, sizeof frames->id);
    memcpy(frames->id, onda_take(&frames->rest, letters).bytes, letters);
    size_t size = (size_t)onda_get(&frames->rest, letters);
    uint64_t flags = frames->version == 2 ? 0 : onda_get(&frames->rest, 2);
    bool is_version_4 = frames->version == 4;
    frames->body =
        onda_take(&frames->rest, is_version_4 ? size_in_version_4(&frames->rest, size) : size);
    bool packed = flags & (is_version_4 ? 0x0c : 0xc0);
    bool grouped = flags & (is_version_4 ? 0x40 : 0x20);
    bool has_length = is_version_4 && flags & 0x01;
    onda_take(&frames->body,
              packed ? frames->body.left : (grouped ? 1U : 0) + (has_length ? 4 : 0));
    if (is_version_4 && (frames->unsynchronised || flags & 0x02)) {
        resynchronise(&frames->body);
    }
    return true;
}

static onda_charset take_charset(onda_cursor *in)
{
    uint64_t code = onda_get(in, 1);
    return code <= ONDA_UTF16_BIG ? (onda_charset)code : ONDA_EIGHT_BIT;
}

/* A genre may be an ID3v1 number, bare or in brackets, and may then be refined by a name. */
static const char *genre_of(const char *text)
{
    const char *digits = text + (*text == '(');
    size_t count = strspn(digits, "0123456789");
    const char *end = digits + count;
    if (count == 0 || count > 3 || *end != (digits > text ? ')' : '\0')) {
        return text;
    }
    const char *name = onda_genre_name(strtoul(digits, NULL, 10));
    return *end && end[1] && end[1] != '(' ? end + 1 : (name ? name : text);
}

/* A tag may hold the same year twice: in version 3's frame and in version 4's. */
static bool is_repeated_year(const onda_tags *tags, const char *key, const char *value)
{
    size_t last = onda_tags_count(tags) - 1;
    return onda_tags_count(tags) > 0 && onda_same_key(key, "Date") &&
           onda_same_key(onda_tags_key(tags, last), key) &&
           strcmp(onda_tags_value(tags, last), value) == 0;
}

static void read_values(onda_file *file, const char *key, onda_cursor in, onda_charset charset)
{
    while (in.left > 0) {
        const char *value = onda_take_text(file, &in, charset);
        if (*value && !onda_is_encoder_tag(key, value) &&
            !is_repeated_year(file->tags, key, value)) {
            onda_store_tag(file, key, strcmp(key, "Genre") == 0 ? genre_of(value) : value, false);
        }
    }
}

static void read_picture(onda_file *file, onda_cursor in, int version)
{
    onda_charset charset = take_charset(&in);
    onda_picture picture = {0};
    picture.media_type =
        version == 2 ? onda_take_field(file, &in, 3) : onda_take_text(file, &in, ONDA_EIGHT_BIT);
    picture.kind = (int)onda_get(&in, 1);
    picture.description = onda_take_text(file, &in, charset);
    picture.bytes = in.bytes;
    picture.byte_count = in.left;
    onda_store_picture(file, picture);
}

static void read_chapter(onda_file *file, onda_cursor in, int version)
{
    onda_take_text(file, &in, ONDA_EIGHT_BIT); /* Skip the chapter's element ID. */
    int64_t start_ms = (int64_t)onda_get(&in, 4);
    int64_t end_ms = (int64_t)onda_get(&in, 4);
    onda_take(&in, 8);
    onda_cue *cue = in.overrun ? NULL : onda_store_cue(file, ONDA_TIMED_CUE | file->store.items);
    if (!cue) {
        return;
    }
    cue->frame = 1000 * start_ms;
    cue->frames = end_ms > start_ms && end_ms != UINT32_MAX ? 1000 * (end_ms - start_ms) : 0;
    for (frame_iterator frames = {.rest = in, .version = version}; next_frame(&frames);) {
        if (strcmp(frames.id, "TIT2") == 0) {
            onda_charset charset = take_charset(&frames.body);
            cue->label = onda_take_text(file, &frames.body, charset);
        }
    }
}

static void store_frame(onda_file *file, const char *id, onda_cursor body)
{
    /* These describe the bytes of the old file or tag, or have no form in version 4. */
    static const char dropped[] =
        "AENC|ASPI|CTOC|ENCR|EQUA|GRID|LINK|MLLT|POSS|RBUF|RVAD|SEEK|SIGN";
    if (body.left > 0 && strlen(id) == 4 && id[3] != ' ' && !onda_is_id_among(id, dropped)) {
        onda_store_raw_item(file, (onda_raw_item){ONDA_RAW_ID3_FRAME, id, body.bytes, body.left});
    }
}

/* A comment or lyrics. The text becomes a tag. If it has a language or a description, the frame is
 * kept too, in UTF-8, so that the tag can be written in the same way. */
static void read_described_text(onda_file *file, const char *id, const char *key, onda_cursor in)
{
    onda_charset charset = take_charset(&in);
    onda_cursor language = onda_take(&in, 3);
    const char *description = onda_take_text(file, &in, charset);
    size_t index = onda_tags_count(file->tags);
    read_values(file, strcmp(id, "COMM") == 0 && *description ? description : key, in, charset);
    bool has_language = language.left == 3 && !onda_has_magic(&language, 0, "XXX", 3);
    if (onda_tags_count(file->tags) == index + 1 && (has_language || *description)) {
        onda_builder body = {0};
        onda_put(&body, ONDA_ID3_UTF8, 1);
        onda_put_bytes(&body, language.bytes, language.left);
        onda_put_string(&body, description);
        onda_put_text(&body, onda_tags_value(file->tags, index));
        file->store.failed |= body.failed;
        store_frame(file, id, (onda_cursor){.bytes = body.bytes, .left = body.size});
        free(body.bytes);
    }
}

/* Returns the ID that version 4 has for a frame which Onda has no key for. */
static const char *modern_id(const char *id)
{
    static const char *const renamed[][2] = {
        {"COM", "COMM"}, {"ULT", "USLT"}, {"TXX", "TXXX"}, {"WXX", "WXXX"},  {"PIC", "APIC"},
        {"UFI", "UFID"}, {"POP", "POPM"}, {"CNT", "PCNT"}, {"GEO", "GEOB"},  {"SLT", "SYLT"},
        {"ETC", "ETCO"}, {"MCI", "MCDI"}, {"IPL", "TIPL"}, {"IPLS", "TIPL"}, {"TOL", "TOLY"},
        {"TLE", "TLEN"}, {"TSI", "TSIZ"}};
    for (size_t i = 0; i < ONDA_COUNT(renamed); i++) {
        if (strcmp(renamed[i][0], id) == 0) {
            return renamed[i][1];
        }
    }
    return id;
}

static void read_frame(onda_file *file, const frame_iterator *frames)
{
    const char *id = modern_id(frames->id);
    const char *key = onda_key_from(id[3] ? ONDA_SCHEME_ID3 : ONDA_SCHEME_ID3_2, id);
    onda_cursor in = frames->body;
    /* These begin as text frames and links do, but have more structure than a tag. */
    bool is_structured = onda_is_id_among(id, "TIPL|TMCL|WXXX|WFED");
    if (strcmp(id, "APIC") == 0) {
        read_picture(file, in, frames->version);
    } else if (strcmp(id, "CHAP") == 0) {
        read_chapter(file, in, frames->version);
    } else if (onda_is_id_among(id, "COMM|USLT")) {
        read_described_text(file, id, key, in);
    } else if (strcmp(id, "UFID") == 0 &&
               onda_has_magic(&in, 0, ONDA_MUSICBRAINZ_OWNER, sizeof ONDA_MUSICBRAINZ_OWNER)) {
        onda_take(&in, sizeof ONDA_MUSICBRAINZ_OWNER);
        read_values(file, "MUSICBRAINZ_TRACKID", in, ONDA_EIGHT_BIT);
    } else if (id[0] == 'T' && !is_structured) {
        onda_charset charset = take_charset(&in);
        if (strcmp(id, "TXXX") == 0) {
            key = onda_key_from(ONDA_SCHEME_FREEFORM, onda_take_text(file, &in, charset));
        }
        read_values(file, key, in, charset);
    } else if (id[0] == 'W' && !is_structured) {
        read_values(file, key, in, ONDA_EIGHT_BIT);
    } else {
        store_frame(file, id, in);
    }
}

/* If the frame is a well-formed part of a date, notes it and returns true. */
static bool take_date_part(onda_file *file, const frame_iterator *frames, split_date *date)
{
    static const char *const ids[][2] = {{"TYER", "TYE"}, {"TDAT", "TDA"}, {"TIME", "TIM"}};
    const char **parts[] = {&date->year, &date->day, &date->time};
    for (size_t i = 0; i < ONDA_COUNT(ids); i++) {
        if (frames->version < 4 && strcmp(frames->id, ids[i][frames->version == 2]) == 0) {
            onda_cursor in = frames->body;
            onda_charset charset = take_charset(&in);
            const char *text = onda_take_text(file, &in, charset);
            *parts[i] = strlen(text) == 4 && strspn(text, "0123456789") == 4 ? text : NULL;
            return *parts[i] != NULL;
        }
    }
    return false;
}

static void store_date(onda_file *file, const split_date *date)
{
    if (!date->year) {
        return;
    }
    char value[sizeof "yyyy-mm-ddThh:mm"];
    onda_text text = onda_text_in(value, sizeof value);
    onda_text_add(&text, "%s", date->year);
    bool has_day = date->day && strcmp(date->day, "0000") != 0;
    if (has_day) {
        onda_text_add(&text, "-%.2s-%.2s", date->day + 2, date->day);
    }
    if (has_day && date->time) {
        onda_text_add(&text, "T%.2s:%.2s", date->time, date->time + 2);
    }
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        if (onda_same_key(onda_tags_key(file->tags, i), "Date") &&
            onda_starts_with(onda_tags_value(file->tags, i), value)) {
            return; /* Version 4's frame is there too. */
        }
    }
    onda_store_tag(file, has_day ? "Date" : "Year", value, false);
}

void onda_read_id3(onda_file *file, onda_cursor tag)
{
    int64_t size = onda_id3_size(tag);
    tag.big_endian = true;
    frame_iterator frames = {.rest = onda_take(&tag, (size_t)size)};
    onda_take(&frames.rest, 3);
    frames.version = (int)(onda_get(&frames.rest, 2) >> 8);
    uint64_t flags = onda_get(&frames.rest, 1);
    onda_take(&frames.rest, 4);
    if (frames.version < 2 || frames.version > 4) {
        return;
    }
    frames.unsynchronised = flags & TAG_UNSYNCHRONISED;
    if (frames.unsynchronised && frames.version < 4) {
        resynchronise(&frames.rest);
    }
    if (flags & TAG_EXTENDED && !begins_frame(frames.rest, 0, 4)) {
        uint64_t extension = onda_get(&frames.rest, 4);
        onda_take(&frames.rest,
                  frames.version == 4 ? onda_from_synchsafe(extension) - 4 : extension);
    }
    split_date date = {0};
    while (next_frame(&frames)) {
        if (!take_date_part(file, &frames, &date)) {
            read_frame(file, &frames);
        }
    }
    store_date(file, &date);
}

onda_status onda_take_id3(onda_file *file, onda_cursor *start, onda_error *error)
{
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_PROBE_BYTES, start, error));
    for (int64_t size = 0; (size = onda_id3_size(*start)) > 0;) {
        onda_cursor tag = {0};
        ONDA_TRY(onda_load_block(file, size, &tag, error));
        onda_read_id3(file, tag);
        ONDA_TRY(onda_stream_peek(file->stream, ONDA_PROBE_BYTES, start, error));
    }
    return ONDA_OK;
}
