#include "arguments.h"

#include "effects.h"
#include "log.h"

#include <stdio.h>
#include <unistd.h>

#define DEFAULT_BLOCK_FRAMES 480
#define DEFAULT_BUFFER_FRAMES 7680
#define MAX_FRAMES 65535
#define DEFAULT_PORTS 8

typedef struct argument_parser {
    ondad_server *server;
    ondad_card card; /* This and `subdevice` hold the settings so far. */
    ondad_subdevice subdevice;
    ondad_card *current; /* The card that the next -s belongs to. */
    int letter;
    const char *value;
    int unused_for_card; /* The letter of a setting that no definition has used yet, or 0. */
    int unused_for_subdevice;
} argument_parser;

void print_usage(void)
{
    puts("Usage: ondad [-d] [-U unit] [-L address] [[device flags] -f device\n"
         "             [[sub-device flags] -s name]...]... [-q port]...\n"
         "  -d           Stay in the foreground; -dd also logs every client\n"
         "  -U UNIT      The server's number, 0 to 15\n"
         "  -L ADDRESS   Also listen on TCP, at this address or at all (-)\n"
         "  -f DEVICE    Add a device: pulse[/SINK], alsa/PCM, rsnd/N, null or loop\n"
         "  -F DEVICE    Add a device that is preferred to the previous one\n"
         "  -s NAME      Add a sub-device of the last device, as snd/NAME\n"
         "  -q PORT      Add a MIDI port, such as rmidi/0\n"
         "  -Q PORT      Add a MIDI port that is preferred to the previous one\n"
         "Device flags:\n"
         "  -a on|off    Keep the device open when it has no client (off)\n"
         "  -b FRAMES    Buffer size (7680)\n"
         "  -e ENCODING  Sample encoding, such as s16, s24le3 or f32 (s16)\n"
         "  -r RATE      Sample rate in Hz (48000)\n"
         "  -w on|off    Turn streams down so that their sum cannot clip (off)\n"
         "  -z FRAMES    Block size (480)\n"
         "Sub-device flags:\n"
         "  -c MIN:MAX   Channels to play on (0:1)\n"
         "  -C MIN:MAX   Channels to record (0:1)\n"
         "  -E EFFECTS   Effects on its output, as for onda: 'bass -3 limiter'\n"
         "  -j on|off    Join or copy channels to fit (on)\n"
         "  -m MODES     A list of play, and either rec or mon (play,rec)\n"
         "  -t off|slave Obey MIDI machine control (off)\n"
         "  -v VOLUME    Maximum volume, 0 to 127 (127)");
}

static bool fail_argument(const argument_parser *parser, const char *reason)
{
    log_message(parser->server, 0, "-%c '%.200s': %s", parser->letter, parser->value, reason);
    return false;
}

/* Returns the text after the number, or NULL if there is no number from min to max. */
static const char *scan_number(const char *text, int min, int max, int *number)
{
    if (!text || *text < '0' || *text > '9') {
        return NULL;
    }
    char *end = NULL;
    long value = strtol(text, &end, 10);
    *number = (int)value;
    return value >= min && value <= max ? end : NULL;
}

static bool parse_number(const argument_parser *parser, int min, int max, int *number)
{
    const char *end = scan_number(parser->value, min, max, number);
    char reason[64];
    snprintf(reason, sizeof reason, "it must be a whole number from %d to %d", min, max);
    return (end && !*end) || fail_argument(parser, reason);
}

static bool parse_switch(const argument_parser *parser, const char *on, bool *flag)
{
    char reason[32];
    snprintf(reason, sizeof reason, "it must be %s or off", on);
    *flag = strcmp(parser->value, on) == 0;
    return *flag || strcmp(parser->value, "off") == 0 || fail_argument(parser, reason);
}

static bool parse_range(const argument_parser *parser, ondad_range *channels)
{
    int last = 0;
    const char *at = scan_number(parser->value, 0, MAX_CHANNELS - 1, &channels->first);
    at = at && *at == ':' ? scan_number(at + 1, channels->first, MAX_CHANNELS - 1, &last) : NULL;
    channels->count = last - channels->first + 1;
    return (at && !*at) || fail_argument(parser, "it must be MIN:MAX, of channels from 0 to 63");
}

static bool skip_prefix(const char **at, const char *word)
{
    bool matches = *at && strncmp(*at, word, strlen(word)) == 0;
    if (matches) {
        *at += strlen(word);
    }
    return matches;
}

static bool parse_encoding(argument_parser *parser)
{
    if (strcmp(parser->value, "f32") == 0) {
        parser->card.asked.format = ONDA_F32;
        return true;
    }
    onda_wire_encoding encoding = onda_wire_encoding_of(ONDA_S16);
    onda_wire_encoding given = onda_wire_no_parameters().encoding;
    const char *at = parser->value;
    given.is_signed = skip_prefix(&at, "s");
    at = given.is_signed || skip_prefix(&at, "u") ? scan_number(at, 1, 32, &given.bits) : NULL;
    if (skip_prefix(&at, "le") || skip_prefix(&at, "be")) {
        given.is_little_endian = at[-2] == 'l';
        at = *at >= '1' && *at <= '4' ? scan_number(at, 1, 4, &given.bytes) : at;
    }
    if (skip_prefix(&at, "msb") || skip_prefix(&at, "lsb")) {
        given.is_high_aligned = at[-3] == 'm';
    }
    if (!at || *at || !onda_wire_encoding_merge(&encoding, &given)) {
        return fail_argument(parser,
                             "it must be an encoding such as u8, s16, s24le3, s24le4lsb or f32");
    }
    parser->card.asked.format = onda_wire_format(&encoding);
    return true;
}

static bool parse_modes(argument_parser *parser)
{
    static const struct {
        const char *word;
        unsigned mode;
    } modes[] = {{"play", ONDA_PLAY}, {"rec", ONDA_RECORD}, {"mon", MODE_MONITOR}};
    const char *at = parser->value;
    unsigned mode = 0;
    do {
        size_t i = 0;
        while (i < COUNT(modes) && !skip_prefix(&at, modes[i].word)) {
            i++;
        }
        if (i == COUNT(modes) || (*at && *at != ',')) {
            return fail_argument(parser,
                                 "it must be a list of play, rec or mon, separated by commas");
        }
        mode |= modes[i].mode;
    } while (skip_prefix(&at, ","));
    parser->subdevice.mode = mode;
    return !(mode & ONDA_RECORD && mode & MODE_MONITOR) ||
           fail_argument(parser, "a sub-device cannot both record and monitor");
}

static void set_default_sizes(onda_device_parameters *asked)
{
    int block = asked->block_frames;
    int buffer = asked->buffer_frames;
    asked->block_frames = block ? block : (buffer ? (buffer + 1) / 2 : DEFAULT_BLOCK_FRAMES);
    asked->buffer_frames = buffer ? buffer : (block ? 2 * block : DEFAULT_BUFFER_FRAMES);
}

/* A NULL name stands for the system's default: PulseAudio, else ALSA. */
static bool add_card(argument_parser *parser, const char *name, bool is_fallback)
{
    ondad_server *server = parser->server;
    for (size_t i = 0; name && i < server->card_count; i++) {
        if (strcmp(server->cards[i].names[0], name) == 0) {
            parser->current = &server->cards[i];
            return true;
        }
    }
    if (is_fallback && !parser->current) {
        return fail_argument(parser, "it must follow a device to fall back on");
    }
    if (server->card_count == MAX_CARDS) {
        return fail_argument(parser, "there can be at most 16 devices");
    }
    ondad_card *added = &server->cards[server->card_count];
    *added = parser->card;
    added->names[0] = name ? name : "pulse";
    added->names[1] = name ? NULL : "alsa/default";
    added->group = is_fallback ? parser->current->group : (int)server->card_count;
    set_default_sizes(&added->asked);
    server->card_count++;
    parser->unused_for_card = 0;
    parser->current = added;
    return true;
}

static const ondad_subdevice *find_subdevice(const ondad_server *server, const char *name)
{
    for (size_t i = 0; i < server->subdevice_count; i++) {
        if (strcmp(server->subdevices[i].name, name) == 0) {
            return &server->subdevices[i];
        }
    }
    return NULL;
}

static ondad_subdevice *append_subdevice(ondad_server *server, const ondad_subdevice *model,
                                         const char *name, ondad_card *on)
{
    ondad_subdevice *added = &server->subdevices[server->subdevice_count++];
    *added = *model;
    added->card = on;
    snprintf(added->name, sizeof added->name, "%s", name);
    return added;
}

static bool add_subdevice(argument_parser *parser)
{
    const char *letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-0123456789";
    const char *name = parser->value;
    size_t length = strlen(name);
    if (length >= ONDA_WIRE_NAME_BYTES || strspn(name, letters) < length || *name <= '9') {
        return fail_argument(parser,
                             "a name is a letter and up to 10 more letters, digits, _ or -");
    }
    if (find_subdevice(parser->server, name)) {
        return fail_argument(parser, "there is already a sub-device of that name");
    }
    if (parser->server->subdevice_count + MAX_CARDS + 1 == MAX_SUBDEVICES) {
        return fail_argument(parser, "there are too many sub-devices");
    }
    if (!parser->current) {
        add_card(parser, NULL, false);
    }
    append_subdevice(parser->server, &parser->subdevice, name, parser->current);
    parser->unused_for_subdevice = 0;
    return true;
}

static bool add_port(argument_parser *parser, const char *name, bool is_fallback)
{
    ondad_server *server = parser->server;
    if (is_fallback && server->port_count == 0) {
        return fail_argument(parser, "it must follow a port to fall back on");
    }
    if (server->port_count == MAX_PORTS) {
        return fail_argument(parser, "there can be at most 16 ports");
    }
    parser->unused_for_card = parser->unused_for_card == 'a' ? 0 : parser->unused_for_card;
    int group = is_fallback ? server->ports[server->port_count - 1].group : (int)server->port_count;
    server->ports[server->port_count++] =
        (ondad_port){.name = name, .group = group, .stays_open = parser->card.stays_open};
    return true;
}

static bool add_host(const argument_parser *parser)
{
    ondad_server *server = parser->server;
    if (server->host_count == MAX_LISTENERS) {
        return fail_argument(parser, "there are too many addresses");
    }
    server->hosts[server->host_count++] = parser->value;
    return true;
}

static bool parse_flag(argument_parser *parser)
{
    onda_device_parameters *asked = &parser->card.asked;
    ondad_subdevice *subdevice = &parser->subdevice;
    switch (parser->letter) {
    case 'd':
        parser->server->verbosity++;
        return true;
    case 'U':
        return parse_number(parser, 0, ONDA_WIRE_NUMBERS - 1, &parser->server->unit);
    case 'L':
        return add_host(parser);
    case 'a':
        return parse_switch(parser, "on", &parser->card.stays_open);
    case 'b':
        return parse_number(parser, 1, MAX_FRAMES, &asked->buffer_frames);
    case 'e':
        return parse_encoding(parser);
    case 'r':
        return parse_number(parser, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE, &asked->rate);
    case 'w':
        return parse_switch(parser, "on", &parser->card.shares_volume);
    case 'z':
        return parse_number(parser, 1, MAX_FRAMES / 2, &asked->block_frames);
    case 'c':
        return parse_range(parser, &subdevice->play);
    case 'C':
        return parse_range(parser, &subdevice->record);
    case 'E':
        subdevice->effects.text =
            parser->value[strspn(parser->value, " \t\n")] ? parser->value : NULL;
        return true;
    case 'j':
        return parse_switch(parser, "on", &subdevice->joins_channels);
    case 'm':
        return parse_modes(parser);
    case 't':
        return parse_switch(parser, "slave", &subdevice->follows_transport);
    case 'v':
        return parse_number(parser, 0, ONDA_WIRE_FULL_VOLUME, &subdevice->volume);
    case 'f':
    case 'F':
        return add_card(parser, parser->value, parser->letter == 'F');
    case 's':
        return add_subdevice(parser);
    case 'q':
    case 'Q':
        return add_port(parser, parser->value, parser->letter == 'Q');
    default:
        log_message(parser->server, 0, "-%c %s; ondad -h lists the flags", optopt,
                    parser->letter == ':' ? "needs a value" : "is not a flag");
        return false;
    }
}

/* Adds what the flags left out: a card, the sub-device "default" on the preferred card of the first
 * group, a pinned copy of it on each card, and the MIDI ports. */
static void add_defaults(argument_parser *parser)
{
    static const char *const ports[DEFAULT_PORTS] = {"rmidi/0", "rmidi/1", "rmidi/2", "rmidi/3",
                                                     "rmidi/4", "rmidi/5", "rmidi/6", "rmidi/7"};
    ondad_server *server = parser->server;
    if (!parser->current) {
        add_card(parser, NULL, false);
    }
    ondad_card *preferred = server->cards;
    for (size_t i = 0; i < server->card_count; i++) {
        preferred = server->cards[i].group == 0 ? &server->cards[i] : preferred;
    }
    const ondad_subdevice *default_subdevice = find_subdevice(server, "default");
    if (parser->unused_for_card) {
        log_message(server, 0, "-%c has no effect, as no new -f follows it",
                    parser->unused_for_card);
    }
    if (default_subdevice && parser->unused_for_subdevice) {
        log_message(server, 0, "-%c has no effect, as no -s follows it",
                    parser->unused_for_subdevice);
    }
    default_subdevice = default_subdevice
                            ? default_subdevice
                            : append_subdevice(server, &parser->subdevice, "default", preferred);
    for (size_t i = 0; i < server->card_count; i++) {
        append_subdevice(server, default_subdevice, "", &server->cards[i])->is_pinned = true;
    }
    parser->card.stays_open = false;
    for (size_t i = server->port_count == 0 ? 0 : DEFAULT_PORTS; i < DEFAULT_PORTS; i++) {
        add_port(parser, ports[i], false);
    }
}

/* Also starts the effects at the requested rate, so that a mistake is reported at start-up. */
static bool create_effects(ondad_server *server, ondad_subdevice *subdevice)
{
    const onda_device_parameters *asked = &subdevice->card->asked;
    onda_error error;
    if (!subdevice->effects.text ||
        (effects_create(&subdevice->effects, &error) == ONDA_OK &&
         effects_start(&subdevice->effects, asked->rate, subdevice->play.count,
                       (size_t)asked->block_frames, &error) == ONDA_OK)) {
        return true;
    }
    log_message(server, 0, "-E '%.200s': %s", subdevice->effects.text, error.message);
    return false;
}

bool parse_arguments(ondad_server *server, int argc, char **argv)
{
    argument_parser parser = {.server = server,
                              .card = {.asked = {.size = sizeof parser.card.asked, ONDA_S16, 48000},
                                       .volume = ONDA_WIRE_FULL_VOLUME},
                              .subdevice = {.mode = ONDA_PLAY | ONDA_RECORD,
                                            .play = {0, 2},
                                            .record = {0, 2},
                                            .joins_channels = true,
                                            .volume = ONDA_WIRE_FULL_VOLUME}};
    optind = 1;
    while ((parser.letter = getopt(argc, argv, "+:dU:L:a:b:e:r:w:z:c:C:E:j:m:t:v:f:F:s:q:Q:")) >
           0) {
        parser.value = optarg ? optarg : "";
        parser.unused_for_card =
            strchr("aberwz", parser.letter) ? parser.letter : parser.unused_for_card;
        parser.unused_for_subdevice =
            strchr("CcEjmtv", parser.letter) ? parser.letter : parser.unused_for_subdevice;
        if (!parse_flag(&parser)) {
            return false;
        }
    }
    if (optind < argc) {
        log_message(server, 0, "'%.200s' is not a flag; ondad -h lists them", argv[optind]);
        return false;
    }
    add_defaults(&parser);
    for (size_t i = 0; i < server->subdevice_count; i++) {
        ondad_subdevice *subdevice = &server->subdevices[i];
        if (!create_effects(server, subdevice)) {
            return false;
        }
        if (subdevice->follows_transport && !server->transport.subdevice) {
            server->transport.subdevice = subdevice;
        }
    }
    return true;
}
