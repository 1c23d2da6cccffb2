/* The genres of ID3v1, with Winamp's additions that the ID3v2.3 specification lists. */
#include "format/metadata/schemes.h"

#include <string.h>

/* One string, as an array of pointers would have to be relocated at every start. */
static const char names[] =
    "Blues\0Classic Rock\0Country\0Dance\0Disco\0Funk\0Grunge\0Hip-Hop\0Jazz\0Metal\0New Age\0"
    "Oldies\0Other\0Pop\0R&B\0Rap\0Reggae\0Rock\0Techno\0Industrial\0Alternative\0Ska\0"
    "Death Metal\0Pranks\0Soundtrack\0Euro-Techno\0Ambient\0Trip-Hop\0Vocal\0Jazz+Funk\0Fusion\0"
    "Trance\0Classical\0Instrumental\0Acid\0House\0Game\0Sound Clip\0Gospel\0Noise\0AlternRock\0"
    "Bass\0Soul\0Punk\0Space\0Meditative\0Instrumental Pop\0Instrumental Rock\0Ethnic\0Gothic\0"
    "Darkwave\0Techno-Industrial\0Electronic\0Pop-Folk\0Eurodance\0Dream\0Southern Rock\0Comedy\0"
    "Cult\0Gangsta\0Top 40\0Christian Rap\0Pop/Funk\0Jungle\0Native American\0Cabaret\0New Wave\0"
    "Psychedelic\0Rave\0Showtunes\0Trailer\0Lo-Fi\0Tribal\0Acid Punk\0Acid Jazz\0Polka\0Retro\0"
    "Musical\0Rock & Roll\0Hard Rock\0Folk\0Folk-Rock\0National Folk\0Swing\0Fast Fusion\0Bebop\0"
    "Latin\0Revival\0Celtic\0Bluegrass\0Avantgarde\0Gothic Rock\0Progressive Rock\0"
    "Psychedelic Rock\0Symphonic Rock\0Slow Rock\0Big Band\0Chorus\0Easy Listening\0Acoustic\0"
    "Humour\0Speech\0Chanson\0Opera\0Chamber Music\0Sonata\0Symphony\0Booty Bass\0Primus\0"
    "Porn Groove\0Satire\0Slow Jam\0Club\0Tango\0Samba\0Folklore\0Ballad\0Power Ballad\0"
    "Rhythmic Soul\0Freestyle\0Duet\0Punk Rock\0Drum Solo\0A cappella\0Euro-House\0Dance Hall\0";

const char *onda_genre_name(uint64_t number)
{
    const char *name = names;
    for (; *name && number > 0; number--) {
        name += strlen(name) + 1;
    }
    return *name ? name : NULL;
}
