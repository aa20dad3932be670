"""The server's end of SoupBinTCP: login, heartbeats, logout. Subclasses handle the messages."""

from spreadbook.protocol import framing
from spreadbook.protocol.framing import Framer, FramingError, packet
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.login import NO_SUCH_SESSION, NOT_AUTHORISED, Login

from ..sequencing.venue import Malformed
from .link import CHECK_SECONDS, TURN_BYTES, Link
from .services import Services

_HEARTBEAT = packet(framing.SERVER_HEARTBEAT)
_TLS_HELLO = b"\x16\x03"


class SoupLink(Link):
    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._framer = Framer(MAX_FRAME_BYTES)

    def logged_in(self, login: Login) -> None:
        raise NotImplementedError

    def receive(self, payloads: list[bytes]) -> None:
        """Handle messages. Raises Malformed."""
        raise NotImplementedError

    def feed(self, data: bytes) -> None:
        if not self.user and data.startswith(_TLS_HELLO):
            # Read as a length, it would have both ends wait until the time to log in ran out.
            self.drop("the client speaks TLS, and the config has no [tls] section")
        else:
            self._framer.feed(data)

    def has_input(self) -> bool:
        try:
            return self._framer.peek() >= 0
        except FramingError:
            return True  # for the next turn to refuse

    def take_turn(self, max_messages: int) -> int:
        try:
            kind = self._framer.peek()
            if kind < 0:
                return 0
            if kind == framing.UNSEQUENCED and self.user:
                payloads = self._framer.pop_run(kind, max_messages, TURN_BYTES)
                self.receive(payloads)
                return len(payloads)
            self._control(kind, self._framer.pop())
        except (FramingError, Malformed) as error:
            self.drop(f"malformed message: {error}")
        return 1

    def keep_alive(self, now: float) -> None:
        if now - self.heard_at > framing.SILENCE_SECONDS:
            self.drop(f"silent for {framing.SILENCE_SECONDS:g} seconds")
        elif now - self.spoke_at >= framing.HEARTBEAT_SECONDS - CHECK_SECONDS:
            self.write(_HEARTBEAT)

    def farewell(self, cause: str) -> bytes:
        return packet(framing.DEBUG, cause.encode("ascii", "replace"))

    def _control(self, kind: int, payload: bytes) -> None:
        if kind == framing.LOGIN and not self.user:
            self.hold()
            self.spawn(self._log_in(Login.decode(payload)))
        elif kind == framing.LOGOUT:
            self.close()
        elif kind not in (framing.CLIENT_HEARTBEAT, framing.DEBUG):
            when = "after" if self.user else "before"
            raise FramingError(f"a packet of type {chr(kind)!r} is not expected {when} a login")

    async def _log_in(self, login: Login) -> None:
        port = "orders" if self.TRADES else "feed"
        user = await self.services.logins.check_any_case(self.peer, port, login)
        if self.TRADES:
            await self.wait_for_earlier_input(user)
        if not user:
            self.close(packet(framing.LOGIN_REJECTED, NOT_AUTHORISED))
        elif cause := self.refusal or self._why_no_room(user):
            self.close(packet(framing.LOGIN_REJECTED, NO_SUCH_SESSION) + self.farewell(cause))
        elif login.session not in ("", self.services.session):
            self.close(packet(framing.LOGIN_REJECTED, NO_SUCH_SESSION))
        else:
            self.user = user
            self.logged_in(login)
            self.release()

    def _why_no_room(self, user: str) -> str:
        is_operator = "operator" in self.services.config.participants[user].roles
        return self.services.connections.why_no_room(user, self.TRADES, is_operator)
