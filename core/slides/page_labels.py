"""Numbering a deck's pages as its audience sees them numbered.

Beamer makes one page of each *overlay*, a step of a slide that builds up. All of them carry the
slide's number, in the PDF's page labels and often in a footer such as "3 / 12".
"""

import re
from collections import Counter
from collections.abc import Sequence

# Such as "3", "iv", "A-2" or "3.1b". A word before it, as in "Slide 3", is left out.
_LABEL = re.compile(
    r"(?:\w+ )?([A-Z]{0,2}[-.]?\d{1,4}(?:[-.]\d{1,3})?[a-z]?|(?i:[ivxl]{1,6})|[A-Z])"
)
_PRINTED_NUMBER = re.compile(r"(?<![\d/])(?P<number>\d{1,4}) ?/ ?(?P<total>\d{1,4})$")
_MIN_PRINTED_SHARE = 0.6  # of the pages; a title page often has no footer


def _stated_labels(labels: Sequence[str]) -> list[str]:
    """Return a PDF's page labels, or none if some are no numbers or all are alike."""
    matches = [_LABEL.fullmatch(label.strip()) for label in labels]
    numbers = [match[1] for match in matches if match]
    return numbers if len(numbers) == len(labels) and len(set(numbers)) > 1 else []


def _printed_labels(pages: Sequence[list[str]]) -> list[str]:
    """Return the numbers in footers such as "3 / 12", or none if those do not count the slides."""
    fractions = [
        {
            match["total"]: int(match["number"])
            for match in map(_PRINTED_NUMBER.search, lines)
            if match
        }
        for lines in pages
    ]
    totals = Counter(total for on_page in fractions for total in on_page)
    if not totals:
        return []
    total, page_count = totals.most_common(1)[0]
    numbers = [0]
    for on_page in fractions:
        numbers.append(on_page.get(total, numbers[-1] + 1))
    is_counting = numbers == sorted(numbers) and numbers[1] < int(total) <= numbers[-1]
    is_usual = page_count >= _MIN_PRINTED_SHARE * len(pages)
    return [str(number) for number in numbers[1:]] if is_counting and is_usual else []


def label_pages(stated_labels: Sequence[str], pages: Sequence[list[str]]) -> list[str]:
    """Return what each page is called, given the label that its file states, and its lines."""
    in_order = [str(number) for number in range(1, len(pages) + 1)]
    stated = _stated_labels(stated_labels)
    if stated and stated != in_order:
        return stated
    return _printed_labels(pages) or in_order
