"""Runs every example on the site by its button, and compares it with what `lispec check` gives."""

import json
import subprocess
from collections import Counter
from pathlib import Path

from playwright.sync_api import Page

RUN_ALL = """async () => {
    // Drawing the page after each example would take most of the time.
    document.querySelector("main").hidden = true;
    const examples = [];
    let rule = null;
    for (const it of document.querySelectorAll("main :is(h2, h3, a.rule, .lispec-box)")) {
        if (!it.matches(".lispec-box")) {
            rule = it.matches("a.rule") ? it.id : null;
            continue;
        }
        const status = it.querySelector("[role=status]");
        it.querySelector("button:last-child").click();
        await new Promise(done => new MutationObserver(done).observe(status, {childList: true}));
        const steps = [...it.querySelectorAll(".lispec-input")].map(input => [
            input.lastChild.textContent.replaceAll("\\n  ", "\\n"),
            input.nextSibling.firstChild.textContent,
            input.nextSibling.querySelector(".lispec-error")?.textContent ?? "value",
        ]);
        examples.push({rule, steps, verdict: status.dataset.verdict});
    }
    return examples;
}"""

TOO_DEEP = "exhausted: nested more than 750 deep"
# The examples that go deeper than a browser can, as `docs/site.md` says. Each allows a limit.
LIMITED = {
    "fe": ["fe/limit/recursion#2"],
    "fe-nc": ["fe-nc/limit/recursion#2"],
    "amalgam": ["amalgam/limit/recursion#1"],
    "keithlisp": ["keithlisp/limit/recursion#1"],
}


def ask(lispec: str, *arguments: str) -> dict:
    run = subprocess.run([lispec, *arguments], capture_output=True, check=True)
    return json.loads(run.stdout)


def as_shown(step: dict) -> list[str]:
    actual = step["actual"]
    ending = ": ".join(filter(None, [actual["ending"], actual["detail"]]))
    return [step["input"], actual["text"], ending]


def run_examples(page: Page, site: Path, lispec: str) -> None:
    for dialect, limited in LIMITED.items():
        shown, counts = {}, Counter()
        for path in sorted(site.glob(f"spec/{dialect}/**/*.html")):
            page.goto(path.relative_to(site).as_posix())
            for example in page.evaluate(RUN_ALL):
                assert example["verdict"] == "passed", (path, example)
                if rule := example["rule"]:
                    counts[rule] += 1
                    shown[f"{rule}#{counts[rule]}"] = example["steps"]
        options = ["--dialect", dialect, "--timeout", "60", "--format", "json"]
        checked = {
            result["name"]: [as_shown(step) for step in result["steps"]]
            for result in ask(lispec, "check", *options)["results"]
        }
        assert shown.keys() == checked.keys(), shown.keys() ^ checked.keys()
        differing = {it: shown[it] for it in checked if shown[it] != checked[it]}
        assert list(differing) == limited, differing
        assert all(steps[-1][2] == TOO_DEEP for steps in differing.values()), differing
        print(
            f"{dialect}: {len(shown)} examples pass, {len(limited)} of them at a limit"
        )


def find_rules_without_a_reference(page: Page, site: Path, lispec: str) -> None:
    for example in ask(lispec, "extract", "--dialect", "r7rs")["examples"]:
        place = f"spec/r7rs/{example['chapter']}.html"
        assert f'id="{example["rule"]}"' in (site / place).read_text("utf-8"), example
    page.goto("spec/r7rs/lists.html")
    assert page.locator("main .lispec-box").count() > 0
    assert page.locator("main button").count() == 0
