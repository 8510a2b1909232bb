"""The exhibit's formulas as small trees, which can be set in Word or written on one line."""

from functools import cache
from typing import NamedTuple


class Term(NamedTuple):
    """`shape` is row, fraction, power, index, root, brackets, sum or upright. A plain string is set in italics."""

    shape: str
    parts: tuple["Term | str", ...]


def _shape(shape: str, *parts: Term | str) -> Term:
    return Term(shape, parts)


def _row(*parts: Term | str) -> Term:
    return Term("row", parts)


def _word(text: str) -> Term:
    return _shape("upright", text)


def _over(top: Term | str, bottom: Term | str) -> Term:
    return _shape("fraction", top, bottom)


def _log(term: Term) -> Term:
    return _row(_word("log"), _shape("brackets", term))


@cache
def on_one_line(term: Term | str) -> str:
    if isinstance(term, str):
        return term
    texts = list(map(on_one_line, term.parts))
    held = [
        f"({text})" if isinstance(part, Term) and part.shape in ("row", "fraction", "sum") else text
        for part, text in zip(term.parts, texts, strict=True)
    ]
    match term.shape:
        case "fraction":
            return "/".join(held)
        case "power":
            return f"{held[0]}²" if texts[1] == "2" else "^".join(held)
        case "root":
            return f"√{held[0]}"
        case "brackets":
            return f"({texts[0]})"
        case "sum":
            return f"Σ {texts[1]}"
        case "row":
            return " ".join(texts).replace(" /", "/")
    return "".join(texts)


def _amplitudes(divisor: str) -> Term:
    return _shape("sum", "k", _shape("power", "10", _row(_shape("index", "G", "k"), f"/{divisor}")))


_EIRP, _ERP_20CM = _word("EIRP"), _shape("index", _word("ERP"), "20")

EIRP = _row(_EIRP, "=", "P", "+", "10", _word("log"), "D", "−", "L", "+", "G")
ERP = _row(_word("ERP"), "=", _EIRP, "−", "2.15")
DENSITY = _row("S", "=", _over(_EIRP, _row("4", "π", _shape("power", "R", "2"))))
FIELD = _row("E", "=", _over(_shape("root", _row("30", _EIRP)), "R"))
MARGIN = _row("M", "=", "10", _log(_over(_word("limit"), _word("value"))))
SUM = _row(_shape("sum", _word("radios"), _over(_word("value"), _word("limit"))), "≤", "1")
GAINS = {
    "correlated": _row("G", "=", "10", _log(_over(_shape("power", _shape("brackets", _amplitudes("20")), "2"), "N"))),
    "uncorrelated": _row("G", "=", "10", _log(_over(_amplitudes("10"), "N"))),
}
SAR_THRESHOLD = _row(
    _shape("index", "P", _word("th")), "=", _ERP_20CM, _shape("power", _shape("brackets", _over("d", "20")), "x")
)
SAR_EXPONENT = _row("x", "=", "−", _log(_over("60", _row(_ERP_20CM, _shape("root", "f")))))
SAR_INDEX = _row(_over("P", "d"), "·", _shape("root", "f"), "≤", "N")
