"""`python -m report` is `epiessay`."""

from report.cli import program

if __name__ == "__main__":
    program()
