"""`python -m nodecap`."""

from nodecap.cli import main

main()
