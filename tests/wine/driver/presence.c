/* Makes the camera's interface appear and disappear, as Plug and Play would. */
#include "camera.h"

#define CATEGORY L"{e5323777-f976-4f5b-9b55-b94699c46e44}"
#define INTERFACE_NAME L"ROOT#CAMERA#0000#" CATEGORY

static void set_linked(ULONG linked)
{
    UNICODE_STRING path = RTL_CONSTANT_STRING(
        L"\\Registry\\Machine\\System\\CurrentControlSet\\Control\\DeviceClasses\\" CATEGORY
        L"\\##?#" INTERFACE_NAME L"\\#\\Control");
    UNICODE_STRING value = RTL_CONSTANT_STRING(L"Linked");
    OBJECT_ATTRIBUTES attributes;
    HANDLE key;

    InitializeObjectAttributes(&attributes, &path, OBJ_CASE_INSENSITIVE, NULL, NULL);
    if (NT_SUCCESS(ZwOpenKey(&key, KEY_SET_VALUE, &attributes))) {
        ZwSetValueKey(key, &value, 0, REG_DWORD, &linked, sizeof linked);
        ZwClose(key);
    }
}

void presence_set(BOOLEAN present)
{
    UNICODE_STRING link = RTL_CONSTANT_STRING(L"\\??\\" INTERFACE_NAME);
    UNICODE_STRING device = RTL_CONSTANT_STRING(L"\\Device\\" RIG_DEVICE);

    IoDeleteSymbolicLink(&link);
    if (present)
        IoCreateSymbolicLink(&link, &device);
    set_linked(present);
}
