"""What playback sounds like, without a device."""
