"""Embeddings of the audio on each side of every cut: from our own encoder, or from a pretrained one."""
