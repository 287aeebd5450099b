"""The exit statuses of the command."""

from __future__ import annotations

SUCCESS = 0
FAILED = 1  # the job was done, and what it checked does not hold
NOT_DONE = 2
INTERRUPTED = 130  # as a shell reports Ctrl-C
