"""A report, read back as a browser would."""

from html.parser import HTMLParser
from pathlib import Path


class Page(HTMLParser):
    """Its visible `text`, its `tags` with their attributes, and the `rows` of all its tables."""

    def __init__(self, source):
        super().__init__()
        self.text, self.tags, self.rows, self._open = "", [], [], None
        self.feed(source.read_text("utf-8") if isinstance(source, Path) else source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._open = tag if tag in ("style", "td", "th") else self._open
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._open = None if tag == self._open else self._open

    def handle_data(self, data):
        self.text += "" if self._open == "style" else f"{data}\n"
        if self._open in ("td", "th"):
            self.rows[-1][-1] += data

    def row(self, first):
        return next(row[1:] for row in self.rows if row[0] == first)
