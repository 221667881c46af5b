"""Re-planning: tying a spec to the design that is deployed today, and listing what a new design changes."""

from nsdplang.deployment.differences import Change, changes
from nsdplang.deployment.replanning import replan

__all__ = ["Change", "changes", "replan"]
