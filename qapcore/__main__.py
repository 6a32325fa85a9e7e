"""The entry point of `python -m qapcore`."""

import sys

from qapcore.cli import main

sys.exit(main())
