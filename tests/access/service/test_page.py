"""The page, in headless Chromium."""

import re
import shutil
import zipfile

import pytest
from phases import made_up_phases_fixture  # noqa: F401
from serving import serving

import bsatlas
from bsatlas.cli import main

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

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH"),
    pytest.mark.slow,
]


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
    page.goto("/")
    expect_picture(page, "vertex of deuteron:cutoff=1.29,longitudinal=true")
    expect(page.locator("#title")).to_have_text("deuteron")
    page.get_by_text("Mesons", exact=True).click()
    links = page.locator("#states > details", has_text="Mesons").get_by_role("link")
    assert (links.first.inner_text(), ":" in links.last.inner_text()) == ("pion", True)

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
    page.goto("/#state=scalar:mu=0.5,binding=0.5&what=amplitude+on+the+cut")
    expect_picture(page, "amplitude on the cut of scalar")
    expect(page.get_by_label("Momentum in GeV")).to_be_visible()
    expect(page.get_by_role("option", name="light front")).to_have_count(1)

    page.goto("/#state=scalar:mu=0.5,binding=0.4,l=1")
    expect_picture(page, "vertex of scalar")
    offered = page.get_by_label("Draw").get_by_role("option")
    expect(offered).to_have_text(["vertex", "amplitude", "harmonics", "Nakanishi sum"])


def test_a_view_survives_a_reload_and_the_back_button(page):
    page.goto("/#state=deuteron&what=u_r")
    page.get_by_label("Fit of").select_option("t0")
    with page.expect_request(re.compile("api/plot.*wave=paris")):
        page.get_by_label("Beside").select_option("paris")
    assert page.url.endswith("/#state=deuteron&what=u_r&fitted=t0&wave=paris")
    page.reload()
    expect_picture(page, "u_r of deuteron")
    expect(page.get_by_label("Beside")).to_have_value("paris")

    fits = [bsatlas.open().state("deuteron").fit("t0", j) for j in (1, 2, 3, 4)]
    cells = page.locator("#fit-body tr", has_text="a3").locator("td")
    expect(cells).to_have_count(5)
    shown = [float(text) for text in cells.all_inner_texts()[1:]]
    assert shown == pytest.approx([fit.a[2] for fit in fits], rel=1e-7)

    page.go_back()
    expect(page.get_by_label("Beside")).to_have_value("")
    page.go_back()
    expect(page.locator("#fit-head")).to_contain_text("a0")


def test_on_a_phone_mu_and_the_binding_are_chosen_within_their_ranges(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/#state=scalar:mu=0.5,binding=0.1,l=1&what=amplitude")
    expect(page.locator("#mu-range")).to_have_text("0.05 to 1 GeV")
    expect(page.get_by_role("searchbox")).to_be_hidden()
    page.get_by_label("Binding B").fill("0.27")
    page.keyboard.press("Enter")
    expect_picture(page, "amplitude of scalar:mu=0.5,binding=0.27,l=1")
    expect(page.locator("#fit")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    before = page.url
    page.get_by_label("Boson's mass").fill("1.5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("μ must be a number from 0.05 to 1 GeV")
    assert page.url == before


@pytest.mark.usefixtures("made_up_phases")
def test_a_store_of_scattering_alone_opens_on_that(context, tmp_path):
    assert main(["scatter", "scalar:mu=0.5,g2=25", "--store", str(tmp_path)]) == 0
    with serving("--store", str(tmp_path)) as url, context[0].new_page() as page:
        page.goto(url)
        expect_picture(page, "phases of scalar")
        expect(page.locator("#observables tr").first).to_contain_text("scattering_length-50.0")
        link = page.get_by_role("link", name="scalar: mu=0.5, g2=25")
        expect(link).to_have_attribute("href", "#scattering=scalar:mu=0.5,g2=25")


def test_refusals_are_shown_as_text(page):
    page.goto("/#state=scalar:mu=0.5,binding=0.1&what=<i>x</i>&fitted=<i>y</i>")
    expect(page.locator("#plot-error")).to_contain_text("unknown picture '<i>x</i>'")
    expect(page.locator("#fit-error")).to_contain_text("<i>y</i>")
    expect(page.locator("i")).to_have_count(0)

    page.goto("/#state=scalar:mu=0.5,binding=0.1")
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_label("Energy in GeV").fill("fast")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("p4 must be a number")
    expect(page.locator("#plot")).to_be_hidden()

    page.get_by_role("searchbox").fill("<b>bold</b>")
    page.keyboard.press("Enter")
    expect(page.locator("#error")).to_contain_text("unknown state or system '<b>bold</b>'")
    expect(page.locator("#state")).to_be_hidden()
