"""`python build.py` is `epiessay build`."""

import sys

from report.cli import program

if __name__ == "__main__":
    program(["build", *sys.argv[1:]])
