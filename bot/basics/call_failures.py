"""The ways in which a call to Slack or a forge can fail."""


class CallFailed(Exception):
    """A failed call. Unless a subclass says otherwise, a retry may work, as after an outage or a lost reply."""

    outcome = "failed"


class Unreachable(CallFailed):
    """The network, a proxy or a certificate stopped the call. `fix` says what to check."""

    def __init__(self, what: str, fix: str) -> None:
        super().__init__(what)
        self.fix = fix


class Throttled(CallFailed):
    """The call was rate limited, and may be repeated after `seconds`."""

    outcome = "throttled"

    def __init__(self, method: str, seconds: float) -> None:
        super().__init__(f"{method} is rate limited for {seconds:g} seconds")
        self.method, self.seconds = method, seconds


class Blocked(CallFailed):
    """The call fails until a person fixes something, such as a token, a permission or a channel."""

    outcome = "blocked"


class Rejected(CallFailed):
    """This message will never be accepted."""

    outcome = "rejected"
