#include "formats/oob.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

size_t sox_num_comments(sox_comments_t comments)
{
    size_t count = 0;
    while (comments && comments[count]) {
        count++;
    }
    return count;
}

/* Takes ownership of `item`, which is NULL if allocating it failed. Returns the new count. */
static size_t append(sox_comments_t *comments, size_t count, char *item)
{
    sox_comments_t grown = item ? realloc((void *)*comments, (count + 2) * sizeof *grown) : NULL;
    if (!grown) {
        free(item);
        log_message(FAILURE, "there is no memory for a comment");
        return count;
    }
    grown[count] = item;
    grown[count + 1] = NULL;
    *comments = grown;
    return count + 1;
}

void sox_append_comment(sox_comments_t *comments, const char *item)
{
    append(comments, sox_num_comments(*comments), strdup(item));
}

void sox_append_comments(sox_comments_t *comments, const char *lines)
{
    for (size_t count = sox_num_comments(*comments); lines && *lines;) {
        size_t length = strcspn(lines, "\n");
        count = append(comments, count, strndup(lines, length));
        lines += length + (lines[length] != '\0');
    }
}

sox_comments_t sox_copy_comments(sox_comments_t comments)
{
    sox_comments_t copy = NULL;
    for (size_t count = 0; comments && *comments; comments++) {
        count = append(&copy, count, strdup(*comments));
    }
    return copy;
}

void sox_delete_comments(sox_comments_t *comments)
{
    for (char **item = *comments; item && *item; item++) {
        free(*item);
    }
    free((void *)*comments);
    *comments = NULL;
}

const char *sox_find_comment(sox_comments_t comments, const char *key)
{
    size_t length = strlen(key);
    for (; comments && *comments; comments++) {
        if (strncasecmp(*comments, key, length) == 0 && (*comments)[length] == '=') {
            return *comments + length + 1;
        }
    }
    return NULL;
}

void oob_from_onda(sox_oob_t *oob, const onda_file_info *info)
{
    for (size_t i = 0, count = sox_num_comments(oob->comments); i < onda_tags_count(info->tags);
         i++) {
        const char *key = onda_tags_key(info->tags, i);
        char *item = NULL;
        int length =
            asprintf(&item, "%s%s%s", key, *key ? "=" : "", onda_tags_value(info->tags, i));
        count = append(&oob->comments, count, length < 0 ? NULL : item);
    }
    const onda_instrument *instrument = info->metadata->instrument;
    if (instrument) {
        oob->instr.MIDInote = (signed char)instrument->note;
        oob->instr.MIDIlow = (signed char)instrument->low_note;
        oob->instr.MIDIhi = (signed char)instrument->high_note;
    }
    oob->instr.nloops = (unsigned)min_size(info->metadata->loop_count, SOX_MAX_NLOOPS);
    oob->instr.loopmode = oob->instr.nloops > 0 ? SOX_LOOP_8 : SOX_LOOP_NONE;
    for (size_t i = 0; i < oob->instr.nloops; i++) {
        const onda_loop *loop = &info->metadata->loops[i];
        oob->loops[i] = (sox_loopinfo_t){
            (sox_uint64_t)loop->frame, (sox_uint64_t)loop->frames, (unsigned)loop->plays,
            loop->mode == ONDA_LOOP_ALTERNATING ? sox_loop_forward_back : sox_loop_forward};
    }
}

static onda_status add_tag(onda_tags *tags, const char *item, onda_error *error)
{
    char key[256];
    size_t length = strcspn(item, "=");
    if (item[length] && length > 0 && length < sizeof key) {
        memcpy(key, item, length);
        key[length] = '\0';
        onda_status status = onda_tags_add(tags, key, item + length + 1, error);
        if (status != ONDA_ERROR_ARGUMENT) {
            return status;
        }
    }
    return onda_tags_add(tags, "", item, error);
}

/* SoX's command adds this comment to every output, and libsox does not write comments to these
 * types. Drop it, because many programs expect a WAV's audio at byte 44. */
static bool is_unwanted(const char *item, const char *type)
{
    static const char *const bare_types[] = {"amb", "caf", "w64", "wav", "wavpcm"};
    bool is_bare = false;
    for (size_t i = 0; i < COUNT(bare_types); i++) {
        is_bare |= strcmp(type, bare_types[i]) == 0;
    }
    return is_bare && strcmp(item, "Processed by SoX") == 0;
}

onda_status oob_to_onda(extras *made, const sox_oob_t *oob, const char *type, onda_error *error)
{
    const sox_instrinfo_t *given = &oob->instr;
    *made = (extras){.metadata = {.size = sizeof made->metadata, .loops = made->loops},
                     .instrument = {.note = given->MIDInote,
                                    .low_note = given->MIDIlow,
                                    .high_note = given->MIDIhi ? given->MIDIhi : 127,
                                    .low_velocity = 1,
                                    .high_velocity = 127}};
    if (given->MIDInote || given->MIDIlow || given->MIDIhi) {
        made->metadata.instrument = &made->instrument;
    }
    for (size_t i = 0; i < SOX_MAX_NLOOPS; i++) {
        const sox_loopinfo_t *loop = &oob->loops[i];
        if (loop->length > 0 && (i < given->nloops || loop->type != SOX_LOOP_NONE)) {
            made->loops[made->metadata.loop_count++] = (onda_loop){
                (int64_t)loop->start, (int64_t)loop->length,
                loop->type & sox_loop_forward_back ? ONDA_LOOP_ALTERNATING : ONDA_LOOP_FORWARD,
                (int)loop->count};
        }
    }
    onda_status status = onda_tags_create(&made->tags, error);
    for (char **item = oob->comments; status == ONDA_OK && item && *item; item++) {
        status = is_unwanted(*item, type) ? ONDA_OK : add_tag(made->tags, *item, error);
    }
    return status;
}
