"""The whole globe as a space. See "The sphere" in docs/method.md."""
