"""Orders, positions, auctions and a sandbox's controls, in headless Chromium."""

import asyncio
import re

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import expect

from spreadbook import Sandbox
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.site import open_site
from spreadbook.protocol.folder import Listener
from support.screen import shows, sign_in
from support.servers import A, B, spreadbook

pytestmark = pytest.mark.slow
DESK, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
# The panes that a reader would have to scroll sideways, and the page itself if it is too wide.
TOO_WIDE = """[document.documentElement, ...document.querySelectorAll(".scroll, section")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1)
    .map((each) => each.closest("section")?.id ?? "the page")"""


async def is_accessible(page, *sizes):
    for size in sizes:
        await page.set_viewport_size(size)
        results = await Axe().run(page)
        assert not results.violations_count, results.generate_report()
        assert await page.evaluate(TOO_WIDE) == []


async def tab_to(page, selector):
    for _ in range(150):
        await page.keyboard.press("Tab")
        if await page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
            return
    pytest.fail(f"Tab never reaches {selector}")


async def enter(page, selector, text=""):
    await tab_to(page, selector)
    await page.keyboard.type(text)
    await page.keyboard.press("Enter")


@pytest.fixture
def box():
    with Sandbox(start="2026-06-01") as box:
        yield box


async def test_a_sandbox_is_traded_and_controlled_by_keyboard(box, page):
    folder, market = Folder(box.folder), box.market()
    low, high = (market.find("call", days=45, strike=strike) for strike in (29, 31))
    async with open_site(folder, folder.port + Listener.WEB, visitor="bob") as site:
        await page.goto(site.address)
        await shows(page, "#sandbox", "Spot 29.00", "Mon 01 Jun 2026 10:00:00", "Run")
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

        await enter(page, "#positions .total button")
        await shows(page, "#words", re.compile("Sell 3 .* for a credit"))
        await page.keyboard.press("Enter")
        await page.press("#confirm-send", "Enter")
        await expect(page.locator("#positions tr.over")).to_have_count(2)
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
