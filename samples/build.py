"""Rebuild the samples: python samples/build.py

The reference exhibit holds the figures of a filed exhibit, mistakes included. Every other device is made up.
"""

import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

Rows = list[list[Any]]
MADE_UP = "A made-up device, to show what rfbatch does."

# Band, MHz, tune-up dBm, ANT 0 and ANT 1 in dBi; then as printed: combined gain, mW/cm², EIRP mW, ISED limit mW.
REFERENCE = [
    ("2.4 GHz", 2437, 27.88, 4.30, 1.80, 4.58, 0.35054, 1761.98, 2684.03),
    ("U-NII-1", 5200, 13.42, 4.70, 5.20, 5.49, 0.01547, 77.75, 4525.27),
    ("U-NII-2A", 5280, 15.22, 5.30, 5.70, 5.76, 0.02494, 125.36, 4608.50),
    ("U-NII-2C", 5580, 16.17, 4.90, 4.80, 5.44, 0.02879, 144.72, 4714.49),
    ("U-NII-3", 5785, 24.35, 4.80, 4.10, 5.24, 0.18097, 909.67, 4903.14),
]


def reference() -> dict[str, Rows]:
    bands, _, _, first, second, combined, *_ = zip(*REFERENCE, strict=True)
    inputs = ["Mode", "Frequency [MHz]", "Max tune up power [dBm]", "Ant Gain [dBi]"]
    return {
        "Calculation": [
            ["RF exposure of a 2x2 Wi-Fi device with a flex antenna"],
            [*inputs, "Power Density at 20 cm [mW/cm2]", "Limit [mW/cm2]", "E.I.R.P [mW]", "ISED Limit [mW]"],
            *([band, mhz, dbm, dbi, s, 1.0, eirp, most] for band, mhz, dbm, _, _, dbi, s, eirp, most in REFERENCE),
        ],
        "Antenna gain": [
            ["Antenna gain [dBi]"],
            ["Antenna \\ Band", *bands],
            ["ANT 0", *first],
            ["ANT 1", *second],
            ["ANT 0 + ANT 1", *combined],
        ],
    }


def about(model: str, *pairs: list[Any]) -> Rows:
    return [[MADE_UP], ["Model:", model], *pairs, []]


WIFI = ["Mode", "Band", "Channel", "Target power (dBm)", "Tolerance (dB)"]
PLAIN = ["Radio", "Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)"]
SAR_TEST = ["Radio", "Position", "Distance (mm)", "Frequency (MHz)", "Measured power (dBm)", "Tune-up limit (dBm)"]
PRODUCT_LINE: dict[str, dict[str, Rows]] = {
    # Passes with room to spare. Its two workbooks are paired by their names.
    "AP-100 tune-up.xlsx": {
        "Tune-up": [
            [MADE_UP],
            WIFI,
            *(["802.11g", "2.4 GHz", channel, dbm, 1.5] for channel, dbm in ((1, 16), (6, 18), (11, 16))),
            *(["802.11ac VHT20", "U-NII-1", channel, 16, 1.5] for channel in (36, 48)),
            *(["802.11ac VHT20", "U-NII-3", channel, 18, 1.5] for channel in (149, 165)),
        ]
    },
    "AP-100 antenna gain.xlsx": {
        "Gain": [
            [MADE_UP],
            ["Antenna", "2.4 GHz gain (dBi)", "U-NII-1 gain (dBi)", "U-NII-3 gain (dBi)"],
            ["ANT0", 2.1, 3.4, 3.9],
            ["ANT1", 1.7, 3.0, 4.2],
        ]
    },
    # Two antenna sets; with the panel the margin is thin.
    "AP-200.xlsx": {
        "Tune-up": [
            *about("AP-200", ["FCC ID:", "MADE-UP-AP200"], ["IC:", "00000-AP200"], ["Distance:", "25 cm"]),
            ["Mode", "Frequency (MHz)", "Chain 0 tune-up (dBm)", "Chain 1 tune-up (dBm)"],
            ["802.11a", 5745, 22, "-"],
            ["802.11ax HE20", 5745, 21, 21],
            ["802.11ax HE20", 5825, 21.5, 21],
            ["802.11ax HE80", 5775, 19, 19],
        ],
        "Antennas": [
            ["Antenna set", "Antenna", "Band", "Gain (dBi)", "Cable loss (dB)"],
            *(["Dipole", antenna, "U-NII-3", 4, 0] for antenna in ("ANT0", "ANT1")),
            *(["Panel", antenna, "U-NII-3", 11, 1] for antenna in ("ANT0", "ANT1")),
        ],
    },
    # Inside the FCC's limit, and over Canada's.
    "BR-300.xlsx": {
        "Bridge": [
            *about("BR-300"),
            ["Mode", "Frequency (MHz)", "Tune-up power (dBm)", "Antenna gain (dBi)"],
            ["802.11b", 2412, "28±1", 6],
            ["802.11b", 2462, "27±1", 6],
            ["802.11g", 2437, "25±1", 6],
        ]
    },
    # An earbud: portable, and exempt.
    "EB-10.xlsx": {
        "Earbud": [
            *about("EB-10", ["Separation distance:", "0 mm"]),
            PLAIN,
            ["Bluetooth", "EDR", "2402-2480", 4, -3],
            ["Bluetooth", "LE 1M", "2402-2480", 2, -3],
        ]
    },
    # A watch: its Wi-Fi needs a SAR test.
    "WT-20.xlsx": {
        "Watch": [
            *about("WT-20", ["Separation distance:", "5 mm"], ["Body:", "extremity"]),
            PLAIN,
            ["BLE", "LE 1M", "2402-2480", 6, -4],
            ["WLAN", "802.11n", "2412-2462", 13, -4],
        ]
    },
    # A cellular gateway whose radios pass alone and fail together.
    "GW-400.xlsx": {
        "Tune-up": [
            *about("GW-400"),
            ["Radio", "Band", "Max tune-up power (dBm)", "Antenna gain (dBi)"],
            ["LTE", "LTE B2", 25, 5],
            ["LTE", "LTE B12", 25, 4.5],
            ["WLAN", "2.4 GHz", 27, 5.5],
            ["LoRa", "ISM 915", 27, 3],
            ["BLE", "2.4 GHz", 8, 2],
        ],
        "Simultaneous": [["Group", "Radios"], ["Gateway", "LTE + WLAN + LoRa"], ["Setup", "WLAN + BLE"]],
    },
    # Each market takes its own column, and its own LoRa band.
    "SN-40.xlsx": {
        "Power": [
            *about("SN-40", ["Distance:", "20 cm"]),
            ["Radio", "Frequency (MHz)", "FCC/IC power (dBm)", "CE power (dBm)", "Antenna gain (dBi)"],
            ["LoRa", "902-928", 27, "-", 3],
            ["LoRa", "863-870", "-", 14, 3],
            ["WLAN", "2412-2462", 24, 17, 2.5],
            [],
            ["Group", "Radios"],
            ["Both", "LoRa + WLAN"],
        ]
    },
    # A tablet that no exemption clears, and its lab's SAR table.
    "TB-30.xlsx": {
        "Tune-up": [
            *about("TB-30", ["Distance:", "0 mm"]),
            PLAIN,
            ["WLAN 2.4", "802.11b", "2412-2462", 15, 1.5],
            ["WLAN 2.4", "802.11n HT20", "2412-2462", 14, 1.5],
            ["WLAN 5", "802.11a", "5180-5240", 13, 2.5],
            ["Bluetooth", "LE 1M", "2402-2480", -4, 1.5],
        ],
        "SAR": [
            [MADE_UP],
            [*SAR_TEST, "Measured SAR 1g (W/kg)", "Measured SAR 10g (W/kg)", "Reported SAR 1g (W/kg)"],
            ["WLAN 2.4", "Back", 0, 2437, 14.6, 15, 0.612, 0.281, 0.67],
            ["WLAN 2.4", "Top edge", 0, 2437, 14.6, 15, 0.377, 0.164, 0.41],
            ["WLAN 5", "Back", 0, 5200, 12.3, 13, 0.845, 0.262, 0.99],
        ],
        "Simultaneous": [[MADE_UP], ["Group", "Radios"], ["Streaming", "WLAN 5 + Bluetooth"]],
    },
    # A land-mobile radio, as labels and values.
    "LM-500.xlsx": {
        "Radio": [
            *about("LM-500"),
            ["Mode", "FM"],
            ["Frequency range", "450-470", "MHz"],
            ["Output power including tolerance", 45, "W"],
            ["Antenna gain", 3, "dBd"],
            ["Cable loss", 1.2, "dB"],
            ["Duty cycle", 50, "%"],
            ["Distance", 90, "cm"],
            ["Tier", "occupational"],
        ]
    },
}


def write(path: Path, sheets: dict[str, Rows]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # the same bytes every time
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"bold": True, "text_wrap": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 22)
            sheet.set_column(1, 9, 16)
            for number, row in enumerate(rows):
                is_header = len(row) > 3 and all(isinstance(cell, str) for cell in row)
                sheet.write_row(number, 0, row, wrapped if is_header else bold if len(row) == 1 else None)


def build(folder: Path) -> None:
    write(folder / "reference-exhibit.xlsx", reference())
    for name, sheets in PRODUCT_LINE.items():
        write(folder / "made-up" / name, sheets)


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
