/* A running stream: the driver's pin, its reads, and the thread that collects them. */
#include "source.h"

#define READS_IN_FLIGHT 8
#define MAX_HEADER_SIZE 512
/* Some of the driver's defects write or report past the end of a buffer. */
#define SLACK 64

typedef struct {
    OVERLAPPED overlapped;
    BOOL pending;
    BYTE *pixels, *metadata;
    union {
        struct {
            KSSTREAM_HEADER header;
            KS_FRAME_INFO frame_info;
            KSSTREAM_METADATA_INFO metadata_info;
        };
        BYTE room[MAX_HEADER_SIZE];
    };
} Read;

struct Capture {
    Stream *stream;
    HANDLE pin, thread, stop;
    KSSTATE state;
    ULONG header_size, frame_size, metadata_size;
    Read reads[READS_IN_FLIGHT];
};

static HRESULT create_pin(Capture *capture)
{
    const Stream *stream = capture->stream;
    struct {
        KSPIN_CONNECT connect;
        Format format;
    } wanted = {
        {.Interface = {.Set = KSINTERFACESETID_Standard, .Id = KSINTERFACE_STANDARD_STREAMING},
         .Medium = {.Set = KSMEDIUMSETID_Standard, .Id = KSMEDIUM_TYPE_ANYINSTANCE},
         .PinId = stream->id,
         .Priority = {KSPRIORITY_NORMAL, 1}},
        *stream->format,
    };
    DWORD error = KsCreatePin(stream->source->filter, &wanted.connect, GENERIC_READ | GENERIC_WRITE,
                              &capture->pin);

    return HRESULT_FROM_WIN32(error);
}

static HRESULT go_to_state(Capture *capture, KSSTATE goal)
{
    KSPROPERTY property = {.Set = KSPROPSETID_Connection, .Id = KSPROPERTY_CONNECTION_STATE,
                           .Flags = KSPROPERTY_TYPE_SET};

    while (capture->state != goal) {
        KSSTATE next = capture->state < goal ? capture->state + 1 : capture->state - 1;

        TRY(device_call(capture->pin, IOCTL_KS_PROPERTY, &property, sizeof property, &next,
                        sizeof next, &(ULONG){0}));
        capture->state = next;
    }
    return S_OK;
}

/* A pin need not have either property. */
static void ask_for_sizes(Capture *capture)
{
    const Stream *stream = capture->stream;
    ULONG extension = 0, least = sizeof(KS_FRAME_INFO) + sizeof(KSSTREAM_METADATA_INFO);
    struct {
        KSCAMERA_EXTENDEDPROP_HEADER header;
        KSCAMERA_EXTENDEDPROP_METADATAINFO info;
    } metadata = {.header = {.Version = 1, .PinId = stream->id, .Size = sizeof metadata}};

    device_get(capture->pin, &KSPROPSETID_StreamInterface, KSPROPERTY_STREAMINTERFACE_HEADERSIZE, 0,
               &extension, sizeof extension);
    device_get(stream->source->filter, &KSPROPERTYSETID_ExtendedCameraControl,
               KSPROPERTY_CAMERACONTROL_EXTENDED_METADATA, 0, &metadata, sizeof metadata);
    capture->header_size = min(sizeof(KSSTREAM_HEADER) + max(extension, least), MAX_HEADER_SIZE);
    capture->metadata_size = metadata.info.MaxMetadataBufferSize;
    capture->frame_size = stream->format->header.SampleSize;
}

static HRESULT submit(Capture *capture, Read *read)
{
    memset(read->room, 0, sizeof read->room);
    read->header.Size = capture->header_size;
    read->header.FrameExtent = capture->frame_size;
    read->header.Data = read->pixels;
    read->header.OptionsFlags = KSSTREAM_HEADER_OPTIONSF_FRAMEINFO;
    read->frame_info.ExtendedHeaderSize = sizeof read->frame_info;
    if (capture->metadata_size) {
        read->header.OptionsFlags |= KSSTREAM_HEADER_OPTIONSF_METADATA;
        read->metadata_info.BufferSize = capture->metadata_size;
        read->metadata_info.Data = read->metadata;
        read->metadata_info.Flags = KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY;
    }
    read->pending = DeviceIoControl(capture->pin, IOCTL_KS_READ_STREAM, NULL, 0, read->room,
                                    capture->header_size, NULL, &read->overlapped) ||
                    GetLastError() == ERROR_IO_PENDING;
    return read->pending ? S_OK : LAST_ERROR();
}

/* Whole pages, which meet any alignment that a driver can ask for. */
static BYTE *allocate(ULONG size)
{
    return VirtualAlloc(NULL, size + SLACK, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

static HRESULT run_pin(Capture *capture)
{
    TRY(create_pin(capture));
    ask_for_sizes(capture);
    TRY(go_to_state(capture, KSSTATE_PAUSE));
    for (Read *read = capture->reads; read < capture->reads + READS_IN_FLIGHT; read++) {
        read->overlapped.hEvent = CreateEventW(NULL, TRUE, FALSE, NULL);
        read->pixels = allocate(capture->frame_size);
        read->metadata = allocate(capture->metadata_size);
        if (!read->overlapped.hEvent || !read->pixels || !read->metadata)
            return E_OUTOFMEMORY;
        TRY(submit(capture, read));
    }
    return go_to_state(capture, KSSTATE_RUN);
}

static HRESULT collect(Capture *capture, Read *read)
{
    read->pending = FALSE;
    if (!GetOverlappedResult(capture->pin, &read->overlapped, &(DWORD){0}, FALSE))
        return LAST_ERROR();
    stream_deliver(capture->stream, (Frame){
        .pixels = read->pixels,
        .size = min(read->header.DataUsed, capture->frame_size + SLACK),
        .metadata = read->metadata,
        .metadata_size = min(read->metadata_info.UsedSize, capture->metadata_size),
        .time = read->header.PresentationTime.Time,
        .duration = read->header.Duration,
    });
    return submit(capture, read);
}

static DWORD WINAPI read_frames(void *context)
{
    Capture *capture = context;

    for (ULONG index = 0;; index = (index + 1) % READS_IN_FLIGHT) {
        Read *read = &capture->reads[index];
        HANDLE waits[] = {capture->stop, read->overlapped.hEvent};

        if (WaitForMultipleObjects(ARRAYSIZE(waits), waits, FALSE, INFINITE) != WAIT_OBJECT_0 + 1)
            return 0;
        HRESULT result = collect(capture, read);
        if (FAILED(result)) {
            source_lose(capture->stream->source, result);
            return 0;
        }
    }
}

/* MFGetSystemTime should be this, but Wine's is the time of day. */
LONGLONG clock_now(void)
{
    LARGE_INTEGER ticks, frequency;

    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    return ticks.QuadPart / frequency.QuadPart * SECOND +
           ticks.QuadPart % frequency.QuadPart * SECOND / frequency.QuadPart;
}

/* The virtual camera's frames carry their due time, so a busy host does not change their rate. */
static DWORD WINAPI make_frames(void *context)
{
    Capture *capture = context;
    const Format *format = capture->stream->format;
    Frame frame = {.size = format->header.SampleSize, .time = clock_now(),
                   .duration = format->interval};

    for (;;) {
        frame.time += frame.duration;
        LONGLONG wait = frame.time - clock_now();
        if (WaitForSingleObject(capture->stop, max(wait, 0) / MILLISECOND + 1) != WAIT_TIMEOUT)
            return 0;
        stream_deliver(capture->stream, frame);
    }
}

static HRESULT begin(Capture *capture)
{
    if (!(capture->stop = CreateEventW(NULL, TRUE, FALSE, NULL)))
        return LAST_ERROR();
    if (capture->stream->source->filter)
        TRY(run_pin(capture));
    capture->thread =
        CreateThread(NULL, 0, capture->pin ? read_frames : make_frames, capture, 0, NULL);
    return capture->thread ? S_OK : LAST_ERROR();
}

HRESULT capture_start(Stream *stream, Capture **started)
{
    Capture *capture = calloc(1, sizeof *capture);

    if (!capture)
        return E_OUTOFMEMORY;
    capture->stream = stream;
    HRESULT result = begin(capture);
    if (FAILED(result))
        capture_stop(capture);
    else
        *started = capture;
    return result;
}

static void close_pin(Capture *capture)
{
    if (FAILED(go_to_state(capture, KSSTATE_STOP)))
        CancelIoEx(capture->pin, NULL);
    for (Read *read = capture->reads; read < capture->reads + READS_IN_FLIGHT; read++) {
        if (read->pending)
            WaitForSingleObject(read->overlapped.hEvent, INFINITE);
        CloseHandle(read->overlapped.hEvent);
        VirtualFree(read->pixels, 0, MEM_RELEASE);
        VirtualFree(read->metadata, 0, MEM_RELEASE);
    }
    CloseHandle(capture->pin);
}

void capture_stop(Capture *capture)
{
    if (capture->thread) {
        SetEvent(capture->stop);
        WaitForSingleObject(capture->thread, INFINITE);
        CloseHandle(capture->thread);
    }
    if (capture->pin)
        close_pin(capture);
    CloseHandle(capture->stop);
    free(capture);
}
