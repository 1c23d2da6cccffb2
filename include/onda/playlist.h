/* Playlists: M3U and PLS files, as people and other systems save them. */
#ifndef ONDA_PLAYLIST_H
#define ONDA_PLAYLIST_H

#include <onda/error.h>

/* By its extension: m3u, m3u8 or pls, in any case. */
ONDA_API bool onda_is_playlist(const char *path);

/* The path lasts for the call. To end the reading, fill in `error`, which is never NULL, and return
 * its status. */
typedef onda_status (*onda_playlist_visitor)(void *user, const char *path, onda_error *error);

/* Visits each file that a playlist names, in order, and those of the playlists within it. An entry
 * counts from its playlist's folder. It is only ever a file's path: one that could be taken for a
 * command or for "-" is given "./" in front.
 * Errors: IO, MEMORY; DATA for a URL, for what is not text, and for a playlist that includes itself
 * or has no end of entries; ARGUMENT if `path` is no playlist; those of `visit`. */
ONDA_API onda_status onda_playlist_read(const char *path, onda_playlist_visitor visit, void *user,
                                        onda_error *error);

#endif
