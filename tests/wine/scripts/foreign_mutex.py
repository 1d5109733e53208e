"""Holds a mutex that this account may not open, as another account's is, until it is killed."""

import ctypes
import sys
from ctypes import byref, c_int, c_uint32, c_void_p


class SecurityAttributes(ctypes.Structure):
    _fields_ = (("length", c_uint32), ("descriptor", c_void_p), ("inherit", c_int))


descriptor = c_void_p()
parse = ctypes.windll.advapi32.ConvertStringSecurityDescriptorToSecurityDescriptorW
assert parse("D:(A;;GA;;;SY)", 1, byref(descriptor), None)
attributes = SecurityAttributes(ctypes.sizeof(SecurityAttributes), descriptor)
kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
assert kernel32.CreateMutexW(byref(attributes), False, sys.argv[1])
assert not kernel32.CreateMutexW(None, False, sys.argv[1]) and ctypes.get_last_error() == 5
print("held", flush=True)
sys.stdin.read()
