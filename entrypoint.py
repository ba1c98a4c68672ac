"""The GitHub Action."""

import os
import sys

from validator.github.action import main

if __name__ == "__main__":
    sys.exit(main(os.environ))
