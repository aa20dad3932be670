import shutil

import pytest
from aiohttp import ClientSession
from playwright.async_api import async_playwright

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.site import open_site
from spreadbook.protocol.folder import Listener
from support.servers import QUOTES


@pytest.fixture
def modern(venue):
    venue.modernize(auction_time="1h")


@pytest.fixture
async def site(live):
    """The page of a live exchange in which two series are quoted."""
    async with live.trader("mm1") as maker:
        await maker.quote(QUOTES)
    async with open_site(Folder(live.folder), live.port + Listener.WEB) as site:
        yield site


@pytest.fixture
async def http():
    async with ClientSession() as session:
        yield session


@pytest.fixture
async def page():
    """A page in headless Chromium. A script error or a breach of the policy fails the test."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        errors = []
        page.on("pageerror", errors.append)
        page.on("console", lambda said: "Content Security" in said.text and errors.append(said))
        yield page
        await browser.close()
    assert not errors
