"""Steps that the trading screen's browser tests share."""

import re
from contextlib import asynccontextmanager

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import expect

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.site import open_site
from spreadbook.protocol.folder import Listener

expect.set_options(timeout=30_000)

DESK, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
# The panes that a reader would have to scroll sideways, and the page itself if it is too wide.
_TOO_WIDE = """[document.documentElement, ...document.querySelectorAll(".scroll, section")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1)
    .map((each) => each.closest("section")?.id ?? "the page")"""


@asynccontextmanager
async def visiting(page, box):
    """Shows a sandbox's screen, as bob."""
    folder = Folder(box.folder)
    async with open_site(folder, folder.port + Listener.WEB, visitor="bob") as site:
        await page.goto(site.address)
        await shows(page, "#user", "bob")
        yield


async def shows(page, selector, *texts):
    for text in texts:
        await expect(page.locator(selector)).to_contain_text(text, use_inner_text=True)


async def sign_in(page, user, password):
    await page.fill("[name=user]", user)
    await page.fill("[name=password]", password)
    await page.press("[name=password]", "Enter")


async def type_strategy(page, text):
    await page.fill("#typed input", text)
    await page.press("#typed input", "Enter")


async def send(page):
    await page.click("#send")
    await page.click("#confirm-send")


async def figure(page, title):
    """One of the ticket's figures, as a number."""
    text = await page.locator(f"#figures dt:text-is('{title}') + dd").inner_text()
    return float(re.sub(r"[^\d.-]", "", text))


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


async def is_accessible(page, *sizes):
    for size in sizes:
        await page.set_viewport_size(size)
        results = await Axe().run(page)
        assert not results.violations_count, results.generate_report()
        assert await page.evaluate(_TOO_WIDE) == []
