from itertools import count

from dscert import Stop


class Countdown(Stop):
    """Due once it has been asked so many times, which can be at any point of a run."""

    def __init__(self, questions):
        super().__init__()
        self._left = count(questions, -1)

    @property
    def reason(self):
        return "SIGINT" if next(self._left) <= 0 else None
