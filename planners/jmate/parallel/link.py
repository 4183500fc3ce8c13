"""A worker's side of its channel to the planner."""

from planners.jmate.parallel.messages import Stop
from planners.workers import Channel


class StoppedError(Exception):
    """The planner has told this worker to leave its job."""


class Link:
    """A worker's channel, for one job."""

    def __init__(self, channel: Channel, number: int) -> None:
        self._channel, self._number = channel, number

    def send(self, message: object) -> None:
        """To the planner, which passes plans and prices on to the other workers."""
        self._channel.send((self._number, message))

    def receive(self, wait: bool = False) -> object:
        """The next message from another worker, or None. Raises StoppedError once the job is over."""
        while received := self._channel.receive(None if wait else 0):
            number, message = received
            if number == self._number and isinstance(message, Stop):
                raise StoppedError
            if number == self._number:
                return message
        return None
