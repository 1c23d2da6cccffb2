/* sndiod's command line, on which a setting holds for all the definitions that follow it. */
#include "server.h"

#include <stdio.h>
#include <unistd.h>

#define USUAL_BLOCK_FRAMES 480
#define USUAL_BUFFER_FRAMES 7680
#define MAX_FRAMES 65535
#define USUAL_PORTS 8

typedef struct reader {
    server *server;
    card card; /* The settings so far. */
    subdevice subdevice;
    card *current;
    int letter;
    const char *value;
    int unused_for_card; /* The letter of a setting that nothing has followed yet, or 0. */
    int unused_for_subdevice;
} reader;

void put_usage(void)
{
    puts("Usage: ondad [-d] [-U unit] [-L address] [[device flags] -f device\n"
         "             [[sub-device flags] -s name]...]... [-q port]...\n"
         "  -d           Stay in the foreground; twice, log every client\n"
         "  -U UNIT      The server's number, 0 to 15\n"
         "  -L ADDRESS   Also listen on TCP, at this address or at all (-)\n"
         "  -f DEVICE    Add a device: pulse[/SINK], alsa/PCM, rsnd/N, null or loop\n"
         "  -F DEVICE    Add one that falls back on the one before\n"
         "  -s NAME      Add a sub-device of the last device, as snd/NAME\n"
         "  -q PORT      Add a MIDI port, such as rmidi/0; -Q likewise falls back\n"
         "Device flags:\n"
         "  -a on|off    Keep it open (off)\n"
         "  -b FRAMES    Buffer size (7680)\n"
         "  -e ENCODING  Such as s16, s24le3 or f32 (s16)\n"
         "  -r RATE      In Hz (48000)\n"
         "  -w on|off    Turn streams down so that their sum cannot clip (off)\n"
         "  -z FRAMES    Block size (480)\n"
         "Sub-device flags:\n"
         "  -c MIN:MAX   Channels to play on (0:1)\n"
         "  -C MIN:MAX   Channels to record (0:1)\n"
         "  -E EFFECTS   Effects on its output, as for onda: 'bass -3 limiter'\n"
         "  -j on|off    Join or copy channels to fit (on)\n"
         "  -m MODES     Of play, rec and mon (play,rec)\n"
         "  -t off|slave Obey MIDI machine control (off)\n"
         "  -v VOLUME    1 to 127 (127)");
}

static bool refuse(const reader *from, const char *reason)
{
    say(from->server, 0, "-%c '%.200s': %s", from->letter, from->value, reason);
    return false;
}

/* Returns what follows; NULL if no number within the limits is there. */
static const char *scan_number(const char *text, int least, int most, int *number)
{
    if (!text || *text < '0' || *text > '9') {
        return NULL;
    }
    char *end = NULL;
    long value = strtol(text, &end, 10);
    *number = (int)value;
    return value >= least && value <= most ? end : NULL;
}

static bool take_number(const reader *from, int least, int most, int *number)
{
    const char *end = scan_number(from->value, least, most, number);
    char reason[64];
    snprintf(reason, sizeof reason, "it must be a whole number from %d to %d", least, most);
    return (end && !*end) || refuse(from, reason);
}

static bool take_switch(const reader *from, const char *on, bool *flag)
{
    char reason[32];
    snprintf(reason, sizeof reason, "it must be %s or off", on);
    *flag = strcmp(from->value, on) == 0;
    return *flag || strcmp(from->value, "off") == 0 || refuse(from, reason);
}

static bool take_range(const reader *from, range *channels)
{
    int last = 0;
    const char *at = scan_number(from->value, 0, MAX_CHANNELS - 1, &channels->first);
    at = at && *at == ':' ? scan_number(at + 1, channels->first, MAX_CHANNELS - 1, &last) : NULL;
    channels->count = last - channels->first + 1;
    return (at && !*at) || refuse(from, "it must be MIN:MAX, of channels from 0 to 63");
}

static bool skip(const char **at, const char *word)
{
    bool is_there = *at && strncmp(*at, word, strlen(word)) == 0;
    if (is_there) {
        *at += strlen(word);
    }
    return is_there;
}

static bool take_encoding(reader *from)
{
    if (strcmp(from->value, "f32") == 0) {
        from->card.asked.format = ONDA_F32;
        return true;
    }
    onda_wire_encoding encoding = onda_wire_encoding_of(ONDA_S16);
    onda_wire_encoding given = onda_wire_no_parameters().encoding;
    const char *at = from->value;
    given.is_signed = skip(&at, "s");
    at = given.is_signed || skip(&at, "u") ? scan_number(at, 1, 32, &given.bits) : NULL;
    if (skip(&at, "le") || skip(&at, "be")) {
        given.is_little_endian = at[-2] == 'l';
        at = *at >= '1' && *at <= '4' ? scan_number(at, 1, 4, &given.bytes) : at;
    }
    if (skip(&at, "msb") || skip(&at, "lsb")) {
        given.is_high_aligned = at[-3] == 'm';
    }
    if (!at || *at || !onda_wire_encoding_merge(&encoding, &given)) {
        return refuse(from, "it must be an encoding such as u8, s16, s24le3, s24le4lsb or f32");
    }
    from->card.asked.format = onda_wire_format(&encoding);
    return true;
}

static bool take_modes(reader *from)
{
    static const struct {
        const char *word;
        unsigned mode;
    } modes[] = {{"play", ONDA_PLAY}, {"rec", ONDA_RECORD}, {"mon", MODE_MONITOR}};
    const char *at = from->value;
    unsigned mode = 0;
    do {
        size_t i = 0;
        while (i < COUNT(modes) && !skip(&at, modes[i].word)) {
            i++;
        }
        if (i == COUNT(modes) || (*at && *at != ',')) {
            return refuse(from, "it must be of play, rec and mon, with commas between");
        }
        mode |= modes[i].mode;
    } while (skip(&at, ","));
    from->subdevice.mode = mode;
    return !(mode & ONDA_RECORD && mode & MODE_MONITOR) ||
           refuse(from, "a sub-device cannot both record and monitor");
}

static void settle_sizes(onda_device_parameters *asked)
{
    int block = asked->block_frames;
    int buffer = asked->buffer_frames;
    asked->block_frames = block ? block : (buffer ? (buffer + 1) / 2 : USUAL_BLOCK_FRAMES);
    asked->buffer_frames = buffer ? buffer : (block ? 2 * block : USUAL_BUFFER_FRAMES);
}

/* Without a name it is the machine's own: PulseAudio, else ALSA. */
static bool add_card(reader *from, const char *name, bool stands_in)
{
    server *self = from->server;
    for (size_t i = 0; name && i < self->card_count; i++) {
        if (strcmp(self->cards[i].names[0], name) == 0) {
            from->current = &self->cards[i];
            return true;
        }
    }
    if (stands_in && !from->current) {
        return refuse(from, "it must follow a device to fall back on");
    }
    if (self->card_count == MAX_CARDS) {
        return refuse(from, "there can be at most 16 devices");
    }
    card *added = &self->cards[self->card_count];
    *added = from->card;
    added->names[0] = name ? name : "pulse";
    added->names[1] = name ? NULL : "alsa/default";
    added->group = stands_in ? from->current->group : (int)self->card_count;
    settle_sizes(&added->asked);
    self->card_count++;
    from->unused_for_card = 0;
    from->current = added;
    return true;
}

static const subdevice *find_subdevice(const server *self, const char *name)
{
    for (size_t i = 0; i < self->subdevice_count; i++) {
        if (strcmp(self->subdevices[i].name, name) == 0) {
            return &self->subdevices[i];
        }
    }
    return NULL;
}

static subdevice *put_subdevice(server *self, const subdevice *model, const char *name, card *on)
{
    subdevice *added = &self->subdevices[self->subdevice_count++];
    *added = *model;
    added->card = on;
    snprintf(added->name, sizeof added->name, "%s", name);
    return added;
}

static bool add_subdevice(reader *from)
{
    const char *letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-0123456789";
    const char *name = from->value;
    size_t length = strlen(name);
    if (length >= ONDA_WIRE_NAME_BYTES || strspn(name, letters) < length || *name <= '9') {
        return refuse(from, "a name is a letter and up to 10 more letters, digits, _ or -");
    }
    if (find_subdevice(from->server, name)) {
        return refuse(from, "there is already a sub-device of that name");
    }
    if (from->server->subdevice_count + MAX_CARDS + 1 == MAX_SUBDEVICES) {
        return refuse(from, "there are too many sub-devices");
    }
    if (!from->current) {
        add_card(from, NULL, false);
    }
    put_subdevice(from->server, &from->subdevice, name, from->current);
    from->unused_for_subdevice = 0;
    return true;
}

static bool add_port(reader *from, const char *name, bool stands_in)
{
    server *self = from->server;
    if (stands_in && self->port_count == 0) {
        return refuse(from, "it must follow a port to fall back on");
    }
    if (self->port_count == MAX_PORTS) {
        return refuse(from, "there can be at most 16 ports");
    }
    from->unused_for_card = from->unused_for_card == 'a' ? 0 : from->unused_for_card;
    int group = stands_in ? self->ports[self->port_count - 1].group : (int)self->port_count;
    self->ports[self->port_count++] =
        (midi_port){.name = name, .group = group, .stays_open = from->card.stays_open};
    return true;
}

static bool add_host(const reader *from)
{
    server *self = from->server;
    if (self->host_count == MAX_LISTENERS) {
        return refuse(from, "there are too many addresses");
    }
    self->hosts[self->host_count++] = from->value;
    return true;
}

static bool take_flag(reader *from)
{
    onda_device_parameters *asked = &from->card.asked;
    subdevice *sub = &from->subdevice;
    switch (from->letter) {
    case 'd':
        from->server->verbosity++;
        return true;
    case 'U':
        return take_number(from, 0, ONDA_WIRE_NUMBERS - 1, &from->server->unit);
    case 'L':
        return add_host(from);
    case 'a':
        return take_switch(from, "on", &from->card.stays_open);
    case 'b':
        return take_number(from, 1, MAX_FRAMES, &asked->buffer_frames);
    case 'e':
        return take_encoding(from);
    case 'r':
        return take_number(from, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE, &asked->rate);
    case 'w':
        return take_switch(from, "on", &from->card.shares_volume);
    case 'z':
        return take_number(from, 1, MAX_FRAMES / 2, &asked->block_frames);
    case 'c':
        return take_range(from, &sub->play);
    case 'C':
        return take_range(from, &sub->record);
    case 'E':
        sub->effects.text = from->value[strspn(from->value, " \t\n")] ? from->value : NULL;
        return true;
    case 'j':
        return take_switch(from, "on", &sub->joins);
    case 'm':
        return take_modes(from);
    case 't':
        return take_switch(from, "slave", &sub->obeys_transport);
    case 'v':
        return take_number(from, 0, ONDA_WIRE_FULL_VOLUME, &sub->volume);
    case 'f':
    case 'F':
        return add_card(from, from->value, from->letter == 'F');
    case 's':
        return add_subdevice(from);
    case 'q':
    case 'Q':
        return add_port(from, from->value, from->letter == 'Q');
    default:
        say(from->server, 0, "-%c %s; ondad -h lists the flags", optopt,
            from->letter == ':' ? "needs a value" : "is not a flag");
        return false;
    }
}

/* "default" is on the preferred card of the first group, and each card has a copy of it. */
static void add_defaults(reader *from)
{
    static const char *const ports[USUAL_PORTS] = {"rmidi/0", "rmidi/1", "rmidi/2", "rmidi/3",
                                                   "rmidi/4", "rmidi/5", "rmidi/6", "rmidi/7"};
    server *self = from->server;
    if (!from->current) {
        add_card(from, NULL, false);
    }
    card *preferred = self->cards;
    for (size_t i = 0; i < self->card_count; i++) {
        preferred = self->cards[i].group == 0 ? &self->cards[i] : preferred;
    }
    const subdevice *usual = find_subdevice(self, "default");
    if (from->unused_for_card) {
        say(self, 0, "-%c has no effect, as no new -f follows it", from->unused_for_card);
    }
    if (usual && from->unused_for_subdevice) {
        say(self, 0, "-%c has no effect, as no -s follows it", from->unused_for_subdevice);
    }
    usual = usual ? usual : put_subdevice(self, &from->subdevice, "default", preferred);
    for (size_t i = 0; i < self->card_count; i++) {
        put_subdevice(self, usual, "", &self->cards[i])->is_pinned = true;
    }
    from->card.stays_open = false;
    for (size_t i = self->port_count == 0 ? 0 : USUAL_PORTS; i < USUAL_PORTS; i++) {
        add_port(from, ports[i], false);
    }
}

/* Tries them at the rate asked for, so that a mistake is found at once. */
static bool create_effects(server *self, subdevice *sub)
{
    const onda_device_parameters *asked = &sub->card->asked;
    onda_error error;
    if (!sub->effects.text || (effects_create(&sub->effects, &error) == ONDA_OK &&
                               effects_start(&sub->effects, asked->rate, sub->play.count,
                                             (size_t)asked->block_frames, &error) == ONDA_OK)) {
        return true;
    }
    say(self, 0, "-E '%.200s': %s", sub->effects.text, error.message);
    return false;
}

bool read_arguments(server *self, int argc, char **argv)
{
    reader from = {.server = self,
                   .card = {.asked = {.size = sizeof from.card.asked, ONDA_S16, 48000},
                            .volume = ONDA_WIRE_FULL_VOLUME},
                   .subdevice = {.mode = ONDA_PLAY | ONDA_RECORD,
                                 .play = {0, 2},
                                 .record = {0, 2},
                                 .joins = true,
                                 .volume = ONDA_WIRE_FULL_VOLUME}};
    optind = 1;
    while ((from.letter = getopt(argc, argv, "+:dU:L:a:b:e:r:w:z:c:C:E:j:m:t:v:f:F:s:q:Q:")) > 0) {
        from.value = optarg ? optarg : "";
        from.unused_for_card = strchr("aberwz", from.letter) ? from.letter : from.unused_for_card;
        from.unused_for_subdevice =
            strchr("CcEjmtv", from.letter) ? from.letter : from.unused_for_subdevice;
        if (!take_flag(&from)) {
            return false;
        }
    }
    if (optind < argc) {
        say(self, 0, "'%.200s' is not a flag; ondad -h lists them", argv[optind]);
        return false;
    }
    add_defaults(&from);
    for (size_t i = 0; i < self->subdevice_count; i++) {
        subdevice *sub = &self->subdevices[i];
        if (!create_effects(self, sub)) {
            return false;
        }
        if (sub->obeys_transport && !self->transport.subdevice) {
            self->transport.subdevice = sub;
        }
    }
    return true;
}
