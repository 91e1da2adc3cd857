"""The command, as ``python -m sage_looppotts.cli``."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
