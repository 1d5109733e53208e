/* The completion event of the source's own control, kept as a Device MFT has to keep it. */
#include "source.h"

#define COMPLETION_DELAY (5 * MILLISECOND)

#define FOR_EACH_SLOT(slot, completions) \
    for (Subscription *slot = (completions)->subscriptions; \
         slot < (completions)->subscriptions + MAX_SUBSCRIPTIONS; slot++)

static void unsubscribe(Subscription *slot)
{
    CloseHandle(slot->event);
    *slot = (Subscription){0};
}

static void CALLBACK signal_due(PTP_CALLBACK_INSTANCE instance, void *context, PTP_TIMER timer)
{
    Completions *completions = context;

    (void)instance;
    (void)timer;
    AcquireSRWLockExclusive(&completions->lock);
    FOR_EACH_SLOT(slot, completions) {
        if (!slot->due)
            continue;
        slot->due = FALSE;
        SetEvent(slot->event);
        if (slot->one_shot)
            unsubscribe(slot);
    }
    ReleaseSRWLockExclusive(&completions->lock);
}

HRESULT completions_initialize(Completions *completions)
{
    completions->timer = CreateThreadpoolTimer(signal_due, completions, NULL);
    return completions->timer ? S_OK : LAST_ERROR();
}

static HRESULT subscribe(Completions *completions, const KSEVENTDATA *data, BOOL one_shot)
{
    HANDLE process = GetCurrentProcess(), event;

    FOR_EACH_SLOT(slot, completions) {
        if (slot->key)
            continue;
        if (!DuplicateHandle(process, data->EventHandle.Event, process, &event, 0, FALSE,
                             DUPLICATE_SAME_ACCESS))
            return LAST_ERROR();
        *slot = (Subscription){.key = data, .event = event, .one_shot = one_shot};
        return S_OK;
    }
    return HRESULT_FROM_WIN32(ERROR_NO_SYSTEM_RESOURCES);
}

HRESULT completions_enable(Completions *completions, const Request *request)
{
    const KSEVENTDATA *data = request->data;
    ULONG flags = request->identifier->Flags;

    if (flags == KSEVENT_TYPE_SETSUPPORT || flags == KSEVENT_TYPE_BASICSUPPORT)
        return S_OK;
    if (request->data_size < sizeof *data)
        return HRESULT_FROM_WIN32(ERROR_INSUFFICIENT_BUFFER);
    if ((flags != KSEVENT_TYPE_ENABLE && flags != KSEVENT_TYPE_ONESHOT) ||
        data->NotificationType != KSEVENTF_EVENT_HANDLE)
        return E_INVALIDARG;

    AcquireSRWLockExclusive(&completions->lock);
    HRESULT result = subscribe(completions, data, flags == KSEVENT_TYPE_ONESHOT);
    ReleaseSRWLockExclusive(&completions->lock);
    return result;
}

/* Goes by the address of the data, as Windows does. NULL means all. Returns whether any matched. */
BOOL completions_disable(Completions *completions, const void *key)
{
    BOOL found = FALSE;

    AcquireSRWLockExclusive(&completions->lock);
    FOR_EACH_SLOT(slot, completions) {
        if (slot->key && (!key || slot->key == key)) {
            unsubscribe(slot);
            found = TRUE;
        }
    }
    ReleaseSRWLockExclusive(&completions->lock);
    return found;
}

/* Only those who subscribed before the SET hear of it. */
void completions_signal_soon(Completions *completions)
{
    LARGE_INTEGER relative = {.QuadPart = -COMPLETION_DELAY};

    AcquireSRWLockExclusive(&completions->lock);
    FOR_EACH_SLOT(slot, completions)
        slot->due = slot->key != NULL;
    ReleaseSRWLockExclusive(&completions->lock);
    SetThreadpoolTimer(completions->timer, &(FILETIME){relative.LowPart, relative.HighPart}, 0, 0);
}

void completions_destroy(Completions *completions)
{
    if (!completions->timer)
        return;
    SetThreadpoolTimer(completions->timer, NULL, 0, 0);
    WaitForThreadpoolTimerCallbacks(completions->timer, TRUE);
    CloseThreadpoolTimer(completions->timer);
}
