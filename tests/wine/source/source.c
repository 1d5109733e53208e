/* IMFMediaSourceEx: the source's life, from opening the filter to shutting down. */
#include "source.h"

#define HANDOVER_MS 2000
#define LAST_WORK_MS 500

static Source *source_of(IMFMediaSourceEx *self)
{
    return CONTAINING_RECORD(self, Source, iface);
}

GENERATE_EVENTS(IMFMediaSourceEx, source_of)

/* Wine's reader deadlocks all work queues if its last reference goes on its own. So the source
   keeps one, and lets go on the client's thread once it is the only one. */
static void keep_listener(Source *source, IMFAsyncCallback *next)
{
    ULONGLONG deadline = GetTickCount64() + LAST_WORK_MS;

    if (next)
        IMFAsyncCallback_AddRef(next);
    IMFAsyncCallback *last = InterlockedExchangePointer((void **)&source->listener, next);
    while (last && GetTickCount64() < deadline) {
        IMFAsyncCallback_AddRef(last);
        if (IMFAsyncCallback_Release(last) == 1)
            break;
        Sleep(1);
    }
    RELEASE(last);
}

/* Wine's reader goes on listening for a moment after its release, until it hears of the stop. */
static HRESULT WINAPI begin_get_event_in_turn(IMFMediaSourceEx *self, IMFAsyncCallback *callback,
                                              IUnknown *state)
{
    ULONGLONG deadline = GetTickCount64() + HANDOVER_MS;
    HRESULT result;

    while ((result = begin_get_event(self, callback, state)) == MF_E_MULTIPLE_SUBSCRIBERS &&
           GetTickCount64() < deadline)
        Sleep(1);
    if (SUCCEEDED(result) && callback != source_of(self)->listener)
        keep_listener(source_of(self), callback);
    return result;
}

/* From now on the source is good only for stopping and shutting down. */
void source_lose(Source *source, HRESULT reason)
{
    if (reason == HRESULT_FROM_WIN32(ERROR_DEVICE_REMOVED))
        reason = MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED;
    MediaEventType type =
        reason == MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED ? MEVideoCaptureDeviceRemoved
        : reason == MF_E_VIDEO_RECORDING_DEVICE_PREEMPTED ? MEVideoCaptureDevicePreempted
                                                          : MEError;

    if (InterlockedCompareExchange(&source->status, reason, S_OK) == S_OK)
        IMFMediaEventQueue_QueueEventParamVar(source->events, type, &GUID_NULL, reason, NULL);
}

static HRESULT WINAPI get_characteristics(IMFMediaSourceEx *self, DWORD *characteristics)
{
    *characteristics = MFMEDIASOURCE_IS_LIVE;
    return source_of(self)->status;
}

static HRESULT WINAPI shut_down(IMFMediaSourceEx *self)
{
    Source *source = source_of(self);

    if (InterlockedExchange(&source->status, MF_E_SHUTDOWN) == MF_E_SHUTDOWN)
        return MF_E_SHUTDOWN;
    EnterCriticalSection(&source->lock);
    FOR_EACH_STREAM(stream, source)
        stream_halt(stream);
    LeaveCriticalSection(&source->lock);
    FOR_EACH_STREAM(stream, source) {
        if (stream->events)
            IMFMediaEventQueue_Shutdown(stream->events);
    }
    if (source->events)
        IMFMediaEventQueue_Shutdown(source->events);
    keep_listener(source, NULL);
    completions_disable(&source->completions, NULL);
    /* The filter stays open until the last release, since a control may still be using it. */
    if (source->filter)
        CancelIoEx(source->filter, NULL);
    if (source->claim)
        CloseHandle(source->claim);
    return S_OK;
}

static HRESULT WINAPI get_source_attributes(IMFMediaSourceEx *self, IMFAttributes **attributes)
{
    TRY(source_of(self)->status);
    *attributes = source_of(self)->attributes;
    IMFAttributes_AddRef(*attributes);
    return S_OK;
}

static HRESULT WINAPI get_stream_attributes(IMFMediaSourceEx *self, DWORD id,
                                            IMFAttributes **attributes)
{
    Source *source = source_of(self);

    TRY(source->status);
    if (id >= source->stream_count)
        return MF_E_INVALIDSTREAMNUMBER;
    *attributes = source->streams[id].attributes;
    IMFAttributes_AddRef(*attributes);
    return S_OK;
}

/* Samples are in system memory whatever the client has. */
static HRESULT WINAPI set_d3d_manager(IMFMediaSourceEx *self, IUnknown *manager)
{
    (void)manager;
    return source_of(self)->status;
}

static HRESULT WINAPI query_interface(IMFMediaSourceEx *self, REFIID id, void **object)
{
    *object = NULL;
    if (IsEqualIID(id, &IID_IUnknown) || IsEqualIID(id, &IID_IMFMediaEventGenerator) ||
        IsEqualIID(id, &IID_IMFMediaSource) || IsEqualIID(id, &IID_IMFMediaSourceEx))
        *object = self;
    else if (IsEqualIID(id, &IID_KsControl))
        *object = &source_of(self)->control;
    else if (IsEqualIID(id, &IID_IMFGetService))
        *object = &source_of(self)->service;
    else
        return E_NOINTERFACE;
    IMFMediaSourceEx_AddRef(self);
    return S_OK;
}

static ULONG WINAPI add_ref(IMFMediaSourceEx *self)
{
    return InterlockedIncrement(&source_of(self)->references);
}

static ULONG WINAPI release(IMFMediaSourceEx *self)
{
    Source *source = source_of(self);
    ULONG references = InterlockedDecrement(&source->references);

    if (references)
        return references;
    if (source->behaviour == RELEASE_HANGS)
        Sleep(INFINITE);
    shut_down(self);
    completions_destroy(&source->completions);
    FOR_EACH_STREAM(stream, source)
        stream_destroy(stream);
    RELEASE(source->events);
    RELEASE(source->attributes);
    if (source->filter)
        CloseHandle(source->filter);
    DeleteCriticalSection(&source->lock);
    free(source);
    return 0;
}

static const IMFMediaSourceExVtbl methods = {
    query_interface, add_ref, release, get_event, begin_get_event_in_turn, end_get_event,
    queue_event, get_characteristics, presentation_create, presentation_start, presentation_stop,
    presentation_pause, shut_down, get_source_attributes, get_stream_attributes, set_d3d_manager,
};

static HRESULT open_filter(Source *source)
{
    WCHAR link[MAX_PATH];

    TRY(IMFAttributes_GetString(source->attributes,
                                &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK, link,
                                ARRAYSIZE(link), NULL));
    HANDLE filter = CreateFileW(link, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING,
                                FILE_FLAG_OVERLAPPED, NULL);
    if (filter == INVALID_HANDLE_VALUE)
        return LAST_ERROR();
    source->filter = filter;
    return S_OK;
}

/* A named object, so that it holds between processes and goes with one that is killed. */
static HRESULT claim_control(Source *source)
{
    const WCHAR *name = source->filter ? L"KsconformController" : L"KsconformVirtualController";
    HANDLE claim = CreateEventW(NULL, TRUE, FALSE, name);

    if (!claim)
        return LAST_ERROR();
    if (GetLastError() == ERROR_ALREADY_EXISTS || source->behaviour == IN_USE) {
        CloseHandle(claim);
        return HRESULT_FROM_WIN32(ERROR_SHARING_VIOLATION);
    }
    source->claim = claim;
    return S_OK;
}

static HRESULT initialize(Source *source, IMFAttributes *attributes, BOOL has_filter)
{
    UINT32 sharing = FALSE;
    ULONG pin_count = 1;

    if (source->behaviour == DENIED)
        return E_ACCESSDENIED;
    if (setting_read(L"Removed"))
        return MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED;
    TRY(MFCreateAttributes(&source->attributes, 0));
    TRY(IMFAttributes_CopyAllItems(attributes, source->attributes));
    TRY(MFCreateEventQueue(&source->events));
    TRY(completions_initialize(&source->completions));
    if (has_filter) {
        TRY(open_filter(source));
        TRY(device_get(source->filter, &KSPROPSETID_Pin, KSPROPERTY_PIN_CTYPES, 0, &pin_count,
                       sizeof pin_count));
    }
    IMFAttributes_GetUINT32(attributes, &MF_DEVSOURCE_ATTRIBUTE_FRAMESERVER_SHARE_MODE, &sharing);
    if (!sharing)
        TRY(claim_control(source));
    for (ULONG id = 0; id < min(pin_count, MAX_STREAMS); id++)
        TRY(stream_initialize(&source->streams[source->stream_count++], source, id));
    return S_OK;
}

HRESULT source_create(IMFAttributes *attributes, BOOL has_filter, IMFMediaSourceEx **created)
{
    Source *source = calloc(1, sizeof *source);

    if (!source)
        return E_OUTOFMEMORY;
    source->iface.lpVtbl = &methods;
    source->control.lpVtbl = &control_methods;
    source->service.lpVtbl = &service_methods;
    source->references = 1;
    source->behaviour = behaviour_loaded();
    InitializeCriticalSection(&source->lock);

    HRESULT result = initialize(source, attributes, has_filter);
    if (FAILED(result))
        release(&source->iface);
    else
        *created = &source->iface;
    return result;
}
