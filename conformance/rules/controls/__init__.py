"""What each extended control's own page says."""
