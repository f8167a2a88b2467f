"""From probabilities to money: consequence, risk, and the cheapest years in which to dig."""
