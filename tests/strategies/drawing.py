"""Draws examples from a strategy, as a test would get them."""

from hypothesis import HealthCheck, given, settings

# Every health check but the one that reads the clock.
CHECKED = settings(suppress_health_check=[HealthCheck.too_slow], max_examples=30)


def examples(strategy, count=30):
    found = []

    @settings(CHECKED, max_examples=count)
    @given(strategy)
    def collect(input):
        found.append(input)

    collect()
    return found
