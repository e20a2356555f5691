"""The ways in which a message can fail to be sent, for Slack and the forges alike."""


class CallFailed(Exception):
    """It may work later by itself: an outage, or a reply that was lost."""

    outcome = "failed"


class Unreachable(CallFailed):
    """The fault is on the way there, and not in the token."""

    def __init__(self, what: str, fix: str) -> None:
        super().__init__(what)
        self.fix = fix


class Throttled(CallFailed):
    outcome = "throttled"

    def __init__(self, method: str, seconds: float) -> None:
        super().__init__(f"{method} is rate limited for {seconds:g} seconds")
        self.method, self.seconds = method, seconds


class Blocked(CallFailed):
    """It will work once a person mends something: a token, a permission, a channel."""

    outcome = "blocked"


class Rejected(CallFailed):
    """This message will never be accepted."""

    outcome = "rejected"
