"""Colours, fonts and number formats."""

from typing import Any

from ..core.copies import STRUCK
from ..records import INPUT, KEY, PASSED_OVER, RESULT, UNEXPLAINED

NAVY, GREY, LINE = "#1F3A5F", "#66727F", "#C9D1D9"
SERIES = ("#1F3A5F", "#E08E2B", "#4C9F9A", "#8E6BBF", "#9AA5B1", "#B5524B", "#6B8E23")
_BOX = {"border": 1, "border_color": LINE, "valign": "vcenter"}

STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16, "font_color": NAVY, "valign": "vcenter"},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY, "valign": "bottom"},
    "subheading": {"bold": True, "font_color": NAVY, "valign": "bottom"},
    "text": {"text_wrap": True, "valign": "top"},
    "strong": {"text_wrap": True, "valign": "top", "bold": True},
    "caption": {"italic": True, "valign": "bottom"},
    "quiet": {"font_color": GREY, "text_wrap": True, "valign": "top"},
    "caution": {"font_color": "#7A4B00", "text_wrap": True, "valign": "top"},
    "banner": {"bold": True, "font_color": "#9C0006", "valign": "vcenter"},
    "header": _BOX | {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True, "align": "center"},
    "list header": _BOX
    | {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True, "align": "center", "valign": "top"},
    "group": _BOX | {"bold": True, "font_color": NAVY, "bg_color": "#DDE5EF", "text_wrap": True, "align": "center"},
    "label": _BOX | {"bold": True, "bg_color": "#F1F4F8", "text_wrap": True, "align": "left", "indent": 1},
    "cell": _BOX | {"text_wrap": True, "align": "left", "indent": 1},
    "centre": _BOX | {"text_wrap": True, "align": "center"},
    "number": _BOX | {"align": "right"},
    "total": _BOX | {"align": "right", "bold": True, "bg_color": "#F1F4F8"},
    "verdict": _BOX | {"bold": True, "align": "center", "text_wrap": True},
    "big": _BOX | {"bold": True, "align": "center", "font_size": 13, "text_wrap": True},
    "link": _BOX | {"font_color": "#0B5CAD", "underline": 1, "text_wrap": True, "align": "left", "indent": 1},
    "jump": {"font_color": "#0B5CAD", "underline": 1},
    "input": _BOX | {"font_color": "#0000FF", "bg_color": "#FFFBE6", "align": "right"},
    "answer": _BOX | {"font_color": "#0000FF", "bg_color": "#FFFBE6", "text_wrap": True, "align": "left", "indent": 1},
    "id": _BOX | {"font_color": GREY, "text_wrap": True, "align": "left", "indent": 1},
    "lab": {"valign": "vcenter"},
    "lab bold": {"valign": "vcenter", "bold": True},
    "lab wrapped": {"valign": "vcenter", "text_wrap": True},
    "lab header": _BOX | {"bold": True, "text_wrap": True, "align": "center", "bg_color": "#F1F4F8"},
    "lab marked": {
        "valign": "vcenter",
        "bg_color": "#FFE2B8",
        "border": 1,
        "border_color": "#E08E2B",
        "text_wrap": True,
    },
    # For conditional formats.
    "red": {"bg_color": "#FFC7CE", "font_color": "#9C0006"},
    "amber": {"bg_color": "#FFEB9C", "font_color": "#7A4B00"},
    "green": {"bg_color": "#C6EFCE", "font_color": "#006100"},
    "violet": {"bg_color": "#E4D7F5", "font_color": "#4B2482"},
    "fixed": {"bg_color": "#FFFFFF", "font_color": "#000000"},
    "stale": {"bg_color": "#EEEEEE", "font_color": "#9AA5B1", "font_strikeout": True},
}
# How a Lab sheet shows what became of each cell.
FATE_TINTS: dict[str, dict[str, Any]] = {
    INPUT: {"bg_color": "#D5E8FB"},
    KEY: {"bg_color": "#EEF5FC"},
    RESULT: {"bg_color": "#E6F2E0"},
    PASSED_OVER: {"font_color": GREY},
    UNEXPLAINED: {"bg_color": "#F8D9EC"},
    STRUCK: {"font_color": GREY, "font_strikeout": True},
}
STYLES["lab marked line"] = STYLES["lab marked"] | {"text_wrap": False}
STYLES |= {
    f"{base} {fate}": STYLES[base] | tint
    for base in ("lab", "lab bold", "lab wrapped")
    for fate, tint in FATE_TINTS.items()
}
VERDICT_COLOURS = {
    "red": ("FAIL", "error"),
    "violet": ("INPUT ERROR",),
    "amber": ("NEEDS TEST", "NOT EXEMPT", "warning"),
    "green": ("PASS", "EXEMPT"),
}

DECIBELS, FREQUENCY, PERCENT = "0.00", "General", "0.0#%"
MARGIN = "+0.00;-0.00;0.00"
MILLIWATTS = "[<0.01]0.00E+00;[<10]0.000;0.00"
DENSITY = "[<0.0001]0.00E+00;[<100]0.00000;0.0"
SAR = "0.000"
RATIO = "[<0.001]0.0E+00;[<100]0.0000;0.0"
