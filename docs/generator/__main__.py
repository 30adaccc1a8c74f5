"""`make docs` runs this."""

from docs.generator import PAGES

for path, page in PAGES.items():
    path.write_text(page(), encoding="utf-8", newline="\n")
