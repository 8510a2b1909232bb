"""Where a label leaves several readings open: list them, score each, and keep the best."""

import re
from itertools import islice, product
from math import isnan

from ...core.names import fold
from ...core.units import dimension
from ..layout.tables import PAIRS, UPRIGHT, Series, Table
from ..words.looks import look
from ..words.meanings import EVIDENCE
from ..words.vocabulary import CONDUCTED, CREDITS, POWERS, QUANTITIES, RESULTS
from .arithmetic import FINAL, Choice, support

Rivals = dict[Choice, float]  # each with what speaks for it before any arithmetic; a result that follows adds 2
_COMMONEST_LIMITS = {1, 5, 10, 50}  # in mW/cm² and W/m²
_MOST_READINGS, _MOST_DBI = 400, 60
_LEAST_REACH = 5  # metres or feet
_LENGTHS, _DENSITIES, _POWERS = ("cm", "mm", "m"), ("mW/cm²", "W/m²"), ("dBm", "mW", "W")


def _unit(series: Series) -> str:
    """Its unit; "own" where its cells carry theirs."""
    return series.meaning.unit or "own" * bool(series.carried())


def _worked_out(series: Series) -> bool:
    """Nobody chooses a separation such as 35.52."""
    scale = 200 if series.meaning.unit == "m" or series.filled(1)[0].text.endswith(" m") else 2
    return any(round(size * scale, 6) % 1 for size in series.sizes())


def _is_computed(series: Series, formulas: dict[tuple[int, int], str]) -> bool:
    """Its formula takes a root, as that of a safe distance does."""
    cell = series.filled(1)[0]
    return bool(re.search(r"(?i)sqrt|\^ ?\(?(?:0?\.5|1/2)", formulas.get((cell.row, cell.col), "")))


def _is_vague_distance(series: Series) -> bool:
    least = "low" in series.tags and "separation" not in series.tags
    return least or not series.tags & {"distance", "separation", "to_user"}


def _after_a_density(series: Series, table: Table) -> bool:
    earlier = table.series[: table.series.index(series)]
    limits = (other for other in earlier if other.role == "limit" and dimension(other.meaning.unit) != "power")
    return any(other.role == "density" for other in earlier) or any(limits)


def _of_distance(series: Series, table: Table, formulas: dict[tuple[int, int], str]) -> Rivals:
    """Taken for the separation, the lab's safe distance would hide a failure."""
    vague, last, computed = _is_vague_distance(series), _after_a_density(series, table), _is_computed(series, formulas)
    safe = -2.2 + vague + 0.8 * last + 1.5 * _worked_out(series) + 0.5 * (vague and len(set(series.sizes())) > 1)
    safe += "d" in series.tags and last
    safe += 3 * computed - 2 * (series.unit() == "mm" or "separation" in series.tags)
    if not table.having("density", "limit", "ratio") and not computed:
        safe = min(safe, -1.5)  # it takes arithmetic to show that
    priors = {"distance": 0, "safe_distance": safe}
    if _unit(series):
        return {(role, series.meaning.unit): prior for role, prior in priors.items()}
    return {(series.role, ""): 0} | {(role, unit): prior - 1 for role, prior in priors.items() for unit in _LENGTHS}


def _of_density(series: Series, table: Table) -> Rivals:
    """A bare S is the result or the limit."""
    unit = series.meaning.unit
    rivals = {("density", unit): 0.0} | {("density", other): -0.1 for other in _DENSITIES if not _unit(series)}
    rivals |= {("index", ""): -0.5} if not _unit(series) and "density" not in series.tags else {}
    if not series.tags & {"calculated", "result"} and isnan(series.meaning.label.at_cm):
        sizes, bare = series.sizes(), "density" not in series.tags
        is_round = all(size == round(size, 1) for size in sizes) and (len(sizes) > 1 or sizes[:1] in ([1], [5], [10]))
        followed = any(other.place > series.place for other in table.having("distance", "density", "safe_distance"))
        prior = -1.2 + 0.6 * bare + 0.5 * is_round + 0.8 * (bare and followed) - 2 * bool(table.having("limit"))
        prior += 0.9 * (set(sizes) <= _COMMONEST_LIMITS and not table.having("limit"))
        rivals |= {("limit", found): prior + before for (role, found), before in rivals.items() if role == "density"}
    return rivals


def _is_one_of_a_matrix(series: Series, table: Table) -> bool:
    """Another band's or chain's gain, of which this may be the factor only by chance."""
    places = [([key.name for key in one.keys], one.meaning.label.chains) for one in table.having("gain")]
    return len(places) > 1 and places.count(([key.name for key in series.keys], series.meaning.label.chains)) == 1


def _of_gain(series: Series, table: Table) -> Rivals:
    sizes, unit = series.sizes(), series.meaning.unit
    if _unit(series) == "own" or not sizes or min(sizes) <= 0:
        return {}
    if max(sizes) > _MOST_DBI and not any(look(cell).dimensions for cell in series.filled()):
        return {("gain", "numeric"): 0}
    if _is_one_of_a_matrix(series, table):
        return {}
    twins = [other for other in table.having("gain") if _unit(other) not in ("", "numeric")]
    alike = any((s.keys, s.meaning.label.chains) == (series.keys, series.meaning.label.chains) for s in twins)
    plain = not series.tags & {"combined", "peak", "beamforming"}
    return {} if unit else {("gain", "dBi"): 0, ("gain", "numeric"): 0.5 if alike and plain else -0.5}


def _of_power(series: Series, table: Table) -> Rivals:
    """With no unit, only arithmetic gives one. And a plain power that is another one plus the gain is an EIRP."""
    role, unit = series.role, series.meaning.unit
    if not _unit(series):
        return {(role, ""): 0} | {(role, other): -0.9 for other in _POWERS}
    if role in ("power", "unnamed_power") and table.having("gain") and len(table.having(*CONDUCTED)) > 1:
        return {(role, unit): 0, ("eirp", unit): -0.5 if role == "unnamed_power" else -2.5}
    return {}


def _of_unknown(series: Series, table: Table) -> Rivals:
    """A label that means nothing to us may stand for what the table lacks."""
    wanted: list[Choice] = [("density", unit) for unit in _DENSITIES if not table.having("density")]
    if series.role == "result":
        return {("result", series.meaning.unit): 0} | dict.fromkeys([*wanted, ("index", ""), ("ratio", "")], -0.5)
    wanted += [("power", unit) for unit in _POWERS if not table.having(*CONDUCTED)]
    wanted += [("gain", unit) for unit in ("dBi", "numeric") if not table.having("gain")]
    wanted += [("eirp", unit) for unit in _POWERS[:2] if not table.having("eirp")]
    return {("", series.meaning.unit): 0} | dict.fromkeys(wanted, -1.7)


def _of_factor(series: Series, table: Table) -> Rivals:
    """A figure in dB or % that the results follow from is the loss or the duty, if the table has none."""
    role = {"dB": "loss", "%": "duty"}.get(series.unit(), "")
    lacking = role and not table.having(role) and table.having(*FINAL)
    return {("", series.meaning.unit): 0, (role, series.meaning.unit): -1.7} if lacking else {}


def _rivals(series: Series, table: Table, formulas: dict[tuple[int, int], str]) -> Rivals:
    if series.given or not series.sizes(3):
        return {}
    match series.role:
        case "distance" | "unnamed_length":
            return _of_distance(series, table, formulas)
        case "density":
            return _of_density(series, table)
        case "gain":
            return _of_gain(series, table)
        case "" | "result" if not _unit(series):
            return _of_unknown(series, table) if table.having(*RESULTS, *POWERS) and len(table.series) < 30 else {}
        case "":
            return _of_factor(series, table)
    return _of_power(series, table) if series.role in POWERS - {"field"} else {}


def _as_read(table: Table, without: Series | None = None) -> dict[Series, Choice]:
    return {series: (series.role, series.meaning.unit) for series in table.having(*QUANTITIES) if series is not without}


def choose_roles(table: Table, mark: str, formulas: dict[tuple[int, int], str]) -> None:
    fixed = _as_read(table)
    open_ = {series: found for series in table.series if (found := _rivals(series, table, formulas))}
    if not open_ and not table.having(*FINAL):
        return

    def score(choices: tuple[Choice, ...]) -> float:
        prior = sum(rivals[choice] for rivals, choice in zip(open_.values(), choices, strict=True))
        return prior + 2 * sum(support(table, fixed | dict(zip(open_, choices, strict=True)), mark).values())

    best = max(islice(product(*open_.values()), _MOST_READINGS), key=score)
    chosen = fixed | dict(zip(open_, best, strict=True))
    shares = support(table, chosen, mark)
    followed = {chosen[series][0] for series, share in shares.items() if share >= 0.5}
    table.confirmed = bool(followed & FINAL)
    for series, (role, unit) in zip(open_, best, strict=True):
        if role == "distance" and not followed & {"density", "index"} and _is_doubtful(series, table, chosen):
            role = "doubtful_distance"
        if (role, unit) == ("gain", "dBi") and not table.confirmed:
            unit = ""  # only the usual unit, which the user is told
        if (role, unit) != (series.role, series.meaning.unit):
            series.mean(role, unit, EVIDENCE if role != "doubtful_distance" else None)


def _followed(table: Table, mark: str, without: Series | None = None) -> float:
    """How well the lab's final results follow from the table as it is now read."""
    shares = support(table, _as_read(table, without), mark)
    return sum(share for series, share in shares.items() if series.role in FINAL)


def find_signed_losses(table: Table, mark: str) -> None:
    """A loss may be written below zero. It is taken so only where the lab's results follow from it."""
    for series in table.unsettled("loss"):
        if series.sizes(1) and min(series.sizes()) < 0 >= max(series.sizes()):
            signed, without = series.cells, _followed(table, mark, series)
            series.cells = {line: cell._replace(value=fold(cell.text).lstrip("-")) for line, cell in signed.items()}
            series.cells = series.cells if _followed(table, mark) > without else signed


def find_time_average(table: Table, mark: str) -> None:
    """Beside a burst power, a lower one from which the lab's results follow is its average over time."""
    powers = [series for series in table.unsettled("power") if series.sizes(1)]
    bursts, others = [one for one in powers if "burst" in one.tags], [one for one in powers if "burst" not in one.tags]
    if len(bursts) == len(others) == 1 and others[0].sizes(1) < bursts[0].sizes(1):
        by_other, by_burst = _followed(table, mark, bursts[0]), _followed(table, mark, others[0])
        if by_other >= 0.75 > by_burst:
            others[0].tag("time_averaged")


def find_borne_out(table: Table, mark: str) -> None:
    if credits := table.having(*CREDITS) if table.confirmed else []:
        whole = _followed(table, mark)
        table.borne_out = tuple(series for series in credits if _followed(table, mark, series) < whole)


def find_duty_included(table: Table) -> None:
    """An "average" power from which the lab's exposure follows without the duty beside it has that duty in it."""
    unused = [series for series in table.unsettled("duty") if series not in table.borne_out]
    if unused and table.confirmed and table.having("density", "safe_distance"):
        for series in table.unsettled(*POWERS):
            if "average" in series.tags:
                series.tag("time_averaged")


def _may_be_a_reach(series: Series, table: Table) -> bool:
    """ "Range: 10 m" says how far a radio carries. Nothing in its label says that this one is to a person."""
    in_metres = series.meaning.unit in ("m", "ft") or any(
        re.search(r"\d ?(?:m|meters?|metres?|ft|feet)\b", fold(cell.text)) for cell in series.filled(3)
    )
    to_a_person = series.tags & {"separation", "to_user", "person"} or series.tags >= {"low", "distance"}
    if not in_metres or to_a_person:
        return False
    qualified = (series.meaning.label.unknown and table.way != UPRIGHT) or "distance" not in series.tags
    far = min(series.sizes(), default=0) >= _LEAST_REACH and not table.having(*RESULTS)
    return far or bool(qualified and not series.tags & {"r", "d"})


def _is_doubtful(series: Series, table: Table, chosen: dict[Series, Choice]) -> bool:
    """A distance that no arithmetic confirms, and that could as well be the lab's safe distance, or something else."""
    if series.role == "unnamed_length" or _may_be_a_reach(series, table):
        return True
    if not _is_vague_distance(series) or "to_user" in series.tags or series.meaning.unit == "mm":
        return False
    if any("threshold" in other.tags and dimension(other.unit()) == "power" for other in table.having("limit")):
        return False  # a threshold is worked out from the separation
    beside_safe = any(role == "safe_distance" for role, _ in chosen.values()) and table.way != PAIRS
    named_like_one = "d" in series.tags or (beside_safe and "r" in series.tags)
    return named_like_one or (_worked_out(series) and ("r" in series.tags or _after_a_density(series, table)))
