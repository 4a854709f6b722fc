"""The relaxation where some of the population may be missed. See "Shares" in docs/method.md."""
