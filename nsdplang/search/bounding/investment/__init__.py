"""What every design must invest in parts of the network, proved by small models that buy whole modules."""

from nsdplang.search.bounding.investment.floors import Floor, investment_floors

__all__ = ["Floor", "investment_floors"]
