"""The time domain: impulse, step and impedance, and the path that makes each echo."""
