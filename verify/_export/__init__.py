"""Self-contained files for other languages."""
