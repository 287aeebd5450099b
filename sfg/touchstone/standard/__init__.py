"""The reader of Touchstone proper, versions 1.0 to 2.1. It starts in `reading`."""
