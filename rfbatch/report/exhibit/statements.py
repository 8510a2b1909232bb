"""The statement for the user's manual, in English and French."""

from ...records import PASS
from .. import phrases
from .scope import Scope

_REGULATORS = {"fcc": "FCC", "ised": "ISED RSS-102", "au": "Australian", "jp": "Japanese"}
_WORDS = {
    "en": {
        "complies": "This equipment complies with the {market} limits for RF exposure in {environment}.",
        "general": "an uncontrolled environment",
        "occupational": (
            "a controlled environment, and is for use only by people who are aware of their exposure and can control it"
        ),
        "apart": "It must be installed and operated with at least {distance} between its antenna and {part}.",
        "touching": "It was evaluated for use in contact with {part}.",
        "implant": "It was evaluated for use as an implant.",
        "body": "a person's body",
        "extremity": "a hand, wrist, foot or ankle",
        "alone": "Its antenna must not be co-located or operated together with any other antenna or transmitter.",
        "in turn": "Its radios were evaluated one at a time, and must not transmit together.",
        "groups": (
            "Its own radios may transmit together only as evaluated: {groups}. "
            "Beyond that, it must not be co-located or operated together with any other antenna or transmitter."
        ),
    },
    "fr": {
        "complies": (
            "Cet équipement est conforme aux limites d'exposition aux radiofréquences d'ISDE (CNR-102) pour "
            "{environment}."
        ),
        "general": "un environnement non contrôlé",
        "occupational": (
            "un environnement contrôlé, et est réservé aux personnes qui connaissent leur exposition et peuvent "
            "la maîtriser"
        ),
        "apart": "Il doit être installé et utilisé en gardant au moins {distance} entre son antenne et {part}.",
        "touching": "Il a été évalué pour une utilisation en contact avec {part}.",
        "implant": "Il a été évalué pour une utilisation comme implant.",
        "body": "le corps d'une personne",
        "extremity": "la main, le poignet, le pied ou la cheville",
        "alone": (
            "Son antenne ne doit être ni colocalisée ni utilisée conjointement avec une autre antenne ou un "
            "autre émetteur."
        ),
        "in turn": "Ses radios ont été évaluées une à la fois et ne doivent pas émettre simultanément.",
        "groups": (
            "Ses propres radios ne peuvent émettre simultanément que selon les combinaisons évaluées\u00a0: {groups}. "
            "En dehors de celles-ci, il ne doit être ni colocalisé ni utilisé conjointement avec une autre antenne "
            "ou un autre émetteur."
        ),
    },
}


def manual_statement(scope: Scope, language: str) -> str:
    """For a device that has passed. Every row's conditions must hold, so the farthest distance is the one to keep."""
    words, market, cases = _WORDS[language], scope.market, [line.case for line in scope.lines]
    tier = "occupational" if any(case.tier == "occupational" for case in cases) else "general"
    name = _REGULATORS.get(market.regulator, market.name)
    sentences = [words["complies"].format(market=name, environment=words[tier])]
    for body in dict.fromkeys(case.body for case in cases):
        distance_cm = max(case.distance_cm for case in cases if case.body == body)
        distance = phrases.distance(distance_cm).replace(".", "," if language == "fr" else ".")
        sentence = "implant" if body == "implant" else "apart" if distance_cm > 0 else "touching"
        sentences.append(words[sentence].format(distance=distance, part=words[body]))
    groups = dict.fromkeys(" + ".join(m.member for m in members) for group, members in scope.sums if group.declared)
    if groups:
        return " ".join([*sentences, words["groups"].format(groups="; ".join(groups))])
    if any(group.verdict != PASS for group, _ in scope.sums):
        sentences.append(words["in turn"])
    return " ".join([*sentences, words["alone"]])
