"""Pipe data that a listing states for the whole line, as defaults for the settings."""

from typing import TYPE_CHECKING, Any

from engine.model.errors import InputError
from engine.model.settings import DECLARED, INSPECTION_DATE, Settings
from engine.model.units import UnitSystem

if TYPE_CHECKING:
    from engine.model.run import Offer, Run

_STEEL = {"grade", "smys_mpa"}


def offer_value(offer: "Offer") -> Any:
    return DECLARED.get(offer.key, INSPECTION_DATE).parse(offer.text)


def offer_words(offer: "Offer", units: UnitSystem) -> tuple[str, str]:
    """The setting's label, and the value."""
    setting = DECLARED.get(offer.key, INSPECTION_DATE)
    return setting.label, setting.text(offer_value(offer), units)


def offers_for(settings: Settings, run: "Run") -> list["Offer"]:
    """Those that fill a gap: neither the user nor the listing's own rows have given that value."""
    if not run.offers:
        return []
    asked = ["smys_mpa", "grade", "design_mpa", *(offer.key for offer in run.offers)]
    loss = run.anomalies[run.anomalies.columns.intersection(asked)][run.is_assessed()]
    has_steel = bool((loss["smys_mpa"].notna() | (loss["grade"] != "")).all())

    def is_needed(key: str) -> bool:
        if key == "date" or key in settings.given:
            return False
        if key in (*_STEEL, "smts_mpa"):
            return not has_steel and _STEEL.isdisjoint(settings.given)
        if key in ("maop_mpa", "design_factor"):  # As settings, these would win over the rows.
            columns = [key, "design_mpa"] if key == "design_factor" else [key]
            return bool(loss[columns].isna().all(axis=None))
        return key not in loss or bool(loss[key].isna().any())

    return [offer for offer in run.offers if is_needed(offer.key)]


def with_offers(settings: Settings, run: "Run") -> tuple[Settings, list[str]]:
    """And a sentence for each value that was taken, or that could not be."""
    notes = []
    for offer in offers_for(settings, run):
        label, text = offer_words(offer, run.units)
        option = DECLARED[offer.key].option
        try:
            settings = settings.replace(**{offer.key: offer_value(offer)})
            notes.append(f"{label} {text} was taken from {offer.where}; {option} overrules it.")
        except InputError as error:
            notes.append(f"{label} {text}, in {offer.where}, was not used: {error}")
    return settings, notes
