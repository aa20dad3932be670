"""Orders, positions, auctions and a sandbox's controls, in headless Chromium."""

import asyncio
import re

import pytest
from playwright.async_api import expect

from spreadbook import Sandbox
from support.screen import DESK, PHONE, enter, is_accessible, shows, sign_in, tab_to, visiting
from support.servers import A, B, spreadbook

pytestmark = pytest.mark.slow
# The texts of those cells that are cut short, or that run on to a second line.
BROKEN = """(cells) => cells.filter((cell) => {
    const text = new Range();
    text.selectNodeContents(cell);
    return cell.scrollWidth > cell.clientWidth || text.getClientRects().length > 1;
}).map((cell) => cell.innerText)"""


@pytest.fixture
def box():
    with Sandbox(start="2026-06-01") as box:
        yield box


async def test_a_spread_is_traded_followed_and_closed_by_keyboard(box, page):
    market = box.market()
    low, high = (market.find("call", days=45, strike=strike) for strike in (29, 31))
    async with visiting(page, box):
        await tab_to(page, "#chain-panel .scroll")
        for key in "ArrowDown", "ArrowDown", "Enter":
            await page.keyboard.press(key)
        await shows(page, "#words", "1 call")

        await enter(page, "[data-shape='iron condor']")
        await shows(page, "#words", "iron condor")
        await page.fill("#typed input", f"+{low} -{high}")
        await page.keyboard.press("Enter")
        await expect(page.locator("#legs tbody tr")).to_have_count(2)
        await enter(page, "#at-middle")
        await enter(page, "#ticket [name=quantity]", "3")
        await is_accessible(page, PHONE)  # with the confirmation open
        await page.keyboard.press("Enter")
        await shows(page, "#orders", "The makers want")
        wanted = box.why(box.orders("bob")[0]).limit
        await shows(page, "#orders .move", f"Move to {wanted} debit")
        box.fill(box.orders("bob")[0], 1)
        first = box.orders("bob")[0].price
        await shows(page, "#positions", "All XYZ")
        await page.set_viewport_size({"width": 1280, "height": 720})
        for name in "fills", "trades":  # the root and the expiry fit on one line
            assert (await page.locator(f"#{name} td.pick").bounding_box())["width"] > 120
        await is_accessible(page, PHONE, DESK)
        await enter(page, "#orders .actions button")
        await shows(page, "#replace", "Buy 2 more")
        await is_accessible(page, DESK)
        await page.keyboard.press("Escape")
        await enter(page, "#orders .move")
        await shows(page, "#orders", "3/3")
        last = (await page.inner_text("#fills tbody tr:first-child td:nth-child(4)")).split()[0]
        average = (await page.inner_text("#orders td.average")).split()[0]
        assert float(average) == pytest.approx((float(first) + 2 * float(last)) / 3, abs=1e-4)

        # The sandbox's own model is the reference for what the page reads from the quotes.
        total = (await page.inner_text("#positions .total")).split()
        assert float(total[-4]) == pytest.approx(
            300 * market.greeks(f"+{low} -{high}").delta, abs=5
        )

        await enter(page, "#positions .total button")
        await shows(page, "#words", re.compile("Sell 3 .* for a credit"))
        await page.keyboard.press("Enter")
        await page.press("#confirm-send", "Enter")
        await expect(page.locator("#positions tr.over")).to_have_count(2)


async def test_a_sandbox_is_controlled_by_keyboard(box, page):
    market = box.market()
    async with visiting(page, box):
        await shows(page, "#sandbox", "Spot 29.00", "Mon 01 Jun 2026 10:00:00", "Run")
        await enter(page, "[data-action=spot] input", "<b>")
        await shows(page, "#sandbox-problem", "<b>")
        await page.fill("[data-action=spot] input", "30")
        await page.keyboard.press("Enter")
        await shows(page, "#sandbox", "Spot 30.00")
        volatility = market.volatility
        await enter(page, "[data-action=volatility] input", "+5")
        await shows(page, "#sandbox-volatility", f"{volatility + 0.05:.1%}")
        await enter(page, "[value='1d']")
        await shows(page, "#sandbox", "Tue 02 Jun 2026")
        for label in "Pause", "Run":
            await page.press("#pause", "Enter")
            await shows(page, "#pause", label)
            assert box.live == (label == "Pause")
        await enter(page, "#halt")
        await shows(page, "#banner", "Trading is halted in XYZ")
        await shows(page, "#halt", "Resume XYZ")
        await page.keyboard.press("Enter")
        await expect(page.locator("#banner")).to_be_hidden()

        await page.click("#sign-out")
        await expect(page.locator("#sandbox")).to_be_hidden()
    await shows(page, "#banner", "Disconnected")
    await is_accessible(page, PHONE)


async def test_a_maker_answers_an_auction_and_its_rest_is_its_owners(modern, live, site, page):
    await page.goto(site.address)
    await sign_in(page, "mm2", live.password("mm2"))
    await shows(page, "#user", "mm2")
    async with live.trader("bob") as bob, live.trader("cat") as cat:
        await bob.sell(5, f"-{A} +{B}", "-1.10")  # the feed turns it round, into a bid of 1.10
        await shows(page, "#requests", "Auction to sell at -1.10")
        await is_accessible(page, DESK)
        await enter(page, "#requests button")
        await page.fill("#respond [name=bid_size]", "2")
        await page.fill("#respond [name=bid]", "-1.08")
        await shows(page, "#respond", "Buy 2 for a credit of 1.08")
        await is_accessible(page, PHONE)
        await page.keyboard.press("Enter")
        await expect(page.locator("#respond")).to_be_hidden()
        await cat.buy(9, f"+{A} -{B}", "1.10", auction=False)  # which ends the auction early
        await shows(page, "#fills", "Buy 2", "1.08 credit")
        await shows(page, "#requests", "ended")

    await page.click("#sign-out")
    await sign_in(page, "bob", live.password("bob"))
    await shows(page, "#user", "bob")
    await expect(page.locator("#sandbox")).to_be_hidden()
    await expect(page.locator("#resting tbody tr")).to_have_count(2)
    await shows(page, "#resting .mine", re.compile(r"Buy\s+3\s+1.10"))
    await shows(page, "#orders", "1.08 debit", "would trade now is -1.30", "Move to 1.30 debit")

    await asyncio.to_thread(spreadbook, "admin", live.folder, "queue", "XYZ")
    async with live.trader("cat") as cat:
        await cat.buy(4, A, "2.40")
    await page.locator("#requests td.pick", has_text="Expected to open at 2.40").click()
    await shows(page, "#ladder-note", "Expected to open at 2.40, for 4")
    await shows(page, "#orders", "Its class is queuing")
    await is_accessible(page, DESK)


async def test_signed_out_on_a_phone_an_empty_panel_takes_little_room(site, page):
    await page.goto(site.address)
    await sign_in(page, "bob", "wrong")
    await shows(page, "#sign-in-problem", "check the name and password")
    await is_accessible(page, DESK, PHONE)
    for name in "payoff", "ladder", "orders", "positions", "fills", "resting", "trades", "requests":
        panel = await page.locator(f"#{name}-panel").bounding_box()
        assert 40 < panel["height"] < 90, name  # a heading, and a line or two of text


async def test_a_large_positions_figures_are_not_cut_short(page):
    with Sandbox(spot=600, size=900) as box:
        market = box.market()
        call = market.find("call", strike=550)
        with box.trader("bob") as bob:
            bob.sell(900, call, market.quote(call).bid.price).fill()
        market.move(spot="+5%")
        value = 900 * 100 * float(market.mid(call))
        async with visiting(page, box):
            await shows(page, "#positions", "-900")
            shown = await page.inner_text("#positions .total td:nth-child(5)")
            assert float(re.sub("[$,]", "", shown)) == pytest.approx(-value, rel=0.001)
            assert "." not in shown
            # So deep in the money, each contract moves as its 100 shares do.
            await expect(page.locator("#positions .total td:nth-child(7)")).to_have_text("-90000")
            for size in DESK, PHONE:
                await page.set_viewport_size(size)
                assert await page.eval_on_selector_all("#positions td:nth-child(n+3)", BROKEN) == []
