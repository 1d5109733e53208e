/* mingw's Media Foundation and kernel streaming headers, and the definitions that they lack. */
#pragma once

#define COBJMACROS
#define CONST_VTABLE
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#include <winioctl.h>
#include <mfapi.h>
#include <mferror.h>
#include <mfidl.h>
#include <ks.h>
#include <ksmedia.h>

#define GUID_FIELDS(data1, data2, data3, ...) {data1, data2, data3, {__VA_ARGS__}}
#define CONSTANT_GUID(name, ...) \
    static const GUID name __attribute__((unused)) = GUID_FIELDS(__VA_ARGS__)

CONSTANT_GUID(IID_KsControl,
              0x28f54685, 0x06fd, 0x11d2, 0xb2, 0x7a, 0x00, 0xa0, 0xc9, 0x22, 0x31, 0x96);
CONSTANT_GUID(IID_IMFMediaStream2,
              0xc5bc37d6, 0x75c7, 0x46a1, 0xa1, 0x32, 0x81, 0xb5, 0xf7, 0x23, 0xc2, 0x0f);
CONSTANT_GUID(KSPROPERTYSETID_ExtendedCameraControl,
              0x1cb79112, 0xc0d2, 0x4213, 0x9c, 0xa6, 0xcd, 0x4f, 0xdb, 0x92, 0x79, 0x72);
CONSTANT_GUID(KSEVENTSETID_ExtendedCameraControl,
              0x571c92c9, 0x13a2, 0x47e3, 0xa6, 0x49, 0xd2, 0xa7, 0x78, 0x16, 0x63, 0x84);
CONSTANT_GUID(KSDATAFORMAT_SPECIFIER_IMAGE,
              0x692fa379, 0xd3e8, 0x4651, 0xb5, 0xb4, 0x0b, 0x94, 0xb0, 0x13, 0xee, 0xaf);
CONSTANT_GUID(PINNAME_IMAGE,
              0x38a0cd98, 0xd49b, 0x4ce8, 0xb4, 0x8a, 0x34, 0x46, 0x67, 0xa1, 0x78, 0x30);
CONSTANT_GUID(MF_DEVSOURCE_ATTRIBUTE_FRAMESERVER_SHARE_MODE,
              0x44d1a9bc, 0x2999, 0x4238, 0xae, 0x43, 0x07, 0x30, 0xce, 0xb2, 0xab, 0x1b);
CONSTANT_GUID(MF_DEVICESTREAM_STREAM_ID,
              0x11bd5120, 0xd124, 0x446b, 0x88, 0xe6, 0x17, 0x06, 0x02, 0x57, 0xff, 0xf9);
CONSTANT_GUID(MF_DEVICESTREAM_STREAM_CATEGORY,
              0x2939e7b8, 0xa62e, 0x4579, 0xb6, 0x74, 0xd4, 0x07, 0x3d, 0xfa, 0xbb, 0xba);
CONSTANT_GUID(MF_DEVICESTREAM_ATTRIBUTE_FRAMESOURCE_TYPES,
              0x17145fd1, 0x1b2b, 0x423c, 0x80, 0x01, 0x2b, 0x68, 0x33, 0xed, 0x35, 0x88);
CONSTANT_GUID(MFSampleExtension_CaptureMetadata,
              0x2ebe23a8, 0xfaf5, 0x444a, 0xa6, 0xa2, 0xeb, 0x81, 0x08, 0x80, 0xab, 0x5d);
CONSTANT_GUID(MFSampleExtension_DeviceTimestamp,
              0x8f3e35e7, 0x2dcd, 0x4887, 0x86, 0x22, 0x2a, 0x58, 0xba, 0xa6, 0x52, 0xb0);
CONSTANT_GUID(MF_CAPTURE_METADATA_EXPOSURE_TIME,
              0x16b9ae99, 0xcd84, 0x4063, 0x87, 0x9d, 0xa2, 0x8c, 0x76, 0x33, 0x72, 0x9e);
CONSTANT_GUID(MF_CAPTURE_METADATA_SENSORFRAMERATE,
              0xdb51357e, 0x9d3d, 0x4962, 0xb0, 0x6d, 0x07, 0xce, 0x65, 0x0d, 0x9a, 0x0a);

enum { MFFrameSourceTypes_Color = 0x1, MFFrameSourceTypes_Image = 0x8 };

typedef struct {
    IMFMediaStreamVtbl stream;
    HRESULT (WINAPI *SetStreamState)(IMFMediaStream *, MF_STREAM_STATE);
    HRESULT (WINAPI *GetStreamState)(IMFMediaStream *, MF_STREAM_STATE *);
} IMFMediaStream2Vtbl;

/* IKsControl as applications see it. ks.h has the kernel's. */
typedef struct KsControl KsControl;
typedef HRESULT WINAPI KsCall(KsControl *, KSIDENTIFIER *, ULONG, void *, ULONG, ULONG *);
typedef struct {
    HRESULT (WINAPI *QueryInterface)(KsControl *, REFIID, void **);
    ULONG (WINAPI *AddRef)(KsControl *);
    ULONG (WINAPI *Release)(KsControl *);
    KsCall *KsProperty, *KsMethod, *KsEvent;
} KsControlVtbl;
struct KsControl {
    const KsControlVtbl *lpVtbl;
};

#define KSPROPERTY_TYPE_COPYPAYLOAD 0x80000000u
#define KSSTREAM_HEADER_OPTIONSF_METADATA 0x1000u
#define KSSTREAM_HEADER_OPTIONSF_FRAMEINFO 0x4000u

#define KSPROPERTY_CAMERACONTROL_EXTENDED_EVCOMPENSATION 16
#define KSPROPERTY_CAMERACONTROL_EXTENDED_METADATA 18
#define KSCAMERA_EXTENDEDPROP_FILTERSCOPE 0xffffffffu
#define KSCAMERA_EXTENDEDPROP_CAPS_ASYNCCONTROL (1ull << 63)
#define KSCAMERA_EXTENDEDPROP_EVCOMP_THIRDSTEP 0x4
#define KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY 0x1
#define KSCAMERA_METADATA_CAPTURESTATS_FLAG_EXPOSURETIME 0x1
#define KSCAMERA_METADATA_CAPTURESTATS_FLAG_SENSORFRAMERATE 0x400
#define MetadataId_CaptureStats 3

typedef struct {
    ULONG Version, PinId, Size, Result;
    ULONGLONG Flags, Capability;
} KSCAMERA_EXTENDEDPROP_HEADER;

typedef struct {
    ULONG Mode;
    LONG Min, Max, Value;
    ULONGLONG Reserved;
} KSCAMERA_EXTENDEDPROP_EVCOMPENSATION;

typedef struct {
    LONG BufferAlignment;
    ULONG MaxMetadataBufferSize;
} KSCAMERA_EXTENDEDPROP_METADATAINFO;

typedef struct {
    ULONG BufferSize, UsedSize;
    void *Data, *SystemVa;
    ULONG Flags, Reserved;
} KSSTREAM_METADATA_INFO;

typedef struct {
    ULONG MetadataId, Size;
} KSCAMERA_METADATA_ITEMHEADER;

typedef struct {
    KSCAMERA_METADATA_ITEMHEADER Header;
    ULONG Flags, Reserved;
    ULONGLONG ExposureTime, ExposureCompensationFlags;
    LONG ExposureCompensationValue;
    ULONG IsoSpeed, FocusState, LensPosition, WhiteBalance, Flash, FlashPower, ZoomFactor;
    ULONGLONG SceneMode, SensorFramerate;
} KSCAMERA_METADATA_CAPTURESTATS;

typedef struct {
    KSDATARANGE DataRange;
    KS_VIDEO_STREAM_CONFIG_CAPS ConfigCaps;
    KS_BITMAPINFOHEADER ImageInfoHeader;
} KS_DATARANGE_IMAGE;

typedef struct {
    KSDATAFORMAT DataFormat;
    KS_BITMAPINFOHEADER ImageInfoHeader;
} KS_DATAFORMAT_IMAGEINFO;

/* The sizes in the Windows SDK for x64. */
C_ASSERT(sizeof(KSCAMERA_EXTENDEDPROP_EVCOMPENSATION) == 24);
C_ASSERT(sizeof(KSCAMERA_METADATA_CAPTURESTATS) == 80);
C_ASSERT(sizeof(KSSTREAM_HEADER) == 56);
C_ASSERT(sizeof(KS_FRAME_INFO) == 72);
C_ASSERT(sizeof(KS_DATARANGE_IMAGE) == 232);
