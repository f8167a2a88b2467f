"""The self-test: known answers, recomputed, so that an installation can be accepted."""
