"""The brief's assumptions: the disease's delays and fatality rate, and the population."""

from report.epi.surveillance.pathogens import DELAYS
from report.epi.surveillance.subject import load
from report.sources import SOURCES
from report.study import Inputs, Results

NEEDED_FOR = {"illness": "deaths", "reporting": "cases"}


def run(inputs: Inputs) -> Results:
    subject = load(inputs)
    pathogen, population = subject.pathogen, subject.population
    values = {
        "disease": pathogen.name,
        "named": pathogen.named,
        "known": pathogen.known,
        "inferred": pathogen.inferred,
        "given": pathogen.given,
        "delays": {
            name: {"of": DELAYS[name], "mean": delay.mean, "cv": delay.cv, "papers": delay.papers}
            for name, delay in pathogen.delays.items()
            if NEEDED_FOR.get(name, subject.quantities[0]) in subject.quantities
        },
        "fatality": pathogen.fatality,
        "fatality_papers": pathogen.fatality_papers,
        "population": population
        and {"size": population.size, "source": SOURCES[population.source]},
    }
    return Results(values)
