"""What both sides of the search know about paths: their least hops and delays, and what fits on a link."""
