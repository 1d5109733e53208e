/* The thread that does whatever happens later: frames, completion events and cancellation. */
#include "camera.h"

static FAST_MUTEX lock;
static KEVENT wake;

void camera_lock(void)
{
    ExAcquireFastMutexUnsafe(&lock);
}

void camera_unlock(void)
{
    ExReleaseFastMutexUnsafe(&lock);
}

LONGLONG clock_now(void)
{
    LARGE_INTEGER frequency;
    LONGLONG ticks = KeQueryPerformanceCounter(&frequency).QuadPart;

    return ticks / frequency.QuadPart * SECOND +
           ticks % frequency.QuadPart * SECOND / frequency.QuadPart;
}

void worker_wake(void)
{
    KeSetEvent(&wake, IO_NO_INCREMENT, FALSE);
}

/* Returns when there will next be something to do. */
static LONGLONG service(LONGLONG now)
{
    LONGLONG due = events_service(now);

    hang_service();
    for (ULONG id = 0; id < PIN_COUNT; id++) {
        LONGLONG pin_due = pins[id].exists ? stream_service(&pins[id], now) : NEVER;
        due = min(due, pin_due);
    }
    return due;
}

static void NTAPI work(void *context)
{
    UNREFERENCED_PARAMETER(context);
    for (;;) {
        camera_lock();
        LONGLONG now = clock_now();
        LONGLONG due = service(now);
        camera_unlock();

        LARGE_INTEGER relative = {.QuadPart = now - due};
        KeWaitForSingleObject(&wake, Executive, KernelMode, FALSE, due == NEVER ? NULL : &relative);
    }
}

NTSTATUS worker_start(void)
{
    HANDLE thread;

    ExInitializeFastMutex(&lock);
    KeInitializeEvent(&wake, SynchronizationEvent, FALSE);
    NTSTATUS status = PsCreateSystemThread(&thread, SYNCHRONIZE, NULL, NULL, NULL, work, NULL);
    if (NT_SUCCESS(status))
        ZwClose(thread);
    return status;
}
