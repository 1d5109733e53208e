/* Stands in for MFEnumDeviceSources, since Wine's finds no camera. */
#define MFEnumDeviceSources MFEnumDeviceSourcesAsImported
#include "source.h"
#undef MFEnumDeviceSources

#include <setupapi.h>

#define MAX_CAMERAS 32
#define VIRTUAL_NAME L"ksconform virtual camera"
#define VIRTUAL_LINK L"\\\\?\\SWD#VCAMDEVAPI#KSCONFORM#{e5323777-f976-4f5b-9b55-b94699c46e44}"

CONSTANT_GUID(video_cameras,
              0xe5323777, 0xf976, 0x4f5b, 0x9b, 0x55, 0xb9, 0x46, 0x99, 0xc4, 0x6e, 0x44);

typedef struct {
    GUID category;
    IMFActivate **items;
    UINT32 count;
} Cameras;

static HRESULT add(Cameras *cameras, const WCHAR *name, const WCHAR *link, BOOL has_filter)
{
    if (cameras->count == MAX_CAMERAS)
        return E_OUTOFMEMORY;
    TRY(activate_create(name, link, &cameras->category, has_filter,
                        &cameras->items[cameras->count]));
    cameras->count++;
    return S_OK;
}

/* The name is the interface's, or else the device's. */
static HRESULT add_interface(Cameras *cameras, HDEVINFO devices, SP_DEVICE_INTERFACE_DATA *found)
{
    union {
        SP_DEVICE_INTERFACE_DETAIL_DATA_W detail;
        WCHAR room[MAX_PATH];
    } path = {.detail.cbSize = sizeof path.detail};
    SP_DEVINFO_DATA device = {.cbSize = sizeof device};
    WCHAR name[MAX_PATH] = L"";

    if (!SetupDiGetDeviceInterfaceDetailW(devices, found, &path.detail, sizeof path, NULL, &device))
        return LAST_ERROR();
    HKEY key = SetupDiOpenDeviceInterfaceRegKey(devices, found, 0, KEY_READ);
    if (key != INVALID_HANDLE_VALUE) {
        RegGetValueW(key, NULL, L"FriendlyName", RRF_RT_REG_SZ, NULL, name, &(DWORD){sizeof name});
        RegCloseKey(key);
    }
    if (!*name)
        SetupDiGetDeviceRegistryPropertyW(devices, &device, SPDRP_FRIENDLYNAME, NULL, (BYTE *)name,
                                          sizeof name, NULL);
    return add(cameras, name, path.detail.DevicePath, TRUE);
}

static HRESULT add_all(Cameras *cameras)
{
    SP_DEVICE_INTERFACE_DATA found = {.cbSize = sizeof found};
    const GUID *category = &cameras->category;
    HRESULT result = S_OK;

    if (setting_read(L"Removed"))
        return S_OK;
    HDEVINFO devices =
        SetupDiGetClassDevsW(category, NULL, NULL, DIGCF_PRESENT | DIGCF_DEVICEINTERFACE);
    if (devices == INVALID_HANDLE_VALUE)
        return LAST_ERROR();
    for (DWORD index = 0;
         SUCCEEDED(result) && SetupDiEnumDeviceInterfaces(devices, NULL, category, index, &found);
         index++)
        result = add_interface(cameras, devices, &found);
    SetupDiDestroyDeviceInfoList(devices);
    TRY(result);
    if (behaviour_loaded() == VIRTUAL_CAMERA && IsEqualGUID(category, &video_cameras))
        return add(cameras, VIRTUAL_NAME, VIRTUAL_LINK, FALSE);
    return S_OK;
}

__declspec(dllexport) HRESULT WINAPI MFEnumDeviceSources(IMFAttributes *wanted,
                                                         IMFActivate ***items, UINT32 *count)
{
    Cameras cameras = {0};
    GUID type;

    if (!wanted || !items || !count)
        return E_POINTER;
    *items = NULL;
    *count = 0;
    TRY(IMFAttributes_GetGUID(wanted, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE, &type));
    if (!IsEqualGUID(&type, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_GUID))
        return S_OK;
    if (FAILED(IMFAttributes_GetGUID(wanted, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_CATEGORY,
                                     &cameras.category)))
        cameras.category = video_cameras;
    if (!(cameras.items = CoTaskMemAlloc(MAX_CAMERAS * sizeof *cameras.items)))
        return E_OUTOFMEMORY;

    HRESULT result = add_all(&cameras);
    if (SUCCEEDED(result) && cameras.count) {
        *items = cameras.items;
        *count = cameras.count;
        return S_OK;
    }
    for (UINT32 index = 0; index < cameras.count; index++)
        RELEASE(cameras.items[index]);
    CoTaskMemFree(cameras.items);
    return result;
}
