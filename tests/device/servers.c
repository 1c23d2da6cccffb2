#include "device/servers.h"

#include <unistd.h>

#define SETTINGS SOURCE_FOLDER "/tests/device/pipewire"

pid_t start_pulse(const char *channels)
{
    unlink("pulse.socket");
    pid_t server = spawn(NULL, "pulse.log",
                         "pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no "
                         "--disable-shm=yes --realtime=no --high-priority=no "
                         "-L 'module-null-sink sink_name=n rate=48000 format=s16le %s norewinds=1' "
                         "-L 'module-native-protocol-unix auth-anonymous=1 socket=%s/pulse.socket'",
                         channels, getenv("XDG_RUNTIME_DIR"));
    wait_until(run_command("pactl info") == 0);
    return server;
}

void start_pipewire(void)
{
    needs_program("pipewire-pulse");
    needs_program("wireplumber");
    unsetenv("PIPEWIRE_REMOTE");
    unsetenv("PIPEWIRE_RUNTIME_DIR");
    unsetenv("PULSE_RUNTIME_PATH");
    unsetenv("XDG_STATE_HOME");
    assert_runs("rm -rf pipewire-0 pulse/native wireplumber");
    assert_runs("mkdir wireplumber");
    assert_runs("cp -r '" SETTINGS
                "/wireplumber.conf' /usr/share/wireplumber/policy.lua.d wireplumber");
    assert_runs("ln -sf pulse/native pulse.socket");
    spawn(NULL, "pipewire.log", "pipewire -c '" SETTINGS "/server.conf'");
    wait_until(run_command("pw-cli info 0") == 0);
    spawn(NULL, "wireplumber.log", "env WIREPLUMBER_CONFIG_DIR='%s/wireplumber' wireplumber",
          getenv("XDG_RUNTIME_DIR"));
    spawn(NULL, "pulse.log", "pipewire -c '" SETTINGS "/pulse.conf'");
    wait_until(run_command("pactl info") == 0 && count_in_file("stdout", "Default Sink: n\n") > 0);
}

pid_t start_listening(int channels)
{
    unlink("heard.raw");
    pid_t listener =
        spawn("heard.raw", NULL, "onda -V1 -c %d -t pulseaudio n.monitor -t s16 -", channels);
    wait_until(file_size("heard.raw") > 0);
    return listener;
}

/* Returns the number of frames that are not silent, or 0 if they are out of order. */
static size_t count_heard_in_order(void)
{
    size_t size = 0;
    frame *frames = (frame *)read_file("heard.raw", &size);
    size_t count = 0;
    bool is_in_order = true;
    for (size_t i = 0; i < size / sizeof(frame); i++) {
        is_in_order &= is_silent(frames[i]) || number_of(frames[i]) == count++;
    }
    free(frames);
    return is_in_order ? count : 0;
}

bool has_heard_up_to(pid_t listener, size_t last, int limit_ms)
{
    const int interval_ms = 20;
    for (int waited = 0; waited < limit_ms && count_heard_in_order() <= last;
         waited += interval_ms) {
        poll(NULL, 0, interval_ms);
    }
    kill(listener, SIGINT);
    assert_int_equal(wait_for_exit(listener), 0);
    return count_heard_in_order() == last + 1;
}
