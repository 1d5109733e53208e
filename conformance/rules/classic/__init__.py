"""Classic camera controls, the privacy shutter, video control, and pins."""
