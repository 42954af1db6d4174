"""The layout of numbers in text: what separates them, where they start, and which are wanted."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

from rngtest._errors import InputError, unknown
from rngtest.sources.formats._lines import Line

NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d{1,8})?", re.ASCII)
NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)|na", re.IGNORECASE)
_LABEL = re.compile(r"\[\[?(\d+,?|,\d+)\]\]?")
_BRACKETS = str.maketrans("[](){}\x1a", "       ")
_WORD = re.compile(r"\"[^\"]*\"|'[^']*'|\S+")
_COMMA_NUMBER = re.compile(r"[+-]?[\d.]+(,\d+)?([eE][+-]?\d+)?")
_DIALECTS = {"csv": (",", "."), "csv2": (";", ","), "tsv": ("\t", ".")}
DIALECTS = tuple(_DIALECTS)


@dataclass
class Layout:
    delimiter: str = ""
    """What ends a field. With none, any run of spaces and `separators` does."""
    separators: str = ""
    point: str = "."
    group: str = ""
    """What sets thousands apart."""
    labels: bool = False
    """Whether there are labels such as R's `[1]`."""
    base: int = 10
    floating: bool = False
    newline: str = "\n"
    first_line: int = 1
    first_field: int = 0
    one_field: bool = False
    width: int = 0
    """The most fields in a row, or 0 for any number."""
    title: str = ""
    """The column that is read, for the report."""
    tokens: list[str] = field(default_factory=list)
    """The first values, spelt plainly."""

    def split(self, line: str) -> list[str]:
        line = (_LABEL.sub(" ", line) if self.labels else line).translate(_BRACKETS)
        if self.group == " " and not self.delimiter:
            return [line.strip()]
        if not self.delimiter:
            line = line.translate(dict.fromkeys(map(ord, self.separators), " "))
            return [word.strip("\"'") for word in _WORD.findall(line)]
        try:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
        return [cell.strip().strip("'") for cell in cells]

    def plain(self, token: str) -> str:
        """A number with a decimal point and no groups."""
        if self.point != "." and self.group != "." and "." in token:
            return "?"
        return (token.replace(self.group, "") if self.group else token).replace(self.point, ".")

    def is_number(self, token: str) -> bool:
        return bool(NUMBER.fullmatch(self.plain(token)) or NOT_FINITE.fullmatch(token))


def column_number(column: str | int | None, names: list[str], width: int, source: str) -> int:
    """The index of a column that is given by its header, or by its number from 1."""
    text, lowered = str(column).strip(), [name.lower() for name in names]
    if not isinstance(column, int):
        for spellings, wanted in ((names, text), (lowered, text.lower())):
            if wanted in spellings:
                return spellings.index(wanted)
    if text.isascii() and text.isdecimal() and 1 <= int(text[:20]) <= width:
        return int(text) - 1
    choices = f"one of {', '.join(map(repr, filter(None, names[:12])))}, or " if names else ""
    raise unknown("column", text, names, f"For {source}, give {choices}a number from 1 to {width}.")


def find_layout(
    lines: list[Line], name: str, format: str | None, column: str | int | None, notes: list[str]
) -> tuple[Layout, int]:
    """The layout, and how many of the lines come before the data."""
    texts = [line.text for line in lines]
    body = texts[len(texts) // 2 :][-200:]
    layout = Layout(labels=any(_LABEL.match(text.lstrip()) and text[-1] != "]" for text in body))
    if format in _DIALECTS:
        layout.delimiter, layout.point = _DIALECTS[format]
    else:
        _find_delimiter(layout, [_LABEL.sub(" ", t) if layout.labels else t for t in body], name)
    if layout.delimiter or not (layout.separators or layout.group):
        _find_spelling(layout, [cell for text in body for cell in layout.split(text)])
    rows = [layout.split(text) for text in texts]
    filled = [row for row in rows if any(row)]
    sample = filled[len(filled) // 2 :][-200:]
    width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
    numeric = [
        k
        for k, cells in enumerate(itertools.zip_longest(*sample, fillvalue=""))
        if 2 * sum(map(layout.is_number, cells)) >= max(1, sum(map(bool, cells)))
    ]
    is_table = len(sample) > 1 and 4 * sum(len(row) == width for row in sample) >= 3 * len(sample)
    numeric = [k for k in numeric if k < width or not is_table]

    def is_data(row: list[str]) -> bool:
        cells = [row[k] for k in numeric if k < len(row) and row[k]]
        whole = (
            not is_table or len(row) > 1 or width == 1 or layout.is_number(row[0] if row else "")
        )
        return whole and bool(cells) and all(map(layout.is_number, cells))

    start = next((k for k, row in enumerate(rows) if is_data(row)), None)
    if start is None and len(filled) > 1:
        start = next((k for k, row in enumerate(rows) if row and layout.is_number(row[0])), None)
    elif start is None and filled and layout.is_number(filled[0][0]):
        start = rows.index(filled[0])
    if start is None:
        raise InputError(
            f"{name}, line {lines[-1].number:,}: {texts[-1][:40]!r} is text, but holds no numbers. "
            "Give --format, or --format u8 --bits 8 to test the bytes themselves."
        )
    start += _is_numeric_header(rows[start:], layout, is_table)
    names = next((row for row in reversed(rows[:start]) if any(row)), [])
    data = [row for row in rows[start:] if any(row)]
    width = width if is_table else max(map(len, data))
    if len(names) == width - 1 > 0 and _is_index([row[0] for row in data], layout):
        names = ["", *names]  # R's write.table gives the row names no header.
    if not is_table and column is None and not (layout.delimiter and len(names) == width):
        layout.tokens = [layout.plain(cell) for row in data for cell in row if cell]
        return layout, start
    _choose(layout, data, names if len(names) == width else [], width, numeric, name, column, notes)
    return layout, start


def _find_delimiter(layout: Layout, body: list[str], name: str) -> None:
    bare = [re.sub(r'"[^"]*"', '""', text).translate(_BRACKETS) for text in body]

    def usual(character: str) -> bool:
        return 2 * sum(character in text for text in bare) > len(bare)

    for delimiter in ";\t|":
        spaced = any(re.search(r"\d +[\d-]", text) for text in bare) and delimiter == "\t"
        if usual(delimiter) and not (spaced and not any(":" in text for text in bare)):
            layout.delimiter = delimiter
            return
    if not any("," in text for text in bare):
        layout.separators = ";" * any(";" in text for text in bare)
        layout.group = " " * _are_grouped([text.strip() for text in bare], " ")
        return
    words = [word for text in bare for word in text.split()]
    if _are_grouped(words, ","):
        layout.group = ","
    elif all(map(_COMMA_NUMBER.fullmatch, words)) and _commas_are_points(words, name):
        layout.point = ","
    elif usual(",") and not any(re.search(r"\d +-?[\d.]+( |,|$)", text) for text in bare):
        layout.delimiter = ","
    else:
        layout.separators = ","


def _are_grouped(words: list[str], mark: str) -> bool:
    """Whether these are like 1,234,567: groups of three, some of which begin with a zero."""
    pattern = re.compile(rf"-?(0|[1-9]\d{{0,2}})({re.escape(mark)}\d{{3}})*([.,]\d+)?")
    if not all(map(pattern.fullmatch, words)):
        return False
    groups = [word.lstrip("-").split(mark) for word in words if mark in word]
    if any(len(part) != 3 and mark in ",." and part.isdigit() for g in groups for part in g[1:]):
        return False
    if not groups or any(group[0] == "0" for group in groups):
        return False
    padded = any(part[0] == "0" for group in groups for part in group[1:])
    return any(len(group) > 2 for group in groups) and (padded or mark in ".'")


def _commas_are_points(words: list[str], name: str) -> bool:
    """Whether 0,25 is one number or two."""
    pairs = [word.lstrip("+-").split(",") for word in words if "," in word]
    if any("." in left for left, _ in pairs) or all(len(right) == 1 for _, right in pairs):
        return False
    padded = any(len(right) > 1 and right[0] == "0" for _, right in pairs)
    if {left for left, _ in pairs} <= {"0", "1"}:
        return True
    if not padded or any(len(left) > 1 and left[0] == "0" for left, _ in pairs):
        return False
    if any(left == "0" or len(left) > 3 or len(right) != 3 for left, right in pairs):
        return True
    raise InputError(
        f"{name} has values such as {','.join(pairs[0])}, whose comma may mark decimals, thousands "
        "or a second column. Give --format csv2 for decimals or --format csv for columns, or "
        "save the file without thousands separators."
    )


def _find_spelling(layout: Layout, cells: list[str]) -> None:
    """How the numbers in the cells mark their thousands and their decimals."""
    cells = [cell for cell in cells if re.fullmatch(r"[+-]?\d[\d.,' ]*([eE][+-]?\d+)?", cell)]
    for mark in ",.' ":
        if _are_grouped([cell for cell in cells if mark in cell], mark):
            layout.group = mark
    commas, points = (sum(mark in cell for cell in cells) for mark in ",.")
    if layout.group == "." or (layout.group != "," and commas > points):
        layout.point = ","


def _is_numeric_header(rows: list[list[str]], layout: Layout, is_table: bool) -> bool:
    """Whether the first row is pandas's 0, 1, 2..., or a count of the values that follow."""
    first, rest = [cell for cell in rows[0] if cell], rows[1:]
    if not (is_table and first and len(rest) >= 20 and all(map(str.isdecimal, first))):
        return False
    cells = [layout.plain(row[-1]) for row in rest if row and layout.is_number(row[-1])]
    values = [float(cell) for cell in cells if NUMBER.fullmatch(cell) and "d" not in cell.lower()]
    if not values:
        return False
    if len(first) == 1 and float(first[0]) >= max(len(rest), 4 * max(map(abs, values))):
        return len(set(values)) > 1
    if first != [str(k) for k in range(len(first))]:
        return False
    if len(first) > 1:
        return not all(map(float.is_integer, values)) or max(values) > 1 or not rows[0][0]
    return not rows[0][0] or (min(values) > 0 and len(set(values)) * 20 < len(values))


def _is_index(cells: list[str], layout: Layout) -> bool:
    """Whether a column counts rows or time."""
    if not all(NUMBER.fullmatch(layout.plain(cell)) for cell in cells):
        return not any(map(layout.is_number, cells))
    values = [float(re.sub("[dD]", "e", layout.plain(cell))) for cell in cells]
    steps = [b - a for a, b in itertools.pairwise(values)]
    return bool(steps) and (set(steps) == {1} or (len(steps) >= 20 and min(steps) > 0))


def _choose(
    layout: Layout,
    data: list[list[str]],
    names: list[str],
    width: int,
    numeric: list[int],
    source: str,
    column: str | int | None,
    notes: list[str],
) -> None:
    """Pick the column to read, or all of them."""
    columns = [[row[k] for row in data if k < len(row) and row[k]] for k in range(width)]
    wanted = numeric
    if column not in (None, "all"):
        wanted = [column_number(column, names, width, source)]
    elif len(numeric) > 1:
        few = len(data) < 5 and not names
        wanted = [k for k in numeric if few or not _is_index(columns[k], layout)] or numeric
        wanted = [k for k in wanted if not names or k or names[0]]
    used = [k for k in range(width) if columns[k]]
    if len(wanted) > 1:
        to_the_end = wanted == [k for k in used if k >= wanted[0]]
        alike = not layout.delimiter or _are_alike([columns[k] for k in wanted], layout)
        if not to_the_end or (column is None and (names or not alike)):
            shown = ", ".join(repr(names[k]) if names else str(k + 1) for k in wanted[:12])
            raise InputError(
                f"{source} has several columns of numbers: {shown}. Pick one with --column"
                + (", or give --column all to read them row by row." if to_the_end else ".")
            )
        layout.title = f"columns {wanted[0] + 1} to {wanted[-1] + 1}"
        if column is None and (layout.delimiter or wanted[0]):
            notes.append(f"The {layout.title} are read row by row. --column picks one of them.")
    elif wanted and width > 1:
        k = wanted[0]
        layout.title = f"column {names[k]!r}" if names and names[k] else f"column {k + 1}"
        layout.one_field, layout.width = True, width if layout.delimiter else 0
        if column is None and len(used) > 1:
            notes.append(f"Only {layout.title} is read: the rest look like labels or row numbers.")
    layout.first_field = wanted[0] if wanted else 0
    layout.tokens = [layout.plain(cell) for k in wanted for cell in columns[k]]


def _are_alike(columns: list[list[str]], layout: Layout) -> bool:
    """Whether the columns could all be one generator's: their ranges overlap well."""
    spans = []
    for cells in columns:
        plain = [layout.plain(cell).lower().replace("d", "e") for cell in cells]
        values = [float(cell) for cell in plain if NUMBER.fullmatch(cell)]
        if len(values) < 50:
            return True
        spans.append((min(values), max(values)))
    lows, highs = zip(*spans, strict=True)
    return (max(highs) <= 1 and min(lows) >= 0) or 2 * (min(highs) - max(lows)) >= max(highs) - min(
        lows
    )
