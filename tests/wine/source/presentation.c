/* The methods of IMFMediaSource that choose, start and stop streams. */
#include "source.h"

static Source *source_of(IMFMediaSourceEx *self)
{
    return CONTAINING_RECORD(self, Source, iface);
}

static HRESULT announce(IMFMediaEventQueue *events, MediaEventType type, const PROPVARIANT *value)
{
    return IMFMediaEventQueue_QueueEventParamVar(events, type, &GUID_NULL, S_OK, value);
}

HRESULT WINAPI presentation_create(IMFMediaSourceEx *self,
                                   IMFPresentationDescriptor **presentation)
{
    Source *source = source_of(self);
    IMFStreamDescriptor *descriptors[MAX_STREAMS];

    TRY(source->status);
    FOR_EACH_STREAM(stream, source) {
        /* A new reader of Wine's takes the first type to be current, and so would not set it. */
        if (!stream->announced)
            TRY(stream_reset_type(stream));
        descriptors[stream->id] = stream->descriptor;
    }
    source->presented = TRUE;
    TRY(MFCreatePresentationDescriptor(source->stream_count, descriptors, presentation));
    return IMFPresentationDescriptor_SelectStream(*presentation, 0);
}

static HRESULT read_selection(Source *source, IMFPresentationDescriptor *presentation,
                              BOOL selection[MAX_STREAMS])
{
    BOOL any = FALSE;

    FOR_EACH_STREAM(stream, source) {
        IMFStreamDescriptor *descriptor;

        TRY(IMFPresentationDescriptor_GetStreamDescriptorByIndex(
            presentation, stream->id, &selection[stream->id], &descriptor));
        BOOL own = descriptor == stream->descriptor;
        RELEASE(descriptor);
        if (!own)
            return E_INVALIDARG;
        any |= selection[stream->id];
    }
    return any ? S_OK : MF_E_MEDIA_SOURCE_NO_STREAMS_SELECTED;
}

/* A source that is running may be started again, to change which streams run. */
static HRESULT start_streams(Source *source, IMFPresentationDescriptor *presentation)
{
    BOOL selection[MAX_STREAMS];
    PROPVARIANT now = {.vt = VT_I8, .hVal.QuadPart = clock_now()};

    TRY(source->status);
    TRY(read_selection(source, presentation, selection));
    source->presented = TRUE;
    FOR_EACH_STREAM(stream, source) {
        if (selection[stream->id])
            TRY(stream_run(stream));
        else if (!stream->tokens.count) /* Wine's reader never repeats an unanswered request. */
            stream_halt(stream);
    }
    FOR_EACH_STREAM(stream, source) {
        MediaEventType type = stream->selected ? MEUpdatedStream : MENewStream;

        if (!(stream->selected = selection[stream->id]))
            continue;
        stream->announced = TRUE;
        TRY(IMFMediaEventQueue_QueueEventParamUnk(source->events, type, &GUID_NULL, S_OK,
                                                  (IUnknown *)&stream->iface));
        TRY(announce(stream->events, MEStreamStarted, &now));
    }
    return announce(source->events, MESourceStarted, &now);
}

HRESULT WINAPI presentation_start(IMFMediaSourceEx *self, IMFPresentationDescriptor *presentation,
                                  const GUID *time_format, const PROPVARIANT *position)
{
    Source *source = source_of(self);

    if (!presentation || !position)
        return E_INVALIDARG;
    if (time_format && !IsEqualGUID(time_format, &GUID_NULL))
        return MF_E_UNSUPPORTED_TIME_FORMAT;
    EnterCriticalSection(&source->lock);
    HRESULT result = start_streams(source, presentation);
    LeaveCriticalSection(&source->lock);
    return result;
}

HRESULT WINAPI presentation_stop(IMFMediaSourceEx *self)
{
    Source *source = source_of(self);

    EnterCriticalSection(&source->lock);
    FOR_EACH_STREAM(stream, source) {
        stream_halt(stream);
        if (stream->announced)
            announce(stream->events, MEStreamStopped, NULL);
        stream->announced = stream->selected = FALSE;
    }
    /* A second event would wait for the next reader, and Wine's stops listening at it. */
    if (source->presented)
        announce(source->events, MESourceStopped, NULL);
    source->presented = FALSE;
    LeaveCriticalSection(&source->lock);
    return source->status == MF_E_SHUTDOWN ? MF_E_SHUTDOWN : S_OK;
}

HRESULT WINAPI presentation_pause(IMFMediaSourceEx *self)
{
    TRY(source_of(self)->status);
    return MF_E_INVALID_STATE_TRANSITION;
}
