"""Single photos and photo sequences."""
