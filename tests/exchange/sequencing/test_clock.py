"""The exchange's time, when the wall clock is stepped."""

from spreadbook.exchange.sequencing.clock import SteadyClock


def test_it_runs_on_while_the_wall_clock_is_behind_and_then_follows_it_again():
    now = {"wall": 10_000, "monotonic": 0}
    clock = SteadyClock(lambda: now["wall"], lambda: now["monotonic"])

    def after(passed, step=0):
        now["wall"] += passed + step
        now["monotonic"] += passed
        return clock()

    assert after(100) == 10_100
    assert after(100, step=-60) == 10_199  # one part in a hundred slow
    assert after(10_000) == now["wall"]  # which has made up the 59 that it was behind
    assert after(100, step=5_000) == now["wall"]
    clock.carry_on_from(90_000)  # as a journal from a server whose clock was ahead has it
    assert after(100) == 90_099
