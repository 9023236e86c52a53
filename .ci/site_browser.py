"""Uses a built site in headless Chromium, as a reader does.

usage: site_browser.py SITE LISPEC
"""

import shutil
import subprocess
import sys
from functools import partial
from html import escape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from playwright.sync_api import Locator, Page, expect, sync_playwright
from site_examples import TOO_DEEP, find_rules_without_a_reference, run_examples

MARKUP = "</pre><script>document.title = 'ran'</script><img src=x>"
AGREES, DIFFERS = "✓ Agrees with the page", "✗ Differs from the page"
RECURSIONS = {
    "fe": "(= f (fn () (+ 1 (f)))) (f)",
    "fe-nc": "(= m (macro () (list 'do (list 'm)))) (m)",
    "amalgam": "(mkfn f [] (+ 1 (f))) (f)",
    "keithlisp": "(defun f () (let ((x (f))) x)) (f)",
}
# Right and wrong results in each notation. The page must judge them as `check` does.
NOTATIONS = [
    "> 12\n1[..]",
    "> 12\n2[..]",
    "> 1\n1[.+]",
    "> 1\n1  ;; one\n\n> 2\n2\n>",
    "> (do (print 1) (print 2) 3)\n...\n3",
    "> (do (print 1) 3)\n3",
    "> (car 1)\nerror: other words\n=> (car 1)",
    "> (car 1)\nnil",
    "> 1\nerror: any",
    "> 1\nexit: 1",
    '> 1\nexactly: "1"',
    "> 1\n2\nor: a limit",
]


class Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Access-Control-Allow-Origin", "*")
        super().end_headers()

    def log_message(self, *_: object) -> None:
        pass


def serve(folder: Path | str) -> str:
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
    Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}/"


def run(box: Locator, transcript: str) -> Locator:
    box.get_by_label("Transcript").fill(transcript)
    box.get_by_label("Transcript").press("Control+Enter")
    return box.get_by_role("status")


def verdict_of_check(lispec: str, transcript: str) -> str:
    with TemporaryDirectory() as folder:
        Path(folder, "page.md").write_text(f"```fe\n{transcript}\n```\n")
        command = [lispec, "check", folder, "--timeout", "60"]
        status = subprocess.run(command, capture_output=True, check=False).returncode
    return {0: AGREES, 1: DIFFERS}[status]


def edit_an_example(page: Page, lispec: str) -> None:
    page.goto("spec/fe/control.html")
    box = page.locator(".lispec-box").first
    written, title = box.locator("pre").text_content(), page.title()
    box.get_by_role("button", name="Edit").press("Enter")
    page.keyboard.press("ArrowRight")
    expect(run(box, "> (+ 1 2)\n4")).to_have_text(DIFFERS)
    expect(box.locator(".lispec-outcome")).to_have_text("3")
    for transcript in NOTATIONS:
        verdict = verdict_of_check(lispec, transcript)
        expect(run(box, transcript), transcript).to_have_text(verdict)

    expect(run(box, "> (while t)")).to_have_text("Running…")
    box.get_by_role("button", name="Stop").click()
    expect(box.locator(".lispec-outcome")).to_have_text("stopped")
    expect(run(box, f"> {RECURSIONS['fe']}")).to_contain_text("No verdict")
    expect(box).to_contain_text(TOO_DEEP)

    expect(run(box, f'> "{MARKUP}"\n{MARKUP}!')).to_have_text(DIFFERS)
    expect(box.locator(".lispec-outcome")).to_have_text(MARKUP)
    expect(box.locator("img, script")).to_have_count(0)
    expect(page).to_have_title(title)

    box.get_by_role("button", name="Reset").click()
    assert box.locator("pre").text_content() == written
    box.get_by_role("button", name="Run").click()
    expect(box.get_by_role("status")).to_have_text(AGREES)


def use_the_repl(page: Page) -> None:
    page.goto("repl.html")
    area, outcomes = page.get_by_label("Input"), page.locator(".lispec-outcome")

    def enter(text: str) -> None:
        area.fill(text)
        area.press("Enter")

    enter("(= x 7)")
    expect(outcomes).to_have_text(["nil"])
    enter("(while t)")
    page.get_by_role("button", name="Stop").click()
    enter("(+ x")
    area.press_sequentially("1)\n")
    enter(f'"{MARKUP}"')
    expect(outcomes).to_have_text(["nil", "stopped", "8", MARKUP])
    area.press("ArrowUp")
    expect(area).to_have_value(f'"{MARKUP}"')

    page.get_by_role("button", name="Clear").click()
    enter("(* 4097 4097)")
    page.get_by_label("Dialect").select_option("all")
    products = ["1.678541e+07", "16785409", "16785409", "16785409"]
    expect(outcomes).to_have_text(products)
    page.reload()
    expect(outcomes).to_have_text(products)

    for dialect, recursion in RECURSIONS.items():
        page.get_by_role("button", name="Clear").click()
        page.get_by_label("Dialect").select_option(dialect)
        for text in (recursion, "(" * 5000 + ")" * 5000):
            enter(text)
            expect(outcomes.last).to_contain_text(TOO_DEEP)
        enter("(+ 1 2)")
        expect(outcomes.last).to_have_text("3")


def look(page: Page) -> None:
    page.goto("index.html?search=setcdr")
    expect(
        page.locator("#mdbook-searchresults a[href*='spec/fe/lists']").first
    ).to_be_visible()
    page.set_viewport_size({"width": 360, "height": 640})
    colours = set()
    for scheme, address in (("light", "spec/fe/limits.html"), ("dark", "repl.html")):
        page.emulate_media(color_scheme=scheme)
        page.goto(address)
        run = page.get_by_role("button", name="Run").first
        run.scroll_into_view_if_needed()
        expect(run).to_be_in_viewport(ratio=1)
        assert page.locator(".content").evaluate("it => it.scrollWidth") <= 360
        colours.add(run.evaluate("it => getComputedStyle(it).color"))
    assert len(colours) == 2


def embed(page: Page, script: str, folder: str, address: str) -> None:
    blocks = ["> (= x 2)\nnil", "fe > (* x\n  3)\n6", "ls -l"]
    Path(folder, "index.html").write_text(
        f'<!doctype html><script type="module" src="{script}" data-dialect="fe"></script>'
        + "".join(f"<pre>{escape(block)}</pre>" for block in blocks)
        + '<pre class="lispec-fresh">> x\nnil</pre><pre class="lispec-skip">> 1\n2</pre>'
        + '<pre><code class="language-amalgam">> (len [1 2])\n2</code></pre>'
    )
    page.goto(address)
    expect(page.get_by_role("status")).to_have_count(4)
    for box in page.locator(".lispec-box:has(button)").all()[::-1]:
        box.get_by_role("button", name="Run").click()
        expect(box.get_by_role("status")).to_have_text(AGREES)


def main(site: Path, lispec: str) -> None:
    expect.set_options(timeout=60_000)
    # Below a path, as on a project's pages.
    base = f"{serve(site.parent)}{site.name}/"
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        context = browser.new_context(base_url=base)
        requests: list[str] = []
        errors: list[str] = []
        context.on("request", lambda request: requests.append(request.url))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        page = context.new_page()
        edit_an_example(page, lispec)
        use_the_repl(page)
        run_examples(page, site, lispec)
        find_rules_without_a_reference(page, site, lispec)
        look(page)
        assert [it for it in requests if not it.startswith(base)] == []
        embed(page, f"{base}lispec/lispec.js", folder, serve(folder))
        assert errors == [], errors

        page = browser.new_context(base_url=base, java_script_enabled=False).new_page()
        page.goto("spec/fe/index.html")
        expect(page.locator("pre").first).to_contain_text('> (do (print "hello")')
    print(
        "examples and the REPL run, stop, and keep text as text, also on another's page"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
