"""Why a plan by risk has a repair in another year than that in which it falls due."""

from engine.model.planning import Why

WHY = {
    Why.RISK: "brought forward, since its risk costs more than waiting saves",
    Why.LINE_TARGET: "brought forward to hold the line's target probability",
    Why.CAMPAIGN: "brought forward to share a mobilisation",
    Why.YEARLY_LIMIT: "brought forward to keep within the yearly limit",
    Why.SEASON: "brought forward to the last digging season before it is due",
    Why.REPLACED: "its stretch of pipe is replaced",
    Why.WAITS: "past its target probability, waiting for the lead time or the season",
    Why.OVER_LIMIT: "put off past its target probability by the yearly limit",
}
