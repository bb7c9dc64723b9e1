"""One logger's clock against another's."""

from dataclasses import dataclass

from ..run import Channel

MOST_DRIFT = 1000.0
"""ppm. A quartz keeps within 100; beyond this, a file's stated rate is wrong."""


@dataclass(frozen=True)
class Clock:
    """offset: the time on the ruling clock at which the file starts, in seconds.

    drift: in ppm, positive where the file's clock runs fast.
    """

    offset: float = 0.0
    drift: float = 0.0

    @property
    def pace(self) -> float:
        """The file's seconds in one of the ruling clock's."""
        return 1 + self.drift * 1e-6

    def ruling(self, time: float) -> float:
        """The ruling clock's time at that second of the file."""
        return self.offset + time / self.pace

    def own(self, time: float) -> float:
        """The file's time at that second of the ruling clock."""
        return (time - self.offset) * self.pace

    def retimed(self, channel: Channel) -> Channel:
        """The file's channel with its rate and start by the ruling clock; nothing is resampled."""
        rate, start = channel.rate * self.pace, self.ruling(channel.start)
        return Channel(channel.name, channel.unit, rate, channel.values, start)

    def through(self, between: "Clock") -> "Clock":
        """This clock, which was measured against `between`, against what rules that one."""
        return Clock(between.ruling(self.offset), (self.pace * between.pace - 1) * 1e6)
