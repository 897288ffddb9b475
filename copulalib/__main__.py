"""``python -m copulalib`` is the same as the ``copulalib`` command."""

import sys

from copulalib.cli._main import main

if __name__ == "__main__":
    sys.exit(main())
