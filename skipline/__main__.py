"""`python -m skipline`."""

import sys

from skipline.cli import main

if __name__ == "__main__":
    sys.exit(main())
