#include "format/core/tag_keys.h"

#include "base/text.h"

#include <string.h>

/* Tags with the same key are joined only within a window of this many, to keep the cost linear. */
enum {
    JOIN_WINDOW = 256
};

#define FREEFORM(key, name)                                                                        \
    {                                                                                              \
        key, [ONDA_SCHEME_FREEFORM] = name                                                         \
    }
#define INFO_ONLY(id)                                                                              \
    {                                                                                              \
        id, [ONDA_SCHEME_INFO] = id                                                                \
    }

/* The first matching row wins, so later rows are alternative spellings. */
static const char *const rows[][ONDA_SCHEME_COUNT] = {
    {"Title", "TIT2", "TT2", "INAM", "NAME", "Title", "title"},
    {"Artist", "TPE1", "TP1", "IART", "AUTH", "Artist", "artist"},
    {"Album", "TALB", "TAL", "IPRD", NULL, "Album", "album"},
    {"Tracknumber", "TRCK", "TRK", "ITRK", NULL, "Track", "track number"},
    {"Date", "TDRC", NULL, "ICRD", NULL, "Year", "recorded date"},
    {"Year", "TYER", "TYE", "ICRD", NULL, "Year", "year"},
    {"Genre", "TCON", "TCO", "IGNR", NULL, "Genre", "genre"},
    {"Comment", "COMM", "COM", "ICMT", NULL, "Comment", "comments"},
    {"Discnumber", "TPOS", "TPA", NULL, NULL, "Disc"},
    {"AlbumArtist", "TPE2", "TP2", NULL, NULL, "Album Artist"},
    {"Composer", "TCOM", "TCM", NULL, NULL, "Composer", "composer"},
    {"Copyright", "TCOP", "TCR", "ICOP", "(c) ", "Copyright", "copyright"},
    {"Encoder", "TSSE", "TSS", "ISFT", NULL, NULL, "encoding application"},
    {"Encoded_by", "TENC", "TEN", "ITCH", NULL, "EncodedBy"},
    {"Language", "TLAN", "TLA", "ILNG"},
    {"Lyrics", "USLT", "ULT"},
    {"Lyricist", "TEXT", "TXT", NULL, NULL, NULL, "lyricist"},
    {"BPM", "TBPM", "TBP", NULL, NULL, NULL, "tempo"},
    {"Key", "TKEY", "TKE", NULL, NULL, NULL, "key signature"},
    {"ISRC", "TSRC", "TRC"},
    {"Publisher", "TPUB", "TPB"},
    {"Conductor", "TPE3", "TP3"},
    {"Remixer", "TPE4", "TP4", NULL, NULL, "MixArtist"},
    {"Grouping", "TIT1", "TT1"},
    {"Subtitle", "TIT3", "TT3"},
    {"Compilation", "TCMP", "TCP"},
    {"OriginalDate", "TDOR", "TOR"},
    {"Media", "TMED", "TMT", "IMED"},
    {"Mood", "TMOO"},
    {"TitleSort", "TSOT", "TST"},
    {"ArtistSort", "TSOP", "TSP"},
    {"AlbumSort", "TSOA", "TSA"},
    {"AlbumArtistSort", "TSO2", "TS2"},
    {"ComposerSort", "TSOC", "TSC"},
    {"DiscSubtitle", "TSST"},
    {"OriginalArtist", "TOPE", "TOA"},
    {"OriginalAlbum", "TOAL", "TOT"},
    {"OriginalFilename", "TOFN", "TOF"},
    {"ReleaseDate", "TDRL"},
    {"Website", "WOAR", "WAR"},
    FREEFORM("MUSICBRAINZ_TRACKID", "MusicBrainz Track Id"),
    FREEFORM("MUSICBRAINZ_RELEASETRACKID", "MusicBrainz Release Track Id"),
    FREEFORM("MUSICBRAINZ_ALBUMID", "MusicBrainz Album Id"),
    FREEFORM("MUSICBRAINZ_ARTISTID", "MusicBrainz Artist Id"),
    FREEFORM("MUSICBRAINZ_ALBUMARTISTID", "MusicBrainz Album Artist Id"),
    FREEFORM("MUSICBRAINZ_RELEASEGROUPID", "MusicBrainz Release Group Id"),
    FREEFORM("MUSICBRAINZ_WORKID", "MusicBrainz Work Id"),
    FREEFORM("MUSICBRAINZ_DISCID", "MusicBrainz Disc Id"),
    FREEFORM("MUSICBRAINZ_ORIGINALALBUMID", "MusicBrainz Original Album Id"),
    FREEFORM("MUSICBRAINZ_ORIGINALARTISTID", "MusicBrainz Original Artist Id"),
    FREEFORM("RELEASECOUNTRY", "MusicBrainz Album Release Country"),
    FREEFORM("ACOUSTID_ID", "Acoustid Id"),
    FREEFORM("ACOUSTID_FINGERPRINT", "Acoustid Fingerprint"),
    {"RELEASESTATUS", [ONDA_SCHEME_APE] = "MUSICBRAINZ_ALBUMSTATUS", NULL,
     "MusicBrainz Album Status"},
    {"RELEASETYPE", [ONDA_SCHEME_APE] = "MUSICBRAINZ_ALBUMTYPE", NULL, "MusicBrainz Album Type"},
    INFO_ONLY("IARL"),
    INFO_ONLY("ICMS"),
    INFO_ONLY("IDIT"),
    INFO_ONLY("ISMP"),
    INFO_ONLY("ISRF"),
    {"OriginalDate", "TORY"},
    {"Engineer", NULL, NULL, "IENG"},
    {"Subject", NULL, NULL, "ISBJ"},
    {"Keywords", NULL, NULL, "IKEY"},
    {"Source", NULL, NULL, "ISRC"},
    {"Tracknumber", NULL, NULL, "IPRT"},
    {"AlbumArtist", NULL, NULL, NULL, NULL, "album_artist"},
    {"Track", "TRCK", NULL, "ITRK", NULL, "Track", "track number"},
    {"", "COMM", NULL, "ICMT", NULL, "Comment", "comments"},
};

static const char *translate(onda_scheme from, onda_scheme to, const char *name)
{
    for (size_t i = 0; i < ONDA_COUNT(rows); i++) {
        if (rows[i][from] && onda_same_word(rows[i][from], name)) {
            return rows[i][to];
        }
    }
    return NULL;
}

const char *onda_key_in(onda_scheme scheme, const char *key)
{
    return translate(ONDA_SCHEME_OWN, scheme, key);
}

const char *onda_key_from(onda_scheme scheme, const char *name)
{
    const char *key = translate(scheme, ONDA_SCHEME_OWN, name);
    return key ? key : name;
}

size_t onda_key_rank(const char *key)
{
    size_t rank = 0;
    while (rank + 1 < ONDA_KEY_RANKS && !onda_same_word(rows[rank][ONDA_SCHEME_OWN], key)) {
        rank++;
    }
    return rank;
}

bool onda_is_encoder_tag(const char *key, const char *value)
{
    bool names_library = onda_starts_with(value, "LAME") || onda_starts_with(value, "Lav");
    return (names_library && onda_starts_with(key, "Encode")) || onda_same_word(key, "TLEN") ||
           onda_same_word(key, "TSIZ") || onda_same_word(key, "iTunSMPB") ||
           onda_same_word(value, "Processed by SoX");
}

bool onda_is_cue_key(const char *key)
{
    const size_t max_digits = 6;
    if (!onda_starts_with(key, "CHAPTER")) {
        return false;
    }
    const char *number = key + strlen("CHAPTER");
    size_t digits = strspn(number, "0123456789");
    return digits > 0 && digits <= max_digits &&
           (!number[digits] || onda_same_word(number + digits, "NAME"));
}

bool onda_is_loop_key(const char *key)
{
    return onda_same_word(key, "LOOPSTART") || onda_same_word(key, "LOOPLENGTH");
}

bool onda_is_id_among(const char *id, const char *list)
{
    return strlen(id) == 4 && !strchr(id, '|') && strstr(list, id);
}

static const char *canonical_key(const char *key)
{
    if (onda_same_word(key, "Year")) {
        return "Date";
    }
    return onda_same_word(key, "Track") ? "Tracknumber" : (*key ? key : "Comment");
}

bool onda_same_key(const char *a, const char *b)
{
    return onda_same_word(canonical_key(a), canonical_key(b));
}

bool onda_is_first_of_key(const onda_tags *tags, size_t index)
{
    for (size_t i = index - index % JOIN_WINDOW; i < index; i++) {
        if (onda_same_key(onda_tags_key(tags, i), onda_tags_key(tags, index))) {
            return false;
        }
    }
    return true;
}

void onda_put_values(onda_builder *out, const onda_tags *tags, size_t index, const char *separator,
                     size_t separator_size)
{
    onda_put_text(out, onda_tags_value(tags, index));
    for (size_t i = index + 1; i % JOIN_WINDOW != 0 && i < onda_tags_count(tags); i++) {
        if (onda_same_key(onda_tags_key(tags, i), onda_tags_key(tags, index))) {
            onda_put_bytes(out, separator, separator_size);
            onda_put_text(out, onda_tags_value(tags, i));
        }
    }
}
