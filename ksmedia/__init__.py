"""The Windows camera formats as plain data. Nothing here talks to a device or judges one."""
