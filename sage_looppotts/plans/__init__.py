"""From a request to the cheapest jobs, and from their results back to a Sage value. Internal."""
