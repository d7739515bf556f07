"""The waveform and spectrogram, with the regions drawn over them."""
