"""The Level 1 and 2 methods for one measured flaw, in the order that they are shown."""

from engine.methods._api579 import GeneralLoss, LocalLoss
from engine.methods._level2 import DnvComplex, DnvInteracting, EffectiveArea
from engine.methods._on_box import Kastner, level_1_methods
from engine.methods.flaw_method import FlawMethod

FLAW_METHODS: tuple[FlawMethod, ...] = (
    *level_1_methods(),
    GeneralLoss(1),
    LocalLoss(1),
    Kastner(),
    EffectiveArea(),
    DnvInteracting("dnv-interacting", "dnv-b"),
    DnvInteracting("dnv-interacting-a", "dnv-a"),
    DnvComplex(),
    GeneralLoss(2),
    LocalLoss(2),
)
