"""Drives the what-if page."""

from playwright.sync_api import expect


def settle(page):
    page.wait_for_timeout(150)
    page.wait_for_selector("body[data-pending='0']", timeout=120_000)
    expect(page.locator("#message")).to_be_hidden()


def shown(page, column="net_t_co2e", of="value"):
    settle(page)
    return float(page.get_attribute(f"#{column}", f"data-{of}"))


def click_map(page, *points):
    for east, south in points:
        frame = page.locator("#map").bounding_box()
        page.click("#map", position={"x": frame["width"] / 2 + east, "y": frame["height"] / 2 + south})


def download(page, link, folder):
    with page.expect_download() as waiting:
        page.click(link)
    waiting.value.save_as(folder / waiting.value.suggested_filename)
    return folder / waiting.value.suggested_filename
