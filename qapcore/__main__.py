import sys

from qapcore.cli import main

sys.exit(main())
