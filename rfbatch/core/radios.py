"""Match the members of a group to a device's radios."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from .bands import BLE, BLUETOOTH, CELLULAR, band_of, bands_in, technologies
from .names import name_key


class Radio(NamedTuple):
    """What one row says of its radio."""

    name: str
    named: bool  # by the lab, in a Radio column
    technology: str
    mode: str
    low_mhz: float
    high_mhz: float


def _key(name: str) -> str:
    return re.sub(r"(?<=\d)g(?:hz)?", "", name_key(name).replace("wifi", "wlan").replace("bluetooth", "bt"))


def _by_technology(member: str, radios: list[Radio]) -> list[tuple[str, ...]]:
    """For radios that rfbatch named itself. A modem uses one band at a time; other radios are added up."""
    named = set(technologies(member)) | (set(CELLULAR) if _key(member) in ("wwan", "cellular") else set())
    named |= {BLE} if BLUETOOTH in named else set()
    bands = bands_in(member) if not named & {BLE, BLUETOOTH} else ()
    if bands is None or not (named or bands):
        return []
    found = [
        radio
        for radio in radios
        if not radio.named
        and radio.low_mhz > 0
        and (
            radio.technology in named or (bands and not radio.technology) or (not named and radio.technology == "WLAN")
        )
        and (not bands or any(band.low_mhz <= radio.high_mhz and radio.low_mhz <= band.high_mhz for band in bands))
    ]
    one_at_a_time = named & {*CELLULAR, BLE, BLUETOOTH}
    terms: dict[str, dict[str, None]] = {}
    for radio in found:
        terms.setdefault("" if one_at_a_time else band_of(radio.low_mhz, radio.high_mhz), {})[radio.name] = None
    return [tuple(names) for names in terms.values()]


def match_members(members: tuple[str, ...], radios: list[Radio]) -> list[tuple[str, tuple[str, ...]]]:
    """Each term of the sum: its name, and the radios whose worst row it takes. None, for an unknown member."""
    by_key: dict[str, dict[str, None]] = {}
    for radio in radios:
        by_key.setdefault(_key(radio.name), {})[radio.name] = None
    terms, at = [], 0
    while at < len(members):
        # A radio's own name may hold a +, as BR+EDR does.
        joined = (
            (size, sign.join(members[at : at + size])) for size in (3, 2) for sign in "+&," if at + size <= len(members)
        )
        size, member = next(((size, name) for size, name in joined if _key(name) in by_key), (1, members[at]))
        at += size
        by_mode = tuple(dict.fromkeys(r.name for r in radios if not r.named and _key(r.mode) == _key(member)))
        found = _by_technology(member, radios)
        if _key(member) in by_key:  # with any rows of its technology that name no radio
            found = [tuple(dict.fromkeys((*by_key[_key(member)], *(name for names in found for name in names))))]
        found = found or [by_mode]
        terms += [(member if len(found) == 1 else names[0], names) for names in found]
    return terms


def nearest_radio(member: str, radios: list[Radio]) -> str:
    names = {name_key(radio.name): radio.name for radio in radios}
    return next((names[key] for key in get_close_matches(name_key(member), names, 1, 0)), "")
