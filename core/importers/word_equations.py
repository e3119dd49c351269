"""Raised and lowered text, and Word's equations, as one line of plain text."""

from typing import Any

MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_RAISED = dict(zip("0123456789+-−=()ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ⁿⁱ", strict=True))
_LOWERED = dict(zip("0123456789+-−=()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎", strict=True))
_ORDINAL_ENDINGS = {"st", "nd", "rd", "th", "er", "re", "ère", "ème", "º", "ª"}


def _grouped(text: str) -> str:
    return text if text.isalnum() or len(text) < 2 else f"({text})"


def _scripted(text: str, signs: dict[str, str], marker: str) -> str:
    own = text.strip()
    if not any(map(str.isalnum, own)):
        return text
    inner = (
        "".join(map(signs.__getitem__, own)) if signs.keys() >= set(own) else marker + _grouped(own)
    )
    return text.replace(own, inner)


def raised(text: str) -> str:
    return _scripted(text, _RAISED, "^")


def lowered(text: str) -> str:
    return _scripted(text, _LOWERED, "_")


def raised_in_prose(text: str, before: str) -> str:
    """The ending of "2nd" is no power."""
    is_ordinal = before[-1:].isdigit() and text.strip() in _ORDINAL_ENDINGS
    return text if is_ordinal else raised(text)


def _setting(element: Any, name: str, default: str) -> str:
    found = element.find(f"{element.tag}Pr/{MATH}{name}")
    return default if found is None else str(found.get(f"{MATH}val", default))


def equation_text(element: Any) -> str:
    def part(name: str) -> str:
        return "".join(map(equation_text, element.findall(MATH + name)))

    def rows(separator: str, name: str = "e") -> str:
        return separator.join(map(equation_text, element.findall(MATH + name)))

    match str(element.tag).removeprefix(MATH):
        case "t":
            return element.text or ""
        case "f":
            return f"{_grouped(part('num'))}/{_grouped(part('den'))}"
        case "sSup" | "sSub" | "sSubSup":
            return part("e") + lowered(part("sub")) + raised(part("sup"))
        case "sPre":
            return lowered(part("sub")) + raised(part("sup")) + part("e")
        case "rad":
            return f"{raised(part('deg'))}√{_grouped(part('e'))}"
        case "d":
            inside = rows(_setting(element, "sepChr", "|"))
            return _setting(element, "begChr", "(") + inside + _setting(element, "endChr", ")")
        case "nary":
            limits = lowered(part("sub")) + raised(part("sup"))
            return f"{_setting(element, 'chr', '∫')}{limits} {part('e')}"
        case "limLow" | "limUpp":
            return part("e") + (lowered if element.tag.endswith("Low") else raised)(part("lim"))
        case "func":
            return f"{part('fName')} {part('e')}"
        case "acc":
            return part("e") + _setting(element, "chr", "\u0302")
        case "m":
            return rows("; ", "mr")
        case "mr" | "eqArr":
            return rows(", ")
        case _:
            return "".join(map(equation_text, element))
