"""`python -m hovercell`."""

from hovercell.cli import main

if __name__ == "__main__":
    main()
