"""One panel or control a file. Each shows values and emits signals, and knows no other panel."""
