import os
import signal

from hypothesis import HealthCheck, settings

from tests.support import ROOT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Child processes must run this checkout's code, wherever hovercell was installed from.
os.environ["PYTHONPATH"] = str(ROOT)

# A shell's background job ignores Ctrl-C, and so would every child process to which a test sends it.
signal.signal(signal.SIGINT, signal.default_int_handler)
