"""`python -m dhazard` is the `dhazard` command."""

from dhazard.cli import main

if __name__ == "__main__":
    main()
