import re

import harness
import pytest
from playwright.sync_api import expect

import lawmind_nb as lm

pytestmark = pytest.mark.browser


def press(scope, *names):
    for name in names:
        scope.get_by_role("button", name=name, exact=True).click()


def scrolls_sideways(locator):
    return locator.evaluate("element => element.scrollWidth > element.clientWidth + 1")


def test_one_game_to_the_end(notebook):
    game = notebook.run(
        'import lawmind_nb as lm\nlm.play("u_t + u_x = a u_xx", "u(x,0) = sin(x)", timeout=60)'
    )
    said, terminal = game.get_by_role("status"), game.get_by_label("Terminal")
    expect(said).to_contain_text("Stage 1: bring t")

    terminal.fill("t +")
    expect(game).to_contain_text("cannot be read yet")
    press(game, "Insert")
    expect(game.get_by_role("alert")).to_be_visible()

    press(game, "×", "t", "Insert")
    expect(said).to_contain_text("and so does a condition")
    press(game, "Hint")
    expect(said).to_contain_text("undo your last move")
    press(game, "Undo")
    expect(said).to_contain_text("Stage 1: bring t")

    game.locator('[data-position="2"]').click()
    press(game, "−", "t", "Insert")
    expect(said).to_contain_text("not zero yet")
    expect(game.locator("[data-position]")).to_have_count(4)
    press(game, "Hint", "Show the move", "Insert")
    expect(said).to_contain_text("Stage 1 is complete")

    press(game, "Next stage")
    expect(said).to_contain_text("Stage 2: a is no longer held")
    game.get_by_label("Position").select_option(index=3)
    terminal.fill("a")
    expect(game.locator(".law-move svg.law-math").first).to_be_visible()
    press(game, "×", "Insert")
    expect(said).to_contain_text("Solved in 3 moves")
    expect(game.locator(".law-ending svg.law-math").first).to_be_visible()
    expect(game.locator(".law-board")).not_to_contain_text("\\(")
    assert not scrolls_sideways(game.locator(".law-game"))


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_exported_page_steps_with_no_network(browser, tmp_path, theme):
    result, path = lm.solve("u_t = a u_xx", "u(x,0) = sin(x)", timeout=60), tmp_path / "heat.html"
    result.save_html(path)
    with harness.offline_page(browser, theme, offline=True) as page:
        asked, errors = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(path.as_uri())
        place, sentence = page.locator("output").first, page.locator(".sentence:visible")
        last = len(result.trace) - 1

        sentences = []
        for step in range(last + 1):
            expect(place).to_have_text(f"Step {step} of {last}")
            sentences.append(sentence.inner_text())
            assert not scrolls_sideways(page.locator("html"))
            page.keyboard.press("ArrowRight")
        assert len(set(sentences)) > last // 2 and sentences[-1].startswith("Solved")
        expect(page.locator(".ending")).to_contain_text("Solved and proved")

        movie = page.locator(".law-movie")
        opening = movie.get_attribute("data-frame")
        press(page, "▶ Play")
        expect(movie).not_to_have_attribute("data-frame", opening)
        press(page, "Pause")

        page.locator("#first").press("Home")
        press(page, "Next stage", "Next stage")
        expect(sentence).to_contain_text("must change with t")
        expect(page.locator(".pictures > svg:visible")).to_have_count(1)
        expect(page.locator(".ending")).to_be_hidden()

        dark = "getComputedStyle(document.body).backgroundColor != 'rgb(255, 255, 255)'"
        assert page.evaluate(dark) == (theme == "dark")
        press(page, "Light / dark")
        assert page.evaluate(dark) == (theme == "light")
        assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
        assert errors == []


def test_the_explorer_runs_as_a_page_with_no_code(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    port = harness.free_port()
    command = ["lawmind_nb.cli", "page", "--no-browser", f"--port={port}"]
    with harness.server(command, port, tmp_path / "home") as voila:
        listening = [c.laddr.ip for c in voila.net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        page.goto(f"http://{harness.HOST}:{port}/")
        assert "/login" in page.url
        page.goto(re.search(r"http://\S+token=\w+", (tmp_path / "home/server.log").read_text())[0])

        expect(page.locator(".law-preview svg.law-math").first).to_be_visible()
        page.get_by_label("Time limit").fill("60")
        page.locator(".law-go").click()
        page.get_by_role("button", name="Solution: skip to it").click()
        expect(page.locator(".lawmind-card")).to_contain_text("Solved and proved")
        assert "lm.explore" not in page.locator("body").inner_text()

        page.locator("button").filter(has_text="Trace").click()
        press(page, "Save")
        expect(page.locator(".law-files")).to_contain_text("Saved")
        assert (tmp_path / "trace.json").exists()
