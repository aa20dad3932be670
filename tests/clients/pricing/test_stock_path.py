from spreadbook.clients.pricing.stock_path import MINUTE, StockPath, day_of


def test_a_long_path_stays_small_and_keeps_each_days_range():
    path, days = StockPath(0, 1, 0.3), {}
    for minute in range(10_000):
        spot = 100 + minute * 7_919 % 10_007
        path.note(minute * MINUTE, spot)
        days.setdefault(day_of(minute * MINUTE), []).append(spot)
    assert len(path.moves) <= 2_000
    for day, spots in days.items():
        moves = [move for move in path.moves if day_of(move.time) == day]
        kept = max(x.high for x in moves), min(x.low for x in moves), moves[-1].close
        assert kept == (max(spots), min(spots), spots[-1])
