"""Uses two matrix pages of documents/matrix.md in headless Chromium: of two columns and of forty.

usage: matrix_page.py PAGE.html WIDE.html
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

MARKUP = "</template></pre><script>document.title = 'ran'</script><img src=x>"


def use(page: Page) -> None:
    rows = page.locator("tr.rule:visible")
    expect(rows).to_have_count(2)
    page.get_by_label("Only rows that differ").check()
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("page/print/markup")

    dialog = page.get_by_role("dialog")
    page.get_by_role("button", name="failed").click()
    expect(dialog).to_contain_text("page/print/markup on double: failed")
    expect(dialog).to_contain_text("The result has <b> tags")
    expect(dialog.locator(".actual")).to_have_text(f"+ {MARKUP} 16777217")
    expect(page.locator("img")).to_have_count(0)
    expect(page.locator("script")).to_have_count(1)
    expect(page).to_have_title("Conformance matrix")

    page.keyboard.press("Escape")
    expect(dialog).to_be_hidden()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("on single: passed")
    page.keyboard.press("Escape")

    page.set_viewport_size({"width": 360, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    background = "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(background)
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(background) != light


# The names and scores whose text takes more than one line.
BROKEN = """cells => cells.filter(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell.firstChild);
    return new Set([...text.getClientRects()].map(box => `${box.x} ${box.y}`)).size > 1;
}).map(cell => cell.textContent)"""


def scroll(page: Page) -> None:
    for width in (1400, 360):
        page.set_viewport_size({"width": width, "height": 800})
        cells = page.locator("#scores .name, #scores .total td")
        expect(cells).to_have_count(80)
        assert cells.evaluate_all(BROKEN) == []
        row = page.locator("tr.rule").last
        row.locator("td").last.scroll_into_view_if_needed()
        expect(row.locator("th")).to_be_in_viewport(ratio=0.9)
        expect(page.locator("#rules .name").last).to_be_in_viewport()


def main(path: str, wide: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        requests: list[str] = []
        page.on("request", lambda request: requests.append(request.url))
        address = Path(path).resolve().as_uri()
        page.goto(address)
        use(page)
        assert requests == [address], requests
        page.goto(Path(wide).resolve().as_uri())
        scroll(page)
    print(
        "the page filters, opens cells, keeps output as text, and holds forty columns"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
