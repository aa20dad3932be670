"""Refusals, with the status and the code that Alpaca gives each kind.

Never answer 429 or 504: alpaca-py sends such a request again, even an order.
"""


class ApiError(Exception):
    def __init__(self, status: int, code: int, message: str) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        self.message = message


def of_status(status: int, message: str) -> ApiError:
    """With the plainest code that Alpaca has for a status."""
    return ApiError(status, status * 100_000 + 10_000, message)


def bad_request(message: str) -> ApiError:
    return of_status(400, message)


def unauthorized(message: str) -> ApiError:
    return of_status(401, message)


def forbidden(message: str) -> ApiError:
    """As for too little buying power, or too small a position."""
    return of_status(403, message)


def not_found(message: str) -> ApiError:
    return of_status(404, message)


def unprocessable(message: str) -> ApiError:
    return of_status(422, message)


def unavailable(message: str) -> ApiError:
    return of_status(503, message)
