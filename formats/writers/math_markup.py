"""Mathematical notation as MathML, and as Word's own equations (OMML)."""

from html import escape

from asfiled.formats.equations import Math
from asfiled.formats.writers.office_text import printable

_MATHML = {
    "symbol": "mi",
    "number": "mn",
    "sign": "mo",
    "words": "mtext",
    "row": "mrow",
    "sub": "msub",
    "sup": "msup",
    "fraction": "mfrac",
}
_OMML = {
    "row": None,
    "sub": "<m:sSub><m:e>{}</m:e><m:sub>{}</m:sub></m:sSub>",
    "sup": "<m:sSup><m:e>{}</m:e><m:sup>{}</m:sup></m:sSup>",
    "fraction": "<m:f><m:num>{}</m:num><m:den>{}</m:den></m:f>",
}
_MATH_FONT = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
_ITALIC_FONT = '<w:rFonts w:ascii="Cambria" w:hAnsi="Cambria"/><w:i/>'


def to_mathml(math: Math, *, display: bool = False) -> str:
    """Return a `math` element, at full size if it stands on a line of its own."""
    return ('<math displaystyle="true">' if display else "<math>") + _mathml(math) + "</math>"


def to_omml(math: Math) -> str:
    """Return one line of an equation, as the content of a Word paragraph."""
    left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return f"<m:oMathPara>{left}<m:oMath>{_omml(math)}</m:oMath></m:oMathPara>"


def _mathml(math: Math) -> str:
    parts = [*map(_mathml, math.parts)]
    match math.kind:
        case "brackets":
            return f"<mrow><mo>{math.text[0]}</mo>{parts[0]}<mo>{math.text[1]}</mo></mrow>"
        case "sum":
            return f"<mrow><munderover><mo>∑</mo>{parts[0]}{parts[1]}</munderover>{parts[2]}</mrow>"
        case "cases":
            rows = "".join(f"<mtr><mtd>{part}</mtd></mtr>" for part in parts)
            return f'<mrow><mo>{{</mo><mtable displaystyle="true">{rows}</mtable></mrow>'
        case "sign" if math.text in "()[]{}|":
            return f'<mo stretchy="false">{math.text}</mo>'
    tag = _MATHML[math.kind]
    return f"<{tag}>{_text(math)}{''.join(parts)}</{tag}>"


def _omml(math: Math, *, is_loose: bool = False) -> str:
    """A sign that `is_loose` ends a line. It is written as text, or LibreOffice would reject it."""
    last = len(math.parts) - 1
    parts = [_omml(part, is_loose=math.kind == "row" and n == last) for n, part in enumerate(math.parts)]
    match math.kind:
        case "brackets" if math.text == "{}":  # LibreOffice drops braces that stretch.
            return _omml(Math("sign", "{")) + parts[0] + _omml(Math("sign", "}"))
        case "brackets":
            return _delimited(math.text[0], math.text[1], parts[0])
        case "cases":
            return _delimited(
                "{", "", f"<m:eqArr>{''.join(f'<m:e>{part}</m:e>' for part in parts)}</m:eqArr>"
            )
        case "sum":
            hidden = "" if parts[1] else '<m:supHide m:val="1"/>'
            return (
                f'<m:nary><m:naryPr><m:chr m:val="∑"/><m:limLoc m:val="undOvr"/>{hidden}</m:naryPr>'
                f"<m:sub>{parts[0]}</m:sub><m:sup>{parts[1]}</m:sup><m:e>{parts[2]}</m:e></m:nary>"
            )
        case kind if kind in _OMML:
            return form.format(*parts) if (form := _OMML[kind]) else "".join(parts)
    is_sign = math.kind == "sign"
    text = f"\u00a0{_text(math)}" if is_sign and is_loose and math.text in "+−×÷" else _text(math)
    # A symbol of several letters is italic text: LibreOffice takes a bare `Frac` or `Sum` for a command.
    is_word = math.kind == "symbol" and len(math.text) > 1
    font = _ITALIC_FONT if is_word else _MATH_FONT
    is_text = is_word or math.kind == "words" or (is_sign and (is_loose or math.text in "()[]|"))
    settings = "<m:rPr><m:nor/></m:rPr>" if is_text else ""
    return f'<m:r>{settings}<w:rPr>{font}</w:rPr><m:t xml:space="preserve">{text}</m:t></m:r>'


def _delimited(opening: str, closing: str, content: str) -> str:
    brackets = f'<m:dPr><m:begChr m:val="{opening}"/><m:endChr m:val="{closing}"/></m:dPr>'
    return f"<m:d>{brackets}<m:e>{content}</m:e></m:d>"


def _text(math: Math) -> str:
    return escape(printable(math.text), quote=False)
