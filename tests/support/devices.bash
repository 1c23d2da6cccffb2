# shellcheck shell=bash
# Functions for sound devices and servers.

# Points every way of finding a device or a server into the test's folder, so that no test can
# reach the machine's own.
isolate_devices() {
    unset AUDIODEVICE AUDIOPLAYDEVICE AUDIORECDEVICE MIDIDEVICE AUDIODEV AUDIODRIVER DISPLAY
    echo >alsa.conf
    export HOME=$PWD XDG_RUNTIME_DIR=$PWD XDG_CONFIG_HOME=$PWD ONDA_SOCKET_FOLDER=$PWD/sockets
    export PULSE_SERVER=unix:$PWD/pulse.socket ALSA_CONFIG_PATH=$PWD/alsa.conf
    export DBUS_SESSION_BUS_ADDRESS=unix:path=$PWD/no-bus
    export DBUS_SYSTEM_BUS_ADDRESS=unix:path=$PWD/no-bus
}

# wait_for_text FILE TEXT: waits up to a minute for the last background job to write the text.
wait_for_text() {
    local deadline=$((SECONDS + 60))
    while ((SECONDS < deadline)) && kill -0 $! 2>/dev/null && ! grep -qsF -- "$2" "$1"; do
        sleep .02
    done
    assert_contains "$1" "$2"
}
