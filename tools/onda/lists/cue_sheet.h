/* Reads a cue sheet, which lists the tracks of a disc with their positions and tags. */
#ifndef ONDA_TOOL_LISTS_CUE_SHEET_H
#define ONDA_TOOL_LISTS_CUE_SHEET_H

#include "common/text.h"
#include "lists/lines.h"

#define SECTORS_PER_SECOND 75

typedef struct cue_track {
    size_t number;
    size_t line;
    bool is_audio;
    size_t file;    /* How many FILE lines come before its INDEX 01. */
    int64_t sector; /* The position of its INDEX 01 in that file. */
    onda_tags *tags;
} cue_track;

typedef struct cue_sheet {
    string_list files;
    onda_tags *tags;   /* The tags of the whole disc. */
    cue_track *tracks; /* There is at least one. The tracks of one file are in order of position. */
    size_t count;
    size_t capacity;
} cue_sheet;

/* Reads the lines into a zeroed sheet, and frees them. Returns an exit status. Call free_cue_sheet
 * even after a failure. */
int read_cue_sheet(cue_sheet *sheet, line_reader lines);
void free_cue_sheet(cue_sheet *sheet);

#endif
