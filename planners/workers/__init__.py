"""Worker processes, which can be stopped at any moment and can crash alone, as a solver in this process could not.

They are started by `subprocess`, because `multiprocessing` would run the user's script again, and is barred on Dask's
workers. This package imports only the standard library, so that a worker starts fast.
"""

from planners.workers.channel import Channel
from planners.workers.cpus import cores
from planners.workers.pool import WorkerPool
from planners.workers.worker import Exited, Inbox, Worker

__all__ = ["Channel", "Exited", "Inbox", "Worker", "WorkerPool", "cores"]
