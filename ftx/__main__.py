"""`python -m ftx`."""

from ftx.cli.main import main

main()
