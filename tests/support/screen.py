"""Steps that the trading screen's browser tests share."""

from playwright.async_api import expect

expect.set_options(timeout=30_000)


async def shows(page, selector, *texts):
    for text in texts:
        await expect(page.locator(selector)).to_contain_text(text, use_inner_text=True)


async def sign_in(page, user, password):
    await page.fill("[name=user]", user)
    await page.fill("[name=password]", password)
    await page.press("[name=password]", "Enter")
