/* The state of the whole process, and its children. This is for the command: no library has it. */
#ifndef ONDA_OS_PROCESS_H
#define ONDA_OS_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

/* Call this first. It makes the standard streams binary and standard error buffered, and returns
 * the arguments in the encoding of paths, with the first cut down to the program's name. */
char **onda_os_start_process(int *argc, char **argv);

/* Makes the heap use huge pages where it can. Returns a block to free when the work is done. */
void *onda_os_prepare_heap(void);

/* Raises the limit on open files, and makes a write beyond the limit on their size fail. */
void onda_os_prepare_for_files(void);

/* Undoes a parent's order to ignore Ctrl-C. */
void onda_os_obey_interrupts(void);

/* Calls `handler` with SIGINT for Ctrl-C, and with SIGTERM for other requests to stop, unless the
 * parent has ordered them ignored. A read that is waiting then fails with EINTR. */
void onda_os_catch_stop_signals(void (*handler)(int number));

/* These restore the terminal, and end the process as that signal does by default: now, or after a
 * delay. The handler may call them. */
void onda_os_end_by_signal(int number);
void onda_os_end_by_signal_later(int number, unsigned seconds);

/* Turns off line buffering and echo on standard input, until onda_os_restore_terminal or a signal
 * that ends or suspends the process. Returns false unless the process is in the foreground of a
 * terminal. */
bool onda_os_enter_raw_mode(void);
void onda_os_restore_terminal(void);

/* In raw mode, takes a key that has been pressed. Returns false if there is none. */
bool onda_os_read_key(char *key);

/* Stores the home folder of a user, or of this one if the name is empty, in ONDA_OS_PATH_BYTES
 * bytes. */
bool onda_os_home_folder(const char *user, char *folder);

typedef struct onda_os_child {
    intptr_t process; /* 0 if none is running. */
    int output;       /* The descriptor that reads its standard output. */
} onda_os_child;

/* These start a program from the PATH, or a command in the system's shell. They return 0 or an
 * errno value. */
int onda_os_start_program(onda_os_child *child, const char *const *argv);
int onda_os_start_shell(onda_os_child *child, const char *command);

/* Closes the child's output, and waits for it. Returns its exit status, which is 128 plus the
 * number of any signal that ended it. Sets *had_finished unless it was still writing. */
int onda_os_wait_for_child(onda_os_child *child, bool *had_finished);

#endif
