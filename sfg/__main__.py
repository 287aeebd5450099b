"""``python -m sfg``."""

from sfg.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
