"""`python -m poolmarket`."""

from poolmarket.cli import main

main()
