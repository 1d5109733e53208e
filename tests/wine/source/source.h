/* What the media source's files share. */
#pragma once

#include "mf_types.h"
#include "behaviour.h"

/* Times and intervals are in 100 ns units. */
#define MILLISECOND 10000LL
#define SECOND (1000 * MILLISECOND)

#define MAX_STREAMS 4
#define MAX_FORMATS 8
#define MAX_SUBSCRIPTIONS 32
#define BACKLOG 16

#define LAST_ERROR() HRESULT_FROM_WIN32(GetLastError())
#define TRY(call) \
    do { \
        HRESULT tried = (call); \
        if (FAILED(tried)) \
            return tried; \
    } while (0)
#define RELEASE(object) ((object) ? (void)(object)->lpVtbl->Release(object) : (void)0)

#define FOR_EACH_STREAM(stream, source) \
    for (Stream *stream = (source)->streams; stream < (source)->streams + (source)->stream_count; \
         stream++)

/* The IUnknown of an interface that is a member of Source. `owner` finds the source. */
#define DELEGATE_REFERENCES(Interface, owner) \
    static ULONG WINAPI add_ref(Interface *self) \
    { \
        return IMFMediaSourceEx_AddRef(&owner(self)->iface); \
    } \
    static ULONG WINAPI release(Interface *self) \
    { \
        return IMFMediaSourceEx_Release(&owner(self)->iface); \
    }

/* IMFMediaEventGenerator, routed to a queue, which refuses all four once it is shut down. */
#define GENERATE_EVENTS(Interface, owner) \
    static HRESULT WINAPI get_event(Interface *self, DWORD flags, IMFMediaEvent **event) \
    { \
        return IMFMediaEventQueue_GetEvent(owner(self)->events, flags, event); \
    } \
    static HRESULT WINAPI begin_get_event(Interface *self, IMFAsyncCallback *callback, \
                                          IUnknown *state) \
    { \
        return IMFMediaEventQueue_BeginGetEvent(owner(self)->events, callback, state); \
    } \
    static HRESULT WINAPI end_get_event(Interface *self, IMFAsyncResult *result, \
                                        IMFMediaEvent **event) \
    { \
        return IMFMediaEventQueue_EndGetEvent(owner(self)->events, result, event); \
    } \
    static HRESULT WINAPI queue_event(Interface *self, MediaEventType type, REFGUID extended, \
                                      HRESULT status, const PROPVARIANT *value) \
    { \
        return IMFMediaEventQueue_QueueEventParamVar(owner(self)->events, type, extended, status, \
                                                     value); \
    }

typedef struct Source Source;
typedef struct Capture Capture;

typedef struct {
    union {
        KSDATAFORMAT header;
        KS_DATAFORMAT_VIDEOINFOHEADER video;
        KS_DATAFORMAT_VIDEOINFOHEADER2 video2;
        KS_DATAFORMAT_IMAGEINFO image;
    };
    SIZE size;
    LONGLONG interval;
} Format;

typedef struct {
    IUnknown *items[BACKLOG];
    ULONG count;
} Queue;

typedef struct {
    IMFMediaStream iface;
    Source *source;
    ULONG id;
    IMFMediaEventQueue *events;
    IMFAttributes *attributes;
    IMFStreamDescriptor *descriptor;
    Format formats[MAX_FORMATS];
    ULONG format_count;

    /* Under the source's lock. */
    BOOL announced, selected;
    const Format *format;
    Capture *capture;

    /* Under `lock`, the only one that a capture thread takes. */
    SRWLOCK lock;
    Queue tokens, samples;
    ULONG frame_count;
    LONGLONG last_time;
} Stream;

typedef struct {
    const void *key; /* the address of the client's KSEVENTDATA; NULL in a free slot */
    HANDLE event;
    BOOL one_shot, due;
} Subscription;

typedef struct {
    SRWLOCK lock;
    PTP_TIMER timer;
    Subscription subscriptions[MAX_SUBSCRIPTIONS];
} Completions;

struct Source {
    IMFMediaSourceEx iface;
    KsControl control;
    IMFGetService service;
    LONG references;
    Behaviour behaviour;
    HANDLE filter; /* NULL in the virtual camera */
    HANDLE claim;  /* NULL in sharing mode */
    IMFAttributes *attributes;
    IMFMediaEventQueue *events;
    IMFAsyncCallback *listener; /* the latest */
    Stream streams[MAX_STREAMS];
    ULONG stream_count;
    Completions completions;
    LONG request_count;
    BOOL presented;          /* since the last Stop */
    volatile HRESULT status; /* once it is a failure, the answer to every call */
    CRITICAL_SECTION lock;   /* held to start and stop, and never for a control */
};

typedef struct {
    KSIDENTIFIER *identifier;
    ULONG identifier_size;
    void *data;
    ULONG data_size;
    ULONG *returned;
} Request;

typedef struct {
    const BYTE *pixels, *metadata; /* either may be NULL */
    ULONG size, metadata_size;
    LONGLONG time, duration;
} Frame;

/* activate.c */
HRESULT activate_create(const WCHAR *name, const WCHAR *link, const GUID *category, BOOL has_filter,
                        IMFActivate **activate);

/* capture.c */
HRESULT capture_start(Stream *stream, Capture **capture);
void capture_stop(Capture *capture);
LONGLONG clock_now(void);

/* completions.c */
HRESULT completions_initialize(Completions *completions);
HRESULT completions_enable(Completions *completions, const Request *request);
BOOL completions_disable(Completions *completions, const void *key);
void completions_signal_soon(Completions *completions);
void completions_destroy(Completions *completions);

/* controls.c */
extern const KsControlVtbl control_methods;

/* ev_compensation.c */
HRESULT ev_compensation_property(Source *source, const Request *request);

/* filter.c */
HRESULT device_call(HANDLE device, DWORD code, void *input, ULONG input_size, void *output,
                    ULONG output_size, ULONG *returned);
HRESULT device_property(HANDLE device, const Request *request);
HRESULT device_get(HANDLE device, const GUID *set, ULONG id, ULONG pin_id, void *value, ULONG size);

/* formats.c */
HRESULT formats_read(Stream *stream);
HRESULT format_to_type(const Format *format, IMFMediaType **type);
HRESULT format_current(Stream *stream, const Format **format);

/* presentation.c */
HRESULT WINAPI presentation_create(IMFMediaSourceEx *self,
                                   IMFPresentationDescriptor **presentation);
HRESULT WINAPI presentation_start(IMFMediaSourceEx *self, IMFPresentationDescriptor *presentation,
                                  const GUID *time_format, const PROPVARIANT *position);
HRESULT WINAPI presentation_stop(IMFMediaSourceEx *self);
HRESULT WINAPI presentation_pause(IMFMediaSourceEx *self);

/* sample.c */
HRESULT sample_create(const Frame *frame, IMFSample **sample);

/* service.c */
extern const IMFGetServiceVtbl service_methods;

/* source.c */
HRESULT source_create(IMFAttributes *attributes, BOOL has_filter, IMFMediaSourceEx **source);
void source_lose(Source *source, HRESULT reason);

/* stream.c */
HRESULT stream_initialize(Stream *stream, Source *source, ULONG id);
HRESULT stream_reset_type(Stream *stream);
HRESULT stream_run(Stream *stream);
void stream_halt(Stream *stream);
void stream_deliver(Stream *stream, Frame frame);
void stream_destroy(Stream *stream);
