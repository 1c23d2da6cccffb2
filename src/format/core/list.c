#include "format/core/list.h"

#include "base/text.h"

#include <string.h>

/* Each line has the formats of one folder. Probes, and then the last resorts, are tried in this
 * order. */
/* clang-format off */
#define EACH_FORMAT(f) \
    f(wav) f(amb) f(bw64) f(rf64) f(wavpcm) f(wav49) f(w64) \
    f(aiff) f(aifc) f(caf) \
    f(au) f(cdda) f(dat) f(null) f(raw) f(sox) \
    f(flac) \
    f(mp2) f(mp3) \
    f(oga) f(opus) f(vorbis) \
    f(wavpack) \
    f(amr_nb) f(amr_wb) f(asterisk) f(cvsd) f(cvu) f(dvms) f(gsm) f(gsrt) f(htk) f(ima) f(lpc10) \
        f(nsp) f(sphere) f(vox) \
    f(avr) f(ircam) f(smp) f(txw) \
    f(hcom) f(maud) f(prc) f(sndr) f(sndt) f(svx) f(voc) f(wve) f(xa) \
    f(m4a) f(g722) f(libav) \
    f(fap) f(mat4) f(mat5) f(paf) f(pvf) f(sd2) f(sds) f(xi) f(sndfile)
/* clang-format on */

/* Devices come last, and onda_file_type omits them, so that a program that tries every type does
 * not play or record. */
#define EACH_DEVICE(f) f(alsa) f(device) f(pulseaudio) f(sndio)

#define DECLARE(name) extern const onda_format onda_##name##_format;
EACH_FORMAT(DECLARE)
EACH_DEVICE(DECLARE)

#define ADDRESS(name) &onda_##name##_format,
static const onda_format *const formats[] = {EACH_FORMAT(ADDRESS) EACH_DEVICE(ADDRESS)};

const char *onda_file_type(size_t index)
{
    for (size_t i = 0; i < ONDA_COUNT(formats) && !formats[i]->is_device; i++) {
        for (const char *const *name = formats[i]->names; *name; name++) {
            if (index-- == 0) {
                return *name;
            }
        }
    }
    return NULL;
}

const onda_format *onda_format_named(const char *type, const char **name)
{
    for (size_t i = 0; type && i < ONDA_COUNT(formats); i++) {
        for (const char *const *alias = formats[i]->names; *alias; alias++) {
            if (onda_same_word(*alias, type + (*type == '.'))) {
                *name = formats[i]->probe ? formats[i]->names[0] : *alias;
                return formats[i];
            }
        }
    }
    return NULL;
}

const onda_format *onda_format_at(size_t index)
{
    return index < ONDA_COUNT(formats) ? formats[index] : NULL;
}

const onda_format *onda_format_probed(const onda_cursor *start)
{
    for (size_t i = 0; i < ONDA_COUNT(formats); i++) {
        if (formats[i]->probe && formats[i]->probe(start)) {
            return formats[i];
        }
    }
    return NULL;
}
