"""The same gains for large graphs and long sweeps. It is there to be fast."""
