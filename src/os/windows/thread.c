/* A lock and a condition variable are each one pointer, which needs no setting up or release. */
#include "os/thread.h"

#include "os/windows/win32.h"

#include <process.h>

static unsigned __stdcall enter(void *shared)
{
    const onda_os_thread *thread = shared;
    thread->run(thread->user);
    return 0;
}

bool onda_os_thread_start(onda_os_thread *thread, void (*run)(void *user), void *user)
{
    thread->run = run;
    thread->user = user;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    thread->handle = (HANDLE)_beginthreadex(NULL, ONDA_OS_STACK_BYTES, enter, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle;
}

void onda_os_thread_join(onda_os_thread *thread)
{
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

void onda_os_mutex_lock(onda_os_mutex *mutex)
{
    AcquireSRWLockExclusive((SRWLOCK *)mutex);
}

void onda_os_mutex_unlock(onda_os_mutex *mutex)
{
    ReleaseSRWLockExclusive((SRWLOCK *)mutex);
}

void onda_os_mutex_destroy(onda_os_mutex *mutex)
{
    (void)mutex;
}

void onda_os_condition_wait(onda_os_condition *condition, onda_os_mutex *mutex)
{
    SleepConditionVariableSRW((CONDITION_VARIABLE *)condition, (SRWLOCK *)mutex, INFINITE, 0);
}

void onda_os_condition_wake_one(onda_os_condition *condition)
{
    WakeConditionVariable((CONDITION_VARIABLE *)condition);
}

void onda_os_condition_wake_all(onda_os_condition *condition)
{
    WakeAllConditionVariable((CONDITION_VARIABLE *)condition);
}

void onda_os_condition_destroy(onda_os_condition *condition)
{
    (void)condition;
}

size_t onda_os_core_count(void)
{
    DWORD_PTR allowed = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &allowed, &(DWORD_PTR){0});
    return allowed != 0 ? (size_t)__builtin_popcountll(allowed)
                        : GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}
