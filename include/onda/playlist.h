/** @file
 * Reading M3U and PLS playlists, including those that were saved on other systems. */
#ifndef ONDA_PLAYLIST_H
#define ONDA_PLAYLIST_H

#include <onda/error.h>

/** Tells whether a path names a playlist. The file is not opened.
 * @param path The path.
 * @return True if its extension is m3u, m3u8 or pls, in upper or lower case. */
ONDA_API bool onda_is_playlist(const char *path);

/** A function that onda_playlist_read calls for each file in a playlist.
 * @param user The pointer that was passed to onda_playlist_read.
 * @param path The file's path, which is valid only during the call.
 * @param error Where to describe a failure. It is never NULL.
 * @return ONDA_OK to continue. Any other status ends the reading, and is returned to its caller. */
typedef onda_status (*onda_playlist_visitor)(void *user, const char *path, onda_error *error);

/** Calls a function for each file that a playlist names, in order. Nested playlists are expanded.
 *
 * A relative entry is resolved against the folder of its playlist. An entry is always a file's
 * path: one that could be mistaken for a "|command" or for "-" gets the prefix "./".
 * @param path The playlist's path.
 * @param visit The function to call.
 * @param user A pointer that is passed to `visit`.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if `path` lacks a playlist's extension.
 *     ONDA_ERROR_DATA if a playlist is not text, contains a URL or includes itself, or if there are
 *     over 16 levels or a million entries. ONDA_ERROR_IO if a playlist cannot be read.
 *     ONDA_ERROR_MEMORY if an allocation failed. A failure of `visit` is passed on. */
ONDA_API onda_status onda_playlist_read(const char *path, onda_playlist_visitor visit, void *user,
                                        onda_error *error);

#endif
