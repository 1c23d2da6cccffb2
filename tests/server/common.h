/* What the tests of ondad share. */
#ifndef TESTS_SERVER_COMMON_H
#define TESTS_SERVER_COMMON_H

#include "support/rig.h"

static onda_error error __attribute__((unused));

static inline hardware *serve_card(const char *flags)
{
    hardware *card = plug_in("card");
    start_server(flags);
    return card;
}

static inline onda_device *start_player(const char *name)
{
    return start_stream(name, ONDA_PLAY, (onda_device_parameters){0}, NULL);
}

static inline frame last_played(const hardware *card)
{
    return card->played[frames_played(card) - 1];
}

/* Plays a steady level on each stream, until any change has been heard. */
static inline frame play_level(hardware *card, onda_device *const *streams, size_t count,
                               int16_t level)
{
    for (int block = 0; block < 12; block++) {
        for (size_t i = 0; i < count; i++) {
            feed_level(streams[i], level);
        }
        tick(card);
    }
    return last_played(card);
}

static inline void play_numbered(hardware *card, onda_device *stream, size_t blocks)
{
    for (size_t i = 0; i < blocks; i++) {
        feed_numbered(stream, SIZE_MAX);
        tick(card);
    }
}

/* Asserts that the numbered frames played with no gap. */
static inline void assert_unbroken(const hardware *card)
{
    assert_true(first_sound(card) < frames_played(card));
    assert_played_in_order(card, frames_played(card) - first_sound(card));
}

#endif
