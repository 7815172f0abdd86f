"""The page, in headless Chromium."""

import shutil
import zipfile

import pytest
from serving import serving

import bsatlas

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH")


@pytest.fixture(scope="module")
def context():
    expect.set_options(timeout=60_000)
    with serving() as url, playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser.new_context(base_url=url), url
        browser.close()


@pytest.fixture
def page(context):
    """A page that must raise no error, and ask no other host for anything."""
    page, asked, errors = context[0].new_page(), [], []
    page.on("request", lambda request: asked.append(request.url.removeprefix("blob:")))
    page.on("pageerror", errors.append)
    yield page
    page.close()
    assert errors == []
    assert all(address.startswith(context[1]) for address in asked)


def expect_picture(page, alt):
    image = page.get_by_alt_text(alt)
    expect(image).to_be_visible()
    assert image.evaluate("async image => (await image.decode(), image.naturalWidth)") > 500


def test_browse_to_a_state_see_its_plots_and_download_it(page):
    page.goto("/#state=deuteron")
    expect_picture(page, "vertex of deuteron")
    page.get_by_label("Draw").select_option("u_r")
    expect_picture(page, "u_r of deuteron")

    state = bsatlas.open().state("scalar:mu=0.5,binding=0.1")
    page.get_by_role("searchbox").fill("scalar mu=0.5")
    expect(page.get_by_role("link", name="deuteron")).to_have_count(0)
    page.get_by_role("link", name="scalar: mu=0.5, binding=0.1", exact=True).click()
    expect_picture(page, f"vertex of {state.name}")
    shown = page.locator("#observables tr", has_text="g2").locator("td").nth(1).inner_text()
    assert abs(float(shown) - state.observables["g2"].value) <= state.observables["g2"].error

    with page.expect_download() as download:
        page.get_by_role("link", name="Download export").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert any(name.endswith(".c") for name in archive.namelist())


def test_a_state_is_offered_only_the_pictures_that_it_has(page):
    page.goto("/#state=scalar:mu=0.5,binding=0.5")
    page.get_by_label("Draw").select_option("amplitude on the cut")
    expect_picture(page, "amplitude on the cut of scalar")
    expect(page.get_by_label("Momentum in GeV")).to_be_visible()
    expect(page.get_by_role("option", name="light_front")).to_have_count(1)

    page.goto("/#state=scalar:mu=0.5,binding=0.4,l=1")
    expect_picture(page, "vertex of scalar")
    offered = page.get_by_label("Draw").get_by_role("option")
    expect(offered).to_have_text(["vertex", "amplitude", "harmonics", "nakanishi"])


def test_refusals_are_shown_as_text(page):
    page.goto("/#state=scalar:mu=0.5,binding=0.1")
    page.get_by_label("Energy in GeV").fill("fast")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("p4 must be a number")
    expect(page.locator("#plot")).to_be_hidden()

    page.get_by_role("searchbox").fill("<b>bold</b>")
    page.keyboard.press("Enter")
    expect(page.locator("#error")).to_contain_text("unknown state or system '<b>bold</b>'")
    expect(page.locator("#state")).to_be_hidden()
