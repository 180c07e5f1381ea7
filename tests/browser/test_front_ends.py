"""The outline and the movie, and pages other than a running JupyterLab."""

import re

import harness
import nbformat
import pytest
from playwright.sync_api import expect

import lawmind_nb as lm

pytestmark = pytest.mark.browser
ROD = '"u_t = u_xx", "u(x,0) = x (1 - x)", "u(0,t) = 0", "u(1,t) = 0", timeout=60'
LUMINANCE = """element => {
    const [r, g, b] = getComputedStyle(element).color.match(/[\\d.]+/g).map(Number);
    return (r + g + b) / 3;
}"""


def test_the_outline_leads_to_each_goal(notebook):
    output = notebook.run(f"import lawmind_nb as lm\nlm.explore(lm.solve({ROD}), play=False)")
    output.get_by_role("button", name="2. modes: T").click()
    expect(output.locator(".law-title")).to_contain_text("Goal 2")
    expect(output.locator(".law-outline .law-current")).to_contain_text("2. modes")
    output.get_by_role("button", name="Answer", exact=True).click()
    expect(output.locator(".lawmind-derivation")).to_contain_text("The shapes are orthogonal")
    output.locator("button", has_text="Show all").click()
    expect(output.locator("button", has_text="Fold dead ends")).to_be_visible()


def test_frames_change_while_the_kernel_is_busy(notebook, page, lab):
    output = notebook.run(f"import lawmind_nb as lm\nlm.animate(lm.solve({ROD}))")
    movie = output.locator(".law-movie")
    expect(movie).to_be_visible()
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.evaluate(f"void {kernel}.requestExecute({{code: 'import time; time.sleep(600)'}})")
    page.wait_for_function(f"{kernel}.status == 'busy'")
    pictures = set()
    for _ in range(4):
        expect(movie).not_to_have_attribute("data-frame", movie.get_attribute("data-frame"))
        pictures.add(movie.locator("canvas").first.evaluate("canvas => canvas.toDataURL()"))
    assert len(pictures) > 1 and page.evaluate(f"{kernel}.status") == "busy"
    page.evaluate(f"{kernel}.interrupt()")


def test_a_saved_notebook_shows_the_derivation_with_no_kernel(lab, page):
    notebook = lab.open(page)
    output = notebook.run(f"import lawmind_nb as lm\nlm.explore(lm.solve({ROD}), play=False)")
    static = output.locator(".jp-RenderedMarkdown [class^=law-static]")
    expect(output.locator(".law-explorer")).to_be_visible()
    expect(static).to_have_count(1)
    expect(static).to_be_hidden()
    notebook.command("docmanager:save")
    saved = lab.folder / page.evaluate("jupyterapp.shell.currentWidget.context.path")
    notebook.shut_down()

    stored = nbformat.read(saved, 4)
    del stored.metadata["kernelspec"]
    nbformat.write(stored, lab.folder / "reopened.ipynb")
    page.goto(f"{lab.url}/lab/workspaces/reopened/tree/reopened.ipynb?token={lab.token}")
    expect(page.get_by_text("The shapes are orthogonal")).to_be_visible()
    expect(page.get_by_alt_text("The last tree")).to_be_attached()
    expect(page.locator(".law-explorer")).to_have_count(0)


def test_notebook_7(page, tmp_path):
    with harness.jupyter_lab(tmp_path, "notebook") as server:
        notebook = server.open(page, route="notebooks")
        output = notebook.run(f"import lawmind_nb as lm\nlm.explore({ROD})")
        output.get_by_label("Speed").select_option("Live")
        expect(output.locator(".law-banner svg.law-math").first).to_be_visible()
        expect(output.locator(".law-movie canvas")).to_have_count(3)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_card_on_a_bare_page(browser, theme):
    result = lm.solve("u_t = a u_xx", "u(x,0) = sin(x)", timeout=60)
    with harness.offline_page(browser, theme, java_script_enabled=False) as page:
        page.set_content("<style>:root{color-scheme:light dark}</style>" + result._repr_html_())
        formula = page.locator("svg.law-math").first
        assert formula.bounding_box()["width"] > 100
        assert (formula.evaluate(LUMINANCE) > 128) == (theme == "dark")
        assert "\\" not in page.inner_text("body")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_explorer_with_no_mathjax_and_no_theme(browser, tmp_path, theme):
    port, paper = harness.free_port(), "#111" if theme == "dark" else "#fff"
    command = ["lawmind_nb.cli", "page", "--no-browser", f"--port={port}"]
    with harness.server(command, port, tmp_path), harness.offline_page(browser, theme) as page:
        page.route(re.compile("mathjax|/themes/", re.IGNORECASE), lambda route: route.abort())
        page.goto(re.search(r"http://\S+token=\w+", (tmp_path / "server.log").read_text())[0])
        formula = page.locator(".law-preview svg.law-math").first
        expect(formula).to_be_visible()
        page.add_style_tag(
            content=f"html body, html body *:has(.law-root) {{background: {paper} !important}}"
            ".law-root {--jp-layout-color0: initial; --jp-content-font-color1: initial}"
        )
        page.wait_for_function(
            f"element => (({LUMINANCE})(element) > 128) == {int(theme == 'dark')}",
            arg=formula.element_handle(),
        )
        expect(page.locator("mjx-container")).to_have_count(0)
