"""The real QuickFIX engine in a process of its own, with the config that the docs give.

    python quickfix_client.py FOLDER USER [PORT...]

A line of input is a message to send, as `35=D|11=a`, and a line of output is one that came.
"""

import asyncio
import sys
from contextlib import asynccontextmanager
from pathlib import Path


class QuickFix:
    def __init__(self, process):
        self.process = process

    def send(self, text):
        self.process.stdin.write(text.encode() + b"\n")

    async def read(self):
        """An application message, or "logon". A Reject from either end fails the test."""
        from support.fix import Message

        line = await asyncio.wait_for(self.process.stdout.readline(), 60)
        assert line, "QuickFIX has exited"
        assert b"\x0135=3\x01" not in line
        return "logon" if line == b"logon\n" else Message(line)


@asynccontextmanager
async def quickfix(folder, *fallback_ports, user="ann"):
    pipes = {"stdin": asyncio.subprocess.PIPE, "stdout": asyncio.subprocess.PIPE}
    arguments = __file__, folder, user, *map(str, fallback_ports)
    process = await asyncio.create_subprocess_exec(sys.executable, *arguments, **pipes)
    try:
        client = QuickFix(process)
        assert await client.read() == "logon"
        yield client
    finally:
        process.kill()
        await process.wait()


def main(folder, user, *fallback_ports):
    sys.path[0] = str(Path(__file__).parents[2] / "docs/examples")
    import tomllib

    from fix_trader import DICTIONARY, Broker, fix, settings_for

    class Printer(Broker):
        def onLogon(self, session):
            super().onLogon(session)
            print("logon", flush=True)

        def fromApp(self, message, session):
            print(message, flush=True)

        def fromAdmin(self, message, session):
            if message.getHeader().getField(35) == "3":
                print(message, flush=True)

        def toAdmin(self, message, session):
            super().toAdmin(message, session)
            self.fromAdmin(message, session)

    settings_for(folder)
    usual = (folder / "quickfix.cfg").read_text()
    with (folder / "quickfix.cfg").open("w") as config:
        config.write(usual.replace("SenderCompID=ann", f"SenderCompID={user}"))
        for place, port in enumerate(fallback_ports, 1):
            config.write(f"SocketConnectHost{place}=127.0.0.1\nSocketConnectPort{place}={port}\n")
    settings = fix.SessionSettings(str(folder / "quickfix.cfg"))
    broker = Printer(tomllib.loads((folder / "credentials.toml").read_text())["passwords"][user])
    store, dictionary = fix.FileStoreFactory(settings), fix.DataDictionary(str(DICTIONARY))
    initiator = fix.SocketInitiator(broker, store, settings)
    initiator.start()
    broker.sessions.get()
    session = fix.SessionID("FIX.4.4", user, "SPREADBOOK")
    for line in sys.stdin:
        text = f"8=FIX.4.4|9=0|{line.strip()}|10=000|".replace("|", "\x01")
        message = fix.Message(text, dictionary, False)
        message.setField(fix.TransactTime())
        fix.Session.sendToTarget(message, session)
    initiator.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
