"""What the site changes in the Markdown of a specification."""

import re
from typing import Any

FENCED = r"^(?P<fence>```+)(?P<tag>.*)\n(?P<code>(?:.*\n)*?)(?P=fence)$"
RULE = r"^Rule `(?P<id>[^`]+)`(?=, level)"


def marked(text: str, has_reference: bool) -> str:
    """Each rule's id is a link to itself, and each block has its class for `lispec.js`."""

    def mark(found: re.Match[str]) -> str:
        if rule := found["id"]:
            return f'Rule <a class="rule" id="{rule}" href="#{rule}"><code>{rule}</code></a>'
        kind = "lispec-fresh" if has_reference else "lispec-skip"
        fence, tag = found["fence"], found["tag"] or "text"
        return f'<div class="{kind}">\n\n{fence}{tag}\n{found["code"]}{fence}\n\n</div>'

    return re.sub(f"{FENCED}|{RULE}", mark, text, flags=re.MULTILINE)


def inherited(text: str, fork: dict[str, Any], own_chapters: str) -> str:
    """A chapter of the parent's as it holds for `fork`, which is the keys of its manifest.

    The browser test compares the result with the examples that `check` inherits.
    """
    name, parent = fork["name"], fork["extends"]
    own = re.findall(RULE, own_chapters, re.MULTILINE)
    gone = [*fork.get("drops", []), *(rule.replace(name, parent, 1) for rule in own)]
    sections = re.split(r"^(?=#+ )", text, flags=re.MULTILINE)
    text = "".join(
        it for it in sections if not any(f"Rule `{rule}`" in it for rule in gone)
    )
    # A heading may have lost all its rules.
    text = re.sub(r"^## .*\n\s*(?=^## |\Z)", "", text, flags=re.MULTILINE)
    text = text.replace(f"`{parent}/", f"`{name}/").replace(
        f"```{parent}\n", f"```{name}\n"
    )
    for old, new in (fork.get("wording", {}) | fork.get("renames", {})).items():
        text = re.sub(rf"(?<![\w/-]){re.escape(old)}(?![\w/-])", new, text)
    note = f"These are the rules of [{parent}](README.md) that `{name}` inherits, in its own words."
    return text.replace("\n", f", from {parent}\n\n*{note}*\n", 1)
