"""Blank input workbooks, with drop-downs, validation and help."""

from datetime import datetime
from typing import Any, NamedTuple

from ..core.bands import PLAN
from ..read.words.vocabulary import CHOICES
from .page import Book, Page

_ROWS = 2000


class Field(NamedTuple):
    header: str
    help: str
    check: dict[str, Any] | None = None
    width: float = 13


def _between(low: float, high: float) -> dict[str, Any]:
    # A warning, not a refusal: a cell may also say 17±1, or carry its own unit.
    message = f"A number from {low:g} to {high:g} is expected. Keep it only if it is a range, or has its own unit."
    return {
        "validate": "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_type": "warning",
        "error_message": message,
    }


def _one_of(name: str) -> dict[str, Any]:
    return {"validate": "list", "source": sorted(CHOICES[name])}


_BANDS = {"validate": "list", "source": [band for family, band in PLAN if family == "wlan"], "show_error": False}
DEVICE = Field("Device", "The device's name. It names the evaluated workbook, and is the exhibit's Model.", width=18)
DISTANCE = Field(
    "Distance (cm)",
    "From the antenna to the user. Under 20 is portable; 0 is worn on the body. Blank means 20.",
    _between(0, 10_000),
)
TIER = Field("Tier", "Blank means general.", _one_of("tier"))
BODY = Field("Body", "Blank means body (head or trunk).", _one_of("body"))
CORRELATION = Field("Correlation", "How several antennas combine. Blank means correlated.", _one_of("correlation"))
BAND = Field(
    "Band", "Pick a Wi-Fi band, or type one such as LTE B12, n77 or GSM850. Needed only without a frequency.", _BANDS
)
FREQUENCY = Field("Frequency (MHz)", "One frequency, or a range such as 902-928.", _between(0.003, 300_000))
LOSS = Field("Cable loss (dB)", "A positive number. Blank means none.", _between(0, 100))
ABOUT = (
    DEVICE,
    Field("FCC ID", "Printed on the exhibit.", width=18),
    Field("IC", "The Canadian certification number, printed on the exhibit.", width=18),
    DISTANCE,
    TIER,
    BODY,
    CORRELATION,
    Field("Role", "A base station transmits in a cellular band's downlink. Blank means device.", _one_of("role")),
    Field(
        "Antenna spacing (cm)",
        "The least distance between two antennas, for a group of 1 mW radios.",
        _between(0, 1000),
    ),
    Field(
        "Class",
        "For max-gain at 5 and 6 GHz. Blank means client.",
        {"validate": "list", "source": ["client", "access point"]},
    ),
    *(
        Field(header, "Printed on the exhibit.", width=20)
        for header in (
            "Product name",
            "HVIN",
            "Applicant",
            "Manufacturer",
            "Report number",
            "Prepared by",
            "Reviewed by",
        )
    ),
)
RADIO = Field("Radio", "The name that Simultaneous uses. Blank repeats the one above.", width=16)
_REGIONS = {"validate": "list", "source": ["US", "Canada", "US/Canada", "EU", "AU", "JP"], "show_error": False}
TUNE_UP = (
    RADIO,
    Field("Mode", "Any text.", width=18),
    BAND,
    Field("Channel", "A Wi-Fi channel gives the frequency.", width=9),
    FREQUENCY,
    Field(
        "Max tune-up power (dBm)",
        "With tolerance, and summed over the chains. Or give target and tolerance instead.",
        _between(-100, 90),
    ),
    Field("Target power (dBm)", "Summed over the chains. Needs a tolerance.", _between(-100, 90)),
    Field("Tolerance (dB)", "The upper tolerance of the target.", _between(0, 15)),
    Field("Measured power (dBm)", "Optional. Used, with a finding, if above the tune-up maximum.", _between(-100, 90)),
    Field("Antennas", "Their names (ANT0+ANT1) or their number. Blank means all that cover the frequency."),
    CORRELATION,
    Field(
        "Streams",
        "Spatial streams, for beamforming and cdd. Blank means 1.",
        {"validate": "integer", "criteria": ">=", "value": 1},
        9,
    ),
    Field("Antenna gain (dBi)", "Each antenna's. Leave blank to use the Antenna gain sheet.", _between(-60, 70)),
    LOSS,
    Field("Duty cycle (%)", "Source-based. Type the % sign for 1% or less. Blank means 100.", _between(1e-6, 100)),
    Field("EIRP (dBm)", "Only where no conducted power is known.", _between(-150, 100)),
    Field("ERP (dBm)", "Only where no conducted power is known.", _between(-150, 100)),
    Field("Field strength (dBµV/m)", "At 3 m. Only where no power is known.", _between(0, 200)),
    DISTANCE,
    TIER,
    BODY,
    Field("Region", "Only if the power differs from market to market. Blank means all.", _REGIONS),
)
SAR = (
    RADIO._replace(help="As on the Tune-up sheet. Blank repeats the one above."),
    BAND,
    FREQUENCY,
    Field("Antenna", "Only if the radio has several."),
    Field("Position", "Any text, such as Back or Left cheek.", width=16),
    Field("Distance (mm)", "From the device to the phantom.", _between(0, 200)),
    BODY,
    Field("Measured power (dBm)", "During the test.", _between(-100, 90)),
    Field("Tune-up limit (dBm)", "The SAR is scaled up to it.", _between(-100, 90)),
    Field("Duty cycle (%)", "During the test. Blank means the radio's highest.", _between(1e-6, 100)),
    *(
        Field(f"{kind} SAR {mass} (W/kg)", text, _between(0, 100))
        for kind, text in (("Measured", "Needs both powers."), ("Reported", "As the lab scaled it. It is checked."))
        for mass in ("1g", "10g")
    ),
)
GAINS = (
    Field(
        "Antenna set",
        "Only if the device ships with alternative antennas: every row is evaluated with each set.",
        width=16,
    ),
    Field("Antenna", "A name such as ANT0."),
    BAND,
    FREQUENCY,
    Field("Gain (dBi)", "The peak gain.", _between(-60, 70)),
    LOSS,
)
GROUPS = (
    Field("Group", "Any name.", width=16),
    Field("Radios", "Names from the Radio column, joined by +.", width=44),
)
_HELP = (
    "Fill in one row per mode and frequency on the Tune-up sheet. Leave blank, or delete, "
    "the columns that you do not need.",
    "Every row needs a frequency or a band, a power, and an antenna gain.",
    "Put each gain either in its row or on the Antenna gain sheet. Alternative antennas go in separate sets.",
    "List the radios that can be on at the same time on the Simultaneous sheet. The others are judged one at a time.",
    "The SAR sheet is optional. It takes a lab's measurements, for a portable device that no exemption clears.",
    "What a row says wins over the first sheet, and that wins over the defaults. "
    "Click a cell to see what belongs in it.",
    "Save it under any name, and run rfbatch check on it. You need not use this template, "
    "since labs' own files are read as they are.",
)


def _validate(page: Page, cells: tuple[int, int, int, int], field: Field) -> None:
    prompt = {"input_title": field.header[:32], "input_message": field.help}
    page.sheet.data_validation(*cells, (field.check or {"validate": "any"}) | prompt)


def _list_sheet(page: Page, fields: tuple[Field, ...]) -> None:
    for col, field in enumerate(fields):
        # As text, so that Excel makes no date of 1/8 or of 1-11.
        page.sheet.set_column(col, col, field.width, page.book.format("plain", "@") if not field.check else None)
        page.put(0, col, field.header, page.book.style("header"))
        _validate(page, (1, col, _ROWS, col), field)
    page.sheet.put_height(0, 48)
    page.sheet.freeze_panes(1, 0)
    page.sheet.hide_gridlines(0)


def _template(many: bool) -> bytes:
    book = Book("rfbatch input", made_from=None)
    created = datetime(2026, 1, 1)  # for the same bytes every time
    book.workbook.set_properties({"title": "rfbatch input", "created": created})
    if many:
        _list_sheet(book.page("Devices"), ABOUT)
    else:
        page = book.page("Device")
        page.set_widths([24, 32])
        for row, field in enumerate(ABOUT):
            page.put(row, 0, field.header, book.style("label"))
            page.put(row, 1, None, book.style("cell", "" if field.check else "@"))
            _validate(page, (row, 1, row, 1), field)
    for name, fields in (("Tune-up", TUNE_UP), ("Antenna gain", GAINS), ("Simultaneous", GROUPS), ("SAR", SAR)):
        _list_sheet(book.page(name), (DEVICE,) * many + fields)
    page = book.page("Help")
    page.set_widths([110])
    page.title("How to fill this in")
    for sentence in _HELP:
        page.paragraph(sentence)
    return book.close()


def templates() -> dict[str, bytes]:
    return {"one-device.xlsx": _template(many=False), "many-devices.xlsx": _template(many=True)}
