"""Models and measures that score audio: predicted quality, word errors and distortion."""
