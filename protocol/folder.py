"""What the server and its clients agree on about an exchange's folder and ports."""

from enum import IntEnum
from typing import Final

CONFIG_FILE: Final = "spreadbook.toml"
CREDENTIALS_FILE: Final = "credentials.toml"
BROKER_FILE: Final = "broker.jsonl"  # what the broker API keeps
VIEWER: Final = "viewer"  # the participant with no roles, who only reads the feed
DEFAULT_HOST: Final = "127.0.0.1"
DEFAULT_PORT: Final = 7400


class Listener(IntEnum):
    """Each listener's distance above the configured port."""

    ORDERS = 0
    FEED = 1
    FIX = 2
    METRICS = 3
    WEB = 4
    BROKER = 5
