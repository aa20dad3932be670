"""Refusals, with the status and the code that Alpaca gives each kind.

Never answer 429 or 504: alpaca-py sends such a request again, even an order.
"""


class ApiError(Exception):
    def __init__(self, status: int, code: int, message: str) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        self.message = message


def bad_request(message: str) -> ApiError:
    return ApiError(400, 40010000, message)


def unauthorized(message: str) -> ApiError:
    return ApiError(401, 40110000, message)


def forbidden(message: str) -> ApiError:
    """As for too little buying power, or too small a position."""
    return ApiError(403, 40310000, message)


def not_found(message: str) -> ApiError:
    return ApiError(404, 40410000, message)


def unprocessable(message: str) -> ApiError:
    return ApiError(422, 42210000, message)


def unavailable(message: str) -> ApiError:
    return ApiError(503, 50310000, message)
