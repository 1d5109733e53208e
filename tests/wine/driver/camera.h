/* What the driver's files share. One lock covers every request and every worker pass. */
#pragma once

#include "behaviour.h"
#include "ks_types.h"
#include "rig_ioctl.h"

/* Times and intervals are in 100 ns units. */
#define MILLISECOND 10000LL
#define SECOND (1000 * MILLISECOND)
#define NEVER MAXLONGLONG
#define MAX_FPS 30
#define FASTEST_INTERVAL (SECOND / MAX_FPS)

#define FOURCC(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (d) << 24)
#define MJPG FOURCC('M', 'J', 'P', 'G')

enum { CAPTURE_PIN, PREVIEW_PIN, PHOTO_PIN, PIN_COUNT };

typedef union {
    KSDATAFORMAT header;
    KS_DATAFORMAT_VIDEOINFOHEADER video;
    KS_DATAFORMAT_VIDEOINFOHEADER2 video2;
    KS_DATAFORMAT_IMAGEINFO image;
} Format;

typedef union {
    KSDATARANGE header;
    KS_DATARANGE_VIDEO video;
    KS_DATARANGE_VIDEO2 video2;
    KS_DATARANGE_IMAGE image;
} Range;

/* What a client may choose within a range. */
typedef struct {
    SIZE size;
    LONGLONG interval;
    RECT source;
} Choice;

typedef struct {
    BOOLEAN exists;
    ULONG id;
    Format format;
    Choice choice;
    KSSTATE state;
    LIST_ENTRY reads;
    LONGLONG history_since, next_frame_time, picture_number, drop_count;
    ULONG photos_owed;
    BOOLEAN sequence_started, in_reset, has_dropped;
} Pin;

typedef struct {
    ULONG generation;
    Pin *pin; /* NULL for a filter */
} Handle;

typedef struct {
    IRP *irp;
    Handle *handle;
    void *input, *output;
    ULONG input_size, output_size;
    ULONG returned;
} Request;

typedef NTSTATUS Handler(Request *request);

typedef struct {
    ULONG id;
    ULONG min_input_size;
    ULONG value_size; /* 0 if it varies, in which case the handler answers size probes */
    Handler *get, *set;
} Property;

typedef struct {
    LONG minimum, maximum, step, initial;
} Limits;

typedef struct {
    GUID guid;
    const Property *properties;
    ULONG count;
    const Limits *limits; /* one for each property, or NULL */
} PropertySet;

/* client.c */
HANDLE client_open_process(void);
NTSTATUS client_duplicate_handle(HANDLE theirs, HANDLE *ours);
void client_write(HANDLE process, void *address, const void *bytes, ULONG size);

/* controls.c */
extern const PropertySet extended_control_set;
void controls_reset(void);
BOOLEAN controls_is_asynchronous(ULONG id);
BOOLEAN controls_in_sequence_mode(void);
ULONG controls_history_frames(void);
LONGLONG controls_sequence_interval(void);
LONGLONG controls_trigger_time(void);

/* events.c */
Handler events_enable, events_disable;
void events_signal_soon(ULONG id);
LONGLONG events_service(LONGLONG now);
void events_drop(const Handle *owner);
void events_reset(void);

/* factories.c */
extern const PropertySet pin_factory_set;

/* formats.c */
NTSTATUS formats_intersect(ULONG pin_id, const KSDATARANGE *wanted, Format *format);
NTSTATUS formats_accept(ULONG pin_id, const KSDATAFORMAT *wanted, Format *format, Choice *choice);

/* hang.c */
NTSTATUS hang_initialize(void);
NTSTATUS hang_if_selected(Request *request);
void hang_service(void);
void hang_reset(void);

/* metadata.c */
#define METADATA_SIZE 256
#define METADATA_ALIGNMENT KSCAMERA_EXTENDEDPROP_MetadataAlignment_64
NTSTATUS metadata_accept(KSSTREAM_HEADER *header);
void metadata_write(HANDLE process, KSSTREAM_HEADER *header, LONGLONG interval);

/* picture.c */
ULONG picture_write(HANDLE process, const KSSTREAM_HEADER *header, const Pin *pin);

/* pins.c */
extern Pin pins[PIN_COUNT];
extern const PropertySet connection_set;
Handler pin_create;
void pin_close(Pin *pin, NTSTATUS status_for_reads);
BOOLEAN pin_rules_out_sequence(const Pin *pin);

/* presence.c */
void presence_set(BOOLEAN present);

/* procamp.c */
extern const PropertySet procamp_set;
void procamp_reset(void);

/* property.c */
Handler property_dispatch;
NTSTATUS property_reply(Request *request, const void *value, ULONG size);

/* queue.c */
void irp_complete(IRP *irp, NTSTATUS status, ULONG returned);
NTSTATUS queue_add(LIST_ENTRY *queue, IRP *irp, BOOLEAN cancellable);
IRP *queue_take(LIST_ENTRY *queue);
IRP *queue_take_cancelled(LIST_ENTRY *queue);

/* ranges.c */
#define MAX_RANGES 3
ULONG ranges_of(ULONG pin_id, Range ranges[MAX_RANGES]);
KS_VIDEO_STREAM_CONFIG_CAPS *range_caps(Range *range);
ULONG image_size(SIZE size, ULONG bits_per_pixel);
ULONG bit_rate(ULONG frame_size, LONGLONG interval);
BOOLEAN photo_size_exists(SIZE size);
BOOLEAN photo_size_allows_sequence(SIZE size);

/* stream.c */
extern const PropertySet stream_interface_set;
Handler stream_read, stream_reset;
void stream_flush(Pin *pin, NTSTATUS status);
LONGLONG stream_service(Pin *pin, LONGLONG now);

/* videocontrol.c */
extern const PropertySet video_control_set;

/* worker.c */
NTSTATUS worker_start(void);
void worker_wake(void);
void camera_lock(void);
void camera_unlock(void);
LONGLONG clock_now(void);
