"""Training the target network on a voice's own recordings."""
