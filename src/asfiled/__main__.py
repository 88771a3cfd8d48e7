"""`python -m asfiled`."""

from asfiled.cli.main import main

main()
