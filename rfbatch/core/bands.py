"""The band plan: from what a lab calls a technology, band or channel to frequencies. The figures are in bands.csv."""

import csv
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from .names import fold

WLAN, BLUETOOTH, BLE, LOW_RATE, GSM = "WLAN", "Bluetooth", "BLE", "802.15.4", "GSM"
CELLULAR = (GSM, "UMTS", "LTE", "NR")


class Band(NamedTuple):
    name: str
    low_mhz: float
    high_mhz: float
    base_low_mhz: float
    base_high_mhz: float

    @classmethod
    def of(cls, name: str, low_mhz: float, high_mhz: float) -> "Band":
        return cls(name, low_mhz, high_mhz, low_mhz, high_mhz)

    def holds(self, low_mhz: float, high_mhz: float) -> bool:
        return self.low_mhz <= low_mhz and high_mhz <= self.high_mhz


def _load() -> dict[tuple[str, str], Band]:
    plan = {}
    for row in csv.DictReader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()):
        edges = f"{row['uplink_mhz']}-{row['downlink_mhz'] or row['uplink_mhz']}".split("-")
        name = {"3gpp": "B{}", "ism": "{} MHz", "nfc": "{} MHz"}.get(row["family"], "{}").format(row["band"])
        plan[row["family"], row["band"]] = Band(name, *map(float, edges))
    return plan


PLAN = _load()
WIDE_WLAN = tuple(PLAN["wlan", name] for name in ("2.4 GHz", "5 GHz", "6 GHz"))

_TECHNOLOGIES = {
    LOW_RATE: r"802\.?15\.?4|zigbee|\bthread\b|o-?qpsk",
    BLE: r"\bble(?![a-z])|\b(?:bt|bluetooth) ?-?(?:le|low energy)\b|\ble[ -]?(?:[12] ?m|coded)",
    BLUETOOTH: r"bluetooth|\bbt(?![a-z])|\bedr\b|\bbdr\b|8-?dpsk|/4[ -]?dqpsk|\b[23]?-?dh[135]\b|蓝牙|藍牙|블루투스",
    WLAN: (
        r"wi-?fi|無線 ?lan|무선 ?랜|wlan|rlan|802\.?11|u-?nii|\b11 ?(?:[abgn]|a[cx]|be)(?![a-z])"
        r"|\b(?:v?ht|he|eht) ?-?(?:20|40|80|160|320)"
    ),
    "NR": r"\bnr(?![a-z])|\bfr[12]\b",
    "LTE": r"(?<![a-z]{2})lte(?![a-z]{2})|[ft]ddlte|e-?utra|cat[ -]?m|nb-?iot|\bemtc|(?<![\w.,])4g\b",
    "UMTS": r"w-?cdma|umts|hs[du]?pa|\butra|(?<![\w.,])3g\b",
    GSM: (
        r"gsm|gprs|\bdcs|\bpcs"
        r"|(?<!left )(?<!right )(?<!top )(?<!bottom )\bedge\b(?! ?[1-4]\b(?! ?(?:tx|slot|ts)))"  # no SAR position
    ),
    "NFC": r"\bnfc\b",
    "LoRa": r"\blora",
    "UWB": r"\buwb\b",
}
_TECHNOLOGY_PATTERNS = {name: re.compile(pattern) for name, pattern in _TECHNOLOGIES.items()}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6, "vii": 7, "viii": 8, "xi": 11, "xix": 19}
_NUMBERED = r"(?:\d{1,3}[ac]?|[ivx]{1,4})(?![\d.a-z]| ?[mg]hz)"
_NUMBERS = rf"[ -]?({_NUMBERED}(?: ?[/,&+] ?(?:band ?|[bn])?{_NUMBERED})*)"
_GHZ_NAMES = {"2.4": "2.4 GHz", "2.45": "2.4 GHz", "5": "5 GHz", "6": "6 GHz", "5.1": "U-NII-1", "5.2": "U-NII-1"}
_GHZ_NAMES |= {"5.3": "U-NII-2A", "5.5": "U-NII-2C", "5.6": "U-NII-2C", "5.8": "U-NII-3", "5.9": "U-NII-4"}
# Labs count the 5 GHz bands from 1 to 4, and do not agree on which of the last two is the third.
_WLAN_NUMBERS = {"2": ("2A",), "3": ("2C", "3"), "4": ("3",)}


def _words(text: str) -> str:
    return fold(text[:300]).replace("_", " ").replace("\n", " ")


@lru_cache(maxsize=16384)
def technologies(text: str) -> tuple[str, ...]:
    """Those that the text names."""
    words = _words(text)
    found = [name for name, pattern in _TECHNOLOGY_PATTERNS.items() if pattern.search(words)]
    if BLE in found and not re.search(r"edr|bdr|classic|\bbt ?[/+&]", words):
        found = [name for name in found if name != BLUETOOTH]
    if "LTE" in found or "UMTS" in found or WLAN in found:  # LTE PCS; band edge
        found = [name for name in found if name != GSM or re.search("gsm|gprs", words)]
    return tuple(found)


def _listed(pattern: str, words: str) -> list[str]:
    items = (item for found in re.findall(pattern + _NUMBERS, words) for item in re.split(r" ?[/,&+] ?", found))
    return [str(_ROMAN.get(bare, bare)).upper() for item in items if (bare := re.sub(r"^(band ?|[bn])", "", item))]


def _wlan_bands(words: str, technology: str) -> list[Band | None]:
    names = [
        name for item in _listed(r"u-?nii(?: band)?", words) for name in (("2A", "2C") if item == "2" else (item,))
    ]
    wide = re.findall(r"(?<![\d.-])(\d(?:[.,]\d\d?)?)(?= ?(?:[/&+] ?\d(?:\.\d)? ?)*g(?:hz)?(?![a-z]))", words)
    if technology == WLAN:
        wide += re.findall(r"(?:wlan|wi-?fi) ?(2[.,]4|5[.,]\d|(?<=wlan )[56](?![\d.]))", words) + ["6"] * (
            "6e" in words
        )
        wide += re.findall(r"(?<![\d.-])(2\.4)(?![\d.])", words)
    if not names and (technology == WLAN or "5" in wide):
        names = [name for item in _listed(r"(?:\bband|\bb(?=\d))", words) for name in _WLAN_NUMBERS.get(item, (item,))]
        names += [{"2": "1", "3": "2A", "6": "2C", "8": "3"}[digit] for digit in re.findall(r"\bw5([2368])\b", words)]
    bands = [PLAN.get(("wlan", f"U-NII-{name}")) for name in names]
    for figure in dict.fromkeys(figure.replace(",", ".") for figure in wide):
        band = PLAN.get(("wlan", _GHZ_NAMES.get(figure, "")))
        if band and not any(named and band.holds(named.low_mhz, named.high_mhz) for named in bands):
            bands.append(band)
    return bands


def _cellular_bands(words: str, technology: str, bare: bool) -> list[Band | None]:
    if technology == GSM or (technology == "UMTS" and not re.search(r"\bb(?:and)? ?[\divx]", words)):
        names = re.findall(r"(?<!\d)(850|900|1800|1900)(?!\d)", words) or ["1800"] * ("dcs" in words)
        names = names or ["1900"] * ("pcs" in words)
        if names or "2100" in words:
            return [*(PLAN["gsm", name] for name in names), *[PLAN["3gpp", "1"]] * ("2100" in words)]
    prefix = r"(?:band ?[bn]?|(?<![a-z\d.])b|(?<=lte)b?|[ft]dd|(?<=wcdma)b?|(?<=umts)b?"
    prefix += r"|(?<![a-z\d.])n)" if technology == "NR" or bare else ")"
    numbers = _listed(prefix, words) or (_listed("^", words) if bare and technology in CELLULAR else [])
    numbers = [
        number for number in numbers if not re.fullmatch(r"[7-9]\d\d[AC]?|\d{4}", number)
    ] or numbers  # UMTS 1900
    return [PLAN.get(("3gpp", number.rstrip("AC"))) for number in numbers]


@lru_cache(maxsize=16384)
def bands_in(text: str, technology: str = "", bare: bool = False) -> tuple[Band, ...] | None:
    """The bands that the text names; None if one is not in the plan. `bare` says that it stands under "Band"."""
    words = _words(text)
    named = technologies(text)
    if combined := re.findall(r"\b(?:dc|ca) ((?:n?\d{1,3}[a-m](?:[- ]|\b))+)", words):  # DC_2A_n5A
        listed = [PLAN.get(("3gpp", number)) for number in dict.fromkeys(re.findall(r"\d+", " ".join(combined)))]
        return None if None in listed else tuple(band for band in listed if band)
    if re.search(r"halow|11 ?a[hf]\b|tvws", words) or (named and re.search(r"sub-?(?:1 ?)?ghz", words)):
        return None  # its channels are not those of its technology's usual bands
    technology = technology if technology in named or not named else named[0]
    bands: list[Band | None] = []
    if technology in (WLAN, "") and not re.search(r"(?<![\w.,])5g\b.*\bn\d", words):
        bands = _wlan_bands(words, technology)
    if not bands and (technology in CELLULAR or not technology):
        bands = _cellular_bands(words, "NR" if not technology and "5g" in words else technology, bare)
    if not bands and technology not in CELLULAR:
        ism = re.findall(r"(?:\b(?:ism|srd|eu|us|lora(?:wan)?) ?-?|^)(433|868|915)(?![\d.])(?! ?(?:mhz ?)?[-~])", words)
        bands = [PLAN["ism", name] for name in ism]
    if not bands and technology in (BLUETOOTH, BLE, LOW_RATE) and re.search(r"2[.,]4 ?g", words):
        return implied_bands(text, technology)
    return None if None in bands else tuple(dict.fromkeys(band for band in bands if band))


@lru_cache(maxsize=16384)
def implied_bands(text: str, technology: str) -> tuple[Band, ...]:
    """The band of a technology that has only one."""
    if technology == WLAN:
        letters = re.findall(r"(?<![\d.])(?:802\.?)?11 ?([a-z]{1,2}(?: ?/ ?[a-z]{1,2})*)(?![a-z])", _words(text))
        modes = set(re.findall(r"[a-z]+", " ".join(letters)))
        return WIDE_WLAN[:1] * bool(modes & {"b", "g"}) + WIDE_WLAN[1:2] * bool(modes & {"a", "ac"})
    family = {BLUETOOTH: "bluetooth", BLE: "bluetooth", LOW_RATE: "802.15.4", "NFC": "nfc"}.get(technology)
    return tuple(band for key, band in PLAN.items() if key[0] == family)


def channel_mhz(number: int, technology: str, bands: tuple[Band, ...]) -> float | None:
    """A channel's centre. None where its number does not settle it, and the whole band is judged instead."""
    if technology == BLE:  # 37 and 38 are 2402 and 2426 MHz as link-layer indexes
        return 2402 + 2 * number if number <= 36 or number == 39 else None
    if technology == BLUETOOTH:  # up to 39 it may be a Low Energy channel
        return 2402 + number if number == 0 or 39 < number <= 78 else None
    if technology == LOW_RATE:
        below_1_ghz = 904 + 2 * number if number else 868.3
        return below_1_ghz if number <= 10 else 2405 + 5 * (number - 11) if number <= 26 else None
    if technology != WLAN and (technology or not bands):
        return None
    readings = [2484 if number == 14 else 2407 + 5 * number] if 1 <= number <= 14 else []
    readings += [5000 + 5 * number] if 32 <= number <= 177 else []
    readings += [5935 if number == 2 else 5950 + 5 * number] if 1 <= number <= 233 else []
    inside = [f for f in readings if not bands or any(band.low_mhz <= f <= band.high_mhz + 1 for band in bands)]
    return inside[0] if inside else None


def channels_of(spans_mhz: tuple[tuple[float, float], ...]) -> frozenset[str]:
    """The technologies whose first channel each range begins with; none if any could be anyone's."""
    first = [
        {2412: WLAN, 2422: WLAN, 2402: BLUETOOTH, 2405: LOW_RATE}.get(int(low)) for low, high in spans_mhz if high > low
    ]
    return frozenset(name for name in first if name) if all(first) else frozenset()


_OTHER_RANGES = (
    (30, "HF"),
    (300, "VHF"),
    (600, "UHF"),
    (1000, "600-1000 MHz"),
    (2400, "1-2.4 GHz"),
    (5150, "2.5-5 GHz"),
)


@lru_cache(maxsize=16384)
def band_of(low_mhz: float, high_mhz: float) -> str:
    """A name for the part of the spectrum that holds a range, so that one radio's channels get one name."""
    for band in (*WIDE_WLAN, *(band for key, band in PLAN.items() if key[0] in ("ism", "nfc"))):
        if band.holds(low_mhz, high_mhz - 1) or band.holds(low_mhz, high_mhz):
            return band.name
    return next((name for below_mhz, name in _OTHER_RANGES if low_mhz < below_mhz), f"{low_mhz // 1000:g} GHz")
