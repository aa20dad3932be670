"""The chain in headless Chromium: what it keeps in view, and what it says as time passes."""

import asyncio
from datetime import date, timedelta

import pytest
from playwright.async_api import expect

from spreadbook import Sandbox
from spreadbook.clients.pricing.greeks import Terms
from support.screen import PHONE, figure, shows, tab_to, type_strategy, visiting
from support.servers import spreadbook

pytestmark = pytest.mark.slow
TODAY = date(2026, 6, 1)
CHOSEN = "#expiries [aria-pressed=true]"


def write_chain(path, spots, weeks):
    """Fridays' options on each stock, at 30% volatility and 5% interest."""
    lines = ["symbol,bid,ask"]
    for root, spot in spots.items():
        for days in range(4, 7 * weeks, 7):
            for strike in range(spot - 20, spot + 21):
                for kind in "CP":
                    value = Terms(kind, spot, strike, (days + 0.25) / 365, 0.05).value(0.3)
                    symbol = f"{root}{TODAY + timedelta(days):%y%m%d}{kind}{strike * 1000:08}"
                    lines.append(f"{symbol},{max(value - 0.01, 0):.2f},{value + 0.01:.2f}")
    path.write_text("\n".join(lines))
    return path


@pytest.fixture
async def box(tmp_path, page):
    chain = write_chain(tmp_path / "chain.csv", {"ABC": 100, "DEF": 50}, weeks=6)
    with Sandbox(chain, start=TODAY.isoformat()) as box:
        async with visiting(page, box):
            yield box


async def test_the_chain_keeps_the_expiry_the_legs_and_the_money_in_view(box, page):
    await page.set_viewport_size(PHONE)
    await tab_to(page, CHOSEN)
    await shows(page, CHOSEN, "Jun 05 '26 4d")
    for key in "End", "ArrowLeft":
        await page.keyboard.press(key)
    await shows(page, CHOSEN, "Jul 03 '26 32d")
    await expect(page.locator(CHOSEN)).to_be_focused()
    await page.keyboard.press("Home")
    await shows(page, CHOSEN, "Jun 05")
    await page.keyboard.press("Tab")
    await expect(page.locator("#chain-panel .scroll")).to_be_focused()
    await expect(page.locator(CHOSEN)).to_be_in_viewport(ratio=0.9)

    box.market("ABC").move(spot="112")
    await shows(page, "#chain .at-money .strike", "112")
    await expect(page.locator("#chain .at-money")).to_be_in_viewport()

    await page.click("#chain .at-money .strike")  # which must not carry over to another class
    await type_strategy(page, "DEF Jul10'26 +65C -66C")
    await shows(page, CHOSEN, "Jul 10")
    await shows(page, "#shapes-strike", "50")
    await expect(page.locator("#roots")).to_have_value("DEF")
    await page.locator("#expiries").scroll_into_view_if_needed()
    for selector in CHOSEN, "#chain .bought", "#chain .sold":
        await expect(page.locator(selector)).to_be_in_viewport(ratio=0.9)
    await type_strategy(page, "+35P")
    await shows(page, "#name", "Put")
    await expect(page.locator("#chain .put.bought")).to_be_in_viewport()


async def test_a_calendar_risks_its_debit_until_its_first_leg_expires(box, page):
    await type_strategy(page, "-100P Jul10'26 +100P")
    await shows(page, "#words", "put calendar")
    # With interest, a European put far in the money would be worth less than its exercise gives.
    assert await figure(page, "Max loss") == await figure(page, "Debit")

    box.advance(to="2026-06-05 15:59:59")
    await shows(page, CHOSEN, "Jun 05 '26 0d")
    await shows(page, "#chain-note", "No time value")
    box.advance("1m")
    await shows(page, CHOSEN, "Jun 12 '26 7d")
    await shows(
        page, "#strategy-problem", "ABC Jun05'26 100P is not listed; that expiry has passed"
    )
    await expect(page.locator("#send")).to_be_disabled()


async def test_a_chain_from_the_past_shows_only_what_needs_no_date(live, site, page, tmp_path):
    """The prices are those of 30% for a quarter, which the screen has no way to know."""
    terms = {f"XYZ200117{kind}00030000": Terms(kind, 31, 30, 0.25) for kind in "CP"}
    chain = tmp_path / "past.csv"
    chain.write_text("\n".join(["symbol,bid,ask", *(f"{symbol},1,2" for symbol in terms)]))
    await asyncio.to_thread(spreadbook, "admin", live.folder, "list", chain)
    async with live.trader("ops") as ops, live.trader("mm2") as maker:
        for symbol, each in terms.items():
            middle = round(each.value(0.3) * 20) / 20  # on the tick
            await maker.quote({symbol: [(10, f"{middle + by:.2f}") for by in (-0.05, 0.05)]})
        await ops.set_away({"XYZ": ("30.99", "31.01")})
        await page.goto(site.address)
        await page.get_by_role("button", name="Jan 17 '20 past").click()
        await shows(page, "#chain-note", "delta, but no IV")
        call = terms["XYZ200117C00030000"].greeks(0.3)
        assert float(await page.inner_text("#chain .call.delta")) == pytest.approx(
            call.delta, abs=0.01
        )
        await expect(page.locator("#chain .call.volatility")).to_be_empty()
        await page.click("#chain .call.offer")
        await shows(page, "#words", "1 call")
        assert await figure(page, "Gamma") == pytest.approx(100 * call.gamma, rel=0.03)
        await shows(page, "#figures", "Theta \N{EN DASH} Vega \N{EN DASH}")
