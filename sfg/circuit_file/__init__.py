"""Circuits as TOML files: `load` reads one and `save` writes one."""
