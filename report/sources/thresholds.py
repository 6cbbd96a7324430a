"""The numbers that the reader's rules share. tests/sources/thresholds tries both sides of each."""

WEEK = 7
# Fractions of a set of rows, days or counts.
NEARLY_ALL, MOST, OFTEN, SELDOM = 0.9, 0.8, 0.2, 0.1
# Two totals that differ by no more than this fraction are taken to count the same people.
CLOSE = 0.02
# A pattern needs this many examples.
FEW = 3
# The smallest count, or number of examples, at which a match is unlikely to be chance.
TELLING = 20
# A date that is more days than this from the rest, or from its person's own, may be mistyped.
FAR = 300
# How many first cells of a column are examined: SAMPLE in full tests, and GLANCE in quick ones.
SAMPLE, GLANCE = 100, 20
# Longer text is a note, and neither a heading nor a date. The patterns would be slow on it.
LONGEST = 200
# A message lists at most so many names, and quotes so many characters of a cell.
LISTED, QUOTED = 4, 80
