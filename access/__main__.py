"""`python -m bsatlas`."""

from bsatlas.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
