/* Wine has no interface properties. These are booleans, which listed_devices.py stores. */
#include <windows.h>
#include <devpropdef.h>
#include <stdio.h>

#define STORE L"Software\\ksconform-rig\\InterfaceProperties"

enum { CR_SUCCESS, CR_INVALID_POINTER = 3, CR_INVALID_FLAG, CR_BUFFER_SMALL = 0x1a,
       CR_NO_SUCH_VALUE = 0x25 };

__declspec(dllexport) DWORD WINAPI CM_Get_Device_Interface_PropertyW(
    const WCHAR *path, const DEVPROPKEY *key, DEVPROPTYPE *type, BYTE *buffer, ULONG *size,
    ULONG flags)
{
    WCHAR guid[39], name[1024];
    DWORD value, value_size = sizeof value;

    if (!path || !key || !type || !size)
        return CR_INVALID_POINTER;
    if (flags)
        return CR_INVALID_FLAG;
    StringFromGUID2(&key->fmtid, guid, ARRAYSIZE(guid));
    swprintf(name, ARRAYSIZE(name), L"%ls %ls %lu", path, guid, key->pid);
    if (RegGetValueW(HKEY_LOCAL_MACHINE, STORE, name, RRF_RT_REG_DWORD, NULL, &value, &value_size))
        return CR_NO_SUCH_VALUE;

    ULONG room = *size;
    *type = DEVPROP_TYPE_BOOLEAN;
    *size = sizeof(DEVPROP_BOOLEAN);
    if (room < *size)
        return CR_BUFFER_SMALL;
    *buffer = value ? 0xff : 0;
    return CR_SUCCESS;
}
