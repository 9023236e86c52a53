"""Finds the pages of the site, and writes them as mdBook's source."""

import posixpath
import re
import shutil
import tomllib
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from chapters import FENCED, inherited, marked

ROOT = Path(__file__).resolve().parents[2]
DIALECTS = ROOT / "conformance/dialects"
# Code comes first, so that a link within it is passed over.
LINK = re.compile(
    rf"{FENCED}|(?P<ticks>`+).+?(?P=ticks)|\]\((?P<link>[^()\s]+)\)", re.MULTILINE
)


@dataclass
class Page:
    source: Path
    """The file of the project from which its links are relative."""
    place: str
    text: str
    children: list["Page"] = field(default_factory=list)

    def title(self) -> str:
        heading = re.search(r"^# (.+)", self.text, re.MULTILINE)
        return heading[1] if heading else self.source.name


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def in_order_of_mention(paths: list[Path]) -> list[Path]:
    """As the README first links to them. The others follow by name."""
    readme = read(ROOT / "README.md")
    # Its tables list the pages in a considered order, and its prose does not.
    text = "".join(re.findall(r"^\|.*", readme, re.MULTILINE)) + readme

    def position(path: Path) -> int:
        found = text.find(f"]({path.relative_to(ROOT).as_posix()}")
        return found if found >= 0 else len(text)

    return sorted(sorted(paths), key=position)


def manual() -> list[Page]:
    paths = in_order_of_mention([*ROOT.glob("docs/*.md"), ROOT / "CHANGELOG.md"])
    return [Page(it, it.relative_to(ROOT).as_posix(), read(it)) for it in paths]


def manifest(name: str) -> dict[str, Any]:
    return tomllib.loads(read(DIALECTS / name / "dialect.toml"))


def specification(name: str) -> Page:
    keys, folder = manifest(name), DIALECTS / name / "spec"

    def page(source: Path, place: str, text: str) -> Page:
        return Page(source, f"spec/{name}/{place}", marked(text, "built-in" in keys))

    listed = [folder / chapter for chapter in keys["chapters"]]
    others = sorted(set(folder.glob("*.md")) - {*listed, folder / "README.md"})
    top = page(folder / "README.md", "index.md", read(folder / "README.md"))
    top.children = [page(path, path.name, read(path)) for path in listed + others]
    own, parent = "".join(map(read, listed)), keys.get("extends", "")
    for chapter in manifest(parent).get("chapters", []) if parent else []:
        path = DIALECTS / parent / "spec" / chapter
        text = inherited(read(path), keys, own)
        top.children.append(page(path, f"from-{parent}/{chapter}", text))
    return top


def listing(path: Path) -> Page:
    """A page for a file or folder that is linked to, and is not a page itself."""
    name = path.relative_to(ROOT).as_posix()
    if path.is_dir():
        entries = [it for it in sorted(path.iterdir()) if it.name != "__pycache__"]
        body = "\n".join(
            f"- `{it.name}/`" if it.is_dir() else f"- [`{it.name}`]({it.name})"
            for it in entries
        )
    else:
        text = read(path)
        fence = "```" + max(re.findall("`*", text), key=len, default="")
        body = f"{fence}{path.suffix[1:] or 'text'}\n{text.rstrip()}\n{fence}"
    # Servers hide names that begin with a dot.
    place = "files/" + re.sub(r"(^|/)\.", r"\1_", name) + ".md"
    return Page(
        path / "index" if path.is_dir() else path, place, f"# {name}\n\n{body}\n"
    )


def summary(pages: list[Page], depth: int = 0) -> str:
    return "".join(
        f"{'  ' * depth}- [{it.title()}]({it.place})\n{summary(it.children, depth + 1)}"
        for it in pages
    )


def write_book(folder: Path) -> None:
    repl = Path(__file__).with_name("repl.md")
    front = [
        Page(ROOT / "README.md", "index.md", read(ROOT / "README.md")),
        Page(repl, "repl.md", read(repl)),
    ]
    readmes = in_order_of_mention([*DIALECTS.glob("*/spec/README.md")])
    specifications = [specification(path.parents[1].name) for path in readmes]
    guides, files = manual(), []
    pages = (
        front + guides + [it for top in specifications for it in (top, *top.children)]
    )
    # An inherited chapter has the source of its parent's, which is the one that a link means.
    places = {it.source: it.place for it in pages if "/from-" not in it.place}

    def write(place: str) -> Path:
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        return folder / place

    def relink(page: Page, found: re.Match[str]) -> str:
        path, sign, fragment = (found["link"] or "").partition("#")
        if not path or ":" in path:
            return found[0]
        target = (page.source.parent / path).resolve()
        if not target.exists() or not target.is_relative_to(ROOT):
            raise SystemExit(
                f"error: {page.source} links to {path}, which is not in the project"
            )
        if target not in places and target.suffix in (".png", ".svg"):
            places[target] = target.relative_to(ROOT).as_posix()
            shutil.copyfile(target, write(places[target]))
        elif target not in places:
            files.append(listing(target))
            pages.append(files[-1])
            places[target] = files[-1].place
        relative = posixpath.relpath(
            f"/{places[target]}", posixpath.dirname(f"/{page.place}")
        )
        return f"]({relative}{sign}{fragment})"

    # The list grows as links lead to files.
    for page in pages:
        text = LINK.sub(partial(relink, page), page.text)
        write(page.place).write_text(text, encoding="utf-8")
    files.sort(key=Page.title)
    write("SUMMARY.md").write_text(
        f"{summary(front)}\n# Specifications\n\n{summary(specifications)}\n"
        f"# Manual\n\n{summary(guides)}- [Files that the manual links to]()\n{summary(files, 1)}",
        encoding="utf-8",
    )
