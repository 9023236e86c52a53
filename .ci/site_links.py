"""Checks that each link of a built site leads somewhere, and that it loads nothing from elsewhere.

usage: site_links.py SITE
"""

import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

ROOT = Path(__file__).resolve().parents[1]


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str] = set()
        self.links: list[tuple[str, str]] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.ids.update(it for name, it in attrs if it and name == "id")
        self.links += [
            (tag, it) for name, it in attrs if it and name in ("href", "src")
        ]


def leads_somewhere(pages: dict[Path, Page], path: Path, tag: str, link: str) -> bool:
    url = urlsplit(link)
    if url.scheme or url.netloc:
        return tag == "a"
    target = (path.parent / unquote(url.path)).resolve() if url.path else path
    is_input = target.name == "repl.html" and url.fragment.startswith("dialect=")
    if url.fragment and not is_input:
        return target in pages and unquote(url.fragment) in pages[target].ids
    return target.is_file()


def main(site: Path) -> None:
    # The page for a wrong address has no place of its own for its links to start from.
    pages = {it: Page(it) for it in site.rglob("*.html") if it.name != "404.html"}
    faults = [
        f"{path.relative_to(site)}: broken link {link}"
        for path, page in pages.items()
        for tag, link in page.links
        if not leads_somewhere(pages, path, tag, link)
    ]
    wanted = [f"docs/{it.stem}.html" for it in ROOT.glob("docs/*.md")]
    for chapter in ROOT.glob("conformance/dialects/*/spec/*.md"):
        name = chapter.stem.replace("README", "index")
        wanted.append(f"spec/{chapter.parents[1].name}/{name}.html")
    contents = [link for _, link in pages[site / "toc.html"].links]
    faults += [f"{it} is not in the contents" for it in wanted if it not in contents]
    if faults:
        sys.exit("\n".join(faults))
    print(f"no link is broken on {len(pages)} pages")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
