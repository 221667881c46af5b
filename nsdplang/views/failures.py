"""The failures that lose most traffic, as the report shows them."""

from collections import Counter
from typing import NamedTuple

from nsdplang.resilience import Failure
from nsdplang.resilience.failures import failures_of
from nsdplang.views.overview import Overview

MOST_OF_A_KIND = 5  # or nodes, which lose most, would leave no room for the fibre cuts


class Outage(NamedTuple):
    rank: int  # among all failures, from 1
    failure: Failure
    sites: list[str]  # that lose a demand
    slices: list[str]

    @property
    def name(self) -> str:
        return f"{self.failure.kind} {self.failure.name}"


def worst_outages(view: Overview) -> list[Outage]:
    """The worst links, risks and nodes, of those that lose a demand."""
    outages, taken = [], Counter[str]()
    for rank, failure in enumerate(failures_of(view.spec, view.design, view.usage), 1):
        if failure.lost and taken[failure.kind] < MOST_OF_A_KIND:
            taken[failure.kind] += 1
            sites = dict.fromkeys(view.spec.slice[name].demands[number].origin for name, number in failure.lost)
            slices = dict.fromkeys(loss.slice for loss in failure.lost)
            outages.append(Outage(rank, failure, list(sites), list(slices)))
    return outages
