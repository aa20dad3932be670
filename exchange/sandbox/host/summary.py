"""What the demo says when it ends."""

from spreadbook.clients.connection.books import Books

from ...engine.engine import COMPILED
from ...engine.snapshot.display import display
from .running import Running


async def summarize(running: Running) -> dict[str, object]:
    """The feed's books are those of a subscriber that has been connected all along."""
    simulation, engines = running.simulation, Books()
    running.clock.run(False)  # so that no timer fires between reading the two
    with running.others_waiting():
        await running.catch_up()
        for option_class in running.core.listings.classes.values():
            for event in display(running.core, option_class):
                engines.apply(event)
    running.clock.run(running.state.live)
    return {
        "series": len(engines.series),
        "commands": running.sequencer.venue.commands,
        "legged_trades": simulation.complex_trades["legs"],
        "complex_trades": simulation.complex_trades["complex"],
        "floor_trades": simulation.complex_trades["floor"],
        "feed_matches_engine": simulation.books == engines,
        "compiled": COMPILED,
    }
