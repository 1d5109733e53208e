"""`Camera` and `Source` over the COM interfaces of Media Foundation."""
