/* mingw's kernel streaming headers, and the camera definitions that they lack. */
#pragma once

#include <ntifs.h>
#include <windef.h>

/* Only the wire structures are wanted, not the declarations of ks.sys. */
#undef _NTDDK_
typedef WCHAR TCHAR;
#include <ks.h>
#define NOBITMAP
#include <mmreg.h>
#include <ksmedia.h>

/* GUID_OF(X) initialises a GUID from STATIC_X; IS_GUID(guid, X) compares with it. */
#define GUID_FIELDS(data1, data2, data3, ...) {data1, data2, data3, {__VA_ARGS__}}
#define GUID_FROM(...) GUID_FIELDS(__VA_ARGS__)
#define GUID_OF(name) GUID_FROM(STATIC_##name)
#define IS_GUID(guid, name) same_guid(guid, (GUID)GUID_FROM(STATIC_##name))

static inline BOOLEAN same_guid(GUID left, GUID right)
{
    return memcmp(&left, &right, sizeof left) == 0;
}

#define STATIC_PINNAME_IMAGE \
    0x38a0cd98, 0xd49b, 0x4ce8, 0xb4, 0x8a, 0x34, 0x46, 0x67, 0xa1, 0x78, 0x30
#define STATIC_KSDATAFORMAT_TYPE_IMAGE \
    0x72178c23, 0xe45b, 0x11d5, 0xbc, 0x2a, 0x00, 0xb0, 0xd0, 0xf3, 0xf4, 0xab
#define STATIC_KSDATAFORMAT_SPECIFIER_IMAGE \
    0x692fa379, 0xd3e8, 0x4651, 0xb5, 0xb4, 0x0b, 0x94, 0xb0, 0x13, 0xee, 0xaf
#define STATIC_KSPROPERTYSETID_ExtendedCameraControl \
    0x1cb79112, 0xc0d2, 0x4213, 0x9c, 0xa6, 0xcd, 0x4f, 0xdb, 0x92, 0x79, 0x72
#define STATIC_KSEVENTSETID_ExtendedCameraControl \
    0x571c92c9, 0x13a2, 0x47e3, 0xa6, 0x49, 0xd2, 0xa7, 0x78, 0x16, 0x63, 0x84
#define STATIC_KSCAMERAPROFILE_Legacy \
    0xb4894d81, 0x62b7, 0x4eec, 0x87, 0x40, 0x80, 0x65, 0x8c, 0x4a, 0x9d, 0x3e
#define STATIC_KSCAMERAPROFILE_VideoRecording \
    0xa0e517e8, 0x8f8c, 0x4f6f, 0x9a, 0x57, 0x46, 0xfc, 0x2f, 0x64, 0x7e, 0xc0
#define STATIC_KSCAMERAPROFILE_HighQualityPhoto \
    0x32440725, 0x961b, 0x4ca3, 0xb5, 0xb2, 0x85, 0x4e, 0x71, 0x9d, 0x9e, 0x1b
#define STATIC_KSCAMERAPROFILE_PhotoSequence \
    0x02399d9d, 0x4ee8, 0x49ba, 0xbc, 0x07, 0x5f, 0xf1, 0x56, 0x53, 0x14, 0x13

#define VT_I4 3
#define KSPROPERTY_TYPE_COPYPAYLOAD 0x80000000u
#define KSSTREAM_HEADER_OPTIONSF_METADATA 0x1000u
#define KSSTREAM_HEADER_OPTIONSF_FRAMEINFO 0x4000u

#define KS_VideoControlFlag_IndependentImagePin 0x40
#define KS_VideoControlFlag_StartPhotoSequenceCapture 0x100
#define KS_VideoControlFlag_StopPhotoSequenceCapture 0x200

enum {
    KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMODE = 0,
    KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOFRAMERATE = 1,
    KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOMAXFRAMERATE = 2,
    KSPROPERTY_CAMERACONTROL_EXTENDED_PHOTOTRIGGERTIME = 3,
    KSPROPERTY_CAMERACONTROL_EXTENDED_MAXVIDFPS_PHOTORES = 5,
    KSPROPERTY_CAMERACONTROL_EXTENDED_METADATA = 18,
    KSPROPERTY_CAMERACONTROL_EXTENDED_PROFILE = 34,
};

#define KSCAMERA_EXTENDEDPROP_FILTERSCOPE 0xffffffffu
#define KSCAMERA_EXTENDEDPROP_CAPS_ASYNCCONTROL (1ull << 63)
#define KSCAMERA_EXTENDEDPROP_CAPS_CANCELLABLE (1ull << 62)
#define KSCAMERA_EXTENDEDPROP_PHOTOMODE_NORMAL 0
#define KSCAMERA_EXTENDEDPROP_PHOTOMODE_SEQUENCE 1
#define KSCAMERA_EXTENDEDPROP_PHOTOMODE_SEQUENCE_SUB_NONE 0
#define KSPROPERTY_CAMERA_PHOTOTRIGGERTIME_CLEAR 0
#define KSPROPERTY_CAMERA_PHOTOTRIGGERTIME_SET 1
#define KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY 0x1
#define KSCAMERA_EXTENDEDPROP_METADATA_ALIGNMENTREQUIRED 0x100
#define KSCAMERA_EXTENDEDPROP_MetadataAlignment_64 6
#define KSCAMERA_METADATA_CAPTURESTATS_FLAG_EXPOSURETIME 0x1
#define KSCAMERA_METADATA_CAPTURESTATS_FLAG_SENSORFRAMERATE 0x400
#define MetadataId_CaptureStats 3

typedef struct {
    ULONG Version, PinId, Size, Result;
    ULONGLONG Flags, Capability;
} KSCAMERA_EXTENDEDPROP_HEADER;

typedef union {
    ULONGLONG ull;
    ULARGE_INTEGER ratio;
} KSCAMERA_EXTENDEDPROP_VALUE;

typedef struct {
    ULONG RequestedHistoryFrames, MaxHistoryFrames, SubMode, Reserved;
} KSCAMERA_EXTENDEDPROP_PHOTOMODE;

typedef struct {
    ULONG PhotoResWidth, PhotoResHeight;
    ULONG PreviewFPSNum, PreviewFPSDenom, CaptureFPSNum, CaptureFPSDenom;
} KSCAMERA_MAXVIDEOFPS_FORPHOTORES;

typedef struct {
    GUID ProfileId;
    ULONG Index, Reserved;
} KSCAMERA_EXTENDEDPROP_PROFILE;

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
C_ASSERT(sizeof(KSEVENTDATA) == 32);
C_ASSERT(sizeof(KSPIN_CONNECT) == 72);
C_ASSERT(sizeof(KSSTREAM_HEADER) == 56);
C_ASSERT(sizeof(KS_FRAME_INFO) == 72);
C_ASSERT(sizeof(KSSTREAM_METADATA_INFO) == 32);
C_ASSERT(sizeof(KSCAMERA_METADATA_CAPTURESTATS) == 80);
C_ASSERT(sizeof(KSPROPERTY_VIDEOPROCAMP_S) == 40);
C_ASSERT(sizeof(KS_DATARANGE_VIDEO) == 296);
C_ASSERT(sizeof(KS_DATARANGE_VIDEO2) == 320);
C_ASSERT(sizeof(KS_DATARANGE_IMAGE) == 232);
C_ASSERT(sizeof(KS_DATAFORMAT_IMAGEINFO) == 104);
C_ASSERT(sizeof(KSPROPERTY_VIDEOCONTROL_MODE_S) == 32);
