"""MkDocs hooks that let the same pages be read both in the repository and as a site."""

import re
from pathlib import Path
from typing import Any

from mkdocs.exceptions import PluginError


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """The site holds only docs/, so a link that leaves it becomes the file's name, once checked."""

    def unlinked(link: re.Match[str]) -> str:
        if not (Path(page.file.abs_src_path).parent / ".." / link[2]).exists():
            raise PluginError(f"{page.file.src_uri} links to {link[2]}, which does not exist.")
        return f"{link[1]} (`{link[2]}` in the repository)"

    markdown = re.sub(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)", unlinked, markdown)
    # GitHub needs a bar in a table's code span escaped, and MkDocs would show the backslash.
    markdown = re.sub(r"`[^`\n]+`", lambda code: code[0].replace("\\|", "|"), markdown)
    return re.sub(r"```python needs=\w+", "```python", markdown)
