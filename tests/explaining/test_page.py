"""Tests the page of an explanation in a real browser."""

import shutil

import pytest
from support import TOY, absent, cnlm, fitted, need_module

MARKUP = ["<script>document.title='run'</script>", "<img/src=x.png>", '"><b>', "&amp;", "</style>", "$x$"]
SENTENCE = ["the", "cat", *MARKUP, "zzz"]


@pytest.fixture(scope="module")
def browser():
    webdriver = need_module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or absent("chromium")
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking"):
        options.add_argument(flag)  # Chromium's sandbox does not start for root, which is who runs many containers.
    service = webdriver.ChromeService(shutil.which("chromedriver") or absent("chromedriver"))
    with webdriver.Chrome(options, service) as driver:
        yield driver


@pytest.fixture(scope="module")
def toy():
    return fitted([*TOY, MARKUP])


@pytest.fixture(scope="module")
def page_file(toy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    toy.save(folder / "<i>ours")
    fitted(TOY, 2).export_arpa(folder / "theirs")
    for _ in range(2):  # A page may replace an earlier one.
        cnlm("explain", "<i>ours", " ".join(SENTENCE), "--beside", "theirs", "--html", "page.html", cwd=folder)
    return folder / "page.html"


def select(within, selector):
    return within.find_elements("css selector", selector)


def open_page(browser, path, width=1200):
    browser.set_window_size(width, 800)
    browser.get(path.as_uri())
    return select(browser, ".token")


def shown_details(browser):
    return [" ".join(each.text.split()) for each in select(browser, ".details") if each.is_displayed()]


def test_text_stays_text_and_nothing_is_fetched(browser, page_file, toy, tmp_path):
    """A notebook shows the fragment without the page's own policy against scripts."""
    (tmp_path / "notebook.html").write_text('<meta charset="utf-8">' + toy.explain(SENTENCE)._repr_html_(), "utf-8")
    (tmp_path / "alone.html").write_text(toy.explain(SENTENCE).html(), "utf-8")
    for path, models in ((page_file, 2), (tmp_path / "notebook.html", 1), (tmp_path / "alone.html", 1)):
        assert [token.text for token in open_page(browser, path)] == [*SENTENCE, "</s>"] * models
        assert not select(browser, "script, img, i, link, [src], [href]")
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_details_show_on_focus_and_on_hover(browser, page_file, toy):
    tokens, actions = open_page(browser, page_file), need_module("selenium.webdriver").ActionChains
    assert shown_details(browser) == []
    actions(browser).send_keys("\t\t").perform()
    [ours] = shown_details(browser)
    assert f"(log10 {toy.explain(SENTENCE)[1].log10:.2f}) Match <s> the cat (length 3, count 2) Example" in ours
    browser.execute_script("document.activeElement.blur()")
    actions(browser).move_to_element(tokens[len(SENTENCE) + 2]).perform()
    [theirs] = shown_details(browser)
    assert "Match the cat (length 2) Likeliest others" in theirs
    actions(browser).move_to_element(select(browser, ".legend")[0]).perform()


def test_a_surprise_is_darker(browser, page_file):
    tokens = open_page(browser, page_file)
    likely, unknown = (tokens[i].value_of_css_property("background-color") for i in (1, len(SENTENCE) - 1))
    assert sum(map(int, unknown[5:-1].split(",")[:3])) < sum(map(int, likely[5:-1].split(",")[:3]))


@pytest.mark.parametrize(("width", "are_side_by_side"), [(1200, True), (500, False)])
def test_two_models_fit_the_window(width, are_side_by_side, browser, page_file):
    for token in open_page(browser, page_file, width):
        browser.execute_script("arguments[0].focus()", token)
        assert browser.execute_script(
            "const page = document.documentElement; return page.scrollWidth <= page.clientWidth"
        )
    first, second = select(browser, ".account")
    assert (first.location["y"] == second.location["y"]) == are_side_by_side


def test_hebrew_runs_from_the_right(browser, toy, tmp_path):
    (tmp_path / "page.html").write_text(toy.explain(["שלום", "עולם"]).html(), "utf-8")
    first, second, _ = open_page(browser, tmp_path / "page.html")
    assert first.location["x"] > second.location["x"]
