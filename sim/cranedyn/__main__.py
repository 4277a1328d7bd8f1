"""`python -m cranedyn`."""

from cranedyn.cli.main import main

if __name__ == "__main__":
    main()
