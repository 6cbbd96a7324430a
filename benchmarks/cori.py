"""Cori's method against the EpiEstim package for R, on the shipped cases: numbers and speed."""

import io
import shutil
import subprocess
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from model.arrays import Array
from model.realtime import cori
from report.epi.surveillance import pathogens

DATA = Path(__file__).parents[1] / "data" / "ecdc.csv"
WINDOW = 7
# Reads the generation time and then one country a line. Writes the seconds spent, then the rows.
PEER = """
lines <- lapply(strsplit(readLines(file("stdin")), " "), as.numeric)
config <- EpiEstim::make_config(list(si_distr = lines[[1]]))
run <- function(daily) EpiEstim::estimate_R(daily, "non_parametric_si", config = config)$R
seconds <- system.time(found <- suppressWarnings(suppressMessages(lapply(lines[-1], run))))
cat(seconds[["elapsed"]], "\n")
columns <- c("Mean(R)", "Std(R)", "Quantile.0.025(R)", "Quantile.0.975(R)")
write.table(do.call(rbind, found)[columns], row.names = FALSE, col.names = FALSE)
"""


def main() -> None:
    present = ["Rscript", "-e", "library(EpiEstim)"]
    if not shutil.which("Rscript") or subprocess.run(present, capture_output=True).returncode:
        print("Skipped. Get the peer with: apt-get install --no-install-recommends r-cran-epiestim")
        return
    generation = pathogens.named("COVID-19").discretised().infectiousness
    countries = [
        np.maximum(np.diff(rows["cases"], prepend=0), 0)
        for _, rows in pd.read_csv(DATA).groupby("place")
    ]

    def ours() -> list[list[Array]]:
        found = [cori.estimate(daily, generation, WINDOW) for daily in countries]
        return [[r.mean, r.sd, r.quantile(0.025), r.quantile(0.975)] for r in found]

    lines = "".join(" ".join(map(str, row)) + "\n" for row in [generation, *countries])
    peer = subprocess.run(
        ["Rscript", "-e", PEER], input=lines, capture_output=True, text=True, check=True
    )
    seconds, table = peer.stdout.split("\n", 1)
    theirs = np.loadtxt(io.StringIO(table))
    difference = np.abs(np.hstack(ours()).T / theirs - 1).max()
    speed = float(seconds) / min(timeit.repeat(ours, number=1, repeat=5))
    print(f"{len(theirs)} windows in {len(countries)} countries: mean, sd and 95% interval of R")
    print(f"largest relative difference from EpiEstim: {difference:.1e}")
    print(f"{speed:.0f} times as fast, not counting R's start (EpiEstim also finds more quantiles)")


if __name__ == "__main__":
    main()
