"""What can go wrong for a client, apart from a command that the exchange refuses."""


class ConnectionFailed(ConnectionError):
    """The exchange cannot be reached, or the session is over for good."""


class LoginRefused(ConnectionFailed):
    """The name or the password is wrong."""


class OrderEnded(Exception):
    """A fill was awaited from an order that will have no more."""
