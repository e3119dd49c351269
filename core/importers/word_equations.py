"""Writing superscripts, subscripts and Word's equations (OMML) as one line of plain text."""

from typing import Any

MATH_NAMESPACE = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_SUPERSCRIPTS = dict(zip("0123456789+-−=()ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ⁿⁱ", strict=True))
_SUBSCRIPTS = dict(zip("0123456789+-−=()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎", strict=True))
_COMBINING_CIRCUMFLEX = "\u0302"


def _bracket_if_compound(text: str) -> str:
    return text if text.isalnum() or len(text) < 2 else f"({text})"


def _to_script(text: str, script_characters: dict[str, str], operator: str) -> str:
    """Write a text in the script's own characters or, if Unicode lacks one, after the operator."""
    content = text.strip()
    if not any(map(str.isalnum, content)):
        return text
    if all(character in script_characters for character in content):
        converted = "".join(script_characters[character] for character in content)
    else:
        converted = operator + _bracket_if_compound(content)
    return text.replace(content, converted)


def to_superscript(text: str) -> str:
    """Return "²" for "2", and "^(k+1)" for "k+1"."""
    return _to_script(text, _SUPERSCRIPTS, "^")


def to_subscript(text: str) -> str:
    """Return "₂" for "2", and "_k" for "k"."""
    return _to_script(text, _SUBSCRIPTS, "_")


def _read_property(element: Any, name: str, default: str) -> str:
    setting = element.find(f"{element.tag}Pr/{MATH_NAMESPACE}{name}")
    return default if setting is None else str(setting.get(f"{MATH_NAMESPACE}val", default))


def equation_text(element: Any) -> str:
    """Return the text of an equation's element. In OMML, a child "e" is an operand."""

    def children(tag: str, separator: str = "") -> str:
        return separator.join(map(equation_text, element.findall(MATH_NAMESPACE + tag)))

    def scripts() -> str:
        return to_subscript(children("sub")) + to_superscript(children("sup"))

    match str(element.tag).removeprefix(MATH_NAMESPACE):
        case "t":  # text
            return element.text or ""
        case "f":  # a fraction
            return "/".join(_bracket_if_compound(children(tag)) for tag in ("num", "den"))
        case "sSup" | "sSub" | "sSubSup":
            return children("e") + scripts()
        case "sPre":  # scripts before their base
            return scripts() + children("e")
        case "rad":  # a root
            return f"{to_superscript(children('deg'))}√{_bracket_if_compound(children('e'))}"
        case "d":  # delimiters
            opening = _read_property(element, "begChr", "(")
            closing = _read_property(element, "endChr", ")")
            return opening + children("e", _read_property(element, "sepChr", "|")) + closing
        case "nary":  # a sum, a product or an integral
            return f"{_read_property(element, 'chr', '∫')}{scripts()} {children('e')}"
        case "limLow":
            return children("e") + to_subscript(children("lim"))
        case "limUpp":
            return children("e") + to_superscript(children("lim"))
        case "func":
            return f"{children('fName')} {children('e')}"
        case "acc":  # an accent
            return children("e") + _read_property(element, "chr", _COMBINING_CIRCUMFLEX)
        case "m":  # a matrix
            return children("mr", "; ")
        case "mr" | "eqArr":  # a matrix's row, or a stack of equations
            return children("e", ", ")
        case _:
            return "".join(map(equation_text, element))
