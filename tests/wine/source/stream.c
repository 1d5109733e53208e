/* IMFMediaStream2: one for each of the driver's pins. It pairs requests with samples. */
#include "source.h"

#define FRAMES_BEFORE_TROUBLE 3

static Stream *stream_of(IMFMediaStream *self)
{
    return CONTAINING_RECORD(self, Stream, iface);
}

static Source *source_of(IMFMediaStream *self)
{
    return stream_of(self)->source;
}

DELEGATE_REFERENCES(IMFMediaStream, source_of)
GENERATE_EVENTS(IMFMediaStream, stream_of)

static IUnknown *take(Queue *queue)
{
    IUnknown *first = queue->items[0];

    memmove(queue->items, queue->items + 1, --queue->count * sizeof *queue->items);
    return first;
}

static void drop_oldest(Queue *queue)
{
    IUnknown *oldest = take(queue);

    RELEASE(oldest);
}

static void answer_requests(Stream *stream)
{
    while (stream->tokens.count && stream->samples.count) {
        IUnknown *token = take(&stream->tokens), *sample = take(&stream->samples);

        if (token)
            IMFSample_SetUnknown((IMFSample *)sample, &MFSampleExtension_Token, token);
        IMFMediaEventQueue_QueueEventParamUnk(stream->events, MEMediaSample, &GUID_NULL, S_OK,
                                              sample);
        RELEASE(token);
        RELEASE(sample);
    }
}

/* Called on the capture thread. A client that falls behind loses the oldest samples. */
void stream_deliver(Stream *stream, Frame frame)
{
    Source *source = stream->source;
    BOOL trouble = ++stream->frame_count > FRAMES_BEFORE_TROUBLE;
    IMFSample *sample;

    if (source->behaviour == PREEMPTED && trouble)
        source_lose(source, MF_E_VIDEO_RECORDING_DEVICE_PREEMPTED);
    if (FAILED(source->status) || (source->behaviour == STALL && trouble))
        return;
    if (source->behaviour == STAMPS_GO_BACK && stream->frame_count % 3 == 0)
        frame.time = stream->last_time - MILLISECOND;
    stream->last_time = frame.time;

    HRESULT result = sample_create(&frame, &sample);
    if (FAILED(result)) {
        source_lose(source, result);
        return;
    }
    AcquireSRWLockExclusive(&stream->lock);
    if (stream->samples.count == BACKLOG)
        drop_oldest(&stream->samples);
    stream->samples.items[stream->samples.count++] = (IUnknown *)sample;
    answer_requests(stream);
    ReleaseSRWLockExclusive(&stream->lock);
}

static void end_capture(Stream *stream)
{
    if (stream->capture)
        capture_stop(stream->capture);
    stream->capture = NULL;
    stream->frame_count = 0;
    while (stream->samples.count)
        drop_oldest(&stream->samples);
}

/* Has the pin running in the current type. The caller holds the source's lock. */
HRESULT stream_run(Stream *stream)
{
    const Format *format;

    TRY(format_current(stream, &format));
    if (stream->capture && format == stream->format)
        return S_OK;
    end_capture(stream);
    stream->format = format;
    HRESULT result = capture_start(stream, &stream->capture);
    if (result == HRESULT_FROM_WIN32(ERROR_NO_SYSTEM_RESOURCES))
        source_lose(stream->source, result = MF_E_HW_MFT_FAILED_START_STREAMING);
    return result;
}

/* The caller holds the source's lock. */
void stream_halt(Stream *stream)
{
    end_capture(stream);
    while (stream->tokens.count)
        drop_oldest(&stream->tokens);
}

static HRESULT add_request(Stream *stream, IUnknown *token)
{
    TRY(stream->source->status);
    if (!stream->announced)
        return MF_E_MEDIA_SOURCE_WRONGSTATE;
    /* Wine's reader changes a stream's type, or selects it again, without another Start. */
    TRY(stream_run(stream));

    AcquireSRWLockExclusive(&stream->lock);
    BOOL has_room = stream->tokens.count < BACKLOG;
    if (has_room) {
        if (token)
            IUnknown_AddRef(token);
        stream->tokens.items[stream->tokens.count++] = token;
        answer_requests(stream);
    }
    ReleaseSRWLockExclusive(&stream->lock);
    return has_room ? S_OK : MF_E_NOTACCEPTING;
}

static HRESULT WINAPI request_sample(IMFMediaStream *self, IUnknown *token)
{
    EnterCriticalSection(&source_of(self)->lock);
    HRESULT result = add_request(stream_of(self), token);
    LeaveCriticalSection(&source_of(self)->lock);
    return result;
}

static HRESULT change_state(Stream *stream, MF_STREAM_STATE state)
{
    TRY(stream->source->status);
    if (state == MF_STREAM_STATE_RUNNING)
        return stream_run(stream);
    if (state != MF_STREAM_STATE_STOPPED)
        return MF_E_INVALID_STATE_TRANSITION;
    stream_halt(stream);
    return S_OK;
}

static HRESULT WINAPI set_stream_state(IMFMediaStream *self, MF_STREAM_STATE state)
{
    EnterCriticalSection(&source_of(self)->lock);
    HRESULT result = change_state(stream_of(self), state);
    LeaveCriticalSection(&source_of(self)->lock);
    return result;
}

static HRESULT WINAPI get_stream_state(IMFMediaStream *self, MF_STREAM_STATE *state)
{
    *state = stream_of(self)->capture ? MF_STREAM_STATE_RUNNING : MF_STREAM_STATE_STOPPED;
    return source_of(self)->status;
}

static HRESULT WINAPI query_interface(IMFMediaStream *self, REFIID id, void **object)
{
    BOOL known = IsEqualIID(id, &IID_IUnknown) || IsEqualIID(id, &IID_IMFMediaEventGenerator) ||
                 IsEqualIID(id, &IID_IMFMediaStream) || IsEqualIID(id, &IID_IMFMediaStream2);

    *object = known ? self : NULL;
    if (known)
        add_ref(self);
    return known ? S_OK : E_NOINTERFACE;
}

static HRESULT WINAPI get_media_source(IMFMediaStream *self, IMFMediaSource **source)
{
    TRY(source_of(self)->status);
    return IMFMediaSourceEx_QueryInterface(&source_of(self)->iface, &IID_IMFMediaSource,
                                           (void **)source);
}

/* A lost source still answers this, or its reader could not tell whose events it is getting. */
static HRESULT WINAPI get_stream_descriptor(IMFMediaStream *self, IMFStreamDescriptor **descriptor)
{
    if (source_of(self)->status == MF_E_SHUTDOWN)
        return MF_E_SHUTDOWN;
    *descriptor = stream_of(self)->descriptor;
    IMFStreamDescriptor_AddRef(*descriptor);
    return S_OK;
}

static const IMFMediaStream2Vtbl methods = {
    {query_interface, add_ref, release, get_event, begin_get_event, end_get_event, queue_event,
     get_media_source, get_stream_descriptor, request_sample},
    set_stream_state,
    get_stream_state,
};

static HRESULT label(IMFAttributes *attributes, ULONG id, const GUID *category)
{
    BOOL photo = IsEqualGUID(category, &PINNAME_IMAGE);

    TRY(IMFAttributes_SetUINT32(attributes, &MF_DEVICESTREAM_STREAM_ID, id));
    TRY(IMFAttributes_SetGUID(attributes, &MF_DEVICESTREAM_STREAM_CATEGORY, category));
    return IMFAttributes_SetUINT32(attributes, &MF_DEVICESTREAM_ATTRIBUTE_FRAMESOURCE_TYPES,
                                   photo ? MFFrameSourceTypes_Image : MFFrameSourceTypes_Color);
}

HRESULT stream_reset_type(Stream *stream)
{
    IMFMediaTypeHandler *handler;
    IMFMediaType *first = NULL;

    TRY(IMFStreamDescriptor_GetMediaTypeHandler(stream->descriptor, &handler));
    HRESULT result = IMFMediaTypeHandler_GetMediaTypeByIndex(handler, 0, &first);
    if (SUCCEEDED(result))
        result = IMFMediaTypeHandler_SetCurrentMediaType(handler, first);
    RELEASE(first);
    RELEASE(handler);
    return result;
}

static HRESULT create_descriptor(Stream *stream, IMFMediaType *types[MAX_FORMATS])
{
    for (ULONG index = 0; index < stream->format_count; index++)
        TRY(format_to_type(&stream->formats[index], &types[index]));
    TRY(MFCreateStreamDescriptor(stream->id, stream->format_count, types, &stream->descriptor));
    return stream_reset_type(stream);
}

HRESULT stream_initialize(Stream *stream, Source *source, ULONG id)
{
    GUID category = PINNAME_VIDEO_CAPTURE;
    IMFMediaType *types[MAX_FORMATS] = {0};

    *stream = (Stream){.iface = {&methods.stream}, .source = source, .id = id};
    if (source->filter)
        TRY(device_get(source->filter, &KSPROPSETID_Pin, KSPROPERTY_PIN_CATEGORY, id, &category,
                       sizeof category));
    TRY(formats_read(stream));
    TRY(MFCreateEventQueue(&stream->events));
    TRY(MFCreateAttributes(&stream->attributes, 3));
    TRY(label(stream->attributes, id, &category));

    HRESULT result = create_descriptor(stream, types);
    for (ULONG index = 0; index < MAX_FORMATS; index++)
        RELEASE(types[index]);
    TRY(result);
    return label((IMFAttributes *)stream->descriptor, id, &category);
}

void stream_destroy(Stream *stream)
{
    RELEASE(stream->events);
    RELEASE(stream->attributes);
    RELEASE(stream->descriptor);
}
