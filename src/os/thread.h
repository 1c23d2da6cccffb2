/* Threads, locks and condition variables. */
#ifndef ONDA_OS_THREAD_H
#define ONDA_OS_THREAD_H

#include <stdbool.h>
#include <stddef.h>

/* The stack of each thread. The defaults of musl and macOS are too small for some codecs. */
#define ONDA_OS_STACK_BYTES ((size_t)8 << 20)

#ifdef _WIN32
typedef void *onda_os_thread_handle;
typedef void *onda_os_mutex;
typedef void *onda_os_condition;
#define ONDA_OS_MUTEX_INITIALIZER NULL
#define ONDA_OS_CONDITION_INITIALIZER NULL
#else
#include <pthread.h>
typedef pthread_t onda_os_thread_handle;
typedef pthread_mutex_t onda_os_mutex;
typedef pthread_cond_t onda_os_condition;
#define ONDA_OS_MUTEX_INITIALIZER PTHREAD_MUTEX_INITIALIZER
#define ONDA_OS_CONDITION_INITIALIZER PTHREAD_COND_INITIALIZER
#endif

typedef struct onda_os_thread {
    onda_os_thread_handle handle;
    void (*run)(void *user);
    void *user;
} onda_os_thread;

/* Starts a thread that receives no signals. *thread must stay in place until it is joined. */
bool onda_os_thread_start(onda_os_thread *thread, void (*run)(void *user), void *user);
void onda_os_thread_join(onda_os_thread *thread);

void onda_os_mutex_lock(onda_os_mutex *mutex);
void onda_os_mutex_unlock(onda_os_mutex *mutex);
void onda_os_mutex_destroy(onda_os_mutex *mutex);

void onda_os_condition_wait(onda_os_condition *condition, onda_os_mutex *mutex);
void onda_os_condition_wake_one(onda_os_condition *condition);
void onda_os_condition_wake_all(onda_os_condition *condition);
void onda_os_condition_destroy(onda_os_condition *condition);

/* Returns the number of cores that this process may use. */
size_t onda_os_core_count(void);

#endif
