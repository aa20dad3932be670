"""The page itself, in headless Chromium."""

import asyncio
import re

import pytest
from playwright.async_api import expect

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.site import open_site
from spreadbook.protocol.folder import Listener
from support.screen import send, shows, sign_in, type_strategy
from support.servers import QUOTES, SPREAD, A, B, spreadbook

PRICE, QUANTITY = "#ticket [name=price]", "#ticket [name=quantity]"
BUY_WRITE = f"+100*XYZ -{A}"


async def test_a_spread_is_clicked_together_traded_and_remembered(live, site, page):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    await page.goto(site.address)
    await page.get_by_role("button", name="Jul 17 '26").click()
    await page.click("[data-key='XYZ 2026-07-17 300000'] .call.offer")
    await page.click("[data-key='XYZ 2026-07-17 350000'] .call.bid")
    await shows(page, "#words", "1 bull call spread for a debit of 1.30: you pay at most $130.00.")
    await shows(page, "#ladder-note", "Leg market 0.95 at 1.30")
    await shows(page, "#figures", "Debit $130 Max profit $370 Max loss $130 Break-even 31.30")
    await expect(page.locator("#send")).to_be_disabled()

    await sign_in(page, "bob", live.password("bob"))
    await page.uncheck("#ask-first")
    await page.dblclick("#send", delay=100)
    await page.check("#ask-first")
    await shows(page, "#fills", "the legs", "+1 XYZ Jul17'26 30C @ 2.40", "35C @ 1.10")

    await page.select_option("[name=side]", "sell")
    await page.fill(QUANTITY, "5")
    await page.click("#at-offer")
    await page.press(PRICE, "ArrowDown")
    await shows(
        page, "#words", "Sell 5 bull call spreads", "credit of 1.29: you receive at least $645"
    )
    await send(page)
    await page.click("#orders button:text('Replace')")
    await page.fill("#replace [name=price]", "1.15")  # a float would make it 11,499.99...
    await page.press("#replace [name=price]", "Enter")
    await shows(page, "#resting", "1.15", "mine")
    async with live.trader("ann") as ann:
        await ann.buy(3, SPREAD, "1.15")
    await shows(page, "#trades", "complex order", "the legs")
    await expect(page.locator("#trades tbody tr")).to_have_count(2)

    await page.reload()
    await shows(page, "#fills tbody tr:first-child", "Sell 3", "1.15 credit", "complex order")
    await shows(page, f"#positions [data-key={A}]", re.compile(r"30C\s+-2\s"))
    await page.click("#orders button:text('Cancel')")
    await shows(page, "#orders tbody tr:first-child", "3/5", "cancelled")
    assert all(url.startswith(site.address) for url in fetched)


async def test_typed_text_stays_text_and_payoffs_say_what_they_show(site, page):
    await page.goto(site.address)
    await shows(page, "#link", "Live")
    await type_strategy(page, "<img src=x onerror=alert(1)>")
    await shows(page, "#strategy-problem", "<img src=x onerror=alert(1)>")
    await sign_in(page, "<b>x", "wrong")
    await shows(page, "#sign-in-problem", "'<b>x'; check the name and password")
    await expect(page.locator(".problem *")).to_have_count(0)

    for text, price, words, payoff in (
        (f"-{A}", "2.20", "Sell 1 call for a credit", "Max profit $220 Max loss Unlimited"),
        (f"-{A} +{B}", "-0.95", "bear call spread for a credit of 0.95", "Max loss $405"),
        (f"+{A} +.XYZ260717P30", "4", "straddle", "Break-even 26.00, 34.00"),
        (f"-{A} +XYZ 10/16/2026 30 C", "0", "even money", "expire on different days"),
        (f"-{A} +.XYZ260717P30 +100*XYZ", "1", "conversion", "without the shares"),
    ):
        await type_strategy(page, text)
        await expect(page.locator("#typed input")).to_have_value("")
        await page.fill(PRICE, price)
        await shows(page, "#words", words)
        await shows(page, "main", payoff)
    await type_strategy(page, f"+{A} -4*{B}")
    await shows(page, "#strategy-problem", "beyond three to one")


@pytest.mark.slow
async def test_it_follows_a_facilitation_and_says_when_either_server_is_gone(venue, page):
    venue.set("crowd-time", "100ms")
    folder, port = Folder(venue.folder), venue.port + Listener.WEB
    venue.start()
    async with open_site(folder, port) as site:
        await page.goto(site.address)
        await sign_in(page, "bob", venue.password("bob"))
        async with venue.trader("mm1") as maker, venue.trader("fb") as broker:
            await maker.quote(QUOTES)
            request = await broker.request_market(100, SPREAD)
            await shows(page, "#requests", "+30C -35C", "Request for a market")
            await asyncio.sleep(0.1)
            await request.facilitate("buy", "1.10")
        await shows(page, "#trades", "the floor, late")
        await page.locator("#trades td.pick").first.click()
        await send(page)
        await shows(page, "#orders", "filled")

        for action, state in ("halt", "visible"), ("resume", "hidden"):
            await asyncio.to_thread(spreadbook, "admin", venue.folder, action, "XYZ")
            await page.get_by_text("Trading is halted in XYZ").wait_for(state=state)

        venue.kill()
        await shows(page, "#banner", "Disconnected from the exchange")
        await expect(page.locator("#send")).to_be_disabled()
        await asyncio.to_thread(venue.start)
        await expect(page.locator("#send")).to_be_enabled()
    await shows(page, "#banner", "Disconnected from the web server")

    async with open_site(folder, port):
        await shows(page, "#sign-in-problem", "sign in again")
        await sign_in(page, "bob", venue.password("bob"))
        await shows(page, "#fills", "1.30 debit")
        await expect(page.locator("#positions tbody tr:not(.total)")).to_have_count(2)
        await expect(page.locator("#banner")).to_be_hidden()
        async with venue.trader("bob"):
            await shows(page, "#banner", "bob has logged in again")


@pytest.mark.slow
async def test_auctions_buy_writes_legging_orders_and_a_queue_are_shown(modern, live, site, page):
    await page.goto(site.address)
    await sign_in(page, "bob", live.password("bob"))
    async with live.trader("ops") as ops, live.trader("cat") as cat:
        await ops.set_away({"XYZ": ("24.98", "25.02")})
        await type_strategy(page, BUY_WRITE)
        await shows(page, "#words", "Buy 1 buy-write for a debit of 22.82")  # 25.02 - 2.20
        # The shares are called away at 30, or fall to nothing.
        await shows(page, "#figures", "Max profit $718 Max loss $2,282 Break-even 22.82")
        await shows(page, "#legs", "24.98", "25.02")
        await send(page)
        await shows(page, "#orders", "in auction")
        await cat.sell(1, BUY_WRITE, "22.82", auction=False)
        await cat.buy(1, BUY_WRITE, "22.82", tif="ioc")  # which ends the auction early
        await shows(page, "#positions", "25.02", "$2,500.00", "-$2.00")  # marked at 25.00
        await page.get_by_label("30C when closing").uncheck()
        await page.click("#positions .total button")
        await shows(page, "#positions-problem", "Tick an option to close")
        await page.get_by_label("30C when closing").check()
        await page.click("#positions .total button")
        await shows(page, "#words", "Sell 1 buy-write for a credit of 22.58")  # 24.98 - 2.40

        await cat.buy(7, SPREAD, "1.17", auction=False)
        await type_strategy(page, A)
        # It is 1.17 and the other leg's bid of 1.10.
        await shows(page, "#ladder", "Legging", re.compile(r"7\s+2.27"))
    await asyncio.to_thread(spreadbook, "admin", live.folder, "queue", "XYZ")
    await shows(page, "#banner", "Orders are queuing in XYZ")
