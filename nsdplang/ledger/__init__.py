"""The one record of a solve's designs and bounds, and of what each bound rests on."""

from nsdplang.ledger.evidence import Evidence
from nsdplang.ledger.ledger import Ledger, Progress

__all__ = ["Evidence", "Ledger", "Progress"]
