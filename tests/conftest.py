import gc
import os

from hypothesis import HealthCheck, settings

# The tests keep thousands of grammars alive, which the collector would otherwise go through again and again.
gc.set_threshold(20_000, 20, 20)

COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, **COMMON)
settings.register_profile("thorough", max_examples=5_000, **COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
