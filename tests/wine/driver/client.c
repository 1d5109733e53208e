/* Reaches into the calling process. Under Wine a driver runs in a process of its own. */
#include "camera.h"

#define PROCESS_VM_OPERATION 0x0008
#define PROCESS_VM_WRITE 0x0020

/*
 * Wine's ntoskrnl has no working equivalent. Imported from an API set, because Wine takes whatever
 * imports ntdll or kernel32 for an ordinary DLL and calls its entry point as DllMain.
 */
DECLSPEC_IMPORT BOOL WINAPI WriteProcessMemory(HANDLE, void *, const void *, SIZE_T, SIZE_T *);

/* Valid in a dispatch routine only. Returns NULL on failure. */
HANDLE client_open_process(void)
{
    CLIENT_ID client = {.UniqueProcess = PsGetCurrentProcessId()};
    OBJECT_ATTRIBUTES attributes = {.Length = sizeof attributes};
    ACCESS_MASK access = PROCESS_DUP_HANDLE | PROCESS_VM_OPERATION | PROCESS_VM_WRITE;
    HANDLE process;

    return NT_SUCCESS(ZwOpenProcess(&process, access, &attributes, &client)) ? process : NULL;
}

NTSTATUS client_duplicate_handle(HANDLE theirs, HANDLE *ours)
{
    HANDLE process = client_open_process();

    if (!process)
        return STATUS_INVALID_HANDLE;
    NTSTATUS status =
        ZwDuplicateObject(process, theirs, ZwCurrentProcess(), ours, 0, 0, DUPLICATE_SAME_ACCESS);
    ZwClose(process);
    return status;
}

/* Best effort: Wine needs ptrace for this, which a container may forbid. */
void client_write(HANDLE process, void *address, const void *bytes, ULONG size)
{
    WriteProcessMemory(process, address, bytes, size, NULL);
}
