"""The typed, immutable model. Its public names are exported by `ftx` itself."""
