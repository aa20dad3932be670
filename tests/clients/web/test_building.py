"""Building an order: the usual strategies, their names, the notation, and the ticket's figures."""

import re

import pytest

from spreadbook import Sandbox
from spreadbook.clients.web.names import strategy_name
from spreadbook.clients.web.reading import read_legs
from spreadbook.protocol.notation import parse_instrument, short_name
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.strategy import canonical_form
from support.screen import expect, figure, send, shows, type_strategy, visiting
from support.servers import A, B


def legs_of(text):
    """C30 and P30 expire in July, and c30 and p30 in October."""
    days = {"C": "260717C", "P": "260717P", "c": "261016C", "p": "261016P"}
    return parse_instrument(re.sub("[CPcp]", lambda kind: f"XYZ{days[kind[0]]}", text))


@pytest.mark.parametrize(
    ("text", "name", "reversed_name"),
    [
        ("+C30 -C35", "bull call spread", "bear call spread"),
        ("+P35 -P30", "bear put spread", "bull put spread"),
        ("-C30 +c30", "call calendar", "short call calendar"),
        ("+p30 -P35", "put diagonal", "short put diagonal"),
        ("+C30 +P30", "straddle", "short straddle"),
        ("+P25 -2*P30 +P35", "put butterfly", "short put butterfly"),
        ("+C30 -2*C35", "call ratio spread", "call backspread"),
        ("-P20 +P25 +C30 -C35", "iron condor", "short iron condor"),
        ("+100*XYZ -C30", "buy-write", "short buy-write"),
        ("+C30 +C35", "custom strategy", "custom strategy"),
    ],
)
def test_a_strategy_is_named_for_what_its_buyer_gets(text, name, reversed_name):
    form = canonical_form(legs_of(text), lambda _: "XYZ", lambda _: True)
    assert strategy_name(form.legs, form.name, form.flip) == name
    assert strategy_name(form.legs, form.name, -form.flip) == reversed_name


async def test_what_the_screen_shows_can_be_typed(site):
    market = site.market
    for text in "+C30 -2*C35 +C40", "-C30 +c30", "+100*XYZ -C30", "-C30 +P30 +100*XYZ":
        assert read_legs(market, short_name(legs_of(text))) == legs_of(text)
    assert read_legs(market, short_name(A)) == ((A, 1),)
    assert read_legs(market, "-2 xyz jul 17 '26 35c") == ((B, -2),)


async def test_bare_strikes_are_of_the_expiry_on_view(site):
    def read(text):
        return read_legs(site.market, text, "XYZ", "2026-07-17")

    for text in "+30C -35C", "30c-35c", "+30 C, -35 C", "+30C \N{MINUS SIGN}35C", f"+{A} -{B}":
        assert read(text) == ((A, 1), (B, -1))
    assert read("+100*xyz -30C") == legs_of("+100*XYZ -C30")
    assert read("-30C Oct16'26 +30C") == legs_of("-C30 +c30")
    for text, complaint in (
        ("XYZ Jul17'26", "cannot read"),
        ("+30C oops", "cannot read 'oops'; write it as XYZ"),
        ("XYZ Jul32'26 +30C", "not a date"),
        ("+0*30C", "in ratios from 1"),
        ("+30.5C", "XYZ Jul17'26 30.5C is not listed"),
        ("XYZ260717X00030000", "not an option symbol"),
    ):
        with pytest.raises((ValueError, Refusal), match=complaint):
            read(text)


@pytest.fixture
async def sandbox(page):
    """A sandbox's screen, on its second expiry."""
    with Sandbox() as box:
        async with visiting(page, box):
            tab = page.locator("#expiries button").nth(1)
            await tab.click()
            await expect(tab).to_have_attribute("aria-pressed", "true")
            yield box


async def has_legs(page, strikes, *legs):
    """Each leg is its side and ratio, its strike's place in `strikes`, and its kind."""
    shown = [re.compile(rf"{you}.* {strikes[at]:g}{kind}") for you, at, kind in legs]
    await expect(page.locator("#legs tbody tr")).to_have_text(shown)


@pytest.mark.slow
async def test_strategies_are_built_moved_weighed_and_confirmed(sandbox, page):
    market = sandbox.market()
    expiry, words = market.expiries[1], page.locator("#words")
    call = market.find("call", expiry=expiry)
    calls = [row for row in market.chain(expiry) if row.kind == "call"]
    at = [row.symbol for row in calls].index(call)
    strikes = {n - at: float(row.strike) for n, row in enumerate(calls)}

    money = page.locator("#chain .at-money")
    await expect(money).to_be_in_viewport()
    await expect(money.locator(".strike")).to_have_text(f"{strikes[0]:g}")
    # The sandbox's own model made the quotes, so the screen should find it again.
    volatility = float(await money.locator(".call.volatility").inner_text())
    assert volatility == pytest.approx(100 * calls[at].iv, abs=1)
    delta = float(await money.locator(".call.delta").inner_text())
    assert delta == pytest.approx(calls[at].delta, abs=0.02)

    for shape in "Strangle", "Butterfly", "Buy-write", "Calendar":
        await page.get_by_role("button", name=shape).click()
        await expect(words).to_contain_text(f"{shape.lower()} for a debit")
    # A calendar's legs are worth the same far from the strike, so it can lose what it cost.
    assert await figure(page, "Max loss") == pytest.approx(await figure(page, "Debit"), abs=1)
    await expect(page.locator("#figures")).to_contain_text(re.compile(r"≈ [\d.]+, [\d.]+"))

    await page.get_by_role("button", name="Straddle").click()
    await expect(words).to_contain_text("straddle")
    model = market.greeks([(call, 1), (market.find("put", expiry=expiry), 1)])
    assert await figure(page, "Vega") == pytest.approx(100 * model.vega, rel=0.03)
    assert await figure(page, "Theta") == pytest.approx(100 * model.theta, rel=0.05)
    await expect(page.locator("#payoff .today")).to_be_visible()
    # The page values the legs itself. At the spot, that must give back the middle of the market.
    today = await page.evaluate("""async () => {
        const shown = (await import("./position.js")).position();
        return (await import("./payoff.js")).profitAt({ ...shown, paid: 0 }, shown.spot, 0) / 1e4;
    }""")
    assert today == pytest.approx(float(await page.inner_text("#at-middle b")), abs=0.011)

    await page.select_option("#shapes-kind", "put")
    await page.get_by_role("button", name="Vertical").press("Enter")
    await page.keyboard.press("ArrowDown")
    await page.keyboard.press("ArrowRight")
    await has_legs(page, strikes, ("Buy 1", 1, "P"), ("Sell 1", -1, "P"))
    await expect(page.locator("#name")).to_have_text("bear put spread")
    await page.keyboard.press("ArrowLeft")
    await page.keyboard.press("ArrowLeft")
    await expect(page.locator("#shapes-problem")).to_contain_text("go no further")

    await page.fill("#typed input", f"+{strikes[0]:g}c -{strikes[1]:g}c")
    await page.press("#typed input", "Enter")
    await expect(page.locator("#name")).to_have_text("bull call spread")

    await page.set_viewport_size({"width": 390, "height": 800})
    assert await page.eval_on_selector("#chain", "table => table.offsetWidth") < 390
    await page.get_by_role("button", name="Iron condor").click()
    await page.keyboard.press("Shift+ArrowRight")
    condor = ("Buy 1", -3, "P"), ("Sell 1", -2, "P"), ("Sell 1", 2, "C"), ("Buy 1", 3, "C")
    await has_legs(page, strikes, *condor)
    await page.fill("#ticket [name=price]", "0.45")
    assert await figure(page, "Credit") == await figure(page, "Max profit") == 45
    assert await figure(page, "Max loss") == 100 * (strikes[3] - strikes[2]) - 45

    await page.fill("#ticket [name=quantity]", "7")
    await page.click("#send")
    await expect(page.locator("#confirm")).to_contain_text("Sell 7 iron condors for a credit")
    await page.keyboard.press("Escape")
    await page.fill("#ticket [name=quantity]", "2")
    await page.press("#ticket [name=quantity]", "Enter")
    await page.keyboard.press("Enter")
    await expect(page.locator("#outcome")).to_have_text("Order 1 was accepted.")
    await expect(page.locator("#orders")).to_contain_text("/2")

    await page.uncheck("#ask-first")
    await page.reload()
    await expect(page.locator("#user")).to_have_text("bob")
    await expect(page.locator("#ask-first")).not_to_be_checked()


@pytest.mark.slow
async def test_the_ticket_prices_warns_and_forgets_an_old_refusal(sandbox, page):
    market = sandbox.market()
    low, high = (market.find("call", expiry=market.expiries[1], strike=at) for at in (35, 36))
    market.set_quote(low, "0.10", "0.20")
    market.set_quote(high, None, "0.06")
    await expect(page.locator("[data-key$=' 360000'] .call.offer")).to_have_text("0.06")
    await type_strategy(page, "+35C -36C")
    # One leg has no bid, so the spread has no offer. The legs' middles are 0.15 and 0.03.
    await shows(page, "#touch", "Leg bid 0.04 Middle 0.12 Leg offer \N{EN DASH}")
    await shows(page, "#words", "for a debit of 0.12")

    await page.fill("#ticket [name=price]", "50")  # for a spread that is one dollar wide
    await page.click("#send")
    await shows(page, "#confirm", "cannot make a profit")
    await page.click("#confirm-send")
    await expect(page.locator("#outcome")).to_have_text(re.compile(r"been mixed up\?$"))
    await page.fill("#ticket [name=price]", "0.05")
    await expect(page.locator("#outcome")).to_be_empty()
    await page.click("#send")
    await shows(page, "#confirm", "debit of 0.05")
    await expect(page.locator("#confirm")).not_to_contain_text("cannot")


@pytest.mark.slow
async def test_the_markets_lists_write_a_strategy_as_its_button_does(sandbox, page):
    await page.select_option("#shapes-kind", "put")
    await page.fill("#ticket [name=quantity]", "2")
    for shape, legs, side in (
        ("Calendar", "XYZ Jul17'26 -29P XYZ Oct16'26 +29P", "Buy"),
        ("Iron condor", "XYZ Jul17'26 -27P +28P +30C -31C", "Sell"),
    ):
        await page.get_by_role("button", name=shape).click()
        await shows(page, "#words", shape.lower())
        await page.click("#at-middle")
        price = await page.input_value("#ticket [name=price]")
        await send(page)
        await shows(page, "#resting", f"{shape.lower()} mine {side} 2 {price}", legs)
        sandbox.fill(sandbox.orders("bob")[-1])
        await shows(page, "#trades", f"{legs} 2 {price}")
