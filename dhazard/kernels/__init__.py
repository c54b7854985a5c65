"""The arithmetic: arrays in, arrays out. `docs/method.md` explains how the parts fit together."""
